// Package gateway takes the MME's place between CBCs and eNodeBs.
//
// The CBC side checks each request and stores it as a job. The RAN side reads
// the jobs and sends them on. Answers travel back as events. The two sides meet
// only in the queue, so they work alike whether or not they are on one replica.
package gateway

import (
	"context"
	"log/slog"
	"net/netip"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/trace"

	"cbgw/cbs"
	"cbgw/internal/config"
	ledger "cbgw/internal/oldledger"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
)

const (
	// jobLife is how long a job may take to be stored, and to be sent as it stands.
	jobLife = 2 * time.Second
	// shutdownPatience bounds each of the two waits of a shutdown.
	shutdownPatience = 2 * time.Second
)

// Options are what a gateway is built from.
type Options struct {
	Config  config.Config
	Logger  *slog.Logger
	Tracer  trace.Tracer
	Metrics *Metrics
	Tap     transport.Tap // optional
}

// core is what all of a gateway's parts share.
type core struct {
	config    config.Config
	replica   queue.Replica
	started   time.Time
	log       *slog.Logger
	tracer    trace.Tracer
	metrics   *Metrics
	queue     *queue.Queue // from Run on
	outbox    *outbox
	directory *directory
	health    *health
	load      atomic.Pointer[load]
}

// load is what the live warnings amount to.
type load struct {
	ledger.Load
	live []cbs.Reference // listed only at the limit, when they alone may be written again
}

// isPeer reports whether a record made at some time is another replica's, and not from an earlier run of this one.
func (c *core) isPeer(replica queue.Replica, at time.Time) bool {
	return replica.Node != c.replica.Node || replica.Run != c.replica.Run && at.After(c.started)
}

// Gateway is one replica.
type Gateway struct {
	*core
	sbcap, s1ap *door
	cbcs        *cbcSide
	enbs        *ranSide
	dispatcher  *dispatcher
}

// Listen binds the gateway's addresses. Peers are served once Run has read the log.
func Listen(options Options) (*Gateway, error) {
	c := &core{
		config:    options.Config,
		replica:   queue.Replica{Node: options.Config.NodeID, Run: queue.NewID()},
		started:   time.Now(),
		log:       options.Logger,
		tracer:    options.Tracer,
		metrics:   options.Metrics,
		directory: &directory{metrics: options.Metrics},
		health:    newHealth(),
	}
	c.outbox = newOutbox(c)
	c.load.Store(new(load))
	g := &Gateway{core: c, cbcs: newCBCSide(c), dispatcher: newDispatcher(c)}
	g.enbs = &ranSide{core: c, dispatcher: g.dispatcher}

	var err error
	g.sbcap, err = openDoor(c, sbcapInterface, c.config.SBcAPListen, c.config.CBCAllow, c.config.MaxCBCs,
		transport.Options{PPID: transport.SBcAP, SendQueue: cbcSendQueue, Tap: options.Tap})
	if err != nil {
		return nil, err
	}
	g.s1ap, err = openDoor(c, s1apInterface, c.config.S1APListen, c.config.ENBAllow, c.config.MaxPendingENodeBs,
		transport.Options{PPID: transport.S1AP, MaxMessage: maxS1APMessage, Tap: options.Tap})
	if err != nil {
		g.sbcap.close()
		return nil, err
	}
	return g, nil
}

// SBcAP returns the addresses that CBCs connect to.
func (g *Gateway) SBcAP() []transport.Address { return g.sbcap.addresses() }

// S1AP returns the addresses that eNodeBs connect to.
func (g *Gateway) S1AP() []transport.Address { return g.s1ap.addresses() }

// Ready returns why the replica should be sent no traffic, or nil.
func (g *Gateway) Ready() error { return g.health.ready(time.Now()) }

// Links returns this replica's own eNodeB count and CBCs.
func (g *Gateway) Links() (enbs int, cbcs []netip.AddrPort) {
	return int(g.dispatcher.connected.Load()), g.cbcs.addresses()
}

// Close releases the addresses. Run does so itself.
func (g *Gateway) Close() {
	g.sbcap.close()
	g.s1ap.close()
}

// Run serves until ctx ends, or the log is replaced or cannot be read. It then
// answers and sends the requests that it has taken, and closes its associations.
func (g *Gateway) Run(ctx context.Context, q *queue.Queue) error {
	asked := ctx
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	g.queue = q

	// The parts outlive ctx, and are stopped in order below.
	parts, links := newCrew(ctx), newCrew(ctx)
	events := newEventReader(g.core, g.cbcs)
	parts.start(func(ctx context.Context) { fail(g.dispatcher.readJobs(ctx)) })
	parts.start(func(ctx context.Context) { fail(events.run(ctx)) })
	parts.start(func(ctx context.Context) { g.monitor(ctx, events) })
	parts.start(g.dispatcher.run)
	parts.start(g.dispatcher.probe)
	parts.start(g.cbcs.indications.run)
	parts.start(g.outbox.run)

	select {
	case <-g.health.level:
		g.sbcap.serve(links, g.cbcs.serve, fail)
		g.s1ap.serve(links, g.enbs.serve, fail)
		g.health.set(nil)
		g.log.InfoContext(ctx, "ready", "sbcap", g.SBcAP(), "s1ap", g.S1AP(), "known_enodebs", g.directory.size())
		<-ctx.Done()
	case <-ctx.Done():
	}

	g.health.set(errStopping)
	g.Close()
	g.cbcs.intake.drain()
	within(shutdownPatience, func() bool { return g.dispatcher.idle() && g.outbox.empty() && g.cbcs.indications.idle() })
	links.stop()
	g.outbox.add(queue.Event{Shutdown: true})
	if !within(shutdownPatience, g.outbox.empty) {
		g.log.ErrorContext(ctx, "stopping with events that NATS has not stored; the history will lack them")
	}
	parts.stop()

	if asked.Err() != nil {
		return nil
	}
	return context.Cause(ctx)
}
