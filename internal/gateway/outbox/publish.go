package outbox

import (
	"context"
	"time"

	"cbgw/internal/wait"
	"cbgw/queue"
)

// Linger is how long an event waits for others to share its batch. It also
// keeps the work of publishing out of the way of the fan-out that caused the event.
const Linger = 40 * time.Millisecond

// Publisher stores a batch. It keeps trying until ctx ends, and fails only if the batch can never be stored.
type Publisher func(context.Context, *queue.Batch) error

// Run publishes one batch at a time, starting with a heartbeat, until ctx ends.
func (o *Outbox) Run(ctx context.Context, replica queue.Replica, publish Publisher) {
	for number := uint64(1); ctx.Err() == nil; number++ {
		events, remaining := o.take()
		err := publish(ctx, &queue.Batch{Replica: replica, Number: number, Events: events})
		if err != nil && ctx.Err() == nil {
			o.metrics.Dropped.Add(float64(len(events)))
			o.log.ErrorContext(ctx, "dropped events that NATS cannot take; the history will lack them", "error", err)
		}
		o.delivered()
		if remaining == 0 {
			o.await(ctx)
		}
	}
}

// await returns when a batch is due: a Linger after the next event, or in time for a heartbeat.
func (o *Outbox) await(ctx context.Context) {
	heartbeat := time.After(queue.HeartbeatInterval - Linger)
	for o.Empty() {
		select {
		case <-o.added:
		case <-heartbeat:
			return
		case <-ctx.Done():
			return
		}
	}
	wait.For(ctx, Linger)
}
