package telemetry

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"strconv"
	"strings"
)

// A protocol is a value of OTEL_EXPORTER_OTLP_PROTOCOL, or off.
type protocol string

const (
	off          protocol = ""
	grpcProtocol protocol = "grpc"
	httpProtobuf protocol = "http/protobuf"
	httpJSON     protocol = "http/json"
)

// DescribeTracing checks the OTEL_* variables and says in a line what
// [StartTracing] would do.
func DescribeTracing() (string, error) {
	p, err := chooseProtocol()
	switch {
	case err != nil:
		return "", err
	case p == off:
		return "Traces are not exported.", nil
	}
	return fmt.Sprintf("Traces are exported by OTLP over %s.", p), nil
}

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
	for _, name := range []string{"OTEL_BSP_MAX_QUEUE_SIZE", "OTEL_BSP_MAX_EXPORT_BATCH_SIZE", "OTEL_BSP_SCHEDULE_DELAY"} {
		if text := getenv(name); text != "" {
			if n, err := strconv.ParseInt(text, 10, 32); err != nil || n < 1 {
				return off, fmt.Errorf("%s: %q is not a whole number above 0", name, text)
			}
		}
	}
	return p, nil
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
	name = "OTEL_EXPORTER_OTLP_TRACES_" + suffix
	if getenv(name) == "" {
		name = "OTEL_EXPORTER_OTLP_" + suffix
	}
	return name, getenv(name)
}

func getenv(name string) string { return strings.TrimSpace(os.Getenv(name)) }
