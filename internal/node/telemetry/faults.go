package telemetry

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"

	"github.com/go-logr/logr"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/sdk/resource"

	"cbgw/internal/text/printable"
)

// faults gathers what is wrong with the OTEL_* variables, a line each. It is
// also a log handler, since that is how the SDK tells of the ones that it reads.
type faults struct {
	mu    sync.Mutex
	lines []string
}

func (f *faults) add(err error) {
	line := printable.Line(err.Error())
	if errors.Is(err, resource.ErrPartialResource) {
		line = "OTEL_RESOURCE_ATTRIBUTES: an entry is empty or is not key=value, and is left out"
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if !slices.Contains(f.lines, line) {
		f.lines = append(f.lines, line)
	}
}

func (f *faults) all() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.lines)
}

func (f *faults) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelError }
func (f *faults) WithAttrs([]slog.Attr) slog.Handler               { return f }
func (f *faults) WithGroup(string) slog.Handler                    { return f }

func (f *faults) Handle(_ context.Context, record slog.Record) error {
	subject, cause := "OpenTelemetry", ""
	record.Attrs(func(a slog.Attr) bool {
		switch a.Key {
		case "environment variable":
			subject = a.Value.String()
		case "err":
			cause = ": " + a.Value.String()
		}
		return true
	})
	f.add(errors.New(subject + ": " + record.Message + cause))
	return nil
}

// hearSDK takes over the two globals through which the SDK reports.
func hearSDK(log slog.Handler, report func(error)) {
	otel.SetLogger(logr.FromSlogHandler(log))
	otel.SetErrorHandler(otel.ErrorHandlerFunc(report))
}
