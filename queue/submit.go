package queue

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// Why Submit fails.
var (
	ErrNotStored = errors.New("NATS did not store the job in time")
	ErrTooLarge  = errors.New("the record is larger than a NATS message")
)

// Submit stores a job before its deadline, or fails.
//
// A failure leaves a doubt: the job may have been stored and only the answer
// lost. Readers drop one stored late. For one stored in time, Submit owes the
// stream a JobWithdraw, and Withdrawing is true until that is stored. A Stop is
// not withdrawn, as that would revive its warning.
func (q *Queue) Submit(ctx context.Context, job *Job) error {
	if err := job.validate(); err != nil {
		return fmt.Errorf("submitting a job: %w", err)
	}
	data, err := job.MarshalBinary()
	if err != nil {
		return err
	}
	stamps := q.sightings.expect(job)
	defer q.sightings.forget(job.ID)
	err = q.store(ctx, job, data, stamps)
	if errors.Is(err, ErrNotStored) && job.Kind == JobWrite {
		q.withdrawals.add(job)
	}
	return err
}

type receipt struct {
	sequence Sequence
	err      error
}

// store waits to learn the job's stamp as well as that it is stored. If the NATS
// server's clock is ahead, readers drop a job that was acknowledged in time.
func (q *Queue) store(ctx context.Context, job *Job, data []byte, stamps <-chan time.Time) error {
	ctx, cancel := context.WithDeadline(ctx, job.Deadline)
	defer cancel()

	// nats.go may hold its lock past the deadline while it dials or flushes.
	receipts := make(chan receipt, 1)
	go func() {
		sequence, err := q.publish(ctx, jobsSubject, job.ID.String(), data)
		receipts <- receipt{sequence, err}
	}()

	var stored Sequence
	var impatient <-chan time.Time
	for {
		select {
		case stamp := <-stamps:
			return checkStamp(job, stamp)
		case r := <-receipts:
			if errors.Is(r.err, ErrTooLarge) {
				return r.err
			} else if r.err != nil {
				return fmt.Errorf("%w: %w", ErrNotStored, r.err)
			}
			stored, impatient = r.sequence, time.After(sightingPatience)
		case <-impatient:
			if message, err := q.Jobs.message(ctx, stored); err == nil {
				return checkStamp(job, message.Time)
			}
			return nil
		case <-ctx.Done():
			if stored != 0 {
				return nil
			}
			return fmt.Errorf("%w: %w", ErrNotStored, ctx.Err())
		}
	}
}

// sightingPatience is how long Submit waits for a follower to read its job before it asks for the stamp.
const sightingPatience = 20 * time.Millisecond

func checkStamp(job *Job, stamp time.Time) error {
	if job.Late(stamp) {
		return fmt.Errorf("%w: it is stamped %v after its deadline; check the clocks of NATS and the gateway",
			ErrNotStored, stamp.Sub(job.Deadline))
	}
	return nil
}

// sightings passes the stamps that this process's followers read to the Submit calls that wait for them.
type sightings struct {
	mu      sync.Mutex
	waiting map[ID]submission
}

type submission struct {
	deadline time.Time
	stamps   chan time.Time
}

func (s *sightings) expect(job *Job) <-chan time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.waiting == nil {
		s.waiting = map[ID]submission{}
	}
	s.waiting[job.ID] = submission{job.Deadline, make(chan time.Time, 1)}
	return s.waiting[job.ID].stamps
}

func (s *sightings) forget(id ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.waiting, id)
}

func (s *sightings) report(entry *Entry[Job]) {
	s.mu.Lock()
	defer s.mu.Unlock()
	select {
	case s.waiting[entry.Record.ID].stamps <- entry.Stamp:
	default: // nobody waits, or another follower was first
	}
}

// overdue reports whether a Submit is about to give up.
func (s *sightings) overdue(now time.Time) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, waiting := range s.waiting {
		if now.After(waiting.deadline) {
			return true
		}
	}
	return false
}
