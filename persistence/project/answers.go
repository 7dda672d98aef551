package project

import (
	"context"
	"slices"
	"time"

	"cbgw/internal/ledger"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
	"cbgw/ran"
)

// answers is one result that some sites share, as a replica reported it.
type answers struct {
	*queue.Outcome
	node string
	at   time.Time
}

var writeResults = map[queue.Result]persistence.Result{
	queue.ResultSent: persistence.ResultPending, queue.ResultConfirmed: persistence.ResultConfirmed, queue.ResultFailed: persistence.ResultFailed,
	queue.ResultSilent: persistence.ResultSilent, queue.ResultWithheld: persistence.ResultWithheld, queue.ResultOutside: persistence.ResultOutside,
}

var killResults = map[queue.Result]persistence.StopResult{
	queue.ResultSent: persistence.StopPending, queue.ResultConfirmed: persistence.StopStopped, queue.ResultFailed: persistence.StopFailed,
	queue.ResultSilent: persistence.StopSilent, queue.ResultIdle: persistence.StopIdle, queue.ResultOutside: persistence.StopIdle,
}

func (b *batch) applyAnswers(ctx context.Context, a answers) error {
	r := b.requests[a.Job]
	// A Stop may be known by its refusal while its job is still in a journal.
	if r == nil || r.Procedure != persistence.ProcedureWrite && !r.tookEffect() && a.JobSequence == 0 {
		return b.hold(ctx, a)
	}
	tied, err := b.warningsOf(ctx, r)
	if err != nil {
		return err
	}
	decoded := r.decode(b.prefixed) == nil
	if a.Procedure == queue.ProcedureKill {
		return b.applyKills(ctx, a, r, tied)
	}
	result, known := writeResults[a.Result]
	i := slices.IndexFunc(tied, func(w *warning) bool { return r.writes(w) || w.ID == r.ID })
	if known && decoded && i >= 0 && !tied[i].Test {
		return b.applyWrites(ctx, a, r, tied[i], result)
	}
	return nil
}

func (b *batch) applyWrites(ctx context.Context, a answers, r *request, w *warning, result persistence.Result) error {
	if err := b.loadStops(ctx, w); err != nil {
		return err
	}
	shared := &report{
		result: result, reason: postgres.Storable(a.Reason), node: a.node, late: a.CatchUp, at: a.at,
		by: r.Key, order: r.StoredAt, again: a.CatchUp || r.ID != w.ID,
	}
	for _, answer := range a.Sites {
		key := persistence.KeyOf(answer.Site)
		s := b.sites[key]
		if result == persistence.ResultConfirmed && a.CatchUp && s != nil {
			b.resumeAt(w, s)
		}
		switch {
		case result == persistence.ResultConfirmed:
			cells, c := cellsOf(answer.Report), b.circumstances(w, r, s, a.node)
			b.edit(w, key, func(o *outcome) bool { return shared.applyConfirmation(o, cells, c) })
		case s == nil || r.job.Scope.Concerns(&s.routing):
			c := b.circumstances(w, r, s, a.node)
			b.edit(w, key, func(o *outcome) bool { return shared.applyOther(o, c) })
		case result == persistence.ResultOutside:
			// A request goes to every site that is routed to, most of which may lie outside its area.
			b.edit(w, key, func(o *outcome) bool { return o.targeted() && shared.applyEmpty(o) })
		}
	}
	return nil
}

// resumeAt makes a warning live again on a site's radio if Stops that emptied every known site left a part for this one.
func (b *batch) resumeAt(w *warning, s *site) {
	onRadio := func(life persistence.RadioLife) bool { return life.Radio.Kinds().Has(s.Key.Kind()) }
	if w.Tracked && (w.Ending != "" || !slices.ContainsFunc(w.Radios, onRadio)) && w.footprint.RemainsAt(&s.routing) {
		w.reopen()
		w.Radios, b.changedWarnings[w.Key] = w.radios(b.routes(b.now)), w
	}
}

