package project

import (
	"context"
	"slices"
	"time"

	"cbgw/internal/ledger"
	"cbgw/persistence"
	"cbgw/queue"
	"cbgw/ran"
)

func (b *batch) applyJob(ctx context.Context, job *queue.Job, stamp time.Time) error {
	b.runOf(job.Replica)
	r := b.record(&job.Request, job.Replica)
	if err := b.applyRequest(ctx, r, job, stamp); err != nil {
		return err
	}
	return b.applyEarly(ctx, r)
}

func (b *batch) applyRequest(ctx context.Context, r *request, job *queue.Job, stamp time.Time) error {
	if job.Kind == queue.JobWithdraw || job.Late(stamp) {
		return b.refuseUnconfirmed(ctx, r, job)
	}
	if err := r.decode(b.prefixed); err != nil {
		return err
	}
	switch {
	case r.tookEffect(): // stored twice, further apart than the stream looks for duplicates
		return nil
	case r.job.Action.Stops(): // takes effect even if its CBC was refused
		b.place(r, job)
		return b.applyStop(ctx, r)
	case r.Cause != "":
		return b.refuseWrite(ctx, r)
	case r.TestFlag:
		b.place(r, job)
		w := b.newWarning(r, persistence.RoleStart)
		w.Test = true
		w.end(persistence.StateFinished, r, r.ReceivedAt)
		return nil
	default:
		b.place(r, job)
		return b.applyWrite(ctx, r)
	}
}

func (b *batch) applyWrite(ctx context.Context, r *request) error {
	w, cuts, err := b.admit(ctx, r)
	if err != nil {
		return err
	}
	if err := b.noteAccepted(ctx, w, r); err != nil {
		return err
	}
	if w.ID == r.ID {
		if err := b.absorbRefused(ctx, w, r); err != nil {
			return err
		}
	}
	if r.Cuts {
		b.lastReplacement = later(b.lastReplacement, r.job.Order)
		if _, err := b.cutAll(ctx, r); err != nil {
			return err
		}
	}
	b.expectAnswers(w, r, cuts)
	if err := b.applyEarly(ctx, r); err != nil {
		return err
	}
	for _, cut := range cuts {
		if cut.roleIn(w) != "" && cut.job.Action.Stops() {
			if err := b.expectKills(ctx, w, cut, r.job.Scope); err != nil {
				return err
			}
		}
		if err := b.applyHeld(ctx, cut); err != nil {
			return err
		}
	}
	return b.spill(ctx)
}

// expectAnswers gives the write an outcome at each known site in its area. cuts are the jobs that have overtaken it.
func (b *batch) expectAnswers(w *warning, r *request, cuts []*request) {
	scope, left := r.job.Scope, leftOf(r, cuts)
	finished := r.expiry().After(r.job.At) && expired(r.expiry(), b.now)
	expect := func(result persistence.Result, node, reason string) func(*outcome) bool {
		return (&report{result: result, node: node, reason: reason, at: b.now, by: r.Key, order: r.StoredAt}).applyEmpty
	}
	away, overtaken := expect(persistence.ResultAway, "", ""), expect(persistence.ResultAway, "", "the warning was over before its replica heard of it")
	pending := map[string]func(*outcome) bool{}

	for s := range b.candidates(b.now, scope) {
		if !scope.Concerns(&s.routing) {
			continue
		}
		switch via := b.linkUp(s, b.now); {
		case finished || len(cuts) > 0 && !left.footprint.RemainsAt(&s.routing):
			if !s.FirstSeen.After(r.job.Order) {
				b.edit(w, s.Key, overtaken)
			}
		case via == nil:
			b.edit(w, s.Key, away)
		default:
			if pending[via.Node] == nil {
				pending[via.Node] = expect(persistence.ResultPending, via.Node, "")
			}
			b.edit(w, s.Key, pending[via.Node])
		}
	}
	w.expectedAt = b.now
	b.noteUnknownTAIs(w, scope)
}

// noteUnknownTAIs lists with the warning the tracking areas that a write names and no known site serves.
func (b *batch) noteUnknownTAIs(w *warning, scope *ledger.Scope) {
	named := slices.Concat(scope.TAIs(), scope.Area().TAIs)
	if _, one := scope.Site(); one || len(named) == 0 {
		return
	}
	settled := map[ran.TrackingArea]bool{}
	for _, tai := range w.UnknownTAIs {
		settled[tai] = true
	}
	for s := range b.candidates(b.now) {
		if scope.Kinds().Has(s.Key.Kind()) {
			for _, tai := range s.TAIs {
				settled[tai] = true
			}
		}
	}
	for _, tai := range named {
		if !settled[tai] {
			w.UnknownTAIs, settled[tai] = append(w.UnknownTAIs, tai), true
		}
	}
}
