package sbcap_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

var codec5GS = ietest.Codec[sbcap.Message]{Unmarshal: sbcap.Unmarshal5GS, Append: sbcap.Append}

// refusal5GS decodes a PDU that must be refused.
func refusal5GS(t *testing.T, b []byte) *sbcap.Error {
	t.Helper()
	m, err := sbcap.Unmarshal5GS(b)
	e, ok := errors.AsType[*sbcap.Error](err)
	if !ok || m != nil {
		t.Fatalf("Unmarshal5GS = %+v, %v; want a refusal", m, err)
	}
	return e
}

func TestOracle5GS(t *testing.T) {
	for _, v := range append(vectors.Oracle5G(t, vectors.SBcAP), vectors.Oracle(t, vectors.SBcAP)...) {
		t.Run(v.Name, func(t *testing.T) {
			want := fromValue(t, ietest.ParseValue(t, v.Value))
			if request, ok := want.(*sbcap.WriteReplaceWarningRequest); !ok || request.Kinds() != ran.KindsOf() {
				codec5GS.Both(t, v.Bytes, want)
				return
			}
			e := refusal5GS(t, v.Bytes)
			ietest.Same(t, "cause", e.Cause, sbcap.CauseSemanticError)
			ietest.Same(t, "refused message", e.Partial, want)
			ietest.Same(t, "encoding", codec.Encode(t, want), v.Bytes)
		})
	}
}

func TestUnmarshalLetsNo5GRequestThrough(t *testing.T) {
	for _, v := range vectors.Oracle5G(t, vectors.SBcAP) {
		m, err := sbcap.Unmarshal(v.Bytes)
		if isRequest := v.Bytes[0] == 0 && v.Bytes[1] <= 1; !isRequest {
			ietest.Same(t, v.Name+": error", err, nil)
		} else if e, ok := errors.AsType[*sbcap.Error](err); m != nil || !ok || e.Cause != sbcap.CauseAbstractSyntaxErrorReject {
			t.Errorf("%s = %+v, %v", v.Name, m, err)
		}
	}
}

// The 5GS IEs of a request.
var (
	tais5GS  = ietest.IE(34, ignore, "0000 00 00f110 000007")
	lteCells = ietest.IE(35, ignore, "00 0000 00 00f110 12345010")
	nrCells  = ietest.IE(35, ignore, "20 0000 00 00f110 0123450010")
	gnb      = ietest.IE(36, ignore, "00 00f110 10 012345")
	ngENB    = ietest.IE(36, ignore, "40 00f110 00 123450")
	nr       = ietest.IE(38, ignore, "00")
	test     = ietest.IE(47, reject, "00")
)

// extended returns a request of either procedure with these 4G IEs after its reference, and these extensions.
func extended(code sbcap.ProcedureCode, ies [][]byte, extensions ...[]byte) []byte {
	ies = append([][]byte{id, serial}, ies...)
	if code == sbcap.ProcedureWriteReplaceWarning {
		ies = append(ies, period, count)
	}
	if len(extensions) == 0 {
		return ietest.Request(code, ies...)
	}
	body := slices.Concat([]byte{0x40}, ietest.Container(ies...), []byte{0, byte(len(extensions) - 1)}, slices.Concat(extensions...))
	return ietest.PDU(sbcap.Initiating, code, reject, body)
}

var (
	tais4G = [][]byte{ietest.IE(14, reject, "0000 00 00f110 0007")}
	area4G = [][]byte{ietest.IE(15, ignore, "40 0000 000001")}
)

func TestKinds(t *testing.T) {
	enbs, ngENBs, gnbs := ran.KindsOf(ran.ENodeB), ran.KindsOf(ran.NgENB), ran.KindsOf(ran.GNodeB)
	check := func(name string, pdu []byte, want ran.SiteKinds) {
		m, err := sbcap.Unmarshal5GS(pdu)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		ietest.Same(t, name, m.(interface{ Kinds() ran.SiteKinds }).Kinds(), want)
	}
	for code := range sbcap.ProcedureCode(2) {
		check("nothing selected", extended(code, nil), enbs|ngENBs)
		check("4G TAIs", extended(code, tais4G), enbs)
		check("a 4G area", extended(code, area4G), enbs)
		check("5GS TAIs", extended(code, nil, tais5GS), ngENBs)
		check("LTE cells", extended(code, nil, lteCells), ngENBs)
		check("the selector", extended(code, nil, nr), gnbs)
		check("NR cells", extended(code, nil, nrCells, nr), gnbs)
	}
	check("an eNodeB", write(ietest.IE(28, ignore, "00 00f110 00 123450")), enbs)
	check("a test", extended(0, nil, test), ngENBs)
	check("a gNodeB without the selector", extended(0, nil, nrCells, gnb), gnbs)
	check("an ng-eNB with it", extended(0, nil, lteCells, ngENB, nr), ngENBs)
}

