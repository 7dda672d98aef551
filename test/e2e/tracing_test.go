//go:build unix

package e2e

import (
	"fmt"
	"net"
	"slices"
	"strings"
	"syscall"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/otlptest"
	"cbgw/ran"
)

var otlpProtocols = map[string]otlptest.Protocol{"gRPC": otlptest.GRPC, "HTTP": otlptest.HTTP}

func TestTraceCoversAWarningAcrossReplicas(t *testing.T) {
	t.Parallel()
	for name, protocol := range otlpProtocols {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testTracing(t, otlptest.Start(t, protocol))
		})
	}
}

func testTracing(t *testing.T, receiver *otlptest.Receiver) {
	p := startPair(t, gatewayOptions{env: receiver.Env()})
	a, b := p.replicas[0], p.replicas[1]
	p.broadcast(b) // so that no eNodeB still waits for its first catch-up

	w := p.broadcast(a)
	id := b.recorded(w).TraceID
	awaitEqual(t, "the warning's trace", []string{
		"replica-0: sbcap.write",
		"replica-0: sbcap.write > queue.submit",
		"replica-0: sbcap.write > s1ap.fan-out",
		"replica-0: sbcap.write > s1ap.fan-out > s1ap.answers",
		"replica-0: sbcap.write > s1ap.fan-out > translate",
		"replica-0: sbcap.write > sbcap.indication",
		"replica-1: sbcap.write > s1ap.fan-out",
		"replica-1: sbcap.write > s1ap.fan-out > s1ap.answers",
		"replica-1: sbcap.write > s1ap.fan-out > translate",
		"replica-1: sbcap.write > sbcap.indication",
		"sbcap.write > history.write",
	}, func() ([]string, error) { return outline(receiver.Trace(id)), nil })
	for _, span := range receiver.Trace(id) {
		if span.Failed || span.Name == "s1ap.answers" && span.Attributes["cbgw.enodebs.confirmed"] != "1" {
			t.Errorf("a warning that went well has the span %+v", span)
		}
	}
	for _, r := range p.replicas {
		r.awaitOutput("trace_id=" + id)
	}

	// awaitLink waits for a span of another trace that links to the warning's.
	awaitLink := func(name string, r *replica) otlptest.Span {
		t.Helper()
		return awaitSpan(t, receiver, name, r, func(s otlptest.Span) bool { return s.TraceID != id && slices.Contains(s.LinkedTraces, id) })
	}
	late := p.addSites(b.gateway)[0]
	p.awaitOnAir(w, late)
	if span := awaitLink("s1ap.catch-up", b); span.Attributes["cbgw.enodebs.confirmed"] != "1" {
		t.Errorf("the late eNodeB is not counted in %+v", span)
	}
	p.stop(b, w)
	for _, r := range p.replicas {
		kills := awaitLink("s1ap.fan-out", r)
		awaitSpan(t, receiver, "sbcap.stop", b, func(s otlptest.Span) bool { return s.SpanID == kills.ParentID })
	}

	// One of two eNodeBs fails, on the replica that the CBC is not on.
	if err := late.Fail(); err != nil {
		t.Fatal(err)
	}
	id = a.recorded(p.warn(a)).TraceID
	span := awaitSpan(t, receiver, "s1ap.answers", b, func(s otlptest.Span) bool { return s.TraceID == id })
	if !span.Failed || !slices.Equal(span.Events, []string{"failed"}) ||
		span.Attributes["cbgw.enodebs.failed"] != "1" || span.Attributes["cbgw.enodebs.confirmed"] != "1" {
		t.Errorf("the failed eNodeB does not show in %+v", span)
	}
}

