package ngap_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/internal/wire/per"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/ran"
)

// randomMessages returns one message of every type.
func randomMessages(r ietest.Random) []ngap.Message {
	nr := r.Bool()
	diagnostics := func() ngap.Diagnostics { return r.Diagnostics(ngap.Unsuccessful) }
	connection := func() ngap.UEConnection {
		return ngap.UEConnection{
			AMF: ietest.Sometimes(r, ietest.Between[uint64](r, 0, 1<<40-1)), RAN: ietest.Sometimes(r, ietest.Between[uint32](r, 0, 1<<32-1)),
		}
	}
	plmns := func() []ngap.PLMNSlices {
		return ietest.Some(r, 12, func() ngap.PLMNSlices {
			return ngap.PLMNSlices{PLMN: r.PLMN(), Extensions: ietest.OrZero(r, []ngap.Extension{extensions[258]}), Slices: ietest.Some(r, 20, func() ngap.Slice {
				return ngap.Slice{SST: uint8(r.Uint32()), SD: ietest.Sometimes(r, ietest.Between[uint32](r, 0, 1<<24-1))}
			})}
		})
	}
	tas := ietest.Some(r, 256, func() ngap.SupportedTA { return ngap.SupportedTA{TAC: r.TAI5G().TAC, PLMNs: plmns()} })
	name := strings.Repeat("Az0 (west)", 15)[:ietest.Between[uint8](r, 1, 150)]
	guamis := ietest.Some(r, 256, func() ngap.GUAMI {
		return ngap.GUAMI{
			PLMN: r.PLMN(), Region: uint8(r.Uint32()), Set: ietest.Between[uint16](r, 0, 1023), Pointer: ietest.Between[uint8](r, 0, 63), Backup: ietest.OrZero(r, name),
		}
	})
	node := slices.Concat([]ngap.Node{ngap.NodeOf(r.Site(true)), ngap.NodeOf(r.Site(false))}, nodesWithoutCells)[r.IntN(6)]
	drx := ietest.Between(r, 0, ngap.PagingDRX256)
	cause := ngap.Cause(r.IntN(5))<<8 | ietest.Between[ngap.Cause](r, 0, 255)
	failure := ngap.NGSetupFailure{Cause: cause, TimeToWait: ietest.Sometimes(r, ietest.Between(r, 0, ngap.TimeToWait60s)), Diagnostics: diagnostics()}
	connections := ietest.OrZero(r, ietest.Some(r, 65536, connection))
	kept := ietest.OrZero(r, []ngap.Extension{extensions[273]})
	return []ngap.Message{
		&ngap.WriteReplaceWarningRequest{
			Reference: r.Reference(), Area: r.Area5G(nr, 65535), RepetitionPeriod: ietest.Between[cbs.Seconds](r, 0, 131071),
			Broadcasts: uint16(r.Uint32()), Concurrent: r.Bool(),
			WarningType: ietest.Sometimes(r, cbs.WarningType(r.Uint32())), SecurityInformation: ietest.OrZero(r, r.Octets(50, 50)),
			DCS: ietest.Sometimes(r, cbs.DCS(r.Uint32())), Content: ietest.OrZero(r, r.Octets(1, 9600)), Coordinates: ietest.OrZero(r, r.Octets(1, 1024)),
		},
		&ngap.WriteReplaceWarningResponse{Reference: r.Reference(), Completed: r.Report5G(nr, 0), Diagnostics: diagnostics()},
		&ngap.PWSCancelRequest{Reference: r.Reference(), Area: r.Area5G(nr, 65535), CancelAll: r.Bool()},
		&ngap.PWSCancelResponse{Reference: r.Reference(), Cancelled: r.Report5G(nr, 65535), Diagnostics: diagnostics()},
		&ngap.PWSRestartIndication{
			Site: r.Site(nr), Cells: r.CGIs(nr, 256), TAIs: ietest.Some(r, 2048, r.TAI5G), EAIs: ietest.OrZero(r, ietest.Some(r, 256, r.EAI)),
		},
		&ngap.PWSFailureIndication{Site: r.Site(nr), Cells: r.CGIs(nr, 256)},
		&ngap.NGSetupRequest{Node: node, Name: ietest.OrZero(r, name), SupportedTAs: tas, PagingDRX: drx, Extensions: kept},
		&ngap.NGSetupResponse{Name: name, GUAMIs: guamis, Capacity: uint8(r.Uint32()), PLMNs: plmns(), Diagnostics: diagnostics()},
		&failure,
		&ngap.RANConfigurationUpdate{
			Name: ietest.OrZero(r, name), SupportedTAs: ietest.OrZero(r, tas), PagingDRX: ietest.Sometimes(r, drx), Site: ietest.Sometimes(r, r.Site(nr)), Extensions: kept,
		},
		&ngap.RANConfigurationUpdateAcknowledge{Diagnostics: diagnostics()},
		new(ngap.RANConfigurationUpdateFailure(failure)),
		&ngap.NGReset{Cause: cause, Connections: connections},
		&ngap.NGResetAcknowledge{Connections: connections, Diagnostics: diagnostics()},
		&ngap.ErrorIndication{UE: connection(), Cause: ietest.Sometimes(r, cause), Diagnostics: diagnostics()},
	}
}

