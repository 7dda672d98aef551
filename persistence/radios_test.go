package persistence_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

func gnb(n uint32) ran.SiteID { return ran.SiteID{PLMN: plmn, Kind: ran.GNodeB, Bits: 24, Number: n} }

func sector(site ran.SiteID) ran.CGI {
	first, _ := site.Cells()
	return ran.CGI{PLMN: plmn, NR: site.Kind == ran.GNodeB, Cell: first + 1}
}

func tais5G(codes ...ran.TAC5G) []ran.TAI5G {
	return each.Of(codes, func(code ran.TAC5G) ran.TAI5G { return ran.TAI5G{PLMN: plmn, TAC: code} })
}

func joined5G(site ran.SiteID, in ran.TAC5G) queue.Event {
	return queue.Event{Link: &queue.Link{Change: queue.Connected, ID: site, Name: "5G", TAIs: each.Of(tais5G(in), ran.TAI5G.TrackingArea)}}
}

func alertNR(serial cbs.SerialNumber, text string, in ...ran.TAC5G) *sbcap.WriteReplaceWarningRequest {
	request := alert(serial, text)
	request.NR, request.TAIs5GS = true, tais5G(in...)
	return request
}

func stopNR(serial cbs.SerialNumber) *sbcap.StopWarningRequest {
	return &sbcap.StopWarningRequest{Reference: reference(serial), NR: true}
}

// outcome5G reports a result. A site that confirms has one sector.
func (j *job) outcome5G(result queue.Result, site ran.SiteID) queue.Event {
	event := j.outcome(result)
	event.Outcome.Sites = []queue.Answer{{Site: site}}
	if result == queue.ResultConfirmed {
		event.Outcome.Sites[0].Report.Cells = []ran.CellCount{{Cell: sector(site)}}
	}
	return event
}

func TestAnAlertForEachRadioIsOneWarning(t *testing.T) {
	a, h := start(t)
	ng := enb(1).NgSite()
	a.report(joined(1, 1), joined5G(ng, 1), joined5G(gnb(1), 1), joined5G(gnb(2), 1), joined5G(gnb(3), 2))
	lte, nr := a.accept(alert(1, "Flood")), a.accept(alertNR(1, "Flood", 1, 9))
	a.report(lte.confirmed(1), lte.outcome5G(queue.ResultConfirmed, ng), nr.outcome5G(queue.ResultConfirmed, gnb(1)))
	w := h.expect(lte, persistence.StateBroadcasting, persistence.RoleStart, persistence.RoleReload)
	one := persistence.Counts{Targeted: 1, Confirmed: 1}
	equal(t, "counts", []persistence.Counts{w.ENodeBs, w.NgENBs, w.GNodeBs, w.Sites},
		[]persistence.Counts{one, one, {Targeted: 2, Confirmed: 1, Pending: 1}, {Targeted: 4, Confirmed: 3, Pending: 1}})
	equal(t, "kinds", w.Kinds, []ran.SiteKind{ran.ENodeB, ran.NgENB, ran.GNodeB})
	equal(t, "unknown", w.UnknownTAIs, each.Of(tais5G(9), ran.TAI5G.TrackingArea))
	gnodebs := must(h.Outcomes(t.Context(), lte.id(), persistence.OutcomeFilter{Kinds: []ran.SiteKind{ran.GNodeB}}))(t).Sites
	equal(t, "cells", each.Of(gnodebs, func(o persistence.Outcome) []ran.CGI { return o.Cells }), [][]ran.CGI{{sector(gnb(1))}, nil})

	first := a.accept(stop(1))
	a.report(first.confirmed(1), first.outcome5G(queue.ResultConfirmed, ng))
	w = h.follow(a.streams).expect(lte, persistence.StateBroadcasting, persistence.RoleStart, persistence.RoleReload, persistence.RolePartialStop)
	equal(t, "the part", moment(t, w, persistence.MomentKind(persistence.RolePartialStop)).Summary, "A Stop named a part of its area. That was all eNodeBs and ng-eNBs.")
	second := a.accept(stopNR(1))
	a.report(second.outcome5G(queue.ResultConfirmed, gnb(1)), second.outcome5G(queue.ResultSilent, gnb(2)))
	w = h.expect(lte, persistence.StateStopped, persistence.RoleStart, persistence.RoleReload, persistence.RolePartialStop, persistence.RoleStop)
	equal(t, "the end", moment(t, w, persistence.MomentStopped).Summary, "3 sites reported stopping it. 1 site did not, and may still be broadcasting.")
}

func TestStopForOneRadioSparesAnotherThatHasNoSiteYet(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	lte := a.accept(alert(1, "Flood"))
	a.accept(alertNR(1, "Flood"))
	a.accept(stopAll())
	a.accept(stop(1, 1))
	equal(t, "live", h.warning(lte).Live, true)
	a.accept(stopNR(1))
	equal(t, "live", h.warning(lte).Live, false)
}

