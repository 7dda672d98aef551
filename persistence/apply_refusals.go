package persistence

import (
	"context"
	"fmt"
	"slices"
	"time"

	"cbgw/queue"
	"cbgw/sbcap"
)

func (b *batch) applyRefusal(ctx context.Context, refusal *queue.Refusal, replica queue.Replica) error {
	r := b.record(&refusal.Request, replica)
	r.cause, r.reason = refusal.Cause.String(), storable(refusal.Reason)
	if refusal.Size > len(r.pdu) {
		r.reason += fmt.Sprintf(" (%d of the PDU's %d octets are kept)", len(r.pdu), refusal.Size)
	}
	if !refusal.Reference.Present() && r.scope == nil {
		return nil // it names no warning
	}
	return b.refuse(ctx, r)
}

// refuseUnconfirmed records a late job or a withdrawal. The replica's own word, which may never come, takes precedence.
func (b *batch) refuseUnconfirmed(ctx context.Context, r *request, job *queue.Job) error {
	if job.Kind != queue.JobWithdraw && !r.storedAt.IsZero() {
		return nil // a late copy of a job that was stored in time
	}
	if r.cause == "" {
		r.cause, r.reason = sbcap.CauseWarningBroadcastNotOperational.String(), queue.ErrNotStored.Error()
	}
	return b.refuse(ctx, r)
}

func (b *batch) refuse(ctx context.Context, r *request) error {
	if r.procedure == ProcedureWrite {
		return b.refuseWrite(ctx, r)
	}
	if w := b.live(r.reference); w != nil && r.procedure == ProcedureStop && r.storedAt.IsZero() {
		b.tie(w, r, RoleRefused)
	}
	return nil
}

// refuseWrite leaves the request with a refused warning of its own, and takes back whatever it did.
func (b *batch) refuseWrite(ctx context.Context, r *request) error {
	tied, err := b.warningsOf(ctx, r)
	if err != nil {
		return err
	}
	if !r.storedAt.IsZero() {
		r.storedAt = time.Time{}
		for _, w := range tied {
			if err := b.takeBack(ctx, w, r); err != nil {
				return err
			}
		}
	}
	var own *warning
	if i := slices.IndexFunc(tied, func(w *warning) bool { return w.id == r.id }); i >= 0 {
		own = tied[i]
		own.beginWith(r)
		b.tie(own, r, RoleRefused)
	} else {
		own = b.newWarning(r, RoleRefused)
		if w := b.live(r.reference); w != nil {
			b.tie(w, r, RoleRefused)
		}
	}
	own.expiresAt = time.Time{}
	own.end(StateRefused, r, r.receivedAt)
	return nil
}

// takeBack works a warning out afresh, without a write that began, reloaded or replaced it.
func (b *batch) takeBack(ctx context.Context, w *warning, withdrawn *request) error {
	if withdrawn.writes(w) {
		b.tie(w, withdrawn, RoleRefused)
	} else {
		b.tie(w, withdrawn, "")
	}
	if err := b.save(ctx); err != nil {
		return err
	}
	requests, err := b.requestsShaping(ctx, w)
	if err != nil {
		return err
	}
	b.untrack(w)
	first := slices.IndexFunc(requests, func(r *request) bool { return r.writes(w) })
	if first < 0 {
		return b.dropExpectations(ctx, w)
	}
	// The CBC's retry may have been stored before the withdrawal was. The warning is then the retry's.
	w.beginWith(requests[first])
	b.tie(w, requests[first], RoleStart)
	for _, r := range requests[first:] {
		if r.writes(w) {
			w.extend(r)
		} else {
			b.cut(w, r)
		}
	}
	if successor := b.live(w.reference); successor == nil {
		b.track(w)
	} else if w.ending == "" {
		w.expiresAt = earlier(w.expiresAt, successor.receivedAt) // a reference has one life at a time
	}
	return nil
}

// dropExpectations leaves a refused warning only the outcomes that were reported.
func (b *batch) dropExpectations(ctx context.Context, w *warning) error {
	_, err := b.db.exec(ctx, `UPDATE outcomes SET result = '' WHERE warning = $1 AND result IN ($2, $3)`, w.key, ResultPending, ResultAway)
	w.pending, w.away = 0, 0
	return err
}
