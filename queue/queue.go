package queue

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go"

	"cbgw/internal/wait"
	"cbgw/queue/internal/fault"
)

// Queue is the two streams. When either is replaced, the calls of both fail with
// [ErrReplaced], and the Queue must be opened again. It is safe for concurrent use.
type Queue struct {
	Jobs   *Stream[Job]
	Events *Stream[Batch]

	conn        *connection
	unpublished fault.Latest // of the events
	stop        context.CancelFunc
	watching    sync.WaitGroup
}

// Open connects to NATS and creates the streams that are missing. It tries once; a [Client] keeps trying.
func Open(ctx context.Context, options Options) (*Queue, error) {
	conn, err := connect(options)
	if err != nil {
		return nil, err
	}
	q, err := conn.openQueue(ctx)
	if err != nil {
		conn.nats.Close()
	}
	return q, err
}

func (c *connection) openQueue(ctx context.Context) (*Queue, error) {
	q := &Queue{conn: c}
	var err error
	if q.Jobs, err = openStream(ctx, c, jobsConfig(), (*Job).UnmarshalBinary); err == nil {
		q.Events, err = openStream(ctx, c, eventsConfig(c.options.EventsMaxBytes), (*Batch).UnmarshalBinary)
		err = explainRoom(err)
	}
	if err != nil {
		return nil, fmt.Errorf("opening the JetStream streams: %w", c.explain(err))
	}

	ctx, q.stop = context.WithCancel(context.WithoutCancel(ctx))
	for _, watch := range []func(context.Context){q.Jobs.watch, q.Events.watch} {
		q.watching.Go(func() {
			if watch(ctx); ctx.Err() == nil {
				q.Jobs.replaced.Store(true)
				q.Events.replaced.Store(true)
			}
		})
	}
	return q, nil
}

func (q *Queue) replaced() bool { return q.Jobs.replaced.Load() || q.Events.replaced.Load() }

// Close ends the connection. Calls in progress fail.
func (q *Queue) Close() {
	q.stop()
	q.conn.nats.Close()
	q.watching.Wait()
}

// Publish stores a batch of events, trying again until ctx ends.
func (q *Queue) Publish(ctx context.Context, batch *Batch) error {
	data, err := batch.MarshalBinary()
	if err != nil {
		return err
	}
	for {
		err := q.Events.Append(fmt.Sprintf("%s-%d", batch.Replica.Run, batch.Number), data)(ctx)
		if errors.Is(err, ErrTooLarge) || errors.Is(err, nats.ErrConnectionClosed) || ctx.Err() != nil || q.replaced() {
			return err
		}
		if q.unpublished.Set(err); err == nil || !wait.For(ctx, RetryPause) {
			return err
		}
	}
}