func TestALost5GSAreaNeverMeansEverywhere(t *testing.T) {
	refused := func(name string, pdu []byte, cause sbcap.Cause, d sbcap.Diagnostics) {
		t.Run(name, func(t *testing.T) {
			response := sbcap.WriteReplaceWarningResponse{Reference: ref, Cause: cause, Diagnostics: d}
			ietest.Same(t, "reply", refusal5GS(t, pdu).Reply(), []sbcap.Message{&response, new(sbcap.StopWarningResponse(response))}[pdu[1]])
		})
	}
	var none sbcap.Diagnostics
	for code := range sbcap.ProcedureCode(2) {
		for _, c := range []sbcap.Criticality{reject, ignore, notify} {
			for _, bad := range []struct {
				name  string
				id    ie.ID
				value string
				cause sbcap.Cause
			}{
				{"truncated TAIs", 34, "0001 00 00f110 000007", 13},
				{"truncated area", 35, "20 00", 13},
				{"a list where one TAI belongs", 35, "40 0000 00 00f110 000007", 13},
				{"area form from a later version", 35, "80 0100", 16},
				{"empty selector", 38, "", 13},
				{"a gNB ID, which no request has", 37, "00 00f110 10 012345", 16},
			} {
				refused(fmt.Sprint(bad.name, ", ", c), extended(code, nil, ietest.IE(bad.id, c, bad.value)), bad.cause, notUnderstood(reject, bad.id))
			}
		}
		refused("5GS TAIs among the ordinary IEs", extended(code, [][]byte{tais5GS}), 16, notUnderstood(reject, 34))
		refused("4G TAIs and 5GS TAIs", extended(code, tais4G, tais5GS), 14, none)
		refused("a 4G area and the selector", extended(code, area4G, nr), 14, none)
		refused("LTE cells for gNodeBs", extended(code, nil, lteCells, nr), 14, none)
		refused("NR cells for ng-eNBs", extended(code, nil, nrCells), 14, none)
	}
	refused("a test with 4G TAIs", extended(0, tais4G, test), 14, none)
	refused("NR cells for a named ng-eNB", extended(0, nil, nrCells, ngENB, nr), 14, none)
	refused("a cut node", extended(0, nil, ietest.IE(36, ignore, "00 00f110 10 01")), 13, notUnderstood(reject, 36))
	refused("a node of a later kind", extended(0, nil, ietest.IE(36, ignore, "80 0100")), 16, notUnderstood(reject, 36))
	refused("an unreadable test flag", extended(0, nil, ietest.IE(47, ignore, "0000")), 13, notUnderstood(reject, 47))
	refused("a Stop for one node", extended(1, nil, gnb, nr), 16, notUnderstood(reject, 36))
	refused("a Stop as a test", extended(1, nil, nr, test), 16, notUnderstood(reject, 47))
}

func TestRoundTrip5GS(t *testing.T) {
	for seed := range uint64(100) {
		r := ietest.NewRandom(seed)
		isNR := r.Bool()
		tais := func() []ran.TAI5G { return ietest.OrZero(r, ietest.Some(r, 2048, r.TAI5G)) }
		empty := ietest.OrZero(r, ietest.Some(r, 65535, func() ran.SiteID { return r.Site(r.Bool()) }))
		report := func(broadcasts uint16) ran.Report {
			return ran.Report{Cells: r.Report5G(true, broadcasts).Cells, TAIs: r.Report5G(true, broadcasts).TAIs, EAIs: r.Report5G(false, broadcasts).EAIs}
		}
		cells, gnb := ietest.Some(r, 16384, r.NCGI), ietest.Sometimes(r, r.Site(true))
		for _, m := range []sbcap.Message{
			&sbcap.WriteReplaceWarningRequest{TAIs5GS: tais(), Area5GS: r.Area5G(isNR, 1), Site5GS: ietest.Sometimes(r, r.Site(isNR)), NR: isNR, Test5GS: r.Bool()},
			&sbcap.StopWarningRequest{TAIs5GS: tais(), Area5GS: r.Area5G(isNR, 1), NR: isNR},
			&sbcap.WriteReplaceWarningResponse{UnknownTAIs5GS: tais()},
			&sbcap.StopWarningResponse{UnknownTAIs5GS: tais()},
			&sbcap.WriteReplaceWarningIndication{Scheduled5GS: report(0), Empty: ietest.OrZero(r, []ran.ENBID{r.ENBID()}), Empty5GS: empty},
			&sbcap.StopWarningIndication{Cancelled5GS: report(65535), Empty5GS: empty},
			&sbcap.PWSRestartIndication{Cells: []ran.ECGI{{}}, TAIs: []ran.TAI{{}}, NRCells: cells, TAIs5GS: tais(), GNB: gnb},
			&sbcap.PWSFailureIndication{Cells: []ran.ECGI{{}}, NRCells: cells, GNB: gnb},
		} {
			if codec5GS.RoundTrip(t, m); t.Failed() {
				t.Fatalf("seed %d, %T", seed, m)
			}
		}
	}
}

