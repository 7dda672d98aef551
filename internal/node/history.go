package node

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/config"
	"cbgw/internal/embedded"
	"cbgw/persistence"
	"cbgw/queue"
)

var (
	errHistoryOff      = errors.New("this gateway keeps no history (--database-url none)")
	errHistoryStarting = errors.New("the embedded Postgres is starting")
)

// history is the node's Postgres, which the gateway never waits for.
type history struct {
	config  config.Config
	options persistence.Options

	mu       sync.Mutex
	opened   *persistence.Store
	absent   error // why opened is nil
	postgres *embedded.Postgres
}

func newHistory(ctx context.Context, c config.Config, log *slog.Logger, tracing trace.TracerProvider, registry prometheus.Registerer) (*history, error) {
	h := &history{config: c, options: persistence.Options{
		Logger: log, TracerProvider: tracing, Retention: c.HistoryRetention, WholeCellLists: !c.TrimCellLists,
	}}
	switch c.DatabaseURL {
	case config.None:
		h.absent = errHistoryOff
	case config.Embedded:
		h.absent = errHistoryStarting
	default:
		var err error
		if h.opened, err = persistence.Open(ctx, c.DatabaseURL.Reveal(), h.options); err != nil {
			return nil, fmt.Errorf("--database-url: %w", err)
		}
	}
	h.register(registry)
	return h, nil
}

func (h *history) store() (*persistence.Store, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.opened, h.absent
}

// follow writes the queue's records to Postgres in the background, until stop is called.
func (h *history) follow(ctx context.Context, q *queue.Queue) (stop func()) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	running.Go(func() {
		if h.config.DatabaseURL == config.Embedded {
			h.startEmbedded(ctx)
		}
		if store, _ := h.store(); store != nil {
			if err := store.Project(ctx, q); err != nil && ctx.Err() == nil {
				h.options.Logger.ErrorContext(ctx, "the history has stopped", "error", err)
			}
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}

func (h *history) startEmbedded(ctx context.Context) {
	log := h.options.Logger
	var store *persistence.Store
	postgres, err := embedded.StartPostgres(ctx, filepath.Join(h.config.DataDir, "postgres"), log)
	if err == nil {
		store, err = persistence.Open(ctx, postgres.URL(), h.options)
	}
	if err != nil && ctx.Err() == nil {
		log.WarnContext(ctx, "carrying on without history", "error", err)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.opened, h.absent, h.postgres = store, err, postgres
}

func (h *history) close() {
	if h.opened != nil {
		h.opened.Close()
	}
	if h.postgres != nil {
		if err := h.postgres.Close(); err != nil {
			h.options.Logger.Warn("the embedded Postgres did not stop cleanly", "error", err)
		}
	}
}

func (h *history) register(registry prometheus.Registerer) {
	gauge := func(name, help string, value func(persistence.Status) float64) {
		registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "cbgw_history_" + name, Help: help}, func() float64 {
			if store, _ := h.store(); store != nil {
				return value(store.Status())
			}
			return value(persistence.Status{})
		}))
	}
	ones := map[bool]float64{true: 1}
	gauge("enabled", "Whether the replica is meant to keep history.",
		func(persistence.Status) float64 { return ones[h.config.DatabaseURL != config.None] })
	gauge("up", "Whether Postgres is taking the history.",
		func(s persistence.Status) float64 { return ones[s.Up] })
	gauge("lag_records", "Records of the two streams that Postgres does not have yet.",
		func(s persistence.Status) float64 { return float64(s.Lag) })
}