// circumstances takes nil for a site that the history has no description of.
func (b *batch) circumstances(w *warning, write *request, s *site, node string) *circumstances {
	c := &circumstances{end: w.until()}
	if s == nil {
		return c
	}
	c.address, c.linkedSince, c.losses = s.addressAt(node), b.linkedSince(s, b.now), s.Losses
	if c.stopKey, c.stop = w.lastStopAt(s, write); c.stop != nil {
		c.end = earlier(c.end, c.stop.Order)
	}
	return c
}

func (b *batch) applyKills(ctx context.Context, a answers, r *request, tied []*warning) error {
	result, known := killResults[a.Result]
	if !known {
		return nil
	}
	killAll := r.Procedure == persistence.ProcedureStopAll && !a.CatchUp
	killed := slices.DeleteFunc(tied, func(w *warning) bool {
		return r.roleIn(w) == persistence.RoleRefused && w.ID != r.ID || !killAll && w.Reference != a.Warning
	})
	// A write that is yet to be stored joins a warning that its Stop ended. Any other needs the answers again.
	if result.Answered() && r.tookEffect() && (killAll || !slices.ContainsFunc(killed, r.endedSomeOf)) {
		if err := b.hold(ctx, a); err != nil {
			return err
		}
	}
	if len(killed) == 0 && !killAll { // catch-up also kills a finished warning, which may still be on air
		w, err := b.latest(ctx, a.Warning, later(r.StoredAt, r.ReceivedAt))
		if err != nil || w == nil {
			return err
		}
		killed = append(killed, w)
	}
	if killAll && result.Answered() && r.job != nil && r.job.Scope.Area().IsZero() {
		unstopped, err := b.stoppedUnanswered(ctx, r)
		if err != nil {
			return err
		}
		killed = append(killed, unstopped...)
	}

	for _, w := range killed {
		if err := b.loadStops(ctx, w); err != nil {
			return err
		}
		shared, owed := newStopReport(w, r, result, a.at), w.owesKill(r)
		shared.late, shared.node, shared.killAll = a.CatchUp, a.node, killAll
		for _, answer := range a.Sites {
			key := persistence.KeyOf(answer.Site)
			switch s := b.sites[key]; {
			case result.Answered() || s == nil || owed(s):
				cells, from := slices.Collect(answer.Report.All()), answer.Address.Unmap()
				b.edit(w, key, func(o *outcome) bool { return shared.apply(o, cells, from) })
			case len(r.job.Scope.Area().Cells) > 0 && !r.job.Scope.Concerns(&s.routing):
				// A concentrator's ID does not tell its cells, but its answer to the write did.
				b.edit(w, key, func(o *outcome) bool { return slices.ContainsFunc(o.Cells, r.names) && shared.applyUnanswered(o) })
			}
		}
		if err := b.spill(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (r *request) names(cell ran.CGI) bool { return r.job.Scope.InArea(cell, ran.TrackingArea{}, nil) }

func (r *request) endedSomeOf(w *warning) bool {
	role := r.roleIn(w)
	return !w.Foreign && (w.EndedBy == r.Key || role == persistence.RolePartialStop || role == persistence.RolePartialReplace)
}

// stoppedUnanswered returns the warnings, ended before a Stop-All, at which some Kill has had no answer: its own answers settle those too.
func (b *batch) stoppedUnanswered(ctx context.Context, r *request) ([]*warning, error) {
	if r.settles == nil {
		if err := b.saveOutcomes(ctx); err != nil {
			return nil, err
		}
		var keys []persistence.WarningKey
		if err := b.tx.Scan(ctx, []any{&keys}, `SELECT ARRAY(SELECT DISTINCT warning FROM site_outcomes
			WHERE stop_result IN ('away', 'pending', 'silent', 'failed') AND stop_at > $1)`, r.StoredAt.Add(-ledger.KillsOwed)); err != nil {
			return nil, err
		}
		if err := b.loadWarnings(ctx, `warnings WHERE key = ANY($1)`, keys); err != nil {
			return nil, err
		}
		r.settles = append([]*warning{}, b.warningsWhere(func(w *warning) bool {
			return slices.Contains(keys, w.Key) && r.roleIn(w) == "" && !w.Foreign && expired(w.until(), r.StoredAt)
		})...)
	}
	return r.settles, nil
}
