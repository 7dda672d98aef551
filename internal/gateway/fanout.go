package gateway

import (
	"context"
	"slices"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	ledger "cbgw/internal/oldledger"
	"cbgw/queue"
)

// clockStride is how many links are sent to between looks at the clock, which is
// a system call on some machines.
const clockStride = 64

// dispatch sends a job as it stands while it is fresh. Links that it does not
// reach in that time are owed a catch-up instead.
func (d *dispatcher) dispatch(ctx context.Context, j *job, ended []*ledger.Job, now time.Time) {
	links := d.links
	if id, one := j.Scope.ENB(); one {
		links = nil
		if l := d.byID[id]; l != nil {
			links = []*link{l}
		}
	}

	unreached := links
	if !j.stale(now) {
		// An eNodeB keeps the first request for a warning, so a repeat must not overtake that.
		unreached = d.fanOut(ctx, j, links, ended, d.backlogged(now) && !j.repeats)
	} else if len(links) > 0 {
		d.log.WarnContext(resume(ctx, j.TraceParent), "a job was read too late to send as it stands; eNodeBs are caught up instead",
			referenceFacts(j.Reference()), "age", now.Sub(j.received))
	}
	for _, l := range unreached {
		if j.Scope.Routes(l.site) {
			d.owe(l, j.Sequence)
		}
	}

	// The job's tracking areas may miss a site that has left those it got the warning under.
	for _, l := range links {
		if !l.site.Moved.IsZero() && slices.ContainsFunc(ended, func(write *ledger.Job) bool { return l.site.Moved.After(write.At) }) {
			d.owe(l, d.next())
		}
	}
}

// fanOut returns the links that were left when the job went stale.
func (d *dispatcher) fanOut(ctx context.Context, j *job, links []*link, ended []*ledger.Job, rush bool) (unreached []*link) {
	ctx, span := d.tracer.Start(resume(ctx, j.TraceParent), "s1ap.fan-out", trace.WithSpanKind(trace.SpanKindConsumer))
	defer span.End()
	_, translation := d.tracer.Start(ctx, "translate")
	if !j.Scope.Trimmed() {
		j.whole = encode(j.translate(j.Scope.Area()))
	}
	translation.End()

	r := d.newRound(ctx, &j.Job, j.subject())
	r.covering = j.Write != nil && !j.Write.ENB.Present()
	r.links, r.unrecorded = make([]*link, 0, len(links)), make([]queue.Answer, 0, len(links))
	for i, l := range links {
		if i%clockStride == clockStride-1 && j.stale(time.Now()) {
			unreached = links[i:]
			break
		}
		if !l.owed.IsZero() && (!rush || j.Sequence < l.missed) {
			continue // its catch-up sends the job
		}
		if message, ok := j.pduFor(l.site); ok {
			r.send(ctx, l, message)
			l.lastJob = j.Sequence
		}
	}

	if len(r.links) > 0 {
		d.metrics.fanOutDuration.Observe(time.Since(j.received).Seconds())
	}
	span.SetAttributes(attribute.Int("cbgw.enodebs.sent", len(r.links)), attribute.Int64("cbgw.job.sequence", int64(j.Sequence)))
	for _, write := range ended {
		span.AddLink(linkTo(ctx, write.TraceParent))
	}
	r.seal(ctx)
	return unreached
}
