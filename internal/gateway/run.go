package gateway

import (
	"context"
	"errors"
	"sync"
	"time"

	"cbgw/internal/wait"
	"cbgw/queue"
)

// shutdownWait bounds each of the two waits of a shutdown.
const shutdownWait = 2 * time.Second

// Run serves until ctx ends or a listener fails. It then refuses new warnings, answers and sends
// the requests that it has taken, and closes its associations. A Stop is carried out to the last.
func (g *Gateway) Run(ctx context.Context) error {
	asked := ctx
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)

	// These outlive ctx, and are stopped in order below.
	nats, log, parts, associations := newGroup(ctx), newGroup(ctx), newGroup(ctx), newGroup(ctx)
	nats.start(g.nats.Run)
	log.start(func(ctx context.Context) { g.jobs.Run(ctx, func(d queue.Delivery) { g.deliver(parts.ctx, d) }) })
	parts.start(g.sites.Run)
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
	published := func() bool { return g.outbox.Empty() || g.jobs.Away() }
	wait.Until(shutdownWait, func() bool { return g.sites.Idle() && published() && g.cbcs.Idle() })
	associations.stop()
	g.cbcs.Flush()
	g.outbox.Add(queue.Event{Shutdown: true})
	if wait.Until(shutdownWait, published); !g.outbox.Empty() && asked.Err() != nil {
		g.log.ErrorContext(ctx, "stopping with events that NATS has not stored; the history will lack them")
	}
	parts.stop()
	log.stop()
	nats.stop()

	if asked.Err() != nil {
		return nil
	}
	return context.Cause(ctx)
}

// deliver hands the RAN side what the log has learnt.
func (g *Gateway) deliver(ctx context.Context, d queue.Delivery) {
	if since, wentBack := d.WentBackTo.Get(); wentBack {
		g.outbox.Add(queue.Event{Gap: &queue.Gap{Since: since, Reason: d.Lost.Error()}})
	}
	if !d.ReadTo.IsZero() && g.events.Starting() {
		return // ReadTo starts the catch-ups, which should first know what each site has answered and where it was
	}
	g.sites.Deliver(ctx, d)
}

// publish stores a batch in whichever events stream is open.
func (g *Gateway) publish(ctx context.Context, batch *queue.Batch) error {
	for {
		q, err := g.nats.Queue(ctx)
		if err == nil {
			err = q.Publish(ctx, batch)
		}
		if err == nil || errors.Is(err, queue.ErrTooLarge) || !wait.For(ctx, queue.WatchInterval) {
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
