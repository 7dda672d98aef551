package persistence

import (
	"context"
	"slices"
	"time"

	"cbgw/queue"
	"cbgw/ran"
)

func (b *batch) applyEvents(ctx context.Context, events *queue.Batch) error {
	from, fresh := b.hear(events, b.now)
	if !fresh {
		return nil
	}
	for _, event := range events.Events {
		var err error
		switch at := b.timeOr(event.At); {
		case event.Refusal != nil:
			err = b.applyRefusal(ctx, event.Refusal, events.Replica)
		case event.Outcome != nil:
			err = b.applyOutcome(ctx, event.Outcome, from, at)
		case event.ENodeB != nil:
			b.applyENodeB(event.ENodeB, from, at)
		case event.CBC != nil:
			b.linkCBC(event.CBC, from, at)
		case event.PWS != nil:
			b.applyPWS(event.PWS, from, at)
		case event.Shutdown:
			from.ending = runShutDown
		}
		if err != nil {
			return err
		}
		if err := b.spill(ctx); err != nil {
			return err
		}
	}
	return nil
}

// timeOr returns t, or the record's stamp if t is unset.
func (b *batch) timeOr(t time.Time) time.Time {
	if t.IsZero() {
		return b.now
	}
	return asStored(t)
}

func (b *batch) applyENodeB(event *queue.ENodeB, from *run, at time.Time) {
	e := b.linkENodeB(event, from, at)
	if event.Change != queue.Disconnected || b.linkUp(e, b.now) != nil {
		return
	}
	// News of a link's end can be stored after a job that came later: the eNodeB was away for that job.
	for _, w := range b.tracked {
		if w.footprint.writtenAfter(at) {
			b.edit(w, e.key, func(o *outcome) bool { return o.wasAway(at) })
		}
	}
}

func (b *batch) applyPWS(event *queue.PWSReport, from *run, at time.Time) {
	e, fresh := b.notePWS(event, from, at)
	if !fresh {
		return
	}
	for _, w := range b.tracked {
		if w.ending == "" {
			b.edit(w, e.key, func(o *outcome) bool { return o.lose(event.Cells, event.Kind) })
		}
	}
}

// applyOutcome drops an outcome whose request the history lacks: that is pruned, or within a recorded gap.
func (b *batch) applyOutcome(ctx context.Context, event *queue.Outcome, from *run, at time.Time) error {
	r := b.requests[event.Job]
	if r == nil {
		return nil
	}
	tied, err := b.warningsOf(ctx, r)
	if err != nil {
		return err
	}
	if event.Procedure == queue.ProcedureKill {
		return b.applyKills(ctx, event, r, tied, from, at)
	}
	result, known := writeResults[event.Result]
	i := slices.IndexFunc(tied, func(w *warning) bool { return r.writes(w) || w.id == r.id })
	if known && i >= 0 && r.decode(b.trimCells) == nil {
		b.applyAnswers(tied[i], r, event, report{result: result, reason: storable(event.Reason), late: event.CatchUp, node: from.node, at: at})
	}
	return nil
}

var writeResults = map[queue.Result]Result{
	queue.ResultSent: ResultPending, queue.ResultConfirmed: ResultConfirmed, queue.ResultFailed: ResultFailed,
	queue.ResultSilent: ResultSilent, queue.ResultWithheld: ResultWithheld, queue.ResultOutside: resultOutside,
}

func (b *batch) applyAnswers(w *warning, r *request, event *queue.Outcome, shared report) {
	for _, answer := range event.ENodeBs {
		key := keyOf(answer.ENB)
		e := b.enodebs[key]
		own := shared
		own.cells = cellsOf(answer.Report)
		// A request goes to every eNodeB that is routed to, most of which may lie outside its area.
		own.bystander = shared.result == resultOutside || shared.result != ResultConfirmed && e != nil && !r.scope.Concerns(&e.site)
		b.edit(w, key, own.apply)

		// Stops that emptied every known eNodeB may have left a part for one that has joined since.
		if event.CatchUp && shared.result == ResultConfirmed && w.tracked && w.ending != "" && e != nil && w.footprint.remainsAt(&e.site) {
			w.reopen()
			b.changedWarnings[w.key] = w
		}
	}
}

var killResults = map[queue.Result]StopResult{
	queue.ResultSent: StopPending, queue.ResultConfirmed: StopStopped, queue.ResultFailed: StopFailed,
	queue.ResultSilent: StopSilent, queue.ResultIdle: StopIdle, queue.ResultOutside: StopIdle,
}

func (b *batch) applyKills(ctx context.Context, event *queue.Outcome, r *request, tied []*warning, from *run, at time.Time) error {
	result, known := killResults[event.Result]
	if !known {
		return nil
	}
	killAll := r.procedure == ProcedureStopAll && !event.CatchUp
	killed := slices.DeleteFunc(tied, func(w *warning) bool {
		return r.roleIn(w) == RoleRefused && w.id != r.id || !killAll && w.reference != event.Warning
	})
	if len(killed) == 0 && !killAll { // catch-up also kills a finished warning, which may still be on air
		w, err := b.latest(ctx, event.Warning)
		if err != nil || w == nil {
			return err
		}
		killed = append(killed, w)
	}
	for _, w := range killed {
		for _, answer := range event.ENodeBs {
			own := stopReport{
				result: result, by: r.key, late: event.CatchUp, node: from.node, at: at,
				cells: slices.Collect(answer.Report.All()), killAll: killAll, anywhere: w.foreign,
			}
			b.edit(w, keyOf(answer.ENB), own.apply)
		}
		if err := b.spill(ctx); err != nil {
			return err
		}
	}
	return nil
}

func cellsOf(report ran.Report) []ran.ECGI {
	var cells []ran.ECGI
	for reported := range report.All() {
		cells = append(cells, reported.Cell)
	}
	return cells
}
