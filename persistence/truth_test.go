package persistence_test

import (
	"errors"
	"slices"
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

// only keeps one sector in each of the event's answers.
func only(sector int, event queue.Event) queue.Event {
	for i, answer := range event.Outcome.Sites {
		event.Outcome.Sites[i].Report.Cells = answer.Report.Cells[sector-1 : sector]
	}
	return event
}

func moment(t *testing.T, w persistence.WarningDetail, kind persistence.MomentKind) persistence.Moment {
	t.Helper()
	i := slices.IndexFunc(w.Timeline, func(m persistence.Moment) bool { return m.Kind == kind })
	if i < 0 {
		t.Fatalf("no %s in %+v", kind, w.Timeline)
	}
	return w.Timeline[i]
}

func TestOnlyTheCellsThatWereNamedAreConfirmed(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 1))
	request := alert(1, "Four cells")
	request.Area.Cells = []ran.CGI{cell(1, 1), cell(1, 2), cell(2, 1), cell(2, 2)}
	write := a.accept(request)
	a.report(only(1, write.confirmed(1)), write.outcome(queue.ResultFailed, 2))
	equal(t, "cells", h.outcomes(write, persistence.OutcomeFilter{})[1].Cells, []ran.CGI{cell(1, 1)})
	equal(t, "counts", h.warning(write).ENodeBs, persistence.Counts{Targeted: 2, Confirmed: 1, Failed: 1})
}

func TestWarningsThatReachNobody(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 2), left(2))
	noSuchCell := alert(2, "A cell that no site has")
	noSuchCell.Area.Cells = []ran.CGI{cell(9, 1)}
	away, nowhere := a.accept(alert(1, "All away", 2)), a.accept(noSuchCell)
	awaited, brief := a.accept(alert(3, "Awaited", 1)), a.accept(exclusive(4, "Ten minutes", 2))
	unreached := func() []persistence.ID { return ids(h.warnings(persistence.WarningFilter{Unreached: true})) }
	equal(t, "at once", unreached(), []persistence.ID{brief.id(), nowhere.id(), away.id()})

	a.report(joined(2, 2), caughtUp(away.confirmed(2)), awaited.outcome(queue.ResultSilent, 1), queue.Event{Shutdown: true})
	h.level().after(30 * time.Minute)
	equal(t, "later", unreached(), []persistence.ID{brief.id(), awaited.id(), nowhere.id()})
	equal(t, "alarms", h.overview().UnreachedWarnings, 3)
	a.accept(stop(2))
	equal(t, "alarms once one is stopped and one is long over", h.after(2*time.Hour).overview().UnreachedWarnings, 1)
}

func TestUnknownTrackingAreas(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	write := a.accept(alert(1, "Three areas", 1, 7, 8))
	w := h.warning(write)
	equal(t, "unknown", []any{w.UnknownTAICount, w.UnknownTAIs}, []any{2, each.Of(tais(7, 8), ran.TAI.TrackingArea)})
	a.report(joined(2, 8))
	equal(t, "unknown", h.warning(write).UnknownTAIs, each.Of(tais(7), ran.TAI.TrackingArea))
}

