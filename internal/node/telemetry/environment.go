package telemetry

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
)

// A protocol is a value of OTEL_EXPORTER_OTLP_PROTOCOL, or off.
type protocol string

const (
	off          protocol = ""
	grpcProtocol protocol = "grpc"
	httpProtobuf protocol = "http/protobuf"
	httpJSON     protocol = "http/json"
)

const (
	otlpPrefix       = "OTEL_EXPORTER_OTLP_"
	otlpTracesPrefix = otlpPrefix + "TRACES_"
)

// The batcher allocates its queue at start, so a huge one would end the process.
const maxBatching = 1 << 20

// chooseProtocol reads the variables that the Go SDK leaves to its caller, and
// refuses values that the SDK would silently misread.
func chooseProtocol() (protocol, error) {
	endpointName, endpoint := otlpVariable("ENDPOINT")
	switch exporter := strings.ToLower(getenv("OTEL_TRACES_EXPORTER")); {
	case strings.EqualFold(getenv("OTEL_SDK_DISABLED"), "true"), exporter == "none", exporter == "" && endpoint == "":
		return off, nil
	case exporter != "" && exporter != "otlp":
		return off, fmt.Errorf("OTEL_TRACES_EXPORTER: %q is neither otlp nor none", exporter)
	}

	protocolName, text := otlpVariable("PROTOCOL")
	p := cmp.Or(protocol(text), httpProtobuf)
	if p != grpcProtocol && p != httpProtobuf && p != httpJSON {
		return off, fmt.Errorf("%s: %q is not grpc, http/protobuf or http/json", protocolName, text)
	}
	if endpoint != "" {
		if err := checkEndpoint(endpointName, endpoint, p); err != nil {
			return off, err
		}
	}
	return p, checkCertificates()
}

// checkCertificates turns away a file that the SDK would wait on, such as a
// pipe, or would carry on without. The path is left out: it may be the key itself.
func checkCertificates() error {
	for _, suffix := range []string{"CERTIFICATE", "CLIENT_CERTIFICATE", "CLIENT_KEY"} {
		for _, name := range []string{otlpPrefix + suffix, otlpTracesPrefix + suffix} {
			path := getenv(name)
			if path == "" {
				continue
			}
			const largest = 16 << 20
			info, err := os.Stat(path)
			if pathErr, ok := errors.AsType[*os.PathError](err); ok {
				return fmt.Errorf("%s: cannot open the file: %w", name, pathErr.Err)
			}
			if !info.Mode().IsRegular() || info.Size() > largest {
				return fmt.Errorf("%s: want a PEM file", name)
			}
		}
	}
	return nil
}

// needlessCertificate names a certificate that is set for a collector without TLS.
func needlessCertificate() (name string, found bool) {
	if _, endpoint := otlpVariable("ENDPOINT"); !strings.HasPrefix(strings.ToLower(endpoint), "http://") {
		return "", false
	}
	for _, suffix := range []string{"CERTIFICATE", "CLIENT_CERTIFICATE"} {
		if name, path := otlpVariable(suffix); path != "" {
			return name, true
		}
	}
	return "", false
}

// batching reads the variables on which the SDK would panic, spin or run out of memory.
func batching(report func(error)) []sdktrace.BatchSpanProcessorOption {
	read := func(name string, usual, most int) int {
		text := getenv(name)
		n, err := strconv.Atoi(text)
		if err == nil && n >= 1 && n <= most {
			return n
		}
		if text != "" {
			report(fmt.Errorf("%s: %q is not a whole number from 1 to %d, so %d is used", name, text, most, usual))
		}
		return usual
	}
	queue := read("OTEL_BSP_MAX_QUEUE_SIZE", sdktrace.DefaultMaxQueueSize, maxBatching)
	batch := read("OTEL_BSP_MAX_EXPORT_BATCH_SIZE", sdktrace.DefaultMaxExportBatchSize, maxBatching)
	delay := read("OTEL_BSP_SCHEDULE_DELAY", sdktrace.DefaultScheduleDelay, math.MaxInt32)
	return []sdktrace.BatchSpanProcessorOption{
		sdktrace.WithMaxQueueSize(queue),
		sdktrace.WithMaxExportBatchSize(min(batch, queue)),
		sdktrace.WithBatchTimeout(time.Duration(delay) * time.Millisecond),
	}
}

// checkNumbers names the limits that the SDK would pass over in silence.
func checkNumbers(report func(error)) {
	for _, entry := range slices.Sorted(slices.Values(os.Environ())) {
		name, text, _ := strings.Cut(entry, "=")
		isNumber := strings.HasPrefix(name, "OTEL_") && strings.HasSuffix(name, "_LIMIT") || name == "OTEL_BSP_EXPORT_TIMEOUT"
		if _, err := strconv.Atoi(text); isNumber && text != "" && err != nil {
			report(fmt.Errorf("%s: %q is not a whole number, and is ignored", name, text))
		}
	}
}

// checkEndpoint never quotes the endpoint, which may hold a password.
func checkEndpoint(name, endpoint string, p protocol) error {
	u, err := url.Parse(endpoint)
	switch {
	case err != nil, p != grpcProtocol && (u.Host == "" || u.Scheme != "http" && u.Scheme != "https"):
		// The SDK would send to localhost, or to no host at all.
		return fmt.Errorf("%s: want a URL that starts with http:// or https://", name)
	case strings.Contains(endpoint, "@"):
		return fmt.Errorf("%s: credentials in the URL are not sent; put them in OTEL_EXPORTER_OTLP_HEADERS", name)
	}
	return nil
}

// otlpVariable returns the variable for traces if it is set, else the one for
// all signals.
func otlpVariable(suffix string) (name, value string) {
	name = otlpTracesPrefix + suffix
	if getenv(name) == "" {
		name = otlpPrefix + suffix
	}
	return name, getenv(name)
}

func getenv(name string) string { return strings.TrimSpace(os.Getenv(name)) }
