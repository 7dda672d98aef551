package queue

import (
	"context"
	"sync"
	"time"
)

// maxWithdrawals bounds what a long outage can pile up. The oldest are kept:
// only a job sent as NATS went away can have been stored.
const maxWithdrawals = 4096

// withdrawals are the JobWithdraw records that the stream is owed.
type withdrawals struct {
	mu    sync.Mutex
	owed  []Job
	added chan struct{}
}

func (w *withdrawals) add(job *Job) {
	withdrawal := Job{Request: job.Request, Replica: job.Replica}
	withdrawal.Kind, withdrawal.PDU = JobWithdraw, nil

	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.owed) < maxWithdrawals {
		w.owed = append(w.owed, withdrawal)
	}
	select {
	case w.added <- struct{}{}:
	default:
	}
}

func (w *withdrawals) oldest() (Job, bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.owed) == 0 {
		return Job{}, false
	}
	return w.owed[0], true
}

func (w *withdrawals) dropOldest() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.owed = w.owed[1:]
}

// Withdrawing reports whether the stream may hold a write that Submit gave up
// on and has not yet taken back. Nothing should be replayed from it until then.
func (q *Queue) Withdrawing() bool {
	overdue := q.sightings.overdue(time.Now()) // asked first, as it turns into a withdrawal
	_, owed := q.withdrawals.oldest()
	return overdue || owed
}

func (q *Queue) publishWithdrawals(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-q.withdrawals.added:
		}
		for job, ok := q.withdrawals.oldest(); ok; job, ok = q.withdrawals.oldest() {
			data, err := job.MarshalBinary()
			if err == nil {
				_, err = q.publish(ctx, jobsSubject, "withdraw-"+job.ID.String(), data)
			}
			if err != nil {
				q.log.ErrorContext(ctx, "could not withdraw a refused warning, which is sent if NATS stored it", "request", job.ID, "error", err)
			}
			q.withdrawals.dropOldest()
		}
	}
}
