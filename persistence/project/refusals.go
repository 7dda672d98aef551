package project

import (
	"context"
	"fmt"
	"slices"
	"time"

	"cbgw/internal/ledger"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
	"cbgw/sbcap"
)

// sameAlert is how far apart a CBC's requests for one alert may be, where the first of them was refused.
const sameAlert = time.Minute

func (b *batch) applyRefusal(ctx context.Context, refusal *queue.Refusal, replica queue.Replica) error {
	if b.requests[refusal.ID] == nil {
		if counted, err := b.onlyCounted(ctx, refusal); counted || err != nil {
			return err
		}
	}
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

// refuseUnconfirmed records a withdrawal, or a job that a release without a journal stored
// too late. The replica's own word, which may never come, takes precedence.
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

// refuseWrite takes back whatever the write did, and ties it to the warning that it was meant to be a part of.
// That is the live one with its reference, or else a refused one. It may be called again as more is learnt of the write.
func (b *batch) refuseWrite(ctx context.Context, r *request) error {
	if err := b.takeBack(ctx, r); err != nil {
		return err
	}
	w, err := b.meantFor(ctx, r)
	if err != nil {
		return err
	}
	if w == nil {
		w = b.newWarning(r, persistence.RoleRefused)
	}
	b.tie(w, r, persistence.RoleRefused)
	switch {
	case w.ID == r.ID:
		w.beginWith(r)
		w.ExpiresAt, w.Test = time.Time{}, r.TestFlag
		w.end(persistence.StateRefused, r, r.ReceivedAt)
		b.lastRefused = later(b.lastRefused, r.ReceivedAt)
	case w.Ending == persistence.StateRefused:
		w.describe(r)
	case w.Tracked:
		w.noteRefused(r)
	}
	return nil
}

// takeBack undoes a write that was applied before its withdrawal.
func (b *batch) takeBack(ctx context.Context, r *request) error {
	if !r.tookEffect() {
		return nil
	}
	r.StoredAt = time.Time{}
	tied, err := b.warningsOf(ctx, r)
	if err != nil {
		return err
	}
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
	return nil
}

// meantFor returns the warning that a refused write belongs to, or nil if it needs one of its own.
func (b *batch) meantFor(ctx context.Context, r *request) (*warning, error) {
	tied, err := b.warningsOf(ctx, r)
	switch {
	case err != nil:
		return nil, err
	case len(tied) > 0:
		return tied[0], nil
	case r.TestFlag:
		return nil, nil
	case b.live(r.Reference) != nil:
		return b.live(r.Reference), nil
	}
	return b.justRefused(ctx, r)
}

// justRefused returns a refused warning with the write's reference and of about its time, or nil.
func (b *batch) justRefused(ctx context.Context, r *request) (found *warning, err error) {
	since, until := r.ReceivedAt.Add(-sameAlert), r.ReceivedAt.Add(sameAlert)
	if b.lastRefused.Before(since) {
		return nil, nil
	}
	err = b.loadWarnings(ctx, `warnings WHERE message_id = $1 AND serial_number = $2 AND ending = 'refused' AND received_at BETWEEN $3 AND $4`,
		r.Reference.MessageID, r.Reference.SerialNumber, since, until)
	for _, w := range b.warnings {
		near := !w.ReceivedAt.Before(since) && !w.ReceivedAt.After(until)
		if w.Ending == persistence.StateRefused && w.Reference == r.Reference && !w.Test && near && (found == nil || w.Key > found.Key) {
			found = w
		}
	}
	return found, err
}

// absorbRefused moves the requests of a refused warning to the one that an accepted write of the same alert has begun.
func (b *batch) absorbRefused(ctx context.Context, w *warning, first *request) error {
	refused, err := b.justRefused(ctx, first)
	if err != nil || refused == nil || !w.Tracked {
		return err
	}
	if err := b.save(ctx); err != nil || refused.Tallies != (persistence.Tallies{}) {
		return err // what sites said of a withdrawn write stays on record
	}
	requests, err := b.loadRequests(ctx, `requests JOIN ties ON request = key WHERE warning = $1 ORDER BY key`, refused.Key)
	if err != nil {
		return err
	}
	for _, r := range requests {
		_ = r.decode(b.prefixed) // a refused PDU need not decode
		b.tie(w, r, persistence.RoleRefused)
		w.noteRefused(r)
	}
	return b.remove(ctx, refused)
}

// noteRefused counts a refused write as missing from a tracked warning, unless an accepted one makes it good.
func (w *warning) noteRefused(refused *request) {
	w.Missing = slices.DeleteFunc(w.Missing, func(key persistence.RequestKey) bool { return key == refused.Key })
	for write := range w.footprint.Writes() {
		if makesGood(write, refused) {
			return
		}
	}
	w.Missing = append(w.Missing, refused.Key)
}

// noteAccepted drops from the missing writes those that an accepted one makes good.
func (b *batch) noteAccepted(ctx context.Context, w *warning, write *request) error {
	if _, reload := write.job.Scope.Site(); reload || len(w.Missing) == 0 {
		return nil
	}
	if _, err := b.loadRequests(ctx, `requests WHERE key = ANY($1)`, w.Missing); err != nil {
		return err
	}
	for _, r := range b.requests {
		if i := slices.Index(w.Missing, r.Key); i >= 0 {
			if _ = r.decode(b.prefixed); makesGood(write.job, r) {
				w.Missing = slices.Delete(w.Missing, i, i+1)
			}
		}
	}
	return nil
}

// makesGood reports whether an accepted write asks for all that a refused one did, as a CBC's retry does.
func makesGood(write *ledger.Job, refused *request) bool {
	if refused.job == nil { // its area cannot be read
		return write.At.After(refused.ReceivedAt)
	}
	asked := refused.job.Scope
	if asked.Kinds()&^write.Scope.Kinds() != 0 {
		return false
	}
	_, reload := asked.Site() // the cells that it was for show as lost
	return reload || write.Scope.Covers(asked)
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
