package translate_test

import (
	"maps"
	"slices"
	"testing"

	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/ran"
	"cbgw/sbcap"
	"cbgw/translate"
)

var (
	anENB   = ran.ENBID{PLMN: home, Number: 1}.Site()
	anNgENB = ran.ENBID{PLMN: home, Number: 1}.NgSite()
	aGNB    = ran.SiteID{PLMN: home, Kind: ran.GNodeB, Bits: 24, Number: 1}
)

// The oracle's Stop Indication is split into the answers that it stands for, and merged again.
func TestOracleIndication5GS(t *testing.T) {
	want := vector5G(t, vectors.SBcAP, "stop-indication-all-forms")
	m := must(sbcap.Unmarshal5GS(want)).(*sbcap.StopWarningIndication)
	answers := []translate.Answer{
		{Site: anNgENB, Report: ran.Report{EAIs: m.Cancelled5GS.EAIs}},
		{Site: aGNB, Report: ran.Report{TAIs: m.Cancelled5GS.TAIs}},
		{Site: aGNB, Report: ran.Report{Cells: m.Cancelled5GS.Cells}},
	}
	for _, site := range m.Empty5GS {
		answers = append(answers, translate.Answer{Site: site})
	}
	ietest.Same(t, "octets", must(sbcap.Append(nil, translate.StopIndications(m.Reference, answers, 1400)[0])), want)
}

func TestEachFormOfReportFindsItsPlace(t *testing.T) {
	cell := func(nr bool, n ran.CellIdentity) []ran.CellCount {
		return []ran.CellCount{{Cell: ran.CGI{PLMN: home, NR: nr, Cell: n}}}
	}
	tai, other := ran.TAI5G{PLMN: home, TAC: 7}.TrackingArea(), ran.TAI5G{PLMN: home, TAC: 8}.TrackingArea()
	nrByTAI, lteByEAI := []ran.TrackingAreaCells{{TAI: tai, Cells: cell(true, 2)}}, []ran.EAICells{{EAI: 9, Cells: cell(false, 6)}}
	got := translate.WriteIndications(warning, []translate.Answer{
		{Site: aGNB}, {Site: anNgENB}, {Site: anENB},
		{Site: aGNB, Report: ran.Report{Cells: cell(true, 1)}},
		{Site: aGNB, Report: ran.Report{TAIs: nrByTAI}},
		{Site: aGNB, Report: ran.Report{EAIs: []ran.EAICells{{EAI: 9, Cells: cell(true, 3)}, {EAI: 10, Cells: cell(true, 3)}}}},
		{Site: anNgENB, Report: ran.Report{Cells: cell(false, 4)}},
		{Site: anNgENB, Report: ran.Report{TAIs: []ran.TrackingAreaCells{{TAI: tai, Cells: cell(false, 5)}, {TAI: other, Cells: cell(false, 5)}}}},
		{Site: anNgENB, Report: ran.Report{EAIs: lteByEAI}},
		{Site: anENB, Report: ran.Report{EAIs: []ran.EAICells{{EAI: 9, Cells: cell(false, 7)}}}},
	}, 1400)
	ietest.Same(t, "Indications", got, []*sbcap.WriteReplaceWarningIndication{
		{Reference: warning, Scheduled: ran.Report{Cells: cells(4, 2), EAIs: []ran.EAICells{{EAI: 9, Cells: cells(7, 1)}}}},
		{Reference: warning, Empty: []ran.ENBID{{PLMN: home, Number: 1}}},
		{Reference: warning, Scheduled5GS: ran.Report{Cells: slices.Concat(cell(true, 1), cell(true, 3)), TAIs: nrByTAI, EAIs: lteByEAI}},
		{Reference: warning, Empty5GS: []ran.SiteID{aGNB, anNgENB}},
	})
}

// A siteTally is the set of cells, and of sites without any, that reports name.
type siteTally map[any]bool

func (t siteTally) add(report ran.Report, empty ...ran.SiteID) {
	for cell := range report.All() {
		t[cell] = true
	}
	for _, site := range empty {
		t[site] = true
	}
}

func (t siteTally) addIndication(eps ran.Report, enbs []ran.ENBID, fiveG ran.Report, sites []ran.SiteID) {
	t.add(eps)
	t.add(fiveG, sites...)
	for _, enb := range enbs {
		t[enb.Site()] = true
	}
}

func TestIndicationsOfEveryKindFitAndLoseNothing(t *testing.T) {
	r := ietest.NewRandom(38413)
	for round := range 120 {
		broadcasts := uint16(round % 2 * 65535)
		limit := []int{1, 66 + r.IntN(300), 1400, 16300 + r.IntN(300), 70000}[r.IntN(5)]
		want, got := siteTally{}, siteTally{}
		answers := make([]translate.Answer, 1+r.IntN(200))
		for i := range answers {
			nr := r.Bool()
			a := translate.Answer{Site: r.Site(nr), Report: r.Report5G(nr, broadcasts)}
			if r.IntN(10) == 0 {
				a = translate.Answer{Site: r.ENBID().Site(), Report: r.Report(broadcasts)}
			}
			if want.add(a.Report); a.Report.IsZero() {
				want.add(a.Report, a.Site)
			}
			answers[i] = a
		}
		overSBc := func(m sbcap.Message) sbcap.Message {
			pdu := must(sbcap.Append(nil, m))
			if len(pdu) > max(limit, 66) {
				t.Fatalf("round %d: an Indication has %d octets, for a limit of %d", round, len(pdu), limit)
			}
			return must(sbcap.Unmarshal5GS(pdu))
		}
		if broadcasts == 0 {
			for _, sent := range translate.WriteIndications(warning, answers, limit) {
				m := overSBc(sent).(*sbcap.WriteReplaceWarningIndication)
				got.addIndication(m.Scheduled, m.Empty, m.Scheduled5GS, m.Empty5GS)
			}
		} else {
			for _, sent := range translate.StopIndications(warning, answers, limit) {
				m := overSBc(sent).(*sbcap.StopWarningIndication)
				got.addIndication(m.Cancelled, m.Empty, m.Cancelled5GS, m.Empty5GS)
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("round %d: the Indications hold %d facts, and the answers %d", round, len(got), len(want))
		}
	}
}
