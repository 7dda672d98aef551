package project

import (
	"context"
	"fmt"
	"slices"
	"time"

	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
	"cbgw/sbcap"
)

func (b *batch) applyRefusal(ctx context.Context, refusal *queue.Refusal, replica queue.Replica) error {
	r := b.record(&refusal.Request, replica)
	r.Cause, r.Reason = refusal.Cause.String(), postgres.Storable(refusal.Reason)
	if refusal.Size > len(r.PDU) {
		r.Reason += fmt.Sprintf(" (%d of the PDU's %d octets are kept)", len(r.PDU), refusal.Size)
	}
	if !refusal.Reference.Present() && r.job == nil {
		return nil // it names no warning
	}
	return b.refuse(ctx, r)
}

// refuseUnconfirmed records a late job or a withdrawal, as only a release without a journal
// stores them. The replica's own word, which may never come, takes precedence.
func (b *batch) refuseUnconfirmed(ctx context.Context, r *request, job *queue.Job) error {
	if job.Kind != queue.JobWithdraw && r.tookEffect() {
		return nil // a late copy of a job that was stored in time
	}
	if r.Cause == "" {
		r.Cause, r.Reason = sbcap.CauseWarningBroadcastNotOperational.String(), queue.ErrNotStored.Error()
	}
	return b.refuse(ctx, r)
}

func (b *batch) refuse(ctx context.Context, r *request) error {
	if r.Procedure == persistence.ProcedureWrite {
		return b.refuseWrite(ctx, r)
	}
	if w := b.live(r.Reference); w != nil && r.Procedure == persistence.ProcedureStop && !r.tookEffect() {
		b.tie(w, r, persistence.RoleRefused)
	}
	return nil
}

// refuseWrite leaves the request with a refused warning of its own, and takes back whatever it did.
func (b *batch) refuseWrite(ctx context.Context, r *request) error {
	tied, err := b.warningsOf(ctx, r)
	if err != nil {
		return err
	}
	if r.tookEffect() {
		r.StoredAt = time.Time{}
		for _, w := range tied {
			if r.writes(w) {
				b.tie(w, r, persistence.RoleRefused)
			} else {
				b.tie(w, r, "")
			}
			// The CBC's retry may have been stored before the withdrawal was. The warning is then the retry's.
			if err := b.rebuild(ctx, w); err != nil {
				return err
			}
		}
	}
	var own *warning
	if i := slices.IndexFunc(tied, func(w *warning) bool { return w.ID == r.ID }); i >= 0 {
		own = tied[i]
		own.beginWith(r)
		b.tie(own, r, persistence.RoleRefused)
	} else {
		own = b.newWarning(r, persistence.RoleRefused)
		if w := b.live(r.Reference); w != nil && !r.TestFlag {
			b.tie(w, r, persistence.RoleRefused)
		}
	}
	own.ExpiresAt, own.Test = time.Time{}, r.TestFlag
	own.end(persistence.StateRefused, r, r.ReceivedAt)
	return nil
}

// dropExpectations leaves a refused warning only the outcomes that were reported.
func (b *batch) dropExpectations(ctx context.Context, w *warning) error {
	for kind := range w.Tallies {
		w.Tallies[kind].Pending, w.Tallies[kind].Away = 0, 0
	}
	_, err := b.tx.Exec(ctx, `UPDATE site_outcomes SET result = '' WHERE warning = $1 AND result IN ($2, $3)`,
		w.Key, persistence.ResultPending, persistence.ResultAway)
	return err
}
