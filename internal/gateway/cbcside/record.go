package cbcside

import (
	"context"
	"log/slog"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/gateway/outbox"
	"cbgw/internal/gateway/tracing"
	"cbgw/internal/ledger"
	"cbgw/queue"
)

// record puts an answered request in the log, the metrics and its span, and a refused one in the history.
func (t *intake) record(ctx context.Context, l *link, in *incoming, parts []*part, v verdict) {
	span := trace.SpanFromContext(ctx)
	facts := describe(span, in)
	if in.fault != nil && v.noSites == nil {
		l.faults.Inc()
	}
	if v.accepts() {
		t.recordAcceptance(ctx, in, parts[0].job, v, facts)
		return
	}

	span.SetAttributes(attribute.Stringer("cbgw.cause", v.cause))
	facts = append(facts, slog.String("cause", v.cause.String()), slog.String("reason", v.reason))
	waits := v.noSites != nil && t.missingKinds.refuse(in, v.noSites, func(harmless bool) {
		if harmless {
			t.log.LogAttrs(ctx, slog.LevelInfo, "a request was for a kind of site that its area lacks; the warning went to another kind", facts...)
		} else {
			t.recordRefusal(ctx, l, in, v, facts)
		}
	})
	if !waits {
		span.SetStatus(codes.Error, v.reason)
		t.recordRefusal(ctx, l, in, v, facts)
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
	if in.readable {
		span.SetAttributes(tracing.Radio(in.decoded.Kinds()))
	}
	return facts
}

func (t *intake) recordAcceptance(ctx context.Context, in *incoming, job *ledger.Job, v verdict, facts []slog.Attr) {
	t.metrics.AcceptDuration.Observe(time.Since(in.Received).Seconds())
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
	if in.NotCopied != "" {
		facts = append(facts, slog.String("not_copied_to_nr", in.NotCopied))
	}
	t.log.LogAttrs(ctx, slog.LevelInfo, "accepted a request", facts...)

	if why := in.decoded.Unshowable(); why != nil {
		t.metrics.Unshowable.Inc()
		t.log.LogAttrs(ctx, slog.LevelWarn, "no handset can show this warning; it is relayed as it came", append(facts, slog.Any("reason", why))...)
	}
	if in.decoded.IsReload() {
		return
	}
	t.missingKinds.accept(in, job.Scope)
	if job.Action.Writes() && !t.directory.Reaches(job.Scope, time.Now()) {
		t.metrics.WithoutSites.Inc()
		t.log.LogAttrs(ctx, slog.LevelWarn, "no site of this warning's area is connected; it waits for them", facts...)
	}
}

func (t *intake) recordRefusal(ctx context.Context, l *link, in *incoming, v verdict, facts []slog.Attr) {
	t.metrics.Requests.WithLabelValues(string(in.Kind), "refused").Inc()
	t.metrics.Refusals.WithLabelValues(v.cause.String()).Inc()
	if l.logLimit.Allow() {
		t.log.LogAttrs(ctx, slog.LevelWarn, "refused a request", facts...)
	}
	event := &queue.Refusal{Request: in.Request, Cause: v.cause, Reason: v.reason, Size: len(in.PDU)}
	event.PDU = in.PDU[:min(len(in.PDU), outbox.MaxRefusedPDU)]
	t.outbox.Add(queue.Event{Refusal: event})
}
