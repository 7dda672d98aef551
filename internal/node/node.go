// Package node assembles one replica: the gateway with its queue, history,
// telemetry and HTTP server.
package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"go.opentelemetry.io/otel/trace"
	"golang.org/x/sync/errgroup"

	"cbgw/internal/config"
	"cbgw/internal/coverage/meter"
	"cbgw/internal/gateway"
	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/node/pool"
	"cbgw/internal/node/telemetry"
	"cbgw/internal/version"
	"cbgw/internal/wire/transport"
	"cbgw/persistence"
	"cbgw/queue"
)

// Options are the parts of a node that are not configuration. All are optional.
type Options struct {
	Logger *slog.Logger
	Tap    transport.Tap
	// TracerProvider stands in for the one that the OTEL_* variables describe.
	TracerProvider trace.TracerProvider
	// Loader reads the settings again when one of their files changes, and when Reload delivers a signal.
	Loader *config.Loader
	Reload <-chan os.Signal
}

// Node is a running replica.
type Node struct {
	config   config.Config // as at the start
	settings atomic.Pointer[inForce]
	log      *slog.Logger
	nats     *queue.Client
	gateway  *gateway.Gateway
	history  *history
	meter    *meter.Meter
	http     net.Listener

	replica     queue.Replica
	pool        pool.Pool
	asker       *pool.Asker
	probing     sync.Mutex
	latestProbe atomic.Pointer[health.Answers]

	done chan struct{}
	err  error
}

// Start binds every address and returns. The node then serves until ctx ends, whether or not it can reach NATS.
func Start(ctx context.Context, c config.Config, options Options) (_ *Node, err error) {
	n := &Node{config: c, log: cmp.Or(options.Logger, slog.New(slog.DiscardHandler)), done: make(chan struct{})}
	n.settings.Store(&inForce{Config: c})
	var cleanups []func()
	cleanUp := func() {
		for _, cleanup := range slices.Backward(cleanups) {
			cleanup()
		}
	}
	defer func() {
		if err != nil {
			cleanUp()
		}
	}()

	provider := options.TracerProvider
	if provider == nil {
		var shutdown func(context.Context) error
		provider, shutdown = telemetry.StartTracing(ctx, c.NodeID, n.log)
		cleanups = append(cleanups, func() {
			if err := shutdown(context.WithoutCancel(ctx)); err != nil {
				n.log.WarnContext(ctx, "some spans were not exported", "error", err)
			}
		})
	}

	n.replica = queue.Replica{Node: c.NodeID, Run: queue.NewID()}
	nats, jobs, closeLog, err := n.openLog()
	if err != nil {
		return nil, err
	}
	n.nats = nats
	cleanups = append(cleanups, closeLog)

	registry := newRegistry()
	cells := newInventory(c, n.log)
	n.gateway, err = gateway.Listen(gateway.Options{
		Config: c, Replica: n.replica, NATS: nats, Log: jobs, Logger: n.log, Tracer: provider.Tracer("cbgw"), Registry: registry, Tap: options.Tap,
		CBCName:   func(address netip.Addr) string { return n.settings.Load().CBCNames.Of(address) },
		Inventory: cells,
	})
	if err != nil {
		return nil, err
	}
	cleanups = append(cleanups, n.gateway.Close)

	if n.history, err = newHistory(ctx, n.current, n.log, provider, registry); err != nil {
		return nil, err
	}
	cleanups = append(cleanups, n.history.close)
	n.meter = newMeter(c, cells, n.history.store, registry)
	n.history.inventory = n.meter.Snapshot
	n.joinPool()
	registry.MustRegister(healthCollector{n})

	if n.http, err = new(net.ListenConfig).Listen(ctx, "tcp", c.HTTPListen); err != nil {
		return nil, fmt.Errorf("--http-listen: %w", err)
	}

	n.log.InfoContext(ctx, "starting", "version", version.String(), "node", c.NodeID, "http", n.HTTP())
	n.logCautions(ctx)
	go func() {
		defer close(n.done)
		defer cleanUp()
		n.err = n.run(ctx, registry, options)
	}()
	return n, nil
}

func newRegistry() *prometheus.Registry {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "cbgw_build_info", Help: "The running version.", ConstLabels: prometheus.Labels{"version": version.String()},
		}, func() float64 { return 1 }),
	)
	return registry
}

// run keeps HTTP up while the gateway shuts down, so that /readyz can say so.
func (n *Node) run(ctx context.Context, registry *prometheus.Registry, options Options) error {
	group, ctx := errgroup.WithContext(ctx)
	httpCtx, stopHTTP := context.WithCancel(context.WithoutCancel(ctx))
	var chores sync.WaitGroup
	defer chores.Wait()
	chores.Go(func() { n.serveLocal(httpCtx, registry) })
	chores.Go(func() { n.meter.Run(httpCtx) })
	chores.Go(func() { n.describeRegularly(ctx) })
	chores.Go(func() { n.probeRegularly(ctx) })
	chores.Go(func() { n.asker.Run(ctx) })
	if options.Loader != nil {
		chores.Go(func() { n.watchSettings(ctx, options.Loader, options.Reload) })
	}
	group.Go(func() error { return n.serveNetwork(httpCtx, registry) })
	group.Go(func() error {
		defer stopHTTP()
		return n.relay(ctx)
	})
	return group.Wait()
}

// relay runs the gateway, and the history beside it.
func (n *Node) relay(ctx context.Context) error {
	defer n.history.follow(ctx, n.nats.Queue)()
	return n.gateway.Run(ctx)
}

// Ready reports whether the node is listening and level with the log.
func (n *Node) Ready() bool { return n.gateway.Ready() == nil }

// WaitReady waits until the node is ready, has failed, or ctx ends.
func (n *Node) WaitReady(ctx context.Context) error { return n.until(ctx, n.Ready) }

// WaitHistory waits until Postgres is taking the history, or says why it never will.
func (n *Node) WaitHistory(ctx context.Context) error {
	var absent error
	err := n.until(ctx, func() bool {
		var store *persistence.Store
		if store, absent = n.history.store(); absent != nil {
			return !errors.Is(absent, errHistoryStarting)
		}
		return store.Status().Up
	})
	return cmp.Or(err, absent)
}

func (n *Node) until(ctx context.Context, holds func() bool) error {
	for !holds() {
		select {
		case <-n.done:
			return cmp.Or(n.err, errors.New("the gateway has stopped"))
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(10 * time.Millisecond):
		}
	}
	return nil
}

// Wait returns once the node has stopped, with the reason if it was not asked to.
func (n *Node) Wait() error {
	<-n.done
	return n.err
}

// SBcAP returns the addresses that CBCs connect to, as bound.
func (n *Node) SBcAP() []transport.Address { return n.gateway.Addresses(metrics.SBcAP) }

// S1AP returns the addresses that eNodeBs connect to, as bound.
func (n *Node) S1AP() []transport.Address { return n.gateway.Addresses(metrics.S1AP) }

// NGAP returns the addresses that gNodeBs and ng-eNBs connect to, as bound.
func (n *Node) NGAP() []transport.Address { return n.gateway.Addresses(metrics.NGAP) }

// HTTP returns the base URL of the console and the API.
func (n *Node) HTTP() string {
	if n.config.HTTPTLSCert != "" {
		return "https://" + n.http.Addr().String()
	}
	return "http://" + n.http.Addr().String()
}
