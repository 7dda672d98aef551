package api

import (
	"context"
	"log/slog"
	"time"

	"golang.org/x/time/rate"
)

// sparse returns a logger for what a client can cause at will. It drops records
// beyond a trickle, so that a flood cannot crowd the warnings out of the log.
func sparse(logger *slog.Logger) *slog.Logger {
	return slog.New(sparseHandler{logger.Handler(), rate.NewLimiter(rate.Every(10*time.Second), 5)})
}

type sparseHandler struct {
	next    slog.Handler
	limiter *rate.Limiter
}

func (h sparseHandler) Enabled(ctx context.Context, level slog.Level) bool {
	return h.next.Enabled(ctx, level)
}

func (h sparseHandler) Handle(ctx context.Context, record slog.Record) error {
	if !h.limiter.Allow() {
		return nil
	}
	return h.next.Handle(ctx, record)
}

func (h sparseHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return sparseHandler{h.next.WithAttrs(attrs), h.limiter}
}

func (h sparseHandler) WithGroup(name string) slog.Handler {
	return sparseHandler{h.next.WithGroup(name), h.limiter}
}
