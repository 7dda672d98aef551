package project

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
)

func parseTraceParent(traceParent string) trace.SpanContext {
	carrier := propagation.MapCarrier{"traceparent": traceParent}
	return trace.SpanContextFromContext(propagation.TraceContext{}.Extract(context.Background(), carrier))
}

// traceWrites adds one span to the trace of each request that a transaction first recorded.
func traceWrites(ctx context.Context, tracer trace.Tracer, parents []trace.SpanContext, started time.Time, records int) {
	for _, parent := range parents {
		_, span := tracer.Start(trace.ContextWithRemoteSpanContext(ctx, parent), "history.write",
			trace.WithSpanKind(trace.SpanKindClient), trace.WithTimestamp(started), trace.WithAttributes(
				attribute.String("db.system.name", "postgresql"), attribute.Int("cbgw.history.records", records)))
		span.End()
	}
}
