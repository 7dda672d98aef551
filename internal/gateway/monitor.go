package gateway

import (
	"cmp"
	"context"
	"time"

	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/queue/joblog"
	"cbgw/ran"
)

var everyKind = ran.KindsOf(ran.ENodeB, ran.NgENB, ran.GNodeB)

// Ready returns why the replica is not up to date with the jobs stream, or nil. It serves either way.
func (g *Gateway) Ready() error {
	err := g.health.Ready(time.Now(), g.jobs.Health().Stream)
	if !g.directory.Complete() {
		return cmp.Or(err, health.ErrStarting)
	}
	return err
}

// Health returns what the replica has found, without asking anyone.
func (g *Gateway) Health() health.Report { return g.report(g.jobs.Health()) }

// Check is Health after a try at writing to the stream and to the journal.
func (g *Gateway) Check(ctx context.Context) health.Report { return g.report(g.jobs.Check(ctx)) }

func (g *Gateway) report(log joblog.Health) health.Report {
	words := func(err error) string {
		if err == nil {
			return ""
		}
		return err.Error()
	}
	return health.Report{
		CBCs: g.cbcs.Addresses(), Sites: g.sites.Connected(), KnownSites: g.directory.Count(everyKind),
		Stream: words(log.Stream), NATSVersion: words(g.nats.Unsupported()),
		Journal: words(log.Journal), Journalled: log.Waiting, Lost: g.health.Lost(time.Now()),
	}
}

// monitor keeps the gauges current, and forgets the sites that have long been away.
func (g *Gateway) monitor(ctx context.Context) {
	expiry := time.Tick(time.Minute)
	announced := false
	for pause := queue.WatchInterval / 32; wait.For(ctx, pause); pause = min(2*pause, queue.WatchInterval) {
		ready := g.Ready() == nil
		if g.measure(ready); ready && !announced {
			announced = true
			g.log.InfoContext(ctx, "ready", "sbcap", g.Addresses(metrics.SBcAP), "s1ap", g.Addresses(metrics.S1AP),
				"ngap", g.Addresses(metrics.NGAP), "known_sites", g.directory.Count(everyKind))
		}
		select {
		case <-expiry:
			g.directory.Expire(time.Now())
		default:
		}
	}
}

func (g *Gateway) measure(ready bool) {
	one, log := map[bool]float64{true: 1}, g.jobs.Health()
	g.gauges.Ready.Set(one[ready])
	g.gauges.StreamWritable.Set(one[log.Stream == nil])
	g.gauges.JournalWritable.Set(one[log.Journal == nil])
	g.gauges.JournalJobs.Set(float64(log.Waiting))
	g.gauges.ENodeBsKnown.Set(float64(g.directory.Count(ran.KindsOf(ran.ENodeB))))
	for kind := range everyKind.All() {
		g.gauges.SitesKnown.WithLabelValues(kind.String()).Set(float64(g.directory.Count(ran.KindsOf(kind))))
	}
	g.gauges.QueueLag.WithLabelValues("events").Set(float64(g.events.Lag()))
	g.gauges.QueueLag.WithLabelValues("jobs").Set(float64(log.Unread))
}
