package telemetry

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/version"
)

const (
	// shutdownLimit is how long the last spans may delay the end of the process.
	shutdownLimit = 3 * time.Second
	// maxAttributeLength replaces the SDK's default of no limit. A collector
	// refuses a whole batch above 4 MiB, and peers choose some of the text.
	maxAttributeLength = 1024
)

// StartTracing returns a provider that exports as the OTEL_* variables say. It
// cannot fail and does not wait for the collector: what is wrong is logged, and
// costs the traces at most. Spans that are not exported still have trace IDs,
// for the log and the API.
//
// shutdown sends what is queued, and gives up after a few seconds.
func StartTracing(ctx context.Context, node string, logger *slog.Logger) (_ trace.TracerProvider, shutdown func(context.Context) error) {
	t, wrong := setUp(ctx, node, logger)
	hearSDK(logger.Handler(), func(err error) { logger.Warn("OpenTelemetry", "error", err) })
	for _, fault := range wrong {
		logger.WarnContext(ctx, "a tracing variable is wrong; warnings are not affected", "error", fault)
	}
	if t.protocol != off {
		logger.InfoContext(ctx, "exporting traces", "protocol", t.protocol)
	}
	return t.provider, t.shutdown
}

// DescribeTracing says what [StartTracing] would do, with a further line for
// each fault in the OTEL_* variables. It connects to nothing.
func DescribeTracing(ctx context.Context) string {
	t, wrong := setUp(ctx, "", slog.New(slog.DiscardHandler))
	_ = t.shutdown(ctx) // there are no spans to lose
	lines := []string{"Traces are not exported."}
	if t.protocol != off {
		lines[0] = fmt.Sprintf("Traces are exported by OTLP over %s.", t.protocol)
	}
	for _, fault := range wrong {
		lines = append(lines, "Caution: "+fault+".")
	}
	return strings.Join(lines, "\n")
}

type tracing struct {
	protocol protocol
	provider *sdktrace.TracerProvider
	abandon  func() // cuts exports short
}

func setUp(ctx context.Context, node string, logger *slog.Logger) (_ tracing, wrong []string) {
	var found faults
	hearSDK(&found, found.add)
	t, err := exporting(ctx, node, logger, found.add)
	if err != nil {
		found.add(fmt.Errorf("%w; no traces are exported", err))
	}
	if t.protocol == off {
		t = tracing{provider: sdktrace.NewTracerProvider(sdktrace.WithSampler(sdktrace.NeverSample())), abandon: func() {}}
	}
	return t, found.all()
}

// exporting returns the zero tracing where export is off. It reports the faults
// that it can carry on after.
func exporting(ctx context.Context, node string, logger *slog.Logger, report func(error)) (tracing, error) {
	p, err := chooseProtocol()
	if err != nil || p == off {
		return tracing{}, err
	}
	exporter, err := newExporter(context.WithoutCancel(ctx), p, logger, report)
	if err != nil {
		return tracing{}, err
	}
	identity, err := resource.New(ctx,
		resource.WithAttributes(
			attribute.String("service.name", "cbgw"),
			attribute.String("service.version", version.String()),
			attribute.String("service.instance.id", node)),
		resource.WithTelemetrySDK(),
		resource.WithFromEnv())
	if err != nil {
		report(err) // identity has the rest
	}
	checkNumbers(report)
	limits := sdktrace.NewSpanLimits()
	if limits.AttributeValueLengthLimit < 0 {
		limits.AttributeValueLengthLimit = maxAttributeLength
	}
	// The batcher drops spans when its queue is full; it never blocks.
	provider := sdktrace.NewTracerProvider(
		sdktrace.WithBatcher(exporter, batching(report)...),
		sdktrace.WithResource(identity),
		sdktrace.WithRawSpanLimits(limits))
	return tracing{p, provider, exporter.abandon}, nil
}

// shutdown cuts the exports short and lets the SDK finish. Given a deadline, the
// SDK would go on retrying after it, and would not stop at all if it had passed.
func (t tracing) shutdown(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, shutdownLimit)
	defer cancel()
	context.AfterFunc(ctx, t.abandon)
	return t.provider.Shutdown(context.WithoutCancel(ctx))
}