func TestSitesThatMayStillBroadcast(t *testing.T) {
	a, h := start(t)
	for n := range uint32(7) {
		a.report(joined(n+1, 1))
	}
	a.report(left(7))
	write := a.accept(alert(1, "False alarm"))
	a.report(write.confirmed(1, 2, 4, 6), write.outcome(queue.ResultSilent, 3), write.outcome(queue.ResultFailed, 5),
		pws(queue.PWSRestart, 6, cell(6, 1), cell(6, 2)), left(4))
	kill := a.accept(stop(1))
	answer := kill.confirmed(1)
	answer.At = time.Now().Truncate(time.Microsecond)
	a.report(answer)
	w := h.expect(write, persistence.StateStopping, persistence.RoleStart, persistence.RoleStop)
	equal(t, "unstopped and awaited", []int{w.Unstopped, w.StopsAwaited}, []int{1, 4})

	a.report(ago(-10*time.Second, kill.outcome(queue.ResultSilent, 2, 3, 5, 6)))
	w = h.expect(write, persistence.StateStopped, persistence.RoleStart, persistence.RoleStop)
	reasons := map[uint32]string{}
	for n, o := range h.outcomes(write, persistence.OutcomeFilter{Unstopped: true}) {
		reasons[n] = string(o.Stop.Result) + ": " + o.Reason
	}
	equal(t, "unstopped", reasons, map[uint32]string{
		2: "silent: it did not answer the Stop, and may still be broadcasting",
		3: "silent: it did not answer the Stop, and may still be broadcasting",
		4: "silent: it was not connected for the Stop, and may still be broadcasting",
		5: "silent: it did not answer the Stop, and may still be broadcasting",
		6: "silent: it did not answer the Stop, and may still be broadcasting",
	})
	equal(t, "counts", []int{w.Unstopped, w.StopsAwaited, h.overview().UnstoppedSites}, []int{5, 0, 5})
	equal(t, "filter", ids(h.warnings(persistence.WarningFilter{Unstopped: true})), []persistence.ID{write.id()})
	equal(t, "timeline", moment(t, w, persistence.MomentStopped), persistence.Moment{
		At: answer.At, Kind: persistence.MomentStopped, State: persistence.StateStopped,
		Summary: "1 eNodeB reported stopping it. 5 eNodeBs did not, and may still be broadcasting.",
	})

	// A late answer, a Stop-All and a later life of the reference each settle one. A Stop that is repeated unsettles none.
	a.report(kill.outcome(queue.ResultIdle, 2, 5, 6))
	a.report(a.accept(stop(1)).outcome(queue.ResultSilent, 1, 2, 3))
	equal(t, "after a late answer", h.warning(write).Unstopped, 2)
	a.report(a.accept(stopAll()).outcome(queue.ResultIdle, 3))
	equal(t, "after a Stop-All", h.warning(write).Unstopped, 1)
	a.report(joined(4, 1), a.accept(alert(1, "Real")).confirmed(4))
	equal(t, "after a new life", h.warnings(persistence.WarningFilter{Unstopped: true}), nil)
}

func TestUnansweredStopOfAWarningThatRunsOut(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 2))
	write := a.accept(exclusive(1, "Ten minutes"))
	a.report(write.confirmed(1, 2))
	request := stop(1)
	request.Area.TAIs = each.Of(tais(1), ran.TAI.TrackingArea)
	a.report(a.accept(request).outcome(queue.ResultSilent, 1, 2))
	equal(t, "where it was stopped", h.results(write, persistence.OutcomeFilter{Unstopped: true}), map[uint32]persistence.Result{1: persistence.ResultConfirmed})
	equal(t, "the part", moment(t, h.warning(write), persistence.MomentKind(persistence.RolePartialStop)).Summary,
		"A Stop named a part of its area. That was tracking area 001-01:1.")
	equal(t, "once it has run out", h.after(12*time.Minute).warning(write).Unstopped, 0)
}

func TestWriteAfterAPartialStopIsOnAirAgain(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 2))
	write := a.accept(alert(1, "Flood"))
	a.report(write.confirmed(1, 2), a.accept(stop(1, 1)).confirmed(1))
	a.report(a.accept(alert(1, "Flood", 1)).confirmed(1))
	equal(t, "counts", h.warning(write).ENodeBs, persistence.Counts{Targeted: 2, Confirmed: 2})
	a.report(a.accept(stop(1)).outcome(queue.ResultSilent, 1, 2))
	equal(t, "unstopped", h.warning(write).Unstopped, 2)
}

func TestWithheldCatchUpTakesTheClaimBack(t *testing.T) {
	a, h := start(t)
	b := a.replica("b")
	a.report(joined(1, 1), joined(2, 1), joined(3, 1), joined(4, 1))
	write := a.accept(alert(1, "Flood"))
	withheld := func(n uint32) queue.Event { return caughtUp(write.outcome(queue.ResultWithheld, n)) }
	a.report(write.confirmed(1, 2, 3, 4))
	a.report(left(1), joined(1, 1), withheld(1))                            // it started afresh
	a.report(pws(queue.PWSRestart, 2, cell(2, 1), cell(2, 2)), withheld(2)) // all of its cells did
	a.report(pws(queue.PWSRestart, 3, cell(3, 1)), withheld(3))             // one of them did
	b.report(joined(4, 1), withheld(4))                                     // it only found another replica

	equal(t, "results", h.results(write, persistence.OutcomeFilter{}), map[uint32]persistence.Result{1: persistence.ResultWithheld, 2: persistence.ResultWithheld, 3: persistence.ResultConfirmed, 4: persistence.ResultConfirmed})
	outcomes := h.outcomes(write, persistence.OutcomeFilter{})
	equal(t, "lost", each.Of([]uint32{1, 2, 3, 4}, func(n uint32) int { return len(outcomes[n].LostCells) }), []int{2, 2, 1, 0})
	equal(t, "the past", h.warning(write).Timeline[2].Summary, "4 eNodeBs had confirmed it.")
	a.report(a.accept(alert(1, "Flood")).confirmed(1))
	equal(t, "sent again", h.warning(write).ENodeBs, persistence.Counts{Targeted: 4, Confirmed: 3, Withheld: 1, Lost: 2})
}

