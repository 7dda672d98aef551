package cbcside

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/gateway/tracing"
	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/sbcap"
)

// intake answers requests, and gives the log those that are accepted.
type intake struct {
	replica       queue.Replica
	trimCellLists bool
	admission     *admission
	jobs          Log
	directory     *directory.Directory
	outbox        *outbox.Outbox
	log           *slog.Logger
	tracer        trace.Tracer
	metrics       metrics.CBCs

	gate     sync.RWMutex // read-locked by each request in progress
	draining bool

	unanswered sync.Map // queue.ID of each request in progress
}

func newIntake(o Options) *intake {
	return &intake{
		replica: o.Replica, trimCellLists: o.TrimCellLists, admission: newAdmission(o), jobs: o.Log,
		directory: o.Directory, outbox: o.Outbox, log: o.Logger, tracer: o.Tracer, metrics: o.Metrics,
	}
}

func (t *intake) drain() {
	t.gate.Lock()
	defer t.gate.Unlock()
	t.draining = true
}

// answering reports whether this replica has yet to send the request's response.
func (t *intake) answering(id queue.ID) bool {
	_, ok := t.unanswered.Load(id)
	return ok
}

func (t *intake) take(ctx context.Context, l *link, in *incoming) {
	t.gate.RLock()
	defer t.gate.RUnlock()
	t.unanswered.Store(in.ID, nil)
	defer t.unanswered.Delete(in.ID)

	ctx, span := t.tracer.Start(ctx, "sbcap."+string(in.Kind), trace.WithSpanKind(trace.SpanKindServer), trace.WithTimestamp(in.Received))
	defer span.End()
	in.TraceParent = tracing.Parent(ctx)

	var job *ledger.Job
	var v verdict
	switch in.Replica = t.replica; {
	case !in.readable:
		v = verdict{cause: in.fault.Cause, reason: in.fault.Error()}
	case t.draining:
		v = verdict{cause: notOperational, reason: "the gateway is shutting down"}
	default:
		job = in.decoded.Job(&in.Job, 0, in.Received, t.trimCellLists)
		if v = t.admission.decide(job, in); v.accepts() {
			v = t.store(ctx, new(in.Job), v)
		}
	}
	l.send(ctx, in.response(v))

	facts := describe(span, in)
	if in.fault != nil {
		l.faults.Inc()
	}
	if v.accepts() {
		t.recordAcceptance(ctx, in, job, v, facts)
	} else {
		t.recordRefusal(ctx, l, in, v, facts)
	}
}

// store returns the verdict as it is, unless the CBC needs to hear otherwise.
func (t *intake) store(ctx context.Context, job *queue.Job, v verdict) verdict {
	ctx, span := t.tracer.Start(ctx, "queue.submit", trace.WithSpanKind(trace.SpanKindProducer))
	defer span.End()
	receipt, err := t.jobs.Accept(ctx, job)
	if receipt.Journalled {
		t.metrics.Journalled.Inc()
		span.SetAttributes(attribute.Bool("cbgw.journalled", true))
	}
	if failure := errors.Join(err, receipt.Err); failure != nil {
		span.SetStatus(codes.Error, failure.Error())
	}
	switch {
	case errors.Is(err, queue.ErrTooLarge):
		return verdict{cause: sbcap.CauseMMEMemoryExceeded, reason: err.Error()}
	case err != nil:
		return verdict{cause: notOperational, reason: err.Error()}
	case job.Kind == queue.JobStop && !receipt.Shared:
		return verdict{cause: notOperational, reason: "it took effect on this replica, but the others cannot hear of it until NATS returns: send it to them too"}
	default:
		return v
	}
}

// describe names a request in its span, and returns the same for the log.
func describe(span trace.Span, in *incoming) []slog.Attr {
	span.SetAttributes(attribute.Stringer("cbgw.request.id", in.ID), attribute.Stringer("cbgw.cbc", in.CBC))
	facts := []slog.Attr{slog.Any("procedure", in.Kind), slog.Any("peer", in.CBC), slog.Any("request", in.ID)}
	if reference, ok := in.Reference.Get(); ok {
		span.SetAttributes(tracing.Attributes(reference)...)
		facts = append(facts, tracing.Facts(reference))
	}
	return facts
}

func (t *intake) recordAcceptance(ctx context.Context, in *incoming, job *ledger.Job, v verdict, facts []slog.Attr) {
	t.metrics.AcceptDuration.Observe(time.Since(in.Born()).Seconds())
	t.metrics.Requests.WithLabelValues(string(in.Kind), "accepted").Inc()
	if in.fault != nil {
		facts = append(facts, slog.Any("ignored", in.fault))
	}
	if len(v.unknown) > 0 {
		facts = append(facts, slog.Int("unknown_tais", len(v.unknown)), slog.Any("first_unknown", v.unknown[0]))
	}
	if job.Action == ledger.Test {
		facts = append(facts, slog.Bool("test_flag", true))
	}
	t.log.LogAttrs(ctx, slog.LevelInfo, "accepted a request", facts...)

	if why := in.decoded.Unshowable(); why != nil {
		t.metrics.Unshowable.Inc()
		t.log.LogAttrs(ctx, slog.LevelWarn, "no handset can show this warning; it is relayed as it came", append(facts, slog.Any("reason", why))...)
	}
	if job.Action.Writes() && !in.decoded.IsReload() && !t.directory.Reaches(job.Scope, time.Now()) {
		t.metrics.WithoutSites.Inc()
		t.log.LogAttrs(ctx, slog.LevelWarn, "no site of this warning's area is connected; it waits for them", facts...)
	}
}

func (t *intake) recordRefusal(ctx context.Context, l *link, in *incoming, v verdict, facts []slog.Attr) {
	span := trace.SpanFromContext(ctx)
	span.SetAttributes(attribute.Stringer("cbgw.cause", v.cause))
	span.SetStatus(codes.Error, v.reason)
	t.metrics.Requests.WithLabelValues(string(in.Kind), "refused").Inc()
	t.metrics.Refusals.WithLabelValues(v.cause.String()).Inc()
	if l.logLimit.Allow() {
		t.log.LogAttrs(ctx, slog.LevelWarn, "refused a request", append(facts, slog.String("cause", v.cause.String()), slog.String("reason", v.reason))...)
	}
	event := &queue.Refusal{Request: in.Request, Cause: v.cause, Reason: v.reason, Size: len(in.PDU)}
	event.PDU = in.PDU[:min(len(in.PDU), outbox.MaxRefusedPDU)]
	t.outbox.Add(queue.Event{Refusal: event})
}
