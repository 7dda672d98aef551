package cbcside

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/gateway/tracing"
	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/internal/request/oneoff"
	"cbgw/queue"
	"cbgw/queue/joblog"
	"cbgw/ran"
	"cbgw/sbcap"
)

// intake gives the log the requests that are admitted, and answers them all.
type intake struct {
	trimCellLists, copyToNR bool

	admission    *admission
	missingKinds *missingKinds
	jobs         Log
	directory    *directory.Directory
	outbox       *outbox.Outbox
	log          *slog.Logger
	tracer       trace.Tracer
	metrics      metrics.CBCs

	unanswered sync.Map // the queue.ID of each request that has yet to be answered
	inProgress atomic.Int64
}

func newIntake(o Options) *intake {
	return &intake{
		trimCellLists: o.TrimCellLists, copyToNR: o.CopyToNR, admission: newAdmission(o), missingKinds: newMissingKinds(o.Directory), jobs: o.Log,
		directory: o.Directory, outbox: o.Outbox, log: o.Logger, tracer: o.Tracer, metrics: o.Metrics,
	}
}

// answering reports whether this replica has yet to send the request's response.
func (t *intake) answering(id queue.ID) bool {
	_, ok := t.unanswered.Load(id)
	return ok
}

// take starts a request on its way if it is admitted, and returns the function that answers it.
func (t *intake) take(ctx context.Context, l *link, in *incoming) (answer func()) {
	t.inProgress.Add(1)
	t.unanswered.Store(in.ID, nil)
	ctx, span := t.tracer.Start(ctx, "sbcap."+string(in.Kind), trace.WithSpanKind(trace.SpanKindServer), trace.WithTimestamp(in.Received))
	in.TraceParent = tracing.Parent(ctx)
	if in.readable && span.IsRecording() {
		span.SetAttributes(tracing.Radio(in.decoded.Target().Kinds))
	}

	parts, v := t.admit(in)
	await := t.submit(ctx, parts)
	return func() {
		defer t.inProgress.Add(-1)
		defer span.End()
		if _, err := await(); err != nil {
			v = verdict{cause: notOperational, reason: err.Error()}
			if errors.Is(err, queue.ErrTooLarge) {
				v.cause = sbcap.CauseMMEMemoryExceeded
			}
		}
		l.send(ctx, in.response(v))
		t.unanswered.Delete(in.ID)
		t.record(ctx, l, in, parts, v)
	}
}

// admit returns the jobs that a request becomes, which are none if it is refused.
func (t *intake) admit(in *incoming) ([]*part, verdict) {
	if !in.readable {
		v := verdict{cause: in.fault.Cause, reason: in.fault.Error()}
		if r, err := request.Decode(in.PDU); err == nil { // its only fault is to be for 5G, which is off
			v.noSites = ledger.NewScope(r.Target(), false)
		}
		return nil, v
	}

	job := in.decoded.Job(&queue.Job{Request: in.Request}, 0, in.Received, t.trimCellLists)
	if !job.Action.Stops() {
		if v := t.admission.checkWrite(job); !v.accepts() {
			return nil, v
		}
	}
	var copied *part
	var copiedJob *ledger.Job
	if copied, in.NotCopied = t.copyForNR(in, job); copied != nil {
		copiedJob = copied.job
	}
	v := t.admission.route(job, copiedJob)
	if v.noSites != nil && in.decoded.Write != nil && oneoff.Marks(in.decoded.Write) {
		v.cause = sbcap.CauseTrackingAreaNotValid // a command must tell a radio with no sites from a fault, and both have cause 10
	}

	var parts []*part
	if v.accepts() {
		parts = append(parts, &part{in.Request, job})
	}
	switch taken := v.accepts() || v.noSites != nil; {
	case taken && copied != nil:
		parts = append(parts, copied)
	case v.accepts() || job.Action.Stops():
		parts = append(parts, t.stopsForCopies(in, job)...)
	}
	if !v.accepts() && len(parts) > 0 { // it is enough that one radio takes it
		v = verdict{}
	}
	return parts, v
}

// submit gives a request's jobs to the log. The function that it returns waits for them. It says why
// the request cannot be called accepted, and which running replicas have not said that they heard it.
func (t *intake) submit(ctx context.Context, parts []*part) (await func() (unreached []string, _ error)) {
	if len(parts) == 0 {
		return func() ([]string, error) { return nil, nil }
	}
	var kinds ran.SiteKinds
	for _, p := range parts {
		kinds |= p.job.Scope.Kinds()
	}
	_, span := t.tracer.Start(ctx, "queue.submit", trace.WithSpanKind(trace.SpanKindProducer), trace.WithAttributes(tracing.Radio(kinds)))
	var tickets []*joblog.Ticket
	var failure error
	for _, p := range parts {
		var ticket *joblog.Ticket
		if ticket, failure = t.jobs.Accept(p.Request); failure != nil {
			break
		}
		tickets = append(tickets, ticket)
	}

	return func() (unreached []string, _ error) {
		defer span.End()
		span.SetAttributes(tracing.Radio(parts[0].job.Scope.Kinds()))
		sentHere := slices.ContainsFunc(parts, func(p *part) bool { return !p.job.Action.Stops() && t.directory.SelectsHere(p.job.Scope) })
		for _, ticket := range tickets {
			receipt, err := ticket.Wait(sentHere)
			unreached = append(unreached, receipt.Unreached...)
			if !receipt.Stored && !errors.Is(err, joblog.ErrReachedNobody) {
				t.metrics.Journalled.Inc()
				span.SetAttributes(attribute.Bool("cbgw.journalled", true))
			}
			if failure == nil {
				failure = err
			}
		}
		if failure != nil {
			span.SetStatus(codes.Error, failure.Error())
		}
		return unreached, failure
	}
}
