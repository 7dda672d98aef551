package s1ap_test

import (
	"errors"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/internal/wire/per"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
)

// randomMessages returns one message of every type.
func randomMessages(r ietest.Random) []s1ap.Message {
	diagnostics := func() s1ap.Diagnostics { return r.Diagnostics(s1ap.Unsuccessful) }
	report := func(broadcasts uint16) ran.Report {
		all := r.Report(broadcasts)
		return []ran.Report{{Cells: all.Cells}, {TAIs: all.TAIs}, {EAIs: all.EAIs}}[r.IntN(3)]
	}
	connection := func() s1ap.UEConnection {
		return s1ap.UEConnection{
			MME: ietest.Sometimes(r, ietest.Between[uint32](r, 0, 1<<32-1)), ENB: ietest.Sometimes(r, ietest.Between[uint32](r, 0, 1<<24-1)),
		}
	}
	tas := ietest.Some(r, 256, func() s1ap.SupportedTA { return s1ap.SupportedTA{TAC: r.TAI().TAC, PLMNs: ietest.Some(r, 6, r.PLMN)} })
	served := ietest.Some(r, 8, func() s1ap.ServedGUMMEI {
		return s1ap.ServedGUMMEI{
			PLMNs:  ietest.Some(r, 32, r.PLMN),
			Groups: ietest.Some(r, 65535, func() s1ap.MMEGroup { return s1ap.MMEGroup(r.Uint32()) }),
			Codes:  ietest.Some(r, 256, func() s1ap.MMECode { return s1ap.MMECode(r.Uint32()) }),
		}
	})
	name := strings.Repeat("Az0 (west)", 15)[:ietest.Between[uint8](r, 0, 150)]
	drx := ietest.Between(r, 0, s1ap.PagingDRX256)
	cause := s1ap.Cause(r.IntN(5))<<8 | ietest.Between[s1ap.Cause](r, 0, 255)
	failure := s1ap.S1SetupFailure{Cause: cause, TimeToWait: ietest.Sometimes(r, ietest.Between(r, 0, s1ap.TimeToWait60s)), Diagnostics: diagnostics()}
	connections := ietest.OrZero(r, ietest.Some(r, 256, connection))
	return []s1ap.Message{
		&s1ap.WriteReplaceWarningRequest{
			Reference: r.Reference(), Area: r.Area(), Broadcasts: uint16(r.Uint32()), Concurrent: r.Bool(),
			RepetitionPeriod: ietest.Between[cbs.Seconds](r, 0, 4095), ExtendedRepetitionPeriod: ietest.OrZero(r, ietest.Between[cbs.Seconds](r, 4096, 131071)),
			WarningType: ietest.Sometimes(r, cbs.WarningType(r.Uint32())), SecurityInformation: ietest.OrZero(r, r.Octets(50, 50)),
			DCS: ietest.Sometimes(r, cbs.DCS(r.Uint32())), Content: ietest.OrZero(r, r.Octets(1, 9600)), Coordinates: ietest.OrZero(r, r.Octets(1, 1024)),
		},
		&s1ap.WriteReplaceWarningResponse{Reference: r.Reference(), Completed: report(0), Diagnostics: diagnostics()},
		&s1ap.KillRequest{Reference: r.Reference(), Area: r.Area(), KillAll: r.Bool()},
		&s1ap.KillResponse{Reference: r.Reference(), Cancelled: report(65535), Diagnostics: diagnostics()},
		&s1ap.PWSRestartIndication{
			ENB: r.ENBID(), Cells: ietest.Some(r, 256, r.ECGI), TAIs: ietest.Some(r, 2048, r.TAI), EAIs: ietest.OrZero(r, ietest.Some(r, 256, r.EAI)),
		},
		&s1ap.PWSFailureIndication{ENB: r.ENBID(), Cells: ietest.Some(r, 256, r.ECGI)},
		&s1ap.S1SetupRequest{ENB: r.ENBID(), Name: name, SupportedTAs: tas, PagingDRX: drx},
		&s1ap.S1SetupResponse{Name: name, ServedGUMMEIs: served, Capacity: uint8(r.Uint32()), Diagnostics: diagnostics()},
		&failure,
		&s1ap.ENBConfigurationUpdate{Name: name, SupportedTAs: ietest.OrZero(r, tas), PagingDRX: ietest.Sometimes(r, drx)},
		&s1ap.ENBConfigurationUpdateAcknowledge{Diagnostics: diagnostics()},
		new(s1ap.ENBConfigurationUpdateFailure(failure)),
		&s1ap.Reset{Cause: cause, Connections: connections},
		&s1ap.ResetAcknowledge{Connections: connections, Diagnostics: diagnostics()},
		&s1ap.ErrorIndication{UE: connection(), Cause: ietest.Sometimes(r, cause), Diagnostics: diagnostics()},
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

func TestRoundTripAcrossFragments(t *testing.T) {
	r := ietest.NewRandom(1)
	cells := make([]ran.CellCount, 65535)
	for i := range cells {
		cells[i] = ran.CellCount{Cell: r.ECGI().CGI(), Broadcasts: uint16(i)}
	}
	// A cancelled cell takes ten octets.
	for _, n := range []int{1635, 1636, 1637, 1638, 1639, 6551, 6552, 6553, 6554, 65535} {
		m := &s1ap.KillResponse{Reference: ref, Cancelled: ran.Report{Cells: cells[:n]}}
		codec.Decodes(t, codec.Encode(t, m), m)
	}
}

func TestATAIHasAnExtensionMarker(t *testing.T) {
	area := ietest.IE(113, ignore, "20 0002 00 00f110 0007 80 00f110 0008 01 02abcd 40 00f110 0009 0000 03e7 40 0100")
	want := ran.Area{TAIs: []ran.TrackingArea{{PLMN: plmn, TAC: 7}, {PLMN: plmn, TAC: 8}, {PLMN: plmn, TAC: 9}}}
	codec.Decodes(t, ietest.Request(43, id, serial, area), &s1ap.KillRequest{Reference: ref, Area: want})
}

func TestAppendRefusesWhatCannotBeSent(t *testing.T) {
	cell := []ran.CellCount{{}}
	for _, c := range []struct {
		m    s1ap.Message
		want string
	}{
		{nil, "no message"},
		{&s1ap.WriteReplaceWarningRequest{RepetitionPeriod: 4096}, "WriteReplaceWarningRequest.RepetitionPeriod: value 4096 is out of range 0..4095"},
		{&s1ap.KillRequest{Area: ran.Area{Cells: []ran.CGI{}}}, "KillRequest.WarningAreaList: exactly one of its lists must have items"},
		{
			&s1ap.KillRequest{Area: ran.Area{Cells: []ran.CGI{{PLMN: plmn, NR: true, Cell: 1}}}},
			"KillRequest.WarningAreaList[0]: cell " + plmn.String() + ":nr:0x000000001 is of the wrong radio for this list",
		},
		{
			&s1ap.KillRequest{Area: ran.Area{TAIs: []ran.TrackingArea{{PLMN: plmn, FiveG: true, TAC: 7}}}},
			"KillRequest.WarningAreaList[0]: tracking area " + plmn.String() + ":5gs:7 is not an EPS one",
		},
		{
			&s1ap.KillRequest{Area: ran.Area{TAIs: []ran.TrackingArea{{PLMN: plmn, TAC: 1 << 16}}}},
			"KillRequest.WarningAreaList[0]: tracking area " + plmn.String() + ":65536 is not an EPS one",
		},
		{
			&s1ap.KillResponse{Cancelled: ran.Report{Cells: cell, EAIs: []ran.EAICells{{Cells: cell}}}},
			"KillResponse.BroadcastCancelledAreaList: exactly one of its lists must have items",
		},
		{&s1ap.S1SetupRequest{}, "S1SetupRequest.SupportedTAs: count 0 is out of range 1..256"},
		{&s1ap.S1SetupRequest{Name: strings.Repeat("x", 151)}, "S1SetupRequest.eNBname: size 151 is out of range 1..150"},
		{&s1ap.S1SetupResponse{Name: "a_b"}, "S1SetupResponse.MMEname: character '_' is out of range for a PrintableString"},
		{
			&s1ap.ENBConfigurationUpdate{SupportedTAs: []s1ap.SupportedTA{{PLMNs: make([]ran.PLMN, 7)}}},
			"ENBConfigurationUpdate.SupportedTAs[0]: count 7 is out of range 1..6",
		},
		{&s1ap.ENBConfigurationUpdate{PagingDRX: optional.Of[s1ap.PagingDRX](4)}, "ENBConfigurationUpdate.DefaultPagingDRX: value 4 is out of range 0..3"},
		{&s1ap.Reset{Cause: 5 << 8}, "Reset.Cause: group 5 is out of range"},
		{
			&s1ap.Reset{Connections: []s1ap.UEConnection{{ENB: optional.Of[uint32](1 << 24)}}},
			"Reset.ResetType[0].UE-associatedLogicalS1-ConnectionItem: value 16777216 is out of range 0..16777215",
		},
		{
			&s1ap.ErrorIndication{Diagnostics: s1ap.Diagnostics{Trigger: optional.Of[s1ap.Kind](3)}},
			"ErrorIndication.CriticalityDiagnostics: value 3 is out of range 0..2",
		},
	} {
		codec.Refuses(t, c.m, "s1ap: "+c.want)
	}
}

func TestCauseText(t *testing.T) {
	ietest.Same(t, "a named cause", s1ap.CauseUnknownPLMN.String(), "misc:unknown-PLMN")
	ietest.Same(t, "an unnamed one", s1ap.Cause(21).String(), "radioNetwork:21")
	for _, text := range []string{"", "misc", "other:1", "misc:256", "misc:semantic-error"} {
		if err := new(s1ap.Cause).UnmarshalText([]byte(text)); err == nil {
			t.Errorf("%q was read as a cause", text)
		}
	}
}

// oddMMEName excuses the one value that is read leniently and sent strictly.
func oddMMEName(_ s1ap.Message, err error) bool {
	e, ok := errors.AsType[*per.Error](err)
	return ok && e.Path == "S1SetupResponse.MMEname" && strings.Contains(e.Error(), "PrintableString")
}

func seeds(tb testing.TB) [][]byte {
	tb.Helper()
	all := [][]byte{
		fullSetup(),
		codec.Encode(tb, &s1ap.Reset{Connections: someConnections}),
		ietest.PDU(s1ap.Initiating, 12, ignore, ietest.Body(ietest.IE(8, reject, "40 012c"))),
		// Counts that claim far more than is there.
		ietest.PDU(s1ap.Successful, 43, reject, ietest.Body(id, serial, ietest.IE(141, ignore, "20 fffe"))),
		ietest.PDU(s1ap.Successful, 17, reject, ietest.Body(ietest.IE(105, reject, "0000 00f110 fffe 0002 00 01"))),
	}
	for _, v := range vectors.Oracle(tb, vectors.S1AP) {
		all = append(all, v.Bytes)
	}
	return all
}

func TestDamagedVectors(t *testing.T) {
	for _, seed := range seeds(t) {
		for b := range ietest.Damage(seed) {
			codec.Survives(t, b, oddMMEName)
		}
	}
}

func FuzzUnmarshal(f *testing.F) {
	for _, seed := range seeds(f) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, b []byte) { codec.Survives(t, b, oddMMEName) })
}

// An MME decodes one of these from every eNodeB for every warning.
func BenchmarkUnmarshalResponse(b *testing.B) {
	pdu := vectors.Named(b, vectors.Oracle(b, vectors.S1AP), "write-response-cells").Bytes
	b.ReportAllocs()
	for b.Loop() {
		if _, err := s1ap.Unmarshal(pdu); err != nil {
			b.Fatal(err)
		}
	}
}
