// Package tracing carries a request's trace through the queue, and names a warning in spans and log records.
package tracing

import (
	"context"
	"fmt"
	"log/slog"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"cbgw/cbs"
	"cbgw/ran"
)

const parentKey = "traceparent"

// Parent returns the context's span in the form that the queue stores.
func Parent(ctx context.Context) string {
	carrier := propagation.MapCarrier{}
	propagation.TraceContext{}.Inject(ctx, carrier)
	return carrier[parentKey]
}

// Resume returns a context whose spans and log records join a stored trace.
func Resume(ctx context.Context, parent string) context.Context {
	return propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier{parentKey: parent})
}

// LinkTo returns a link to a stored trace.
func LinkTo(ctx context.Context, parent string) trace.Link {
	return trace.LinkFromContext(Resume(ctx, parent))
}

// Attributes names a warning in a span.
func Attributes(reference cbs.Reference) []attribute.KeyValue {
	return []attribute.KeyValue{
		attribute.Int("cbgw.message_id", int(reference.MessageID)),
		attribute.Int("cbgw.serial_number", int(reference.SerialNumber)),
	}
}

// Radio names the radio of the sites that a span is about: "lte", "nr", or "lte,nr". A CBC
// sends a warning once for each radio, and without this its two traces would look alike.
func Radio(kinds ran.SiteKinds) attribute.KeyValue {
	var radios []string
	if kinds.Has(ran.ENodeB) || kinds.Has(ran.NgENB) {
		radios = append(radios, "lte")
	}
	if kinds.Has(ran.GNodeB) {
		radios = append(radios, "nr")
	}
	return attribute.String("cbgw.radio", strings.Join(radios, ","))
}

// Facts names a warning in a log record, as the console and the command line do.
func Facts(reference cbs.Reference) slog.Attr {
	return slog.GroupAttrs("", slog.Int("message_id", int(reference.MessageID)),
		slog.String("serial_number", fmt.Sprintf("0x%04x", uint16(reference.SerialNumber))))
}