var nodesWithoutCells = []ngap.Node{
	{PLMN: plmn, Kind: ngap.N3IWF, Bits: 16, Number: 0xabcd},
	{PLMN: plmn, Kind: ngap.TNGF, Bits: 32, Number: 0x12345678},
	{PLMN: plmn, Kind: ngap.TWIF, Bits: 32, Number: 0x9abcdef0},
	{PLMN: plmn, Kind: ngap.WAGF, Bits: 16, Number: 0x4321},
}

func TestRoundTrip(t *testing.T) {
	for seed := range uint64(150) {
		for _, m := range randomMessages(ietest.NewRandom(seed)) {
			if codec.RoundTrip(t, m); t.Failed() {
				t.Fatalf("seed %d, %T", seed, m)
			}
		}
	}
}

func TestOnlyNodesWithCellsAreSites(t *testing.T) {
	for _, node := range nodesWithoutCells {
		if site, ok := node.Site(); ok {
			t.Errorf("%v is the site %v", node.Kind, site)
		}
	}
	for _, nr := range []bool{false, true} {
		want := ietest.NewRandom(1).Site(nr)
		if site, ok := ngap.NodeOf(want).Site(); !ok || site != want {
			t.Errorf("%v came back as %v, %v", want, site, ok)
		}
	}
}

func TestALongReset(t *testing.T) {
	connections := make([]ngap.UEConnection, 65537)
	for i := range connections {
		connections[i].RAN = optional.Of(uint32(i))
	}
	for _, n := range []int{16383, 16384, 16385, 65536} {
		m := &ngap.NGReset{Connections: connections[:n]}
		codec.Decodes(t, codec.Encode(t, m), m)
	}
	codec.Refuses(t, &ngap.NGReset{Connections: connections}, "ngap: NGReset.ResetType: count 65537 is out of range 1..65536")
}

func TestAResetFullOfEmptyItemsCostsInProportion(t *testing.T) {
	items := ietest.IE(88, reject, "40 c4"+strings.Repeat("00", 65536/2)+"00")
	codec.Survives(t, ietest.Request(20, ietest.IE(15, ignore, "86"), items, ietest.IE(999, ignore, "00")), nil)
}

