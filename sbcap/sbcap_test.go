package sbcap_test

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

// randomMessages returns one message of every type.
func randomMessages(r ietest.Random) []sbcap.Message {
	tais := func() []ran.TAI { return ietest.OrZero(r, ietest.Some(r, 65535, r.TAI)) }
	enbs := func() []ran.ENBID { return ietest.OrZero(r, ietest.Some(r, 256, r.ENBID)) }
	response := sbcap.WriteReplaceWarningResponse{
		Reference: r.Reference(), Cause: sbcap.Cause(r.Uint32()), Diagnostics: r.Diagnostics(sbcap.Outcome), UnknownTAIs: tais(),
	}
	return []sbcap.Message{
		&sbcap.WriteReplaceWarningRequest{
			Reference:                r.Reference(),
			TAIs:                     tais(),
			Area:                     r.Area(),
			RepetitionPeriod:         ietest.Between[cbs.Seconds](r, 0, 4096),
			ExtendedRepetitionPeriod: ietest.OrZero(r, ietest.Between[cbs.Seconds](r, 4096, 131071)),
			Broadcasts:               ietest.Between[uint16](r, 0, 65535),
			WarningType:              ietest.Sometimes(r, cbs.WarningType(r.Uint32())),
			SecurityInformation:      ietest.OrZero(r, r.Octets(50, 50)),
			DCS:                      ietest.Sometimes(r, cbs.DCS(r.Uint32())),
			Content:                  ietest.OrZero(r, r.Octets(1, 9600)),
			OMCID:                    ietest.OrZero(r, r.Octets(1, 20)),
			Concurrent:               r.Bool(),
			SendIndication:           r.Bool(),
			ENB:                      ietest.Sometimes(r, r.ENBID()),
			Coordinates:              ietest.OrZero(r, r.Octets(1, 1024)),
		},
		&sbcap.StopWarningRequest{
			Reference: r.Reference(), TAIs: tais(), Area: r.Area(), OMCID: ietest.OrZero(r, r.Octets(1, 20)), SendIndication: r.Bool(), StopAll: r.Bool(),
		},
		&response,
		new(sbcap.StopWarningResponse(response)),
		&sbcap.ErrorIndication{Cause: ietest.Sometimes(r, response.Cause), Diagnostics: r.Diagnostics(sbcap.Outcome)},
		&sbcap.WriteReplaceWarningIndication{Reference: r.Reference(), Scheduled: r.Report(0), Empty: enbs()},
		&sbcap.StopWarningIndication{Reference: r.Reference(), Cancelled: r.Report(65535), Empty: enbs()},
		&sbcap.PWSRestartIndication{
			Cells: ietest.Some(r, 256, r.ECGI), ENB: r.ENBID(), TAIs: ietest.Some(r, 2048, r.TAI), EAIs: ietest.OrZero(r, ietest.Some(r, 256, r.EAI)),
		},
		&sbcap.PWSFailureIndication{Cells: ietest.Some(r, 256, r.ECGI), ENB: r.ENBID()},
	}
}

func TestRoundTrip(t *testing.T) {
	for seed := range uint64(200) {
		for _, m := range randomMessages(ietest.NewRandom(seed)) {
			if codec.RoundTrip(t, m); t.Failed() {
				t.Fatalf("seed %d, %T", seed, m)
			}
		}
	}
}

// withCells returns a request for n cells, and the value of its area IE laid out by hand.
func withCells(n int) (*sbcap.WriteReplaceWarningRequest, string) {
	m := plainWrite()
	var area strings.Builder
	fmt.Fprintf(&area, "00 %04x 00", n-1)
	for i := range n {
		cell := ran.CellIdentity(i * 4093)
		m.Area.Cells = append(m.Area.Cells, ran.CGI{PLMN: plmn, Cell: cell})
		fmt.Fprintf(&area, "00f110 %07x0", uint32(cell)) // the next cell's preamble shares the last octet
	}
	return m, area.String()
}

func TestFragmentedLengths(t *testing.T) {
	t.Run("of the area IE", func(t *testing.T) {
		// The value takes 4 + 7n octets: exactly 16K at 2340 cells, and 128K at 18724.
		for _, n := range []int{17, 18, 2339, 2340, 2341, 4680, 4681, 7021, 7022, 9361, 9362, 11702, 11703, 18724, 65535} {
			m, area := withCells(n)
			codec.Both(t, writeWithArea(ignore, area), m)
		}
	})
	t.Run("of the body, octet by octet", func(t *testing.T) {
		for _, n := range []int{2332, 9353} {
			m, area := withCells(n)
			for size := 1; size < 40; size++ {
				m.Content = ietest.NewRandom(1).Octets(uint16(size), uint16(size))
				content := ietest.IE(16, ignore, fmt.Sprintf("%04x", size-1)+hex.EncodeToString(m.Content))
				codec.Both(t, ietest.Request(0, id, serial, ietest.IE(15, ignore, area), period, count, content), m)
			}
		}
	})
}

