package project

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"cbgw/persistence"
	"cbgw/ran"
)

func parseTraceParent(traceParent string) trace.SpanContext {
	carrier := propagation.MapCarrier{"traceparent": traceParent}
	return trace.SpanContextFromContext(propagation.TraceContext{}.Extract(context.Background(), carrier))
}

// tracedRequest is a request with the span that received it.
type tracedRequest struct {
	parent trace.SpanContext
	*request
}

// traceWrites adds one span to the trace of each request that a transaction first recorded.
func traceWrites(ctx context.Context, tracer trace.Tracer, requests []tracedRequest, started time.Time, records int) {
	for _, r := range requests {
		_, span := tracer.Start(trace.ContextWithRemoteSpanContext(ctx, r.parent), "history.write",
			trace.WithSpanKind(trace.SpanKindClient), trace.WithTimestamp(started), trace.WithAttributes(
				attribute.String("db.system.name", "postgresql"), attribute.Int("cbgw.history.records", records)))
		for _, radio := range persistence.RadiosOf(ran.KindsOf(r.Extent.Kinds...)) { // a request is for one
			span.SetAttributes(attribute.String("cbgw.radio", string(radio)))
		}
		span.End()
	}
}
