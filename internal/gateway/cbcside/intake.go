package cbcside

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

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
	"cbgw/internal/wait"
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
		trimCellLists: o.TrimCellLists, copyToNR: o.CopyToNR, admission: newAdmission(o), missingKinds: &missingKinds{directory: o.Directory}, jobs: o.Log,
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

	var parts []*part
	job, v := t.check(in)
	if v.accepts() {
		parts, v = t.route(in, job)
	}
	await := t.submit(ctx, parts)
	return func() {
		defer t.inProgress.Add(-1)
		defer span.End()
		// A site may just have set up with another replica. Only the answers wait for word of that, so no later request does.
		for job != nil && !v.accepts() && t.admission.mayLearnMore(in.Received) && wait.For(ctx, outbox.Linger/4) {
			parts, v = t.route(in, job)
			await = t.submit(ctx, parts)
		}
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

// check returns a request in the ledger's terms, or nil if it is refused whatever sites there are.
func (t *intake) check(in *incoming) (*ledger.Job, verdict) {
	if !in.readable {
		v := verdict{cause: in.fault.Cause, reason: in.fault.Error()}
		if r, err := request.Decode(in.PDU); err == nil { // its only fault is to be for 5G, which is off
			v.noSites = ledger.NewScope(r.Target(), false)
		}
		return nil, v
	}
	job := in.decoded.Job(&queue.Job{Request: in.Request}, 0, in.Received, t.trimCellLists)
	if !job.Action.Stops() {
		job.Text = in.decoded.Text()
		if v := t.admission.checkWrite(job, time.Now()); !v.accepts() {
			return nil, v
		}
	}
	return job, verdict{}
}

// route returns the jobs that a request becomes, which are none if it is for no known site.
func (t *intake) route(in *incoming, job *ledger.Job) ([]*part, verdict) {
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
		parts = append(parts, t.stopsForCopies(in, job, v.accepts())...)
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
	_, span := t.tracer.Start(ctx, "queue.submit", trace.WithSpanKind(trace.SpanKindProducer))
	var tickets []*joblog.Ticket
	var tooLarge error
	for _, p := range parts {
		var ticket *joblog.Ticket
		if ticket, tooLarge = t.jobs.Accept(p.Request); tooLarge != nil {
			break
		}
		tickets = append(tickets, ticket)
	}

	return func() (unreached []string, err error) {
		defer span.End()
		var kinds ran.SiteKinds
		for _, p := range parts {
			kinds |= p.job.Scope.Kinds()
		}
		span.SetAttributes(tracing.Radio(kinds))
		if err = tooLarge; len(tickets) > 0 { // a request stands without a copy that is too large
			unreached, err = t.await(span, parts, tickets)
		}
		if err != nil {
			span.SetStatus(codes.Error, err.Error())
		}
		return unreached, err
	}
}

// await gives one verdict on a request's jobs. A Stop is accepted if all of them are. A write is
// accepted if it has reached somebody on either radio, and is otherwise withdrawn from both.
func (t *intake) await(span trace.Span, parts []*part, tickets []*joblog.Ticket) (unreached []string, _ error) {
	sentHere := slices.ContainsFunc(parts, func(p *part) bool { return p.Kind == queue.JobWrite && t.directory.SelectsHere(p.job.Scope) })
	var writes, lost []*joblog.Ticket
	var unshared error
	for i, ticket := range tickets {
		receipt, err := ticket.Wait(sentHere)
		unreached = append(unreached, receipt.Unreached...)
		if parts[i].Kind == queue.JobWrite {
			writes = append(writes, ticket)
		}
		switch {
		case errors.Is(err, joblog.ErrReachedNobody):
			lost = append(lost, ticket)
		case !receipt.Stored:
			unshared = cmp.Or(unshared, err)
			t.metrics.Journalled.Inc()
			span.SetAttributes(attribute.Bool("cbgw.journalled", true))
		}
	}

	switch len(writes) {
	case 0:
		return unreached, unshared
	case len(lost):
		for _, ticket := range lost {
			ticket.Withdraw()
		}
		return unreached, joblog.ErrReachedNobody
	default:
		return unreached, nil
	}
}
