// Package telemetry sets up the gateway's log and its OpenTelemetry traces.
// Neither can make a caller wait.
package telemetry

import (
	"context"
	"io"
	"log/slog"
	"time"

	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/config"
)

// flushLimit bounds the wait for a log that nothing reads.
const flushLimit = 2 * time.Second

// NewLogger returns a logger that adds the context's trace ID to each record
// and writes to w in the background. While w is blocked it holds a bounded
// backlog, then drops records and later says how many. Call [Flush] before
// the process ends.
func NewLogger(w io.Writer, c config.Config) *slog.Logger {
	level := new(slog.LevelVar)
	level.Set(c.LogLevel)
	options := &slog.HandlerOptions{Level: level}
	format := func(w io.Writer) slog.Handler {
		if c.LogFormat == config.LogJSON {
			return slog.NewJSONHandler(w, options)
		}
		return slog.NewTextHandler(w, options)
	}
	direct := slog.New(format(w))
	out := &spool{w: w, report: func(dropped int) {
		direct.Error("log records were dropped because the output was blocked", "records", dropped)
	}}
	return slog.New(handler{format(out), out, level})
}

// SetLevel changes the least severe level that a logger from [NewLogger] writes.
func SetLevel(logger *slog.Logger, level slog.Level) {
	if h, ok := logger.Handler().(handler); ok {
		h.level.Set(level)
	}
}

// Flush waits, briefly, until a logger from [NewLogger] has written all that
// it holds.
func Flush(logger *slog.Logger) {
	if h, ok := logger.Handler().(handler); ok {
		h.out.wait(flushLimit)
	}
}

type handler struct {
	slog.Handler
	out   *spool
	level *slog.LevelVar
}

func (h handler) Handle(ctx context.Context, record slog.Record) error {
	if span := trace.SpanContextFromContext(ctx); span.HasTraceID() {
		record = record.Clone()
		record.AddAttrs(slog.String("trace_id", span.TraceID().String()))
	}
	return h.Handler.Handle(ctx, record)
}

func (h handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return handler{h.Handler.WithAttrs(attrs), h.out, h.level}
}

func (h handler) WithGroup(name string) slog.Handler {
	return handler{h.Handler.WithGroup(name), h.out, h.level}
}
