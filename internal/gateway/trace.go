package gateway

import (
	"context"
	"log/slog"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"cbgw/cbs"
)

const traceParentKey = "traceparent"

// traceParent returns the context's span in the form that the queue stores.
func traceParent(ctx context.Context) string {
	carrier := propagation.MapCarrier{}
	propagation.TraceContext{}.Inject(ctx, carrier)
	return carrier[traceParentKey]
}

// resume returns a context whose spans and log records join a stored trace.
func resume(ctx context.Context, parent string) context.Context {
	return propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier{traceParentKey: parent})
}

func linkTo(ctx context.Context, parent string) trace.Link {
	return trace.LinkFromContext(resume(ctx, parent))
}

func referenceAttributes(reference cbs.Reference) []attribute.KeyValue {
	return []attribute.KeyValue{
		attribute.Int("cbgw.message_id", int(reference.MessageID)),
		attribute.Int("cbgw.serial_number", int(reference.SerialNumber)),
	}
}

func referenceFacts(reference cbs.Reference) slog.Attr {
	return slog.GroupAttrs("", slog.Int("message_id", int(reference.MessageID)), slog.Int("serial_number", int(reference.SerialNumber)))
}