func TestReloadOfSomeCellsSaysNothingOfTheOthers(t *testing.T) {
	a, h := start(t)
	b := a.replica("b")
	a.report(ago(time.Hour, joined(1, 1)), ago(time.Hour, joined(2, 1)), ago(time.Hour, joined(3, 1)))
	write := a.store(a.journal(time.Minute, alert(1, "Flood")))
	a.report(write.atOnce(write.confirmed(1, 2, 3)),
		pws(queue.PWSRestart, 1, cell(1, 2)), caughtUp(only(2, write.confirmed(1))),
		pws(queue.PWSRestart, 2, cell(2, 2)), caughtUp(write.outcome(queue.ResultFailed, 2)), caughtUp(write.outcome(queue.ResultOutside, 2)),
		caughtUp(write.confirmed(3)))
	b.report(ago(30*time.Second, pws(queue.PWSRestart, 3, cell(3, 1)))) // stored after the reload that it caused
	equal(t, "counts", h.warning(write).ENodeBs, persistence.Counts{Targeted: 3, Confirmed: 3, Lost: 1})
	equal(t, "lost", h.outcomes(write, persistence.OutcomeFilter{})[2].LostCells, []ran.CGI{cell(2, 2)})
}

func TestSitesOutsideAnEmergencyAreaAreNoFailures(t *testing.T) {
	a, h := start(t)
	b := a.replica("b")
	a.report(joined(1, 1), joined(2, 1), joined(3, 1), joined(4, 1))
	inArea := func(area ran.EAI) *job {
		request := alert(1, "Emergency area")
		request.Area.EAIs = []ran.EAI{area}
		return a.accept(request)
	}
	write := inArea(7)
	a.report(write.confirmed(1), write.outcome(queue.ResultOutside, 2, 3), write.outcome(queue.ResultSilent, 4),
		joined(5, 1), caughtUp(write.outcome(queue.ResultOutside, 5)), caughtUp(write.outcome(queue.ResultSent, 5)))
	b.report(write.outcome(queue.ResultSent, 2), write.outcome(queue.ResultSilent, 2))
	equal(t, "results", h.results(write, persistence.OutcomeFilter{}), map[uint32]persistence.Result{1: persistence.ResultConfirmed, 4: persistence.ResultSilent})

	further := inArea(8)
	a.report(further.outcome(queue.ResultOutside, 1, 2, 4, 5), further.outcome(queue.ResultSilent, 3))
	equal(t, "results", h.results(write, persistence.OutcomeFilter{}), map[uint32]persistence.Result{1: persistence.ResultConfirmed, 3: persistence.ResultSilent, 4: persistence.ResultSilent})
}

func TestCellsBehindAConcentrator(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 1))
	write := a.accept(alert(1, "Flood"))
	forOthers, restart := write.confirmed(7), pws(queue.PWSRestart, 7, cell(7, 1))
	forOthers.Outcome.Sites[0].Site, restart.PWS.Via = enb(1).Site(), enb(1).Site()
	a.report(forOthers, write.confirmed(2), restart)
	equal(t, "lost", h.outcomes(write, persistence.OutcomeFilter{})[1].LostCells, []ran.CGI{cell(7, 1)})

	request := stop(1)
	request.Area.Cells = []ran.CGI{cell(7, 2)}
	a.report(a.accept(request).outcome(queue.ResultSilent, 1, 2))
	equal(t, "unstopped", h.results(write, persistence.OutcomeFilter{Unstopped: true}), map[uint32]persistence.Result{1: persistence.ResultConfirmed})
}

