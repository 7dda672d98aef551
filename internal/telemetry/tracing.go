package telemetry

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/go-logr/logr"
	"go.opentelemetry.io/otel"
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
// does not wait for the collector. With no exporter set, spans record nothing
// but still have trace IDs, for the log and the API.
//
// shutdown sends what is queued, and gives up after a few seconds.
func StartTracing(ctx context.Context, node string, logger *slog.Logger) (_ trace.TracerProvider, shutdown func(context.Context) error, _ error) {
	p, err := chooseProtocol()
	if err != nil {
		return nil, nil, err
	}
	if p == off {
		provider := sdktrace.NewTracerProvider(sdktrace.WithSampler(sdktrace.NeverSample()))
		return provider, provider.Shutdown, nil
	}

	// The SDK reports variables that it cannot read through these globals only.
	otel.SetLogger(logr.FromSlogHandler(logger.Handler()))
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { logger.Warn("OpenTelemetry", "error", err) }))

	identity, err := resource.New(ctx,
		resource.WithAttributes(
			attribute.String("service.name", "cbgw"),
			attribute.String("service.version", version.String()),
			attribute.String("service.instance.id", node)),
		resource.WithTelemetrySDK(),
		resource.WithFromEnv())
	if err != nil {
		return nil, nil, fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	exporter, err := newExporter(ctx, p, logger)
	if err != nil {
		return nil, nil, fmt.Errorf("trace exporter: %w", err)
	}
	limits := sdktrace.NewSpanLimits()
	if limits.AttributeValueLengthLimit < 0 {
		limits.AttributeValueLengthLimit = maxAttributeLength
	}
	// The batcher drops spans when its queue is full; it never blocks.
	provider := sdktrace.NewTracerProvider(
		sdktrace.WithBatcher(exporter),
		sdktrace.WithResource(identity),
		sdktrace.WithRawSpanLimits(limits))
	logger.InfoContext(ctx, "exporting traces", "protocol", p)

	return provider, func(ctx context.Context) error {
		// The SDK stops waiting when ctx ends but goes on retrying behind our
		// back, and does not stop at all if ctx has ended already. So the
		// exports are cut short instead, and the SDK is left to finish.
		ctx, cancel := context.WithTimeout(ctx, shutdownLimit)
		defer cancel()
		context.AfterFunc(ctx, exporter.abandon)
		return provider.Shutdown(context.WithoutCancel(ctx))
	}, nil
}
