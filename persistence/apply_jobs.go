package persistence

import (
	"context"
	"time"

	"cbgw/cbs"
	ledger "cbgw/internal/oldledger"
	"cbgw/queue"
)

func (b *batch) applyJob(ctx context.Context, job *queue.Job, stamp time.Time) error {
	r := b.record(&job.Request, job.Replica)
	if job.Kind == queue.JobWithdraw || job.Late(stamp) {
		return b.refuseUnconfirmed(ctx, r, job)
	}
	if err := r.decode(b.trimCells); err != nil {
		return err
	}
	switch {
	case !r.storedAt.IsZero(): // stored twice, further apart than the stream looks for duplicates
		return nil
	case r.stop != nil: // takes effect even if its CBC was refused
		r.storedAt = b.now
		return b.applyStop(ctx, r)
	case r.cause != "":
		return b.refuseWrite(ctx, r)
	default:
		r.storedAt = b.now
		return b.applyWrite(ctx, r)
	}
}

// live returns the live warning with a reference, or nil.
func (b *batch) live(reference cbs.Reference) *warning {
	if w := b.tracked[reference]; w != nil && w.ending == "" {
		return w
	}
	return nil
}

func (b *batch) newWarning(r *request, role Role) *warning {
	b.lastWarning++
	w := &warning{key: b.lastWarning}
	w.beginWith(r)
	b.warnings[w.key] = w
	b.tie(w, r, role)
	return w
}

func (b *batch) track(w *warning) {
	if former := b.tracked[w.reference]; former != nil {
		b.untrack(former)
	}
	w.tracked, b.tracked[w.reference], b.changedWarnings[w.key] = true, w, w
}

func (b *batch) untrack(w *warning) {
	if w.tracked {
		delete(b.tracked, w.reference)
	}
	w.tracked, w.footprint, b.changedWarnings[w.key] = false, nil, w
}

func (b *batch) applyWrite(ctx context.Context, r *request) error {
	w := b.live(r.reference)
	if w != nil {
		b.tie(w, r, RoleReload)
	} else {
		w = b.newWarning(r, RoleStart)
		b.track(w)
	}
	w.extend(r)
	if !r.write.Concurrent {
		for _, other := range b.tracked {
			if other != w {
				b.cut(other, r)
			}
		}
	}

	for e := range b.candidates(b.now, r.scope) {
		if !r.scope.Concerns(&e.site) {
			continue
		}
		expected := report{result: ResultAway, at: b.now}
		if via := b.linkUp(e, b.now); via != nil {
			expected.result, expected.node = ResultPending, via.node
		}
		b.edit(w, e.key, expected.apply)
	}
	return b.spill(ctx)
}

// cut applies a Stop or a replacement to a tracked warning, and reports whether it bears on it.
func (b *batch) cut(w *warning, r *request) bool {
	touched := w.footprint.touchedBy(r, b.network)
	if !touched && r.procedure != ProcedureStop {
		return false
	}
	partial, whole, ending := RolePartialStop, RoleStop, StateStopped
	if r.write != nil {
		partial, whole, ending = RolePartialReplace, RoleReplace, StateReplaced
	}
	if w.footprint.subtract(r); len(w.footprint) > 0 {
		w.expiresAt = w.footprint.expires()
	}
	switch {
	case w.ending != "":
		b.tie(w, r, whole)
	case touched && !w.footprint.remains(b.network, r.storedAt):
		b.tie(w, r, whole)
		w.end(ending, r, r.storedAt)
	default:
		b.tie(w, r, partial)
	}
	return true
}

func (b *batch) applyStop(ctx context.Context, r *request) error {
	stopped, err := b.stopWarnings(ctx, r)
	if err != nil {
		return err
	}
	for _, w := range stopped {
		for e := range b.candidates(b.now, r.scope) {
			if !r.scope.Concerns(&e.site) {
				continue
			}
			expected := stopReport{result: stopAway, by: r.key, at: b.now, anywhere: w.foreign}
			if b.linkUp(e, b.now) != nil {
				expected.result = StopPending
			}
			b.edit(w, e.key, expected.apply)
		}
		if err := b.spill(ctx); err != nil {
			return err
		}
	}
	return nil
}

// stopWarnings ties a Stop to the warnings that it bears on, and returns them.
func (b *batch) stopWarnings(ctx context.Context, r *request) ([]*warning, error) {
	if r.stop.StopAll {
		var stopped []*warning
		for _, w := range b.tracked {
			if b.cut(w, r) {
				stopped = append(stopped, w)
			}
		}
		return stopped, nil
	}
	w, err := b.latest(ctx, r.reference)
	switch {
	case err != nil:
		return nil, err
	case w == nil:
		w = b.newWarning(r, RoleStop)
		w.foreign = true
		w.end(StateStopped, r, b.now)
	case w.tracked:
		b.cut(w, r)
	default:
		b.tie(w, r, RoleStop)
	}
	return []*warning{w}, nil
}

// latest returns the last accepted warning with a reference, unless that ended too long ago to be meant.
func (b *batch) latest(ctx context.Context, reference cbs.Reference) (*warning, error) {
	if w := b.tracked[reference]; w != nil {
		return w, nil
	}
	// Two, as the batch may since have refused the first.
	if err := b.loadWarnings(ctx, `warnings WHERE message_id = $1 AND serial_number = $2 AND ending <> $3 ORDER BY key DESC LIMIT 2`,
		reference.MessageID, reference.SerialNumber, StateRefused); err != nil {
		return nil, err
	}
	var last *warning
	for _, w := range b.warnings {
		recent := b.now.Sub(later(w.endedAt, w.expiresAt)) < ledger.Remembered
		if w.reference == reference && w.ending != StateRefused && recent && (last == nil || w.key > last.key) {
			last = w
		}
	}
	return last, nil
}
