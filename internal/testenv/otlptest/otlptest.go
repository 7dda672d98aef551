// Package otlptest is an OTLP trace receiver on loopback, over gRPC or HTTP.
package otlptest

import (
	"context"
	"encoding/hex"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	common "go.opentelemetry.io/proto/otlp/common/v1"
	otlp "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"
)

// Protocol is a value of OTEL_EXPORTER_OTLP_PROTOCOL.
type Protocol string

// The protocols that a Receiver speaks.
const (
	GRPC Protocol = "grpc"
	HTTP Protocol = "http/protobuf"
)

// Span is a received span. IDs are in hexadecimal, and attributes are text.
type Span struct {
	Name                      string
	TraceID, SpanID, ParentID string
	Start, End                time.Time
	Failed                    bool
	Attributes, Resource      map[string]string
	Events                    []string // their names
	LinkedTraces              []string
	Authorization             string // of the request that carried it
}

// Receiver keeps the spans that are exported to it.
type Receiver struct {
	URL      string
	protocol Protocol

	mu    sync.Mutex
	spans []Span
}

// Start runs a receiver until the test ends.
func Start(t testing.TB, protocol Protocol) *Receiver {
	t.Helper()
	r := &Receiver{protocol: protocol}
	if protocol == HTTP {
		mux := http.NewServeMux()
		mux.HandleFunc("POST /v1/traces", r.serveHTTP)
		server := httptest.NewServer(mux)
		t.Cleanup(server.Close)
		r.URL = server.URL
		return r
	}

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	server := grpc.NewServer()
	collector.RegisterTraceServiceServer(server, service{receiver: r})
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.Serve(listener) }) // fails only if stopped before it began
	t.Cleanup(func() { server.Stop(); serving.Wait() })
	r.URL = "http://" + listener.Addr().String()
	return r
}

// Env returns the variables that make a process export here without delay.
func (r *Receiver) Env() []string {
	return []string{
		"OTEL_EXPORTER_OTLP_ENDPOINT=" + r.URL,
		"OTEL_EXPORTER_OTLP_PROTOCOL=" + string(r.protocol),
		"OTEL_BSP_SCHEDULE_DELAY=50",
	}
}

// Setenv sets those variables in this process, until the test ends.
func (r *Receiver) Setenv(t testing.TB) {
	for _, entry := range r.Env() {
		name, value, _ := strings.Cut(entry, "=")
		t.Setenv(name, value)
	}
}

// Spans returns all that has arrived.
func (r *Receiver) Spans() []Span {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.spans)
}

// Trace returns the spans of one trace.
func (r *Receiver) Trace(id string) []Span {
	return slices.DeleteFunc(r.Spans(), func(s Span) bool { return s.TraceID != id })
}

func (r *Receiver) serveHTTP(w http.ResponseWriter, req *http.Request) {
	var export collector.ExportTraceServiceRequest
	body, err := io.ReadAll(req.Body)
	if err == nil {
		err = proto.Unmarshal(body, &export)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	r.keep(&export, req.Header.Get("Authorization"))
	w.Header().Set("Content-Type", "application/x-protobuf") // an empty response is full success
}

type service struct {
	collector.UnimplementedTraceServiceServer
	receiver *Receiver
}

func (s service) Export(ctx context.Context, export *collector.ExportTraceServiceRequest) (*collector.ExportTraceServiceResponse, error) {
	s.receiver.keep(export, strings.Join(metadata.ValueFromIncomingContext(ctx, "authorization"), ","))
	return &collector.ExportTraceServiceResponse{}, nil
}

func (r *Receiver) keep(export *collector.ExportTraceServiceRequest, authorization string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, batch := range export.GetResourceSpans() {
		resource := asText(batch.GetResource().GetAttributes())
		for _, scope := range batch.GetScopeSpans() {
			for _, received := range scope.GetSpans() {
				span := convert(received)
				span.Resource, span.Authorization = resource, authorization
				r.spans = append(r.spans, span)
			}
		}
	}
}

func convert(s *otlp.Span) Span {
	span := Span{
		Name:       s.GetName(),
		TraceID:    hex.EncodeToString(s.GetTraceId()),
		SpanID:     hex.EncodeToString(s.GetSpanId()),
		ParentID:   hex.EncodeToString(s.GetParentSpanId()),
		Start:      time.Unix(0, int64(s.GetStartTimeUnixNano())),
		End:        time.Unix(0, int64(s.GetEndTimeUnixNano())),
		Failed:     s.GetStatus().GetCode() == otlp.Status_STATUS_CODE_ERROR,
		Attributes: asText(s.GetAttributes()),
	}
	for _, event := range s.GetEvents() {
		span.Events = append(span.Events, event.GetName())
	}
	for _, link := range s.GetLinks() {
		span.LinkedTraces = append(span.LinkedTraces, hex.EncodeToString(link.GetTraceId()))
	}
	return span
}

func asText(attributes []*common.KeyValue) map[string]string {
	texts := make(map[string]string, len(attributes))
	for _, attribute := range attributes {
		texts[attribute.GetKey()] = valueText(attribute.GetValue())
	}
	return texts
}

func valueText(value *common.AnyValue) string {
	if array := value.GetArrayValue(); array != nil {
		var elements []string
		for _, element := range array.GetValues() {
			elements = append(elements, valueText(element))
		}
		return strings.Join(elements, ",")
	}
	message := value.ProtoReflect()
	if field := message.WhichOneof(message.Descriptor().Oneofs().Get(0)); field != nil {
		return message.Get(field).String()
	}
	return ""
}
