package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/wait"
)

const (
	// attemptTimeout bounds one call to NATS, so that a call lost with a server
	// is tried again well within a job's deadline.
	attemptTimeout = time.Second
	retryPause     = 50 * time.Millisecond
)

// Options says how to reach NATS and how to create the streams.
type Options struct {
	// URL names one server, or several separated by commas. Name all of a cluster's:
	// a server that is cut off from the others stops telling of them.
	URL string
	// Connect adds credentials, TLS or an in-process server.
	Connect []nats.Option
	// Replicas is how many servers keep each stream. Zero means three on a cluster and otherwise one.
	Replicas int
	// EventsMaxBytes bounds the events stream, whose oldest records give way. Zero means 1 GiB.
	EventsMaxBytes int64
	Logger         *slog.Logger
}

// Queue is a connection to the two streams. It is safe for concurrent use.
type Queue struct {
	// Jobs and Events read the streams.
	Jobs   *Stream[Job]
	Events *Stream[Batch]

	options     Options
	conn        *nats.Conn
	js          jetstream.JetStream
	log         *slog.Logger
	waiting     func(error) // told why the Queue is not open yet
	unpublished fault       // why the events stream takes nothing
	sightings   sightings
	withdrawals withdrawals
	stop        context.CancelFunc
	background  sync.WaitGroup
}

// Open connects to NATS and creates the streams that are missing. It waits for
// a server that is not there yet, until ctx ends. It fails at once on what
// waiting cannot mend, such as bad credentials or an UnsafeError.
func Open(ctx context.Context, options Options) (*Queue, error) {
	q := newQueue(options.Logger)
	if err := q.connect(ctx, options); err != nil {
		return nil, err
	}
	if err := q.openStreams(ctx, options); err != nil {
		q.Close()
		return nil, err
	}
	return q, nil
}

func newQueue(log *slog.Logger) *Queue {
	q := &Queue{log: cmp.Or(log, slog.New(slog.DiscardHandler)), stop: func() {}, waiting: func(error) {}}
	q.withdrawals.added = make(chan struct{}, 1)
	q.Jobs = &Stream[Job]{queue: q, name: jobsStream, decode: (*Job).UnmarshalBinary, seen: q.sightings.report}
	q.Events = &Stream[Batch]{queue: q, name: eventsStream, decode: (*Batch).UnmarshalBinary}
	return q
}

func (q *Queue) openStreams(ctx context.Context, options Options) error {
	lasting, stop := context.WithCancel(context.WithoutCancel(ctx))
	q.stop = stop
	q.background.Go(func() { q.leaveStrandedServers(lasting) })
	err := q.persist(ctx, func() error {
		err := q.Jobs.open(ctx, jobsConfig(), options.Replicas)
		if err == nil {
			err = explainRoom(q.Events.open(ctx, eventsConfig(options.EventsMaxBytes), options.Replicas))
		}
		return q.explain(err)
	})
	if err != nil {
		return fmt.Errorf("opening the JetStream streams: %w", err)
	}
	q.background.Go(func() { q.Jobs.watch(lasting) })
	q.background.Go(func() { q.Events.watch(lasting) })
	q.background.Go(func() { q.publishWithdrawals(lasting) })
	return nil
}

// Close ends the connection. Calls in progress fail.
func (q *Queue) Close() {
	q.stop()
	q.conn.Close()
	q.background.Wait()
}

// publish stores data once, trying again until ctx ends. The stream drops a
// repeat of an attempt that did arrive by its id.
func (q *Queue) publish(ctx context.Context, subject, id string, data []byte) (Sequence, error) {
	for {
		sequence, err := q.publishOnce(ctx, subject, id, data)
		if subject == eventsSubject && ctx.Err() == nil && !errors.Is(err, ErrTooLarge) {
			q.unpublished.set(err)
		}
		if err == nil || errors.Is(err, ErrTooLarge) || errors.Is(err, nats.ErrConnectionClosed) || !wait.For(ctx, retryPause) {
			return sequence, err
		}
	}
}

func (q *Queue) publishOnce(ctx context.Context, subject, id string, data []byte) (Sequence, error) {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	ack, err := q.js.Publish(ctx, subject, data, jetstream.WithMsgID(id), jetstream.WithRetryAttempts(0))
	switch {
	case errors.Is(err, nats.ErrMaxPayload):
		return 0, ErrTooLarge
	case err != nil:
		return 0, q.explain(err)
	}
	return Sequence(ack.Sequence), nil
}

// Publish stores a batch of events, trying again until ctx ends.
func (q *Queue) Publish(ctx context.Context, batch *Batch) error {
	data, err := batch.MarshalBinary()
	if err != nil {
		return err
	}
	_, err = q.publish(ctx, eventsSubject, fmt.Sprintf("%s-%d", batch.Replica.Run, batch.Number), data)
	return err
}
