package telemetry_test

import (
	"encoding/json"
	"log/slog"
	"strings"
	"sync"
	"testing"

	"go.opentelemetry.io/otel/trace"
	"go.uber.org/goleak"

	"cbgw/internal/config"
	"cbgw/internal/node/telemetry"
	"cbgw/internal/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// output is a log's destination. It blocks while it is locked.
type output struct {
	sync.Mutex
	text strings.Builder
}

func (o *output) Write(p []byte) (int, error) {
	o.Lock()
	defer o.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.Lock()
	defer o.Unlock()
	return o.text.String()
}

func TestRecordsCarryTheTraceID(t *testing.T) {
	var out output
	logger := telemetry.NewLogger(&out, config.Config{LogFormat: config.LogJSON, LogLevel: slog.LevelWarn}).With("node", "west")
	ctx := trace.ContextWithSpanContext(t.Context(), trace.NewSpanContext(trace.SpanContextConfig{TraceID: trace.TraceID{15: 0xab}}))
	logger.InfoContext(ctx, "below the level")
	logger.WarnContext(ctx, "refused")
	telemetry.Flush(logger)

	var record map[string]string
	if err := json.Unmarshal([]byte(out.String()), &record); err != nil {
		t.Fatalf("%v in %q", err, &out)
	}
	if record["msg"] != "refused" || record["node"] != "west" || record["trace_id"] != "000000000000000000000000000000ab" {
		t.Errorf("got %v", record)
	}
}

func TestABlockedOutputDelaysNobodyAndLossesAreCounted(t *testing.T) {
	var out output
	logger := telemetry.NewLogger(&out, config.Config{LogFormat: config.LogJSON})
	const records = 200
	long := strings.Repeat("x", 64<<10)

	out.Lock()
	for range records {
		logger.Info(long)
	}
	telemetry.Flush(logger) // gives up
	out.Unlock()

	var written, dropped int
	testenv.Eventually(t, "every record to be written or counted as dropped", func() bool {
		written, dropped = 0, 0
		for line := range strings.Lines(out.String()) {
			var record struct {
				Msg     string
				Records int
			}
			if err := json.Unmarshal([]byte(line), &record); err != nil {
				t.Fatalf("a torn record: %v", err)
			}
			if dropped += record.Records; record.Msg == long {
				written++
			}
		}
		return written+dropped == records
	})
	if written == 0 || dropped == 0 {
		t.Errorf("%d written and %d dropped, want some of each", written, dropped)
	}
}

func TestAPeersNameCannotControlTheTerminalThatShowsTheLog(t *testing.T) {
	const name = "north\x1b[2J\u009b31m\x7f\u202egnirts\u2066"
	for _, format := range []config.LogFormat{config.LogText, config.LogJSON} {
		var out output
		logger := telemetry.NewLogger(&out, config.Config{LogFormat: format})
		logger.InfoContext(t.Context(), "set up", "name", name)
		telemetry.Flush(logger)
		if !strings.Contains(out.String(), "north") || strings.ContainsAny(out.String(), "\x1b\u009b\x7f\u202e\u2066") {
			t.Errorf("as %v: %q", format, &out)
		}
		var record map[string]string
		if err := json.Unmarshal([]byte(out.String()), &record); format == config.LogJSON && (err != nil || record["name"] != name) {
			t.Errorf("the name reads back as %q, %v", record["name"], err)
		}
	}
}
