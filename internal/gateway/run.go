package gateway

import (
	"context"
	"errors"
	"sync"
	"time"

	"cbgw/internal/wait"
	"cbgw/queue"
)

// shutdownPatience bounds each of the two waits of a shutdown.
const shutdownPatience = 2 * time.Second

// Run serves until ctx ends, or NATS shows at the start a mistake that an operator must
// mend. It then answers and sends the requests that it has taken, and closes its associations.
func (g *Gateway) Run(ctx context.Context) error {
	asked := ctx
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)

	// These outlive ctx, and are stopped in order below.
	log, parts, associations := newGroup(ctx), newGroup(ctx), newGroup(ctx)
	parts.start(g.sites.Run)
	log.start(func(ctx context.Context) {
		defer log.cancel()
		fail(g.jobs.Run(ctx, func(d queue.Delivery) {
			if !d.Level.IsZero() && g.events.Starting() {
				return // a catch-up needs a Level, and should know first what its site has answered and where it was
			}
			g.progress.note(d)
			g.sites.Deliver(parts.ctx, d)
		}))
	})
	parts.start(g.events.Run)
	parts.start(g.cbcs.Run)
	parts.start(g.monitor)
	parts.start(func(ctx context.Context) { g.outbox.Run(ctx, g.replica, g.publish) })
	for _, e := range g.endpoints {
		associations.start(func(ctx context.Context) { e.Serve(ctx, e.serve, fail) })
	}
	<-ctx.Done()

	g.health.Stop()
	g.Close()
	g.cbcs.Drain()
	published := func() bool { return g.outbox.Empty() || g.jobs.Away() || log.ctx.Err() != nil }
	wait.Until(shutdownPatience, func() bool { return g.sites.Idle() && published() && g.cbcs.Idle() })
	associations.stop()
	g.outbox.Add(queue.Event{Shutdown: true})
	if wait.Until(shutdownPatience, published); !g.outbox.Empty() && asked.Err() != nil {
		g.log.ErrorContext(ctx, "stopping with events that NATS has not stored; the history will lack them")
	}
	parts.stop()
	log.stop()

	if asked.Err() != nil {
		return nil
	}
	return context.Cause(ctx)
}

// publish stores a batch in whichever events stream is open.
func (g *Gateway) publish(ctx context.Context, batch *queue.Batch) error {
	for {
		q, err := g.jobs.Queue(ctx)
		if err == nil {
			err = q.Publish(ctx, batch)
		}
		if err == nil || errors.Is(err, queue.ErrTooLarge) || !wait.For(ctx, monitorInterval) {
			return err
		}
	}
}

// group is goroutines that are stopped together.
type group struct {
	ctx     context.Context
	cancel  context.CancelFunc
	members sync.WaitGroup
}

func newGroup(values context.Context) *group {
	ctx, cancel := context.WithCancel(context.WithoutCancel(values))
	return &group{ctx: ctx, cancel: cancel}
}

func (g *group) start(work func(context.Context)) { g.members.Go(func() { work(g.ctx) }) }

func (g *group) stop() {
	g.cancel()
	g.members.Wait()
}
