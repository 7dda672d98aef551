package persistence_test

import (
	"testing"
	"time"

	"cbgw/internal/each"
	"cbgw/internal/testenv/pgtest"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
	"cbgw/ran"
)

func TestWhichSitesDidNotBroadcast(t *testing.T) {
	a, h := start(t)
	for n := range uint32(9) {
		a.report(joined(n+1, 1))
	}
	a.report(joined(20, 2), ago(30*time.Hour, joined(21, 1)), ago(25*time.Hour, left(21)))
	a.report(ago(23*time.Hour, left(4)), left(5), left(6))
	request := alert(1, "Sent to all, for one area")
	request.Area.TAIs = each.Of(tais(1), ran.TAI.TrackingArea)
	write := a.accept(request)
	failure := write.outcome(queue.ResultFailed, 2)
	failure.Outcome.Reason = "it named no cell"
	a.report(
		write.outcome(queue.ResultSent, 1, 2, 3, 7, 8, 20), write.confirmed(1, 7, 8), failure, write.outcome(queue.ResultSilent, 3, 20),
		joined(5, 1), caughtUp(write.confirmed(5)), joined(6, 1), caughtUp(write.outcome(queue.ResultWithheld, 6)),
		joined(10, 1), caughtUp(write.confirmed(10)),
		pws(queue.PWSFailure, 7, cell(7, 2), cell(7, 9)), pws(queue.PWSRestart, 8, cell(8, 1), cell(8, 2)),
		ago(time.Minute, left(9)), // before the job, though stored after it
	)

	reasons := map[uint32]string{}
	for n, o := range h.outcomes(write, persistence.OutcomeFilter{Missed: true}) {
		reasons[n] = o.Name + ", " + string(o.Result) + ": " + o.Reason
	}
	equal(t, "missed", reasons, map[uint32]string{
		2: "Site 2, failed: it named no cell",
		3: "Site 3, silent: it did not answer",
		4: "Site 4, away: it was not connected, and has not caught up",
		6: "Site 6, withheld: a partial Stop could not be subtracted exactly, so catch-up left the warning out",
		7: "Site 7, confirmed: 1 of its 2 cells lost the warning to a PWS Failure",
		8: "Site 8, confirmed: 2 of its 2 cells lost the warning to a PWS Restart",
		9: "Site 9, away: it was not connected, and has not caught up",
	})
	equal(t, "counts", h.warning(write).ENodeBs, persistence.Counts{Targeted: 10, Confirmed: 5, Failed: 1, Silent: 1, Away: 2, Withheld: 1, Late: 2, Lost: 2})
	equal(t, "late", h.results(write, persistence.OutcomeFilter{Late: true}), map[uint32]persistence.Result{5: persistence.ResultConfirmed, 10: persistence.ResultConfirmed})
	equal(t, "by name", h.results(write, persistence.OutcomeFilter{Search: "sITE 3"}), map[uint32]persistence.Result{3: persistence.ResultSilent})

	a.report(caughtUp(write.confirmed(8)))
	equal(t, "counts", h.warning(write).ENodeBs.Lost, 1)
	seventh := h.outcomes(write, persistence.OutcomeFilter{Site: optional.Of(enb(7).Site())})
	equal(t, "cells", []any{len(seventh), seventh[7].Cells, seventh[7].LostCells}, []any{1, []ran.CGI{cell(7, 1), cell(7, 2)}, []ran.CGI{cell(7, 2)}})
}

func TestCellListsTargetTheirOwnENodeBs(t *testing.T) {
	t.Parallel()
	a := newStreams(t).replica("a")
	a.report(joined(1, 1), joined(2, 1))
	request := alert(1, "One cell")
	request.Area.Cells = []ran.CGI{cell(2, 1)}
	write := a.accept(request)
	for whole, want := range map[bool]int{false: 1, true: 2} {
		h := openHistory(t, pgtest.URL(t), project.Options{WholeCellLists: whole}).follow(a.streams)
		equal(t, "targeted", h.warning(write).ENodeBs.Targeted, want)
	}
}

func TestENodeBOnTwoReplicasCountsOnce(t *testing.T) {
	a, h := start(t)
	b := a.replica("b")
	a.report(joined(1, 1))
	b.report(joined(1, 1))
	write := a.accept(alert(1, "Twice"))
	a.report(write.confirmed(1))
	b.report(write.outcome(queue.ResultSent, 1), write.outcome(queue.ResultSilent, 1))
	a.report(pws(queue.PWSRestart, 1, cell(1, 1)), caughtUp(write.confirmed(1)))
	b.report(pws(queue.PWSRestart, 1, cell(1, 1)))
	equal(t, "counts", h.warning(write).ENodeBs, persistence.Counts{Targeted: 1, Confirmed: 1})
	equal(t, "restarts", must(h.Site(t.Context(), enb(1).Site()))(t).Restarts, 1)

	kill := a.accept(stop(1))
	a.report(kill.confirmed(1))
	b.report(kill.outcome(queue.ResultIdle, 1))
	stopped := h.outcomes(write, persistence.OutcomeFilter{})[1].Stop
	equal(t, "Kill", []any{stopped.Result, stopped.Broadcasts}, []any{persistence.StopStopped, uint16(7)})
}