func TestAppendRefusesWhatCannotBeSent(t *testing.T) {
	type request = sbcap.WriteReplaceWarningRequest
	for want, m := range map[string]*request{
		"Repetition-Period: value 4097 is out of range 0..4096":                          {RepetitionPeriod: 4097},
		"Extended-Repetition-Period: value 4095 is out of range 4096..131071":            {ExtendedRepetitionPeriod: 4095},
		"Extended-Repetition-Period: value 131072 is out of range 4096..131071":          {ExtendedRepetitionPeriod: 131072},
		"Warning-Security-Information: size 49 is out of range 50..50":                   {SecurityInformation: make([]byte, 49)},
		"Warning-Message-Content: size 9601 is out of range 1..9600":                     {Content: make([]byte, 9601)},
		"Omc-Id: size 21 is out of range 1..20":                                          {OMCID: make([]byte, 21)},
		"Warning-Area-Coordinates: size 1025 is out of range 1..1024":                    {Coordinates: make([]byte, 1025)},
		"List-of-TAIs: count 65536 is out of range 1..65535":                             {TAIs: make([]ran.TAI, 65536)},
		"List-of-TAIs: count 0 is out of range 1..65535":                                 {TAIs: []ran.TAI{}},
		"Warning-Area-List[1]: value 0x10000000 is out of range: it must fit in 28 bits": {Area: ran.Area{Cells: []ran.CGI{{}, {Cell: 1 << 28}}}},
		"Warning-Area-List[0]: value 0x1000000 is out of range: it must fit in 24 bits":  {Area: ran.Area{EAIs: []ran.EAI{1 << 24}}},
		"Global-ENB-ID: value 0x40000 is out of range: it must fit in 18 bits":           {ENB: optional.Of(ran.ENBID{Kind: ran.ShortMacroENB, Number: 1 << 18})},
		"Global-ENB-ID: eNB ID kind 4 is out of range":                                   {ENB: optional.Of(ran.ENBID{Kind: 4})},
	} {
		codec.Refuses(t, m, "sbcap: Write-Replace-Warning-Request."+want)
	}
	for _, area := range []ran.Area{{Cells: []ran.CGI{}}, {TAIs: []ran.TrackingArea{{}}, EAIs: []ran.EAI{1}}} {
		codec.Refuses(t, &sbcap.StopWarningRequest{Area: area}, "sbcap: Stop-Warning-Request.Warning-Area-List: exactly one of its lists must have items")
	}
	for want, m := range map[string]sbcap.Message{
		"no message": nil,
		"PWS-Failure-Indication.Failed-Cell-List: count 0 is out of range 1..256": &sbcap.PWSFailureIndication{},
		"Write-Replace-Warning-Indication.Broadcast-Empty-Area-List: count 257 is out of range 1..256": &sbcap.WriteReplaceWarningIndication{
			Empty: make([]ran.ENBID, 257),
		},
		"Stop-Warning-Indication.Broadcast-Cancelled-Area-List[0]: count 0 is out of range 1..65535": &sbcap.StopWarningIndication{
			Cancelled: ran.Report{TAIs: []ran.TrackingAreaCells{{}}},
		},
	} {
		codec.Refuses(t, m, "sbcap: "+want)
	}
}

func TestCauseNames(t *testing.T) {
	got := fmt.Sprint(sbcap.Cause(0), sbcap.Cause(4), sbcap.Cause(10), sbcap.Cause(18), sbcap.Cause(19))
	ietest.Same(t, "names", got,
		"message-accepted tracking-area-not-valid warning-broadcast-not-operational abstract-syntax-error-falsely-constructed-message 19")
}

func TestDamagedVectors(t *testing.T) {
	for _, v := range vectors.Oracle(t, vectors.SBcAP) {
		for b := range ietest.Damage(v.Bytes) {
			codec.Survives(t, b, nil)
		}
	}
}

func TestAMessageFullOfIEsCostsInProportion(t *testing.T) {
	for _, one := range [][]byte{ietest.IE(999, notify, ""), ietest.IE(5, reject, "")} {
		codec.Survives(t, ietest.Request(0, slices.Repeat([][]byte{one}, 65535)...), nil)
	}
}

func FuzzUnmarshal(f *testing.F) {
	for _, v := range vectors.Oracle(f, vectors.SBcAP) {
		f.Add([]byte(v.Bytes))
	}
	// Lengths and counts that claim far more than is there.
	f.Add(ietest.Hex("00 00 00 c4 00"))
	f.Add(ietest.PDU(sbcap.Initiating, 0, reject, ietest.Hex("40 ffff")))
	f.Add(ietest.Request(0, id, serial, ietest.IE(14, reject, "fffe")))
	for _, form := range []string{"00", "20", "40"} {
		f.Add(writeWithArea(ignore, form+"fffe"))
	}
	for _, list := range []string{"40 fffe", "20 fffe", "10 fffe", "10 0000 00 000001 fffe 00 00f110 00000000 0000"} {
		f.Add(ietest.Request(4, id, serial, ietest.IE(25, reject, list)))
	}
	f.Fuzz(func(t *testing.T, b []byte) { codec.Survives(t, b, nil) })
}
