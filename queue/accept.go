package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"cbgw/internal/wait"
)

const (
	// An Accept has a quarter of a second. Within it, counted from its start, it stops reading
	// to the stream's end, passes its job to the other replicas, and turns to the journal.
	readPatience    = 80 * time.Millisecond
	passPatience    = 120 * time.Millisecond
	confirmPatience = 230 * time.Millisecond
	acceptPatience  = 250 * time.Millisecond

	// jobLife is how long after its receipt a reader that does not know Order takes a job.
	jobLife = 2 * time.Second
)

// Receipt says how far an accepted job has come.
type Receipt struct {
	// Journalled is true if the stream has not confirmed the job, which it will be given later.
	Journalled bool
	// Err is why the journal failed too. The job is then kept in memory.
	Err error
	// Shared is true if the other replicas can hear of the job, or there can be none.
	// For a journalled Stop, each that was running has said that it did.
	Shared bool
}

// Accept takes a write or a Stop, sets its Replica, Order, Follows and Deadline, and
// delivers it. It fails only for a job that is invalid or [ErrTooLarge], whatever
// becomes of NATS and of ctx, and takes a quarter of a second and one sync at most.
func (l *Log) Accept(ctx context.Context, job *Job) (Receipt, error) {
	job.Replica, job.Deadline = l.options.Replica, job.Born().Add(jobLife)
	if err := job.validate(); err != nil {
		return Receipt{}, fmt.Errorf("accepting a job: %w", err)
	} else if job.Kind == JobWithdraw || job.Received.IsZero() {
		return Receipt{}, errors.New("accepting a job: it must be a write or a Stop, with its time of receipt")
	}
	select {
	case <-l.started:
	default:
		if !happens(ctx, l.started, time.Minute) {
			return Receipt{}, errors.New("accepting a job: the log is not running")
		}
	}
	ctx, began := context.WithoutCancel(ctx), time.Now()
	left := func(patience time.Duration) time.Duration { return patience - time.Since(began) }

	sound := l.backlog.waiting() == 0 && l.streamFault(0) == nil
	if sound && job.Kind == JobWrite && !l.options.Alone {
		// A Stop that another replica answered before this came must be among those that it follows.
		l.proofs.await(ctx, job.Received, readPatience)
	}
	p, err := l.backlog.add(job, l.known.order.place)
	if err != nil {
		return Receipt{}, err
	}

	if !sound || !happens(ctx, p.stored, left(passPatience)) {
		defer l.peers.pass(p)()
		if !sound || !happens(ctx, p.stored, left(confirmPatience)) {
			receipt := Receipt{Journalled: true, Err: l.keeper.keep(p)}
			l.known.offer(job, 0, job.Order)
			receipt.Shared = l.options.Alone || l.peers.reached(ctx, p, left(acceptPatience))
			return receipt, nil
		}
	}
	l.known.offer(job, p.sequence, job.Order)
	return Receipt{Shared: true}, nil
}

// store moves the backlog into the stream. One job at a time keeps their order through any fault.
func (l *Log) store(ctx context.Context, q *Queue) {
	for ctx.Err() == nil {
		p := l.backlog.oldest()
		if p == nil {
			happens(ctx, l.backlog.added, day)
			continue
		}
		sequence, err := l.storeOne(ctx, q, p)
		if ctx.Err() == nil && l.unstored.set(err) && err != nil {
			l.log.ErrorContext(ctx, "the stream does not take jobs, so they wait in the journal", "error", err)
		}
		if err != nil {
			wait.For(ctx, retryPause)
			continue
		}
		journalled := l.backlog.waiting()
		l.backlog.confirm(sequence)
		if journalled == 1 {
			l.log.InfoContext(ctx, "the stream has every job of the journal")
			l.keeper.wake.raise()
		}
	}
}

func (l *Log) storeOne(ctx context.Context, q *Queue, p *pending) (Sequence, error) {
	// A stream that is being replaced would take the job with it.
	if err := q.Jobs.fault.lasted(0); errors.Is(err, ErrReplaced) || errors.Is(err, errShort) {
		return 0, err
	}
	data := p.data
	if p.job.Kind == JobStop && time.Until(p.job.Deadline) < jobLife/2 {
		// A reader that does not know Order drops a late job, and applies any other as the
		// newest. So it is to get a late Stop unless that would end a later write.
		if !l.proofs.await(ctx, time.Now().Add(-watchInterval), attemptTimeout) {
			return 0, cmp.Or(q.Jobs.fault.lasted(0), errors.New("the stream has not been read to its end"))
		}
		if !l.known.order.rewritten(p.job) {
			renewed := *p.job
			renewed.Deadline = time.Now().Add(jobLife)
			data, _ = renewed.MarshalBinary() // as it did before
		}
	}
	sequence, err := q.publishOnce(ctx, jobsSubject, p.job.ID.String(), data)
	if err != nil {
		return 0, fmt.Errorf("stream %s cannot be written: %w", jobsStream, err)
	}
	return sequence, nil
}