func TestEachSpanNamesItsRadio(t *testing.T) {
	t.Parallel()
	receiver := otlptest.Start(t, otlptest.GRPC)
	g := startGateway(t, gatewayOptions{ng: true, env: receiver.Env()})
	tai, client := must(ran.ParseTAI("001-01:1")), dialCBC(t, g)
	w := cbc.Warning{Reference: cbs.Reference{MessageID: 4380}, Text: "Test", Period: 60}
	for _, kind := range []ran.SiteKind{ran.ENodeB, ran.GNodeB} {
		startSite(t, kind, 1, tai, g)
		must(client.Write(patient(t), must(cbc.Audience{Kind: kind}.Writes(w))[0]))
	}

	var want []string
	for _, name := range []string{"queue.submit", "s1ap.answers", "s1ap.fan-out", "sbcap.indication", "sbcap.write", "translate"} {
		want = append(want, name+" lte", name+" nr")
	}
	awaitEqual(t, "the spans and their radios", want, func() (got []string, _ error) {
		for _, span := range receiver.Spans() {
			got = append(got, span.Name+" "+span.Attributes["cbgw.radio"])
		}
		slices.Sort(got)
		return got, nil
	})
}

// outline names each span by its replica and its ancestors. Any replica may write the history.
func outline(spans []otlptest.Span) (lines []string) {
	byID := map[string]otlptest.Span{}
	for _, span := range spans {
		byID[span.SpanID] = span
	}
	for _, span := range spans {
		line := span.Name
		for parent := span.ParentID; parent != ""; parent = byID[parent].ParentID {
			line = byID[parent].Name + " > " + line
		}
		if span.Name != "history.write" {
			line = span.Resource["service.instance.id"] + ": " + line
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return slices.Compact(lines) // answers that come apart make an Indication each
}

func awaitSpan(t *testing.T, receiver *otlptest.Receiver, name string, r *replica, matches func(otlptest.Span) bool) otlptest.Span {
	t.Helper()
	var i int
	testenv.Eventually(t, fmt.Sprintf("%s exports %s", r.name, name), func() bool {
		i = slices.IndexFunc(receiver.Spans(), func(s otlptest.Span) bool {
			return s.Name == name && s.Resource["service.instance.id"] == r.name && matches(s)
		})
		return i >= 0
	})
	return receiver.Spans()[i]
}

func TestBrokenCollectorStopsNoWarning(t *testing.T) {
	t.Parallel()
	for name, protocol := range otlpProtocols {
		t.Run("dead "+name, func(t *testing.T) {
			t.Parallel()
			testBrokenCollector(t, protocol, freeAddress(t))
		})
		t.Run("hung "+name, func(t *testing.T) {
			t.Parallel()
			listener := must(net.Listen("tcp", "127.0.0.1:0")) // the kernel accepts, and nobody reads
			defer listener.Close()
			testBrokenCollector(t, protocol, listener.Addr().String())
		})
	}
}

// testBrokenCollector overfills a short span queue behind an export that outlasts
// the test, so a gateway that waited for the collector would never finish.
func testBrokenCollector(t *testing.T, protocol otlptest.Protocol, address string) {
	p := &pool{t: t}
	r := &replica{name: "the gateway", gateway: launchGateway(t, gatewayOptions{env: []string{
		"OTEL_EXPORTER_OTLP_ENDPOINT=http://" + address, "OTEL_EXPORTER_OTLP_PROTOCOL=" + string(protocol),
		"OTEL_EXPORTER_OTLP_TIMEOUT=600000", "OTEL_BSP_EXPORT_TIMEOUT=600000",
		"OTEL_BSP_SCHEDULE_DELAY=1", "OTEL_BSP_MAX_QUEUE_SIZE=8", "OTEL_BSP_MAX_EXPORT_BATCH_SIZE=4",
	}})}
	p.connect(r)
	for range 20 {
		w := p.broadcast(r)
		p.stop(r, w)
		p.awaitOffAir(w, r.sites...)
	}
	p.auditAir(r)

	r.signal(syscall.SIGTERM)
	r.succeeds()
	if !strings.Contains(r.log(), "exporting traces") {
		t.Error("tracing was not on")
	}
}
