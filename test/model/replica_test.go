package model

import (
	"context"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.opentelemetry.io/otel/trace/noop"

	"cbgw/cbs"
	"cbgw/internal/emulator/station"
	"cbgw/internal/gateway/cbcside"
	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/listener"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/gateway/ranside"
	"cbgw/internal/gateway/ranside/s1"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/queue/joblog"
	"cbgw/ran"
	"cbgw/sbcap"
)

var (
	home     = ran.PLMN{0x00, 0xf1, 0x10}
	counters = metrics.New(prometheus.NewRegistry())
	quiet    = slog.New(slog.DiscardHandler)
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// replica is a node of the pool, with the one site that connects to it. That site has a tracking area of its own.
type replica struct {
	name string
	skew time.Duration // of its wall clock
	tai  ran.TAI
	site *station.Station
	disk disk
	run  *run // nil while it is down
}

// run is one life of a replica's process.
type run struct {
	nats   *client
	health health.State
	frozen gate
	cbc    *cbcConn
	s1ap   transport.Address
	site   transport.Conn

	stop, kill context.CancelFunc // as SIGTERM's last step, and as SIGKILL
	stopped    chan struct{}
	running    sync.WaitGroup
}

func (p *replica) siteID() ran.SiteID {
	return ran.ENBID{PLMN: home, Number: uint32(p.tai.TAC)}.Site()
}

func (p *replica) cell() ran.CGI {
	first, _ := p.siteID().Cells()
	return ran.CGI{PLMN: home, Cell: first}
}

// powerUp gives the replica a site with nothing on air.
func (h *history) powerUp(p *replica) {
	p.site = station.New(station.Config{
		ID: p.siteID(), Cells: []station.Cell{{ID: p.cell(), TAIs: []ran.TrackingArea{p.tai.TrackingArea()}}},
		OnStart: func(_ ran.CGI, warning cbs.Reference) { h.judgeStart(p, warning.SerialNumber) },
	})
}

func (h *history) boot(p *replica) {
	r := &run{stopped: make(chan struct{}), s1ap: must(transport.ParseAddress("mem://" + queue.NewID().String()))}
	alive, kill := context.WithCancel(context.Background())
	ctx, stop := context.WithCancel(alive)
	p.run, r.kill, r.stop = r, kill, stop
	wall := func(now time.Time) time.Time { return now.Add(p.skew + time.Duration(h.stepped.Load())) }
	r.nats = h.nats.connect(alive, &r.running, &r.frozen, wall)
	r.nats.setCut(h.natsDown)
	jobs := must(joblog.Open(joblog.Options{Replica: queue.Replica{Node: p.name}, NATS: r.nats, OpenJournal: p.disk.opener(alive), Wall: wall}))

	known, events := directory.New(), outbox.New(quiet, counters.Outbox)
	for _, other := range h.replicas {
		known.Learn(&queue.Link{Change: queue.Disconnected, ID: other.siteID(), TAIs: []ran.TrackingArea{other.tai.TrackingArea()}}, time.Now(), queue.NewID())
	}
	known.SetComplete()
	sites := ranside.New(ranside.Options{
		Node: p.name, PLMNs: []ran.PLMN{home}, MaxSites: 10, CatchUpWindow: time.Hour, Started: time.Now(), ReadToEnd: jobs.ReadToEnd,
		Directory: known, Outbox: events, Health: &r.health, Logger: quiet, Tracer: noop.Tracer{}, Metrics: counters.Sites,
	})
	cbcs := cbcside.New(cbcside.Options{
		Started: time.Now(), Unmarshal: sbcap.Unmarshal, MaxRequestRate: 1000, MaxLiveWarnings: 1000, IndicationSize: 1400,
		Log: jobs, Warnings: sites, Directory: known, Outbox: events, Health: &r.health,
		Logger: quiet, Tracer: noop.Tracer{}, Metrics: counters.CBCs, Peers: counters.Peers[metrics.SBcAP],
	})
	s1ap := must(listener.Listen(listener.Options{
		Addresses: []transport.Address{r.s1ap}, Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")}, Limit: 10,
		Transport: transport.Options{PPID: transport.S1AP}, Logger: quiet, Metrics: counters.Peers[metrics.S1AP],
	}))
	context.AfterFunc(alive, s1ap.Close)
	r.cbc = &cbcConn{ctx: ctx, frozen: &r.frozen, requests: make(chan stamped, 64), responses: make(chan sbcap.Cause, 64)}

	r.running.Go(func() { sites.Run(alive) })
	r.running.Go(func() {
		defer close(r.stopped)
		jobs.Run(ctx, func(d queue.Delivery) { sites.Deliver(alive, d) })
	})
	r.running.Go(func() { cbcs.Serve(ctx, &listener.Association{Conn: r.cbc}) })
	r.running.Go(func() {
		s1ap.Serve(alive, func(ctx context.Context, a *listener.Association) {
			sites.Serve(ctx, a, &s1.MME{PLMNs: []ran.PLMN{home}}, counters.Peers[metrics.S1AP])
		}, func(err error) { h.t.Error(err) })
	})
	r.running.Go(func() { // as the gateway's monitor does, so that a pause is noticed
		for ; ctx.Err() == nil; time.Sleep(queue.WatchInterval) {
			r.frozen.pass(ctx)
			_ = r.health.Unfit(time.Now())
		}
	})
	h.connectSite(p)
}

// connectSite has the replica's site set up afresh.
func (h *history) connectSite(p *replica) {
	r, site := p.run, p.site
	if r.site != nil {
		r.site.Abort()
	}
	conn := must(transport.Dial(context.Background(), r.s1ap, transport.Options{PPID: transport.S1AP}))
	r.site = conn
	_ = conn.Send(must(site.SetupRequest())) // a failure shows as a site that lacks its warnings
	r.running.Go(func() {
		for pdu, err := conn.Receive(); err == nil; pdu, err = conn.Receive() {
			m, reply, _ := site.Handle(time.Now(), pdu)
			if reply != nil {
				h.tell("  the site of %s gets %s %d", p.name, map[station.Kind]string{station.Write: "write", station.Stop: "kill", station.StopAll: "kill-all"}[m.Kind], m.SerialNumber)
				_ = conn.Send(reply)
			}
		}
	})
}

// crash ends a replica at once. It takes no time on the clock.
func (h *history) crash(p *replica) {
	p.run.site.Abort()
	p.run.kill()
	h.ended, p.run = append(h.ended, p.run), nil
}

// cbcConn is a CBC's association, with the kernel's timestamps.
type cbcConn struct {
	transport.Conn
	ctx       context.Context
	frozen    *gate
	requests  chan stamped
	responses chan sbcap.Cause
	received  time.Time
}

type stamped struct {
	pdu []byte
	at  time.Time
}

func (c *cbcConn) Receive() ([]byte, error) {
	select {
	case next := <-c.requests:
		if c.frozen.pass(c.ctx); time.Since(next.at) > 0 {
			time.Sleep(time.Millisecond) // after a freeze, what NATS has brought may be read first
		}
		c.received = next.at
		return next.pdu, nil
	case <-c.ctx.Done():
		return nil, net.ErrClosed
	}
}

func (c *cbcConn) Received() time.Time { return c.received }

func (c *cbcConn) Send(pdu []byte) error {
	switch response := must(sbcap.Unmarshal(pdu)).(type) {
	case *sbcap.WriteReplaceWarningResponse:
		c.responses <- response.Cause
	case *sbcap.StopWarningResponse:
		c.responses <- response.Cause
	}
	return nil
}

func (*cbcConn) RemoteAddr() netip.AddrPort { return netip.AddrPort{} }
