package telemetry_test

import (
	"cmp"
	"context"
	"encoding/pem"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/node/telemetry"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/otlptest"
)

var protocols = []otlptest.Protocol{otlptest.GRPC, otlptest.HTTP}

// start returns a tracer, a function that shuts it down, and the log.
func start(t *testing.T) (trace.Tracer, func(context.Context), *output) {
	t.Helper()
	log := new(output)
	provider, shutdown := telemetry.StartTracing(t.Context(), "west", slog.New(slog.NewTextHandler(log, nil)))
	return provider.Tracer("test"), func(ctx context.Context) {
		if err := shutdown(ctx); err != nil {
			t.Error(err)
		}
	}, log
}

func emit(t *testing.T, tracer trace.Tracer, attributes ...attribute.KeyValue) trace.SpanContext {
	_, span := tracer.Start(t.Context(), "warning", trace.WithAttributes(attributes...))
	span.End()
	return span.SpanContext()
}

func TestSpansReachAReceiver(t *testing.T) {
	for _, protocol := range protocols {
		t.Run(string(protocol), func(t *testing.T) {
			receiver := otlptest.Start(t, protocol)
			receiver.Setenv(t)
			t.Setenv("OTEL_EXPORTER_OTLP_HEADERS", "authorization=Bearer%20hunter2")
			t.Setenv("OTEL_RESOURCE_ATTRIBUTES", "deployment.environment.name=lab")
			tracer, shutdown, _ := start(t)
			defer shutdown(t.Context())
			sent := emit(t, tracer, attribute.Int("message_id", 4370), attribute.String("name", "\xff"+strings.Repeat("x", 5<<20)))

			testenv.Eventually(t, "the span", func() bool { return len(receiver.Trace(sent.TraceID().String())) == 1 })
			span := receiver.Spans()[0]
			got := []string{
				span.Name, span.Attributes["message_id"], span.Authorization,
				span.Resource["service.name"], span.Resource["service.instance.id"], span.Resource["deployment.environment.name"],
			}
			if want := "warning, 4370, Bearer hunter2, cbgw, west, lab"; strings.Join(got, ", ") != want {
				t.Errorf("got %q, want %s", got, want)
			}
			if n := len(span.Attributes["name"]); n == 0 || n > 2048 {
				t.Errorf("a peer's text arrived as %d bytes", n)
			}
		})
	}
}

func TestVariablesForTracesWinAndShutdownFlushes(t *testing.T) {
	general, traces := otlptest.Start(t, otlptest.GRPC), otlptest.Start(t, otlptest.HTTP)
	general.Setenv(t)
	t.Setenv("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", traces.URL+"/v1/traces")
	t.Setenv("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL", "http/protobuf")
	t.Setenv("OTEL_BSP_SCHEDULE_DELAY", "3600000")
	t.Setenv("OTEL_SERVICE_NAME", "alerts")
	tracer, shutdown, _ := start(t)
	emit(t, tracer)
	shutdown(t.Context())
	if got := traces.Spans(); len(got) != 1 || got[0].Resource["service.name"] != "alerts" || len(general.Spans()) != 0 {
		t.Errorf("got %v, and %v at the general endpoint", got, general.Spans())
	}
}

func TestWhenOffSpansHaveIDsAndGoNowhere(t *testing.T) {
	for name, value := range map[string]string{
		"OTEL_EXPORTER_OTLP_ENDPOINT": "",
		"OTEL_SDK_DISABLED":           "TRUE",
		"OTEL_TRACES_EXPORTER":        "none",
		"OTEL_TRACES_SAMPLER":         "always_off",
	} {
		t.Run(name, func(t *testing.T) {
			receiver := otlptest.Start(t, otlptest.HTTP)
			receiver.Setenv(t)
			t.Setenv(name, value)
			tracer, shutdown, _ := start(t)
			sent := emit(t, tracer)
			shutdown(t.Context())
			if !sent.IsValid() || sent.IsSampled() || len(receiver.Spans()) != 0 {
				t.Errorf("valid %t, sampled %t, received %v", sent.IsValid(), sent.IsSampled(), receiver.Spans())
			}
		})
	}
}

// With an hour's patience in the exporter, a call that waited for the
// collector would outlast the test.
func TestASilentCollectorHoldsUpNothing(t *testing.T) {
	for _, protocol := range protocols {
		t.Run(string(protocol), func(t *testing.T) {
			silent, err := net.Listen("tcp", "127.0.0.1:0")
			if err != nil {
				t.Fatal(err)
			}
			defer silent.Close()
			t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", "http://"+silent.Addr().String())
			t.Setenv("OTEL_EXPORTER_OTLP_PROTOCOL", string(protocol))
			t.Setenv("OTEL_EXPORTER_OTLP_TIMEOUT", "3600000")
			t.Setenv("OTEL_BSP_EXPORT_TIMEOUT", "3600000")
			tracer, shutdown, log := start(t)
			for range 10_000 { // five times what the SDK queues
				emit(t, tracer)
			}
			shutdown(t.Context())
			if n := strings.Count(log.String(), "not reaching the collector"); n != 1 {
				t.Errorf("%d complaints in:\n%s", n, log)
			}
		})
	}
}

