package ranside

import (
	"context"
	"log/slog"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/listener"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/gateway/tracing"
	"cbgw/internal/ledger"
	"cbgw/ran"
)

// dispatcher gives events to the planner, and its decisions to the sender. Its methods are for one goroutine.
type dispatcher struct {
	planner   *plan.Planner[*link]
	sender    *sender
	published published
	asked     time.Time // the latest time as of which it has asked for the stream to be read

	window    time.Duration
	maxSites  int
	readToEnd func()
	directory *directory.Directory
	outbox    *outbox.Outbox
	health    *health.State
	further   furtherLinks
	log       *slog.Logger
	logLimit  *rate.Limiter
	metrics   metrics.Sites
}

func newDispatcher(o Options, r *recorder) *dispatcher {
	d := &dispatcher{
		planner: plan.New(plan.Options[*link]{Node: o.Node, Window: o.CatchUpWindow, Started: o.Started, Killed: r.kills.has}),
		sender:  newSender(r), further: furtherLinks{},
		window: o.CatchUpWindow, maxSites: o.MaxSites, readToEnd: o.ReadToEnd, directory: o.Directory, outbox: o.Outbox,
		health: o.Health, log: o.Logger, logLimit: listener.NewLogLimit(), metrics: o.Metrics,
	}
	d.published.connected = map[ran.SiteKind]int{}
	d.published.load.Store(new(ledger.Load))
	return d
}

func (d *dispatcher) take(ctx context.Context, next delivery, now time.Time) {
	switch {
	case next.job != nil:
		d.dispatch(ctx, next, now)
	case next.Job != nil:
		reference, _ := next.Job.Reference.Get()
		if d.planner.Withdraw(reference, next.Job.ID, next.Stamp, now) && len(d.planner.Links()) > 0 {
			d.log.WarnContext(tracing.Resume(ctx, next.Job.TraceParent), "withdrew a warning that its CBC was refused",
				tracing.Facts(reference), "request", next.Job.ID)
		}
	case next.Lost != nil:
		d.lose(ctx, next, now)
	default:
		if d.planner.Starting() {
			d.publishLoad(now)
		}
		d.planner.ReadTo(next.ReadTo)
		d.health.ReadTo(next.ReadTo)
	}
}

func (d *dispatcher) dispatch(ctx context.Context, next delivery, now time.Time) {
	job := next.job
	if job.ByOperator {
		d.sender.recorder.operatorStops.begin(job, d.planner, now)
	}
	out := d.planner.Job(job, now)
	switch {
	case job.Fresh:
		unreached := d.sender.fanOut(ctx, job, next.request, out)
		d.planner.Missed(job, unreached, time.Now())
		if _, reload := job.Scope.Site(); !reload {
			d.publishLoad(now)
		}
	case job.Action != ledger.Test && !d.planner.Starting() && d.logLimit.Allow():
		d.log.WarnContext(tracing.Resume(ctx, job.TraceParent), "a job came late; sites get what it still means for them",
			tracing.Facts(job.Reference), "age", now.Sub(job.At))
	}
}

// lose takes in a lost job. That is an error while it can keep a warning from a site, and a warning once it is too old to.
func (d *dispatcher) lose(ctx context.Context, next delivery, now time.Time) {
	d.planner.Ledger().Lose(next.Stamp)
	until, level := next.Stamp.Add(max(d.window, ledger.Brief)), slog.LevelWarn
	if d.health.Lose(next.Lost, until); now.Before(until) {
		d.metrics.RecordsLost.Inc()
		level = slog.LevelError
	}
	d.log.Log(ctx, level, "a job is lost; it may have been a Stop, so no warning from before it is sent again", "error", next.Lost, "before", next.Stamp)
}

// catchUp sends one catch-up if one is due. Otherwise it returns when to look again, if that is before the next event.
func (d *dispatcher) catchUp(ctx context.Context, now time.Time) (sent bool, until time.Time) {
	due, wait := d.planner.Next(now)
	d.published.busy.Store(due.Link != nil || !wait.Until.IsZero())
	if wait.ReadTo.After(d.asked) {
		d.asked = wait.ReadTo
		d.readToEnd()
	}
	if due.Link != nil {
		d.sender.catchUp(ctx, due)
		return true, time.Time{}
	}
	return false, wait.Until
}

func (d *dispatcher) tick(ctx context.Context, now time.Time) {
	d.planner.Tick(now)
	d.sender.sealCatchUps(ctx)
	d.sender.recorder.operatorStops.forget(now)
	d.publishLoad(now)
}

func (d *dispatcher) publishLoad(now time.Time) {
	load := d.planner.Ledger().Load(now)
	d.published.load.Store(&load)
	d.metrics.LiveWarnings.Set(float64(len(load.Warnings)))
}
