package telemetry

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/url"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/otel/exporters/otlp/otlptrace"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"golang.org/x/time/rate"
	"google.golang.org/grpc/credentials/insecure"
)

const (
	complaintInterval = time.Minute
	maxErrorLength    = 300 // the SDK's errors quote the collector's whole response
)

// An exporter logs the failures of an OTLP exporter sparingly, and can be made
// to give up. The batcher calls it from one goroutine at a time.
type exporter struct {
	sdktrace.SpanExporter
	logger     *slog.Logger
	secrets    *strings.Replacer
	complaints rate.Sometimes
	lost       int  // spans, since the start
	complained bool // since the last success

	wanted  context.Context
	abandon context.CancelFunc
}

func newExporter(ctx context.Context, p protocol, logger *slog.Logger, report func(error)) (*exporter, error) {
	// The clients read the endpoint, headers, TLS, timeout and encoding themselves.
	var grpcOptions []otlptracegrpc.Option
	var httpOptions []otlptracehttp.Option
	// Given a certificate, either client would try TLS or refuse to start, whatever the endpoint says.
	if name, found := needlessCertificate(); found {
		report(fmt.Errorf("%s is ignored, since the endpoint starts with http:// and not https://", name))
		grpcOptions = append(grpcOptions, otlptracegrpc.WithTLSCredentials(insecure.NewCredentials()))
		httpOptions = append(httpOptions, otlptracehttp.WithTLSClientConfig(nil))
	}
	var client otlptrace.Client
	if p == grpcProtocol {
		client = otlptracegrpc.NewClient(grpcOptions...)
	} else {
		client = otlptracehttp.NewClient(httpOptions...)
	}
	otlp, err := otlptrace.New(ctx, client)
	if err != nil {
		return nil, fmt.Errorf("%s*: %w", otlpPrefix, err)
	}
	e := &exporter{SpanExporter: otlp, logger: logger, secrets: headerRedactor(), complaints: rate.Sometimes{Interval: complaintInterval}}
	e.wanted, e.abandon = context.WithCancel(context.WithoutCancel(ctx))
	return e, nil
}

// ExportSpans returns no error, which the SDK would log again, unredacted.
func (e *exporter) ExportSpans(ctx context.Context, spans []sdktrace.ReadOnlySpan) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(e.wanted, cancel)()

	if err := e.SpanExporter.ExportSpans(ctx, spans); err != nil {
		e.lost += len(spans)
		e.complaints.Do(func() {
			e.complained = true
			text := e.secrets.Replace(err.Error())
			e.logger.Warn("traces are not reaching the collector; warnings are not affected",
				"error", text[:min(len(text), maxErrorLength)], "spans_lost", e.lost)
		})
	} else if e.complained {
		e.complained = false
		e.logger.Info("traces are reaching the collector again", "spans_lost", e.lost)
	}
	return nil
}

// headerRedactor hides the values of the configured headers, which a proxy or
// collector may echo when it refuses them.
func headerRedactor() *strings.Replacer {
	var secrets []string
	_, headers := otlpVariable("HEADERS")
	for header := range strings.SplitSeq(headers, ",") {
		_, value, _ := strings.Cut(header, "=")
		if unescaped, err := url.PathUnescape(value); err == nil {
			value = unescaped
		}
		// Word by word, since the token of "Bearer TOKEN" may come back alone.
		secrets = append(secrets, strings.Fields(value)...)
	}
	slices.SortFunc(secrets, func(a, b string) int { return cmp.Compare(len(b), len(a)) })

	var pairs []string
	for _, secret := range secrets {
		pairs = append(pairs, secret, "[redacted]")
	}
	return strings.NewReplacer(pairs...)
}
