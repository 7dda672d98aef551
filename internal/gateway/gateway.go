// Package gateway takes the place of the MME and the AMF between CBCs and sites.
//
// It joins the parts in its folders. The CBC side checks each request and gives
// it to the log. The RAN side is given the log's jobs and sends them on. Answers
// travel back as events. Neither side knows of the other, so they work alike
// whether or not they are on one replica.
package gateway

import (
	"context"
	"log/slog"
	"net/netip"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/config"
	"cbgw/internal/coverage"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/gateway/cbcside"
	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/events"
	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/listener"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/gateway/ranside"
	"cbgw/internal/gateway/ranside/ng"
	"cbgw/internal/gateway/ranside/s1"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/queue/joblog"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

// Options are what a gateway is built from.
type Options struct {
	Config    config.Config
	Replica   queue.Replica
	NATS      *queue.Client
	Log       *joblog.Log
	Logger    *slog.Logger
	Tracer    trace.Tracer
	Registry  prometheus.Registerer
	Tap       transport.Tap   // optional
	Inventory *inventory.File // optional
	// CBCName, which is optional, returns the name that the allow-list now gives an address.
	CBCName func(netip.Addr) string
}

// Gateway is one replica.
type Gateway struct {
	replica   queue.Replica
	nats      *queue.Client
	jobs      *joblog.Log
	log       *slog.Logger
	gauges    metrics.Health
	health    *health.State
	directory *directory.Directory
	outbox    *outbox.Outbox
	cbcs      *cbcside.Side
	sites     *ranside.Side
	events    *events.Reader
	endpoints map[metrics.Interface]endpoint
}

// endpoint is an interface's listener, and what serves its associations.
type endpoint struct {
	*listener.Listener
	serve func(context.Context, *listener.Association)
}

// Listen binds the gateway's addresses. Call Run at once: a request would age unseen in an association that waits.
func Listen(o Options) (*Gateway, error) {
	c, m, started := o.Config, metrics.New(o.Registry), time.Now()
	g := &Gateway{
		replica: o.Replica, nats: o.NATS, jobs: o.Log, log: o.Logger, gauges: m.Health, health: &health.State{},
		directory: directory.New(), outbox: outbox.New(o.Logger, m.Outbox), endpoints: map[metrics.Interface]endpoint{},
	}
	latest := &coverage.Latest{Inventory: o.Inventory, Prefixed: c.TrimCellLists}
	o.Registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "cbgw_coverage_ratio", Help: "The share of its cells, or with no inventory of its sites, that confirmed the latest warning; 1 before any. It needs no history.",
	}, latest.Ratio))
	g.sites = ranside.New(ranside.Options{
		Node: o.Replica.Node, PLMNs: c.PLMNs, MaxSites: c.MaxENodeBs, CatchUpWindow: c.CatchUpWindow, TrimCellLists: c.TrimCellLists, Started: started,
		ReadToEnd: o.Log.ReadToEnd, Directory: g.directory, Outbox: g.outbox, Health: g.health, Logger: o.Logger, Tracer: o.Tracer, Metrics: m.Sites,
		Coverage: latest,
	})
	unmarshal := sbcap.Unmarshal
	if c.NGAP() {
		unmarshal = sbcap.Unmarshal5GS
	}
	g.cbcs = cbcside.New(cbcside.Options{
		Started: started, Unmarshal: unmarshal,
		MaxRequestRate: c.MaxRequestRate, MaxLiveWarnings: c.MaxLiveWarnings, TrimCellLists: c.TrimCellLists, IndicationSize: c.IndicationSize,
		CopyToNR: c.CopyToNR, CBCName: o.CBCName,
		Log: o.Log, Warnings: g.sites, Directory: g.directory, Outbox: g.outbox, Health: g.health,
		Logger: o.Logger, Tracer: o.Tracer, Metrics: m.CBCs, Peers: m.Peers[metrics.SBcAP],
	})
	g.events = events.NewReader(events.Options{
		Replica: o.Replica, Started: started, Queue: o.NATS.Queue, ReadToEnd: o.Log.ReadToEnd,
		Directory: g.directory, CBCs: g.cbcs, Sites: g.sites, Logger: o.Logger,
	})

	for _, i := range []struct {
		listener.Options
		radio ranside.Radio
	}{
		{listener.Options{Name: metrics.SBcAP, Addresses: c.SBcAPListen, Allow: c.CBCAllow, Limit: c.MaxCBCs,
			Transport: transport.Options{PPID: transport.SBcAP, SendQueue: cbcside.SendQueue, Timestamps: true}}, nil},
		{listener.Options{Name: metrics.S1AP, Addresses: c.S1APListen, Allow: c.ENBAllow, Limit: c.MaxPendingENodeBs,
			Transport: transport.Options{PPID: transport.S1AP, MaxMessage: s1.MaxMessage}}, mme(c)},
		{listener.Options{Name: metrics.NGAP, Addresses: c.NGAPListen, Allow: c.ENBAllow, Limit: c.MaxPendingENodeBs,
			Transport: transport.Options{PPID: transport.NGAP, MaxMessage: ng.MaxMessage}}, amf(c)},
	} {
		i.Transport.Tap, i.Logger, i.Metrics = o.Tap, o.Logger, m.Peers[i.Name]
		bound, err := listener.Listen(i.Options)
		if err != nil {
			g.Close()
			return nil, err
		}
		serve := g.cbcs.Serve
		if i.radio != nil {
			serve = func(ctx context.Context, a *listener.Association) { g.sites.Serve(ctx, a, i.radio, i.Metrics) }
		}
		g.endpoints[i.Name] = endpoint{bound, serve}
	}
	return g, nil
}

func mme(c config.Config) *s1.MME {
	return &s1.MME{Name: c.MMEName, Capacity: c.MMECapacity, PLMNs: c.PLMNs, Group: s1ap.MMEGroup(c.MMEGroup), Code: s1ap.MMECode(c.MMECode)}
}

func amf(c config.Config) *ng.AMF {
	slice := ngap.Slice{SST: c.AMFSlice.SST}
	if c.AMFSlice.HasSD {
		slice.SD = optional.Of(c.AMFSlice.SD)
	}
	return &ng.AMF{Name: c.MMEName, Capacity: c.MMECapacity, PLMNs: c.PLMNs, Region: c.AMFRegion, Set: c.AMFSet, Pointer: c.AMFPointer, Slice: slice}
}

// Addresses returns those of an interface, as bound.
func (g *Gateway) Addresses(name metrics.Interface) []transport.Address {
	return g.endpoints[name].Addresses()
}

// Close releases the addresses. Run does so itself.
func (g *Gateway) Close() {
	for _, e := range g.endpoints {
		e.Close()
	}
}