// A list whose bound is above 65535 is counted in runs, like the octets of an open type.
func TestALongListOfNRCells(t *testing.T) {
	for _, runs := range [][]int{{1}, {127}, {128}, {16383}, {16384, 0}, {16384, 1}, {65536, 16384, 200}} {
		var list strings.Builder
		want := &sbcap.WriteReplaceWarningIndication{Reference: ref}
		for _, n := range runs {
			switch {
			case n >= 16384:
				fmt.Fprintf(&list, "%02x", 0xc0+n/16384)
			case n >= 128:
				fmt.Fprintf(&list, "%04x", 0x8000+n)
			default:
				fmt.Fprintf(&list, "%02x", n)
			}
			if n > 0 {
				list.WriteString("00") // later cells' preambles share the previous cell's last octet
			}
			for range n {
				cell := ran.CellIdentity(len(want.Scheduled5GS.Cells))
				want.Scheduled5GS.Cells = append(want.Scheduled5GS.Cells, ran.CellCount{Cell: ran.CGI{PLMN: plmn, NR: true, Cell: cell}})
				fmt.Fprintf(&list, "00f110 %09x0", uint64(cell))
			}
		}
		codec5GS.Both(t, ietest.PDU(sbcap.Initiating, 3, ignore, ietest.ExtendedBody(ietest.IE(40, ignore, "40"+list.String()), id, serial)), want)
	}
}

func TestAppendRefusesWhat5GSCannotCarry(t *testing.T) {
	type request = sbcap.WriteReplaceWarningRequest
	lte, nr, tai := ran.CGI{PLMN: plmn}, ran.CGI{PLMN: plmn, NR: true}, ran.TAI5G{PLMN: plmn}.TrackingArea()
	site := func(kind ran.SiteKind, bits uint8) *request {
		return &request{Site5GS: optional.Of(ran.SiteID{PLMN: plmn, Kind: kind, Bits: bits})}
	}
	for want, m := range map[string]*request{
		"List-of-5GS-TAIs: count 0 is out of range 1..65535":                                  {TAIs5GS: []ran.TAI5G{}},
		"List-of-5GS-TAIs[0]: value 0x1000000 is out of range: it must fit in 24 bits":        {TAIs5GS: []ran.TAI5G{{TAC: 1 << 24}}},
		"Warning-Area-List-5GS: exactly one of its lists must have items":                     {Area5GS: ran.Area{Cells: []ran.CGI{}}},
		"Warning-Area-List-5GS: it has room for one tracking area, not 2":                     {Area5GS: ran.Area{TAIs: []ran.TrackingArea{tai, tai}}},
		"Warning-Area-List-5GS: tracking area 001-01:0 is not a 5GS one":                      {Area5GS: ran.Area{TAIs: []ran.TrackingArea{{PLMN: plmn}}}},
		"Warning-Area-List-5GS: count 16385 is out of range 1..16384":                         {Area5GS: ran.Area{Cells: slices.Repeat([]ran.CGI{nr}, 16385)}},
		"Warning-Area-List-5GS[1]: cell 001-01:0x0000000 is of the wrong radio for this list": {Area5GS: ran.Area{Cells: []ran.CGI{nr, lte}}},
		"Global-RAN-Node-ID: 001-01:macro:0 is not the ID of a gNodeB or an ng-eNB":           site(ran.ENodeB, 20),
		"Global-RAN-Node-ID: 001-01:gnb21:0 is not the ID of a gNodeB":                        site(ran.GNodeB, 21),
	} {
		codec.Refuses(t, m, "sbcap: Write-Replace-Warning-Request."+want)
	}
	codec.Refuses(t, &sbcap.StopWarningIndication{Cancelled5GS: ran.Report{EAIs: []ran.EAICells{{Cells: []ran.CellCount{{Cell: nr}}}}}},
		"sbcap: Stop-Warning-Indication.Broadcast-Cancelled-Area-List-5GS[0][0]: cell 001-01:nr:0x000000000 is of the wrong radio for this list")
}

func TestDamaged5GSVectors(t *testing.T) {
	for _, v := range vectors.Oracle5G(t, vectors.SBcAP) {
		if len(v.Bytes) < 1000 {
			for b := range ietest.Damage(v.Bytes) {
				codec5GS.Survives(t, b, nil)
			}
		}
	}
}

func FuzzUnmarshal5GS(f *testing.F) {
	for _, v := range vectors.Oracle5G(f, vectors.SBcAP) {
		f.Add([]byte(v.Bytes))
	}
	// Counts that claim far more than is there.
	f.Add(extended(0, nil, ietest.IE(35, ignore, "20 3fff")))
	f.Add(ietest.PDU(sbcap.Initiating, 3, ignore, ietest.ExtendedBody(ietest.IE(40, ignore, "40 c4"), id, serial)))
	f.Fuzz(func(t *testing.T, b []byte) { codec5GS.Survives(t, b, nil) })
}
