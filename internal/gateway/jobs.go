package gateway

import (
	"context"
	"errors"
	"fmt"
	"time"

	ledger "cbgw/internal/oldledger"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
	"cbgw/translate"
)

// settleTime is how long a write that was read after its deadline is held back.
// Its replica may have refused it, and needs that long to withdraw it once NATS is back.
const settleTime = 2 * time.Second

// job is a request from the log, ready to send.
type job struct {
	ledger.Job
	received, deadline time.Time
	repeats            bool    // an earlier write has its reference
	ended              bool    // a later job stopped or replaced it, somewhere
	whole              encoded // set by the fan-out, unless the cell list is trimmed
}

func (j *job) stale(now time.Time) bool { return now.After(j.deadline) }

func (j *job) subject() queue.Subject {
	if j.Write != nil {
		return subjectOf(&j.Job, queue.ProcedureWrite, j.Reference(), false)
	}
	return subjectOf(&j.Job, queue.ProcedureKill, j.Reference(), false)
}

// pduFor returns the S1AP request for a site, or false if the job is not for it.
// Only a trimmed cell list is encoded for each.
func (j *job) pduFor(site *ledger.Site) (encoded, bool) {
	area, ok := j.Scope.AreaFor(site)
	switch {
	case !ok:
		return encoded{}, false
	case j.Scope.Trimmed():
		return encode(j.translate(area)), true
	default:
		return j.whole, true
	}
}

func (j *job) translate(area ran.Area) s1ap.Message {
	if j.Write != nil {
		request := translate.WriteReplace(j.Write)
		request.Area = area
		return request
	}
	request := translate.Kill(j.Stop)
	request.Area = area
	return request
}

// record is an entry of the log, with its job unless that is late, unreadable or a withdrawal.
type record struct {
	queue.Entry[queue.Job]
	job *job
}

// readJobs decodes the log for the dispatcher, so that decoding and sending overlap.
func (d *dispatcher) readJobs(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	err := d.queue.Jobs.Follow(ctx, 0, func(entry queue.Entry[queue.Job]) {
		r := &record{Entry: entry}
		if r.Err == nil && entry.Record.Kind != queue.JobWithdraw && !entry.Record.Late(entry.Stamp) {
			r.job, r.Err = d.decode(&entry)
		}
		switch {
		case errors.Is(r.Err, queue.ErrNewerFormat):
			fail(fmt.Errorf("job %d: %w", entry.Sequence, r.Err)) // it may be a Stop
		case r.Err != nil:
			d.log.ErrorContext(ctx, "skipped a job that cannot be read", "sequence", entry.Sequence, "error", r.Err)
		case r.job != nil:
			d.doubt(r, time.Now())
		}
		if ctx.Err() != nil {
			return
		}
		d.read.Store(uint64(entry.Sequence))
		select {
		case d.records <- r:
		case <-ctx.Done():
		}
	})
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (d *dispatcher) decode(entry *queue.Entry[queue.Job]) (*job, error) {
	stored := &entry.Record
	j := &job{
		Job:      ledger.Job{ID: stored.ID, Sequence: uint64(entry.Sequence), At: entry.Stamp, TraceParent: stored.TraceParent, PDU: stored.PDU},
		received: stored.Received, deadline: stored.Deadline,
	}
	switch message, err := sbcap.Unmarshal(stored.PDU); request := message.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		j.Write, j.Scope = request, ledger.WriteScope(request, d.config.TrimCellLists)
	case *sbcap.StopWarningRequest:
		j.Stop, j.Scope = request, ledger.StopScope(request, d.config.TrimCellLists)
	default:
		return nil, errors.Join(errors.New("its PDU is no request"), err)
	}
	return j, nil
}

// doubt starts the settle time if another replica may be about to withdraw a write.
// This replica knows of its own withdrawals, and its earlier runs can make none.
func (d *dispatcher) doubt(r *record, now time.Time) {
	sendable := now.Sub(r.Stamp) < max(d.config.CatchUpWindow, ledger.Brief)
	if r.job.Write != nil && r.job.stale(now) && sendable && d.isPeer(r.Record.Replica, r.Record.Received) {
		d.settles.Store(new(now.Add(settleTime)))
	}
}

func (d *dispatcher) settled(now time.Time) bool { return !now.Before(*d.settles.Load()) }
