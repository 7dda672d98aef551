package ranside

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/coverage"
	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/gateway/tracing"
	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/queue"
)

const (
	// stride is how many links a core takes at a time. It looks at the clock
	// only between strides, since that is a system call on some machines.
	stride = 16
	// linksPerCore is as few as are worth waking another core for.
	linksPerCore = 64
)

// fanOut sends a fresh job as its CBC sent it, and returns the links that were left when it went stale.
// It returns only when every write is made, which keeps each site's order.
func (s *sender) fanOut(ctx context.Context, job *ledger.Job, r request.Request, out plan.FanOut[*link]) (unreached []*plan.Link[*link]) {
	radio := trace.WithAttributes(tracing.Radio(job.Scope.Kinds()))
	ctx, span := s.recorder.tracer.Start(tracing.Resume(ctx, job.TraceParent), "s1ap.fan-out", trace.WithSpanKind(trace.SpanKindConsumer), radio)
	defer span.End()
	step := stepOf(job)
	_, translation := s.recorder.tracer.Start(ctx, "translate", radio)
	messages := encodeShared(r, step, out.Links)
	translation.End()

	round := s.recorder.start(ctx, job, subjectOf(step, false))
	if _, reload := job.Scope.Site(); job.Action.Writes() && !reload {
		round.coverage = &coverage.Round{Write: job}
	}
	failed := make([]bool, len(out.Links))
	reached := spread(len(out.Links), func() bool { return !plan.Stale(job, time.Now()) }, func(i int) {
		l, site := out.Links[i].Peer, out.Links[i].Site
		message := messages[l.radio]
		if job.Scope.Tailored(site) {
			own := step
			own.Area, _ = job.Scope.AreaFor(site)
			message = encode(l.radio, r, own, false)
		}
		failed[i] = !round.send(ctx, l, site, message)
	})

	if reached > 0 {
		s.recorder.metrics.FanOutDuration.Observe(time.Since(job.At).Seconds())
	}
	span.SetAttributes(attribute.Int("cbgw.enodebs.sent", reached), attribute.Int64("cbgw.job.sequence", int64(job.Sequence)))
	for _, write := range out.Ended {
		span.AddLink(tracing.LinkTo(ctx, write.TraceParent))
	}
	round.seal(ctx, s.recordSent(round, out.Links[:reached], failed))
	return out.Links[reached:]
}

// spread calls do for 0, 1 and so on below n, on as many cores as that is worth,
// for as long as proceed is true. It returns how far it got.
func spread(n int, proceed func() bool, do func(int)) int {
	var taken atomic.Int64
	work := func() {
		for proceed() {
			first := int(taken.Add(stride)) - stride
			if first >= n {
				return
			}
			for i := first; i < min(first+stride, n); i++ {
				do(i)
			}
		}
	}
	var others sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), n/linksPerCore) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
	return min(int(taken.Load()), n)
}

// recordSent tells the outbox of the writes that were made, and returns all the links.
func (s *sender) recordSent(r *round, routes []*plan.Link[*link], failed []bool) []*link {
	links := make([]*link, len(routes))
	sent := make([]queue.Answer, 0, min(len(routes), 256))
	for i, route := range routes {
		if links[i] = route.Peer; !failed[i] {
			sent = append(sent, queue.Answer{Site: route.Site.ID})
		}
		if len(sent) == cap(sent) || i == len(routes)-1 {
			s.recorder.outbox.AddOutcome(r.subject, queue.ResultSent, "", sent...)
			sent = sent[:0]
		}
	}
	return links
}

// stepOf returns a job as its CBC sent it.
func stepOf(job *ledger.Job) ledger.Step {
	step := ledger.Step{Kind: ledger.Kill, Job: job, Reference: job.Reference, Area: job.Scope.Area()}
	if job.Action.Writes() {
		step.Kind, step.Broadcasts = ledger.Write, job.Schedule.Count
	}
	return step
}

// encodeShared returns a job's PDU in each protocol that needs it with the job's own area.
func encodeShared(r request.Request, step ledger.Step, routes []*plan.Link[*link]) map[Radio]encoded {
	messages := map[Radio]encoded{}
	for _, route := range routes {
		if _, ok := messages[route.Peer.radio]; !ok && !step.Job.Scope.Tailored(route.Site) {
			messages[route.Peer.radio] = encode(route.Peer.radio, r, step, false)
		}
	}
	return messages
}