func TestAppendRefusesWhatCannotBeSent(t *testing.T) {
	lte, nr := ran.CGI{PLMN: plmn}, ran.CGI{PLMN: plmn, NR: true}
	area := func(r ran.Area) ngap.Message { return &ngap.PWSCancelRequest{Area: r} }
	report := func(r ran.Report) ngap.Message { return &ngap.PWSCancelResponse{Cancelled: r} }
	setup := func(change func(*ngap.NGSetupRequest)) ngap.Message {
		m := plainSetup()
		change(m)
		return m
	}
	node := func(n ngap.Node) ngap.Message { return setup(func(m *ngap.NGSetupRequest) { m.Node = n }) }
	kept := func(x ...ngap.Extension) ngap.Message {
		return setup(func(m *ngap.NGSetupRequest) { m.Extensions = x })
	}
	const inArea, inReport, inNode = "PWSCancelRequest.WarningAreaList", "PWSCancelResponse.BroadcastCancelledAreaList", "NGSetupRequest.GlobalRANNodeID: "
	for _, c := range []struct {
		m    ngap.Message
		want string
	}{
		{nil, "no message"},
		{&ngap.WriteReplaceWarningRequest{RepetitionPeriod: 131072}, "WriteReplaceWarningRequest.RepetitionPeriod: value 131072 is out of range 0..131071"},
		{area(ran.Area{Cells: []ran.CGI{}}), inArea + ": exactly one of its lists must have items"},
		{area(ran.Area{Cells: []ran.CGI{nr}, EAIs: []ran.EAI{1}}), inArea + ": exactly one of its lists must have items"},
		{area(ran.Area{Cells: []ran.CGI{lte, nr}}), inArea + "[1]: cell 001-01:nr:0x000000000 is of the wrong radio for this list"},
		{area(ran.Area{Cells: []ran.CGI{{Cell: 1 << 32}}}), inArea + "[0]: value 0x100000000 is out of range: it must fit in 28 bits"},
		{area(ran.Area{Cells: []ran.CGI{{NR: true, Cell: 1 << 36}}}), inArea + "[0]: value 0x1000000000 is out of range: it must fit in 36 bits"},
		{area(ran.Area{TAIs: []ran.TrackingArea{{PLMN: plmn, TAC: 7}}}), inArea + "[0]: tracking area 001-01:7 is not a 5GS one"},
		{report(ran.Report{Cells: []ran.CellCount{{}}, EAIs: []ran.EAICells{{}}}), inReport + ": exactly one of its lists must have items"},
		{report(ran.Report{EAIs: []ran.EAICells{{}}}), inReport + "[0]: count 0 is out of range 1..65535"},
		{
			report(ran.Report{EAIs: []ran.EAICells{{Cells: []ran.CellCount{{Cell: nr}}}, {Cells: []ran.CellCount{{Cell: lte}}}}}),
			inReport + "[1][0]: cell 001-01:0x0000000 is of the wrong radio for this list",
		},
		{&ngap.PWSFailureIndication{Cells: make([]ran.CGI, 257)}, "PWSFailureIndication.PWSFailedCellIDList: count 257 is out of range 1..256"},
		{
			&ngap.PWSFailureIndication{Cells: []ran.CGI{lte}, Site: ran.ENBID{PLMN: plmn}.Site()},
			"PWSFailureIndication.GlobalRANNodeID: 001-01:macro:0 is not the ID of a gNodeB or an ng-eNB",
		},
		{node(ngap.Node{PLMN: plmn, Bits: 33}), inNode + "001-01:gnb33:0 is not the ID of a gNodeB"},
		{node(ngap.Node{Bits: 22, Number: 1 << 22}), inNode + "value 0x400000 is out of range: it must fit in 22 bits"},
		{node(ngap.NodeOf(ran.ENBID{Kind: ran.HomeENB}.NgSite())), inNode + "no ng-enb has an ID of 28 bits"},
		{node(ngap.NodeOf(ran.ENBID{Kind: ran.HomeENB}.Site())), inNode + "000-000:gnb0:0 is not the ID of a gNodeB"},
		{node(ngap.Node{Kind: 6}), inNode + "kind of node 6 is out of range"},
		{kept(extensions[258]), "NGSetupRequest: IE 258 has no place here"},
		{kept(extensions[273], extensions[147]), "NGSetupRequest: IE 147 has no place here"},
		{setup(func(m *ngap.NGSetupRequest) { m.SupportedTAs[0].PLMNs[0].Slices = nil }), "NGSetupRequest.SupportedTAList[0][0]: count 0 is out of range 1..1024"},
		{&ngap.NGSetupResponse{}, "NGSetupResponse.AMFName: size 0 is out of range 1..150"},
		{&ngap.NGSetupResponse{Name: "a_b"}, "NGSetupResponse.AMFName: character '_' is out of range for a PrintableString"},
		{
			&ngap.NGSetupResponse{Name: "a", GUAMIs: []ngap.GUAMI{{Set: 1024}}},
			"NGSetupResponse.ServedGUAMIList[0]: value 0x400 is out of range: it must fit in 10 bits",
		},
		{&ngap.NGReset{Cause: 5 << 8}, "NGReset.Cause: group 5 is out of range"},
	} {
		codec.Refuses(t, c.m, "ngap: "+c.want)
	}
}

func TestCauseText(t *testing.T) {
	ietest.Same(t, "a named cause", ngap.CauseMiscUnspecified.String(), "misc:unspecified")
	ietest.Same(t, "an unnamed one", ngap.Cause(21).String(), "radioNetwork:21")
}

// oddAMFName excuses the one value that is read leniently and sent strictly.
func oddAMFName(m ngap.Message, err error) bool {
	e, ok := errors.AsType[*per.Error](err)
	_, isResponse := m.(*ngap.NGSetupResponse)
	return ok && isResponse && (e.Path == "NGSetupResponse.AMFName" || strings.Contains(e.Error(), "PrintableString"))
}

func seeds(tb testing.TB) [][]byte {
	tb.Helper()
	all := [][]byte{
		ietest.PDU(ngap.Initiating, 15, ignore, ietest.Body(ietest.IE(85, reject, "40 012c"))),
		// Counts that claim far more than is there.
		ietest.PDU(ngap.Successful, 32, reject, ietest.Body(id, serial, ietest.IE(12, ignore, "80 fffe"))),
		ietest.Request(20, ietest.IE(88, reject, "40 c4")),
	}
	for _, v := range vectors.Oracle5G(tb, vectors.NGAP) {
		all = append(all, v.Bytes)
	}
	return all
}

func TestDamagedVectors(t *testing.T) {
	for _, seed := range seeds(t) {
		for b := range ietest.Damage(seed) {
			codec.Survives(t, b, oddAMFName)
		}
	}
}

func FuzzUnmarshal(f *testing.F) {
	for _, seed := range seeds(f) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, b []byte) { codec.Survives(t, b, oddAMFName) })
}

// An AMF decodes one of these from every gNodeB for every warning.
func BenchmarkUnmarshalResponse(b *testing.B) {
	pdu := vectors.Named(b, vectors.Oracle5G(b, vectors.NGAP), "write-response-nr-cells").Bytes
	b.ReportAllocs()
	for b.Loop() {
		if _, err := ngap.Unmarshal(pdu); err != nil {
			b.Fatal(err)
		}
	}
}