func TestRefusalsAreLoggedOnceWithoutSecrets(t *testing.T) {
	const refusals = 5
	var requests atomic.Int32
	collector := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1) <= refusals {
			http.Error(w, "unknown token "+strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "), http.StatusUnauthorized)
		}
	}))
	defer collector.Close()
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", collector.URL)
	t.Setenv("OTEL_EXPORTER_OTLP_HEADERS", "authorization=Bearer%20hunter2,hunter2")
	t.Setenv("OTEL_BSP_MAX_EXPORT_BATCH_SIZE", "1")
	tracer, shutdown, log := start(t)
	defer shutdown(t.Context())
	for range refusals + 1 {
		emit(t, tracer)
	}

	testenv.Eventually(t, "word of the recovery", func() bool { return strings.Contains(log.String(), `collector again" spans_lost=5`) })
	if got := log.String(); strings.Count(got, "unknown token [redacted]") != 1 || strings.Contains(got, "hunter2") {
		t.Errorf("the log is:\n%s", got)
	}
}

func writeCertificate(t *testing.T) (path string) {
	t.Helper()
	server := httptest.NewTLSServer(nil)
	server.Close()
	path = filepath.Join(t.TempDir(), "ca.pem")
	if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestACertificateForAPlainGRPCEndpointIsNamedAndCostsNoTrace(t *testing.T) {
	receiver := otlptest.Start(t, otlptest.GRPC)
	receiver.Setenv(t)
	t.Setenv("OTEL_EXPORTER_OTLP_CERTIFICATE", writeCertificate(t))
	if said := telemetry.DescribeTracing(t.Context()); !strings.Contains(said, "OTEL_EXPORTER_OTLP_CERTIFICATE is ignored") {
		t.Errorf("config check says: %s", said)
	}
	tracer, shutdown, _ := start(t)
	emit(t, tracer)
	shutdown(t.Context())
	if spans := receiver.Spans(); len(spans) != 1 {
		t.Errorf("the collector has %v", spans)
	}
}

func TestBadVariablesAreNamedAndCostTheTracesAtMost(t *testing.T) {
	certificate, junk := writeCertificate(t), filepath.Join(t.TempDir(), "junk.pem")
	if err := os.WriteFile(junk, []byte("junk"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		entry, want string
		exports     bool
	}{
		{"OTEL_TRACES_EXPORTER=zipkin", "", false},
		{"OTEL_EXPORTER_OTLP_PROTOCOL=http", "", false},
		{"OTEL_EXPORTER_OTLP_ENDPOINT=localhost:4318", "", false},
		{"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=http://user:hunter2@localhost:4318", "", false},
		{"OTEL_EXPORTER_OTLP_CLIENT_KEY=-----BEGIN hunter2", "", false},
		{"OTEL_EXPORTER_OTLP_TRACES_CERTIFICATE=" + os.DevNull, "", false},
		{"OTEL_EXPORTER_OTLP_CERTIFICATE=" + certificate, "", true},
		{"OTEL_EXPORTER_OTLP_CERTIFICATE=" + junk, "cert pool", true},
		{"OTEL_EXPORTER_OTLP_HEADERS=hunter2", "", true},
		{"OTEL_EXPORTER_OTLP_TIMEOUT=10s", "", true},
		{"OTEL_BSP_MAX_QUEUE_SIZE=-1", "", true},
		{"OTEL_BSP_MAX_QUEUE_SIZE=2000000000", "", true},
		{"OTEL_BSP_MAX_EXPORT_BATCH_SIZE=-1", "", true},
		{"OTEL_BSP_SCHEDULE_DELAY=0", "", true},
		{"OTEL_SPAN_EVENT_COUNT_LIMIT=many", "", true},
		{"OTEL_TRACES_SAMPLER=some", "unsupported sampler", true},
		{"OTEL_RESOURCE_ATTRIBUTES=lab", "", true},
		{"OTEL_RESOURCE_ATTRIBUTES=site=lab,", "", true},
	} {
		name, value, _ := strings.Cut(test.entry, "=")
		t.Run(name, func(t *testing.T) {
			receiver := otlptest.Start(t, otlptest.HTTP)
			receiver.Setenv(t)
			if said := telemetry.DescribeTracing(t.Context()); said != "Traces are exported by OTLP over http/protobuf." {
				t.Errorf("with nothing wrong: %s", said)
			}
			t.Setenv(name, value)
			described := telemetry.DescribeTracing(t.Context())
			tracer, shutdown, log := start(t)
			sent := emit(t, tracer)
			shutdown(t.Context())

			for _, said := range []string{described, log.String()} {
				if !strings.Contains(said, cmp.Or(test.want, name)) || strings.Contains(said, "hunter2") {
					t.Errorf("it said: %s", said)
				}
			}
			promised, exported := strings.HasPrefix(described, "Traces are exported"), len(receiver.Spans()) == 1
			if !sent.IsValid() || promised != test.exports || exported != test.exports {
				t.Errorf("trace ID %t, export promised %t, exported %t", sent.IsValid(), promised, exported)
			}
		})
	}
}