func TestQueriesForENodeBsShowNoOtherSite(t *testing.T) {
	a, h := start(t)
	widest := ran.SiteID{PLMN: ran.PLMN{0x99, 0x99, 0x99}, Kind: ran.GNodeB, Bits: 32, Number: 1<<32 - 1}
	sites := []ran.SiteID{enb(1).Site(), enb(1).NgSite(), gnb(1), widest}
	a.report(joined(1, 1), joined5G(sites[1], 1), joined5G(sites[2], 1), joined5G(widest, 1))
	request := alertNR(1, "One NR cell")
	request.Site5GS, request.Area5GS.Cells = optional.Of(gnb(1)), []ran.CGI{sector(gnb(1))}
	write := a.accept(request)
	a.report(write.outcome5G(queue.ResultConfirmed, gnb(1)),
		queue.Event{PWS: &queue.PWSReport{ID: queue.NewID(), Kind: queue.PWSFailure, Site: gnb(1), Cells: []ran.CGI{sector(gnb(1))}}})

	c := readAll(t, h.level().Store)
	equal(t, "lists", []int{len(c.ENodeBs), len(c.Incidents), len(c.Outcomes[0]), c.Overview.KnownENodeBs, c.Overview.ConnectedENodeBs}, []int{1, 1, 0, 1, 1})
	equal(t, "counts", []persistence.Counts{c.Warnings[0].ENodeBs, c.Warnings[0].GNodeBs}, []persistence.Counts{{}, {Targeted: 1, Confirmed: 1, Lost: 1}})
	extent := c.Requests[0].Extent
	equal(t, "extent", []any{extent.ENB.Present(), extent.Area, extent.String()}, []any{false, ran.Area{}, "cell 001-01:nr:0x000001001 at gNodeB 001-01:gnb24:1"})

	equal(t, "sites", each.Of(must(h.Sites(t.Context(), persistence.SiteFilter{}))(t).Sites, func(s persistence.Site) ran.SiteID { return s.Site }), sites)
	equal(t, "kinds", c.Overview.Kinds, []persistence.KindCount{{ran.ENodeB, 1, 1}, {ran.NgENB, 1, 1}, {ran.GNodeB, 2, 2}})
	inArea := persistence.SiteFilter{TAI: optional.Of(tais5G(1)[0].TrackingArea()), Failing: true}
	equal(t, "failed cells", must(h.Sites(t.Context(), inArea))(t).Sites[0].FailedCells, []ran.CGI{sector(gnb(1))})
	equal(t, "incidents", len(must(h.Incidents(t.Context(), persistence.IncidentFilter{Site: optional.Of(gnb(1))}))(t).Incidents), 2)
	if shown := string(must(json.Marshal(c.Warnings[0].Warning))(t)); strings.Contains(shown, "ng_enbs") {
		t.Errorf("it has counts for a kind that it is not for: %s", shown)
	}
}

func TestTestFlagPutsNothingOnAir(t *testing.T) {
	a, h := start(t)
	a.report(joined5G(gnb(1), 1))
	request := alertNR(1, "Real")
	request.Concurrent, request.Broadcasts = false, 10
	onAir := a.accept(request)
	a.report(onAir.outcome5G(queue.ResultConfirmed, gnb(1)))
	request.Test5GS = true
	sameReference := a.accept(request)
	request.SerialNumber = 2
	replacing := a.accept(request)

	for _, test := range []*job{sameReference, replacing} {
		w := h.after(time.Minute).expect(test, persistence.StateFinished, persistence.RoleStart)
		equal(t, "test", []any{w.TestFlag, w.Requests[0].TestFlag, w.Live, w.Unreached, w.Sites, len(w.Timeline)}, []any{true, true, false, false, persistence.Counts{}, 1})
	}
	equal(t, "real", ids(h.warnings(persistence.WarningFilter{Real: true})), []persistence.ID{onAir.id()})
	h.expect(onAir, persistence.StateBroadcasting, persistence.RoleStart)
	a.accept(stopNR(1))
	h.expect(onAir, persistence.StateStopped, persistence.RoleStart, persistence.RoleStop)
}

func TestExtentInWords(t *testing.T) {
	nr, area := []ran.SiteKind{ran.GNodeB}, each.Of(tais5G(7), ran.TAI5G.TrackingArea)
	for want, extent := range map[string]persistence.Extent{
		"all eNodeBs":                           {},
		"all gNodeBs":                           {Kinds: nr},
		"eNodeB 001-01:macro:5":                 {ENB: optional.Of(enb(5))},
		"emergency areas 1 and 2":               {Area: ran.Area{EAIs: []ran.EAI{1, 2}}, AreaCount: 2},
		"the eNodeBs of tracking area 001-01:1": {TAIs: tais(1), TAICount: 1},
		"tracking area 001-01:5gs:7 at gNodeBs": {Kinds: nr, TAIs5G: area, TAICount: 1, Area5G: ran.Area{TAIs: area}, AreaCount: 1},
		"tracking areas 001-01:1, 001-01:2, 001-01:3, 001-01:4 and 96 more": {Area: ran.Area{TAIs: each.Of(tais(1, 2, 3, 4, 5), ran.TAI.TrackingArea)}, AreaCount: 100},
	} {
		equal(t, "words", extent.String(), want)
	}
}
