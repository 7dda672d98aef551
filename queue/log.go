package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"cbgw/internal/wait"
)

// LogOptions says whose [Log] it is, and where its parts are.
type LogOptions struct {
	Options
	Replica Replica
	// Dir is the journal's folder.
	Dir string
	// Alone says that no other replica uses this NATS.
	Alone bool
	// Unwritable, if set, says why NATS cannot store anything, before a job has to find out. It must not block.
	Unwritable func() error
}

// Delivery is what a [Log] has learnt: exactly one of Job, Lost and Level.
type Delivery struct {
	// Job comes once for each ID, by whichever way was first. It must not be changed.
	Job *Job
	// Sequence is the place of the job or the loss in the stream, or 0 if that is not known.
	Sequence Sequence
	// Stamp is a job's place: its Order, or if it has none, when the stream stored it.
	// For a loss, it is the latest place that a lost job can have had.
	Stamp time.Time
	// Lost says that jobs are missing or cannot be read. It comes again after a restart.
	Lost error
	// Level says that all that the stream held at this instant has been delivered. After
	// an outage it waits up to 3 s for the other replicas to empty their journals.
	Level time.Time
}

// Log is a replica's view of the jobs: the stream, its own journal of jobs that
// the stream has not confirmed, and what other replicas pass on from theirs.
// It is safe for concurrent use.
type Log struct {
	options LogOptions
	log     *slog.Logger

	known   *known
	backlog *backlog
	keeper  *keeper
	peers   *peers
	proofs  *proofs

	started  chan struct{} // closed once the journal's jobs are delivered
	open     atomic.Pointer[Queue]
	ended    error // why the last one was closed; Run's own
	unopened fault // why open is nil
	unstored fault // why the backlog's oldest job is not stored
}

var errNotYet = errors.New("NATS has not been reached yet")

// OpenLog reads the journal. It does not wait for NATS, and a journal that cannot be written is a fault in [Log.Health].
func OpenLog(options LogOptions) (*Log, error) {
	l := &Log{
		options: options, log: cmp.Or(options.Logger, slog.New(slog.DiscardHandler)),
		known: newKnown(options.Replica.Node), backlog: newBacklog(), proofs: newProofs(), started: make(chan struct{}),
	}
	l.unopened.set(errNotYet)
	l.peers = newPeers(options.Replica.Node, l.backlog, l.known, l.log)
	l.keeper = newKeeper(options.Dir, options.Alone, l.backlog, l.known, l.log)
	if err := l.keeper.start(); err != nil {
		return nil, err
	}
	return l, nil
}

// Close releases the journal. Call it once Run has returned, or in its place.
func (l *Log) Close() { l.keeper.close() }

// Run delivers the journal's jobs, and then connects, follows the stream and moves
// the journal into it until ctx ends. It calls deliver one at a time, and so does Accept.
//
// It fails only if NATS is there at the start and shows a mistake that an operator
// must mend. Later, even those are faults in [Log.Health], since the replica is serving.
func (l *Log) Run(ctx context.Context, deliver func(Delivery)) error {
	l.known.deliver = deliver
	l.keeper.recover()
	close(l.started)

	// The parts outlast ctx by the time that the last jobs need.
	lasting, stop := context.WithCancel(context.WithoutCancel(ctx))
	var parts sync.WaitGroup
	defer parts.Wait()
	defer stop()
	parts.Go(func() { l.keeper.run(lasting) })
	parts.Go(func() {
		select {
		case <-ctx.Done():
			l.linger(lasting)
			stop()
		case <-lasting.Done():
		}
	})

	for serving := false; lasting.Err() == nil; serving = true {
		err := l.session(lasting, &serving)
		switch {
		case lasting.Err() != nil:
		case !serving:
			return err
		default:
			if l.unopened.lasted(0).Error() != err.Error() {
				l.log.ErrorContext(ctx, "opening the streams again", "error", err)
			}
			l.unopened.set(err)
			if permanent(err) {
				wait.For(lasting, attemptTimeout)
			}
		}
	}
	return nil
}

// linger gives a stream that works a moment to take what waits: the journal's volume may end with the process.
func (l *Log) linger(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, 2*attemptTimeout)
	defer cancel()
	for l.backlog.oldest() != nil && l.streamFault(0) == nil && wait.For(ctx, retryPause/5) {
	}
	if waiting := l.backlog.waiting(); waiting > 0 {
		l.log.ErrorContext(ctx, "stopping with jobs that the stream does not have; start this replica again on the same --data-dir", "jobs", waiting)
	}
}

// session is the life of one Queue. It sets serving once NATS has been missed for a second, or its streams opened.
func (l *Log) session(ctx context.Context, serving *bool) error {
	q := newQueue(l.log)
	q.waiting = func(err error) {
		*serving = *serving || q.conn == nil && l.unopened.lasted(attemptTimeout) != nil
		l.unopened.set(err)
		l.peers.roll.interrupt()
	}
	if err := q.connect(ctx, l.options.Options); err != nil {
		return err
	}
	var parts sync.WaitGroup
	ctx, end := context.WithCancelCause(ctx)
	defer func() {
		if errors.Is(context.Cause(ctx), context.Canceled) && !l.options.Alone {
			l.peers.leave(q.conn)
		}
		end(nil)
		q.Close()
		parts.Wait()
	}()
	parts.Go(func() { l.peers.run(ctx, q.conn, l.options.Alone) })
	if err := q.openStreams(ctx, l.options.Options); err != nil {
		return err
	}

	*serving = true
	r := l.newReader(q)
	l.open.Store(q)
	l.unopened.set(nil)
	parts.Go(func() { end(q.Jobs.Follow(ctx, 0, r.read)) })
	parts.Go(func() { l.store(ctx, q) })
	for ctx.Err() == nil {
		r.prove(ctx)
		if q.Events.replaced.Load() {
			end(fmt.Errorf("stream %s: %w", eventsStream, ErrReplaced))
		}
	}
	l.unopened.set(errNotYet)
	l.open.Store(nil)
	// Whoever holds this Queue learns that it is over, whichever stream was the cause.
	q.Jobs.replaced.Store(true)
	q.Events.replaced.Store(true)
	l.ended = context.Cause(ctx)
	return l.ended
}

// Queue waits for the Queue that is open now, for its events and its streams. The Log
// closes it. After [ErrReplaced] its calls fail, and this returns the next one.
func (l *Log) Queue(ctx context.Context) (*Queue, error) {
	for {
		if q := l.open.Load(); q != nil && !q.Jobs.replaced.Load() && !q.Events.replaced.Load() {
			return q, nil
		}
		if !wait.For(ctx, retryPause/10) {
			return nil, ctx.Err()
		}
	}
}

// Prove asks for a Level later than now, as soon as can be. It never blocks.
func (l *Log) Prove() { l.proofs.wanted.raise() }