func TestMistypedStopHintsAtTheLiveWarning(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	write := a.accept(alert(1, "Live"))
	otherIdentifier := stop(1)
	otherIdentifier.MessageID++
	mistyped, unrelated := a.accept(stop(2)), a.accept(otherIdentifier)
	equal(t, "hint", h.warning(mistyped).Meant, &persistence.Meant{write.id(), reference(1)})
	equal(t, "hint", h.warning(unrelated).Meant, nil)
	a.accept(stop(1))
	equal(t, "hint once that is stopped", h.warning(mistyped).Meant, nil)
}

func TestMistypedStopHintsAtTheSerialMostLikeItsOwn(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	a.accept(alert(0x4000, "Oldest"))
	meant := a.accept(alert(0x4a70, "Meant"))
	a.accept(alert(0x4b80, "Latest"))
	equal(t, "hint", h.warning(a.accept(stop(0x4a71))).Meant, &persistence.Meant{meant.id(), reference(0x4a70)})
}

func TestASitesOutcomesAndItsSilence(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 1), joined(3, 1), joined(4, 2))
	first, second := a.accept(alert(1, "First", 1)), a.accept(alert(2, "Second", 1))
	a.accept(alert(3, "Elsewhere", 2))
	a.report(first.confirmed(1), first.outcome(queue.ResultSilent, 2, 3), second.confirmed(1, 2), second.outcome(queue.ResultSilent, 3))
	silent := must(h.level().Sites(t.Context(), persistence.SiteFilter{Silent: true}))(t).Sites
	equal(t, "silent", each.Of(silent, func(e persistence.Site) uint32 { return e.Site.Number }), []uint32{3})

	var recent []string
	for p := (persistence.Page{Limit: 1}); len(recent) == 0 || p.After != ""; {
		page := must(h.SiteWarnings(t.Context(), enb(2).Site(), p))(t)
		recent, p.After = append(recent, page.Outcomes[0].Warning.Text+" "+string(page.Outcomes[0].Result)), page.Next
	}
	equal(t, "recent", recent, []string{"Second confirmed", "First silent"})
}

func TestTheBeginningOfAnIDWillDo(t *testing.T) {
	a, h := start(t)
	first, second := a.receive(alert(1, "First")), a.receive(alert(2, "Second"))
	first.ID, second.ID = queue.ID{0xab, 0xcd, 0xef, 0x01, 0x20}, queue.ID{0xab, 0xcd, 0xef, 0x01, 0x30}
	a.store(first)
	a.store(second)
	equal(t, "warning", must(h.level().Warning(t.Context(), "ABCDEF01-2"))(t).ID, first.id())
	equal(t, "request", must(h.Request(t.Context(), "abcdef013"))(t).ID, second.id())
	for id, want := range map[persistence.ID]error{"abc": persistence.ErrInvalid, "abd": persistence.ErrNotFound, "": persistence.ErrNotFound, "-": persistence.ErrNotFound, "ab%": persistence.ErrNotFound} {
		if _, err := h.Warning(t.Context(), id); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", id, err, want)
		}
	}
}

func TestRealWarningsAndUnshowableOnes(t *testing.T) {
	a, h := start(t)
	monthly, empty := alert(2, "Monthly test"), alert(3, "No pages")
	monthly.MessageID, empty.Content = 4380, []byte{0}
	quake := func(hazard cbs.Hazard) *job {
		return a.accept(&sbcap.WriteReplaceWarningRequest{
			Reference:   cbs.Reference{MessageID: 4352, SerialNumber: cbs.SerialNumber(hazard)},
			WarningType: optional.Of(cbs.NewWarningType(hazard, true, true)),
		})
	}
	flood, _, _ := a.accept(alert(1, "Flood")), a.accept(monthly), quake(cbs.HazardTest)
	earthquake, unshowable := quake(cbs.HazardEarthquake), a.accept(empty)
	warnings := h.warnings(persistence.WarningFilter{Real: true})
	equal(t, "real", ids(warnings), []persistence.ID{unshowable.id(), earthquake.id(), flood.id()})
	equal(t, "flagged", each.Of(warnings, func(w persistence.Warning) bool { return w.Unshowable != "" }), []bool{true, false, false})
}
