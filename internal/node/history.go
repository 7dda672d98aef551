package node

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/prometheus/client_golang/prometheus"
	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/config"
	"cbgw/internal/node/embedded"
	"cbgw/internal/wait"
	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
)

var (
	errHistoryOff      = errors.New("this gateway keeps no history (--database-url none)")
	errHistoryStarting = errors.New("the embedded Postgres is starting")
	errEmbeddedFails   = errors.New("the embedded Postgres cannot start, and the gateway's log says why")
)

const (
	firstStartPause, lastStartPause = time.Second, 15 * time.Second
	downloadPause                   = 5 * time.Minute
	reopenPause                     = 100 * time.Millisecond
)

// history is the node's Postgres, which the gateway never waits for.
type history struct {
	config  config.Config
	options persistence.Options
	writing project.Options
	// inventory returns the one in use. It is set, if at all, before follow is called.
	inventory func(context.Context) persistence.Snapshot

	mu       sync.Mutex
	opened   *persistence.Store
	writer   *project.Projector // of opened
	absent   error              // why opened is nil
	postgres *embedded.Postgres
}

// newHistory asks current for the settings again before each connection, since a reload may have changed the password.
func newHistory(
	ctx context.Context, current func() config.Config, log *slog.Logger, tracing trace.TracerProvider, registry prometheus.Registerer,
) (*history, error) {
	c := current()
	h := &history{config: c, options: persistence.Options{Logger: log}, writing: project.Options{
		Logger: log, TracerProvider: tracing, Retention: c.HistoryRetention, WholeCellLists: !c.TrimCellLists,
	}}
	h.writing.Inventory = func(ctx context.Context) (none persistence.Snapshot) {
		if h.inventory == nil {
			return none
		}
		return h.inventory(ctx)
	}
	switch c.DatabaseURL {
	case config.None:
		h.absent = errHistoryOff
	case config.Embedded:
		h.absent = errHistoryStarting
	default:
		h.options.Credentials = func() (user, password string) {
			if login, err := pgconn.ParseConfig(current().DatabaseURL.Reveal()); err == nil {
				return login.User, login.Password
			}
			return "", "" // a file that the URL names has gone; the login of the start stays in use
		}
		store, err := persistence.Open(ctx, c.DatabaseURL.Reveal(), h.options)
		if err != nil {
			return nil, fmt.Errorf("--database-url: %w", err)
		}
		h.set(store, nil, nil)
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
// open waits for the queue, and is asked again whenever its streams have been replaced.
func (h *history) follow(ctx context.Context, open func(context.Context) (*queue.Queue, error)) (stop func()) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	running.Go(func() {
		if h.config.DatabaseURL == config.Embedded {
			h.startEmbedded(ctx)
		}
		for h.writer != nil {
			if q, err := open(ctx); err == nil {
				_ = h.writer.Run(ctx, q) // it has logged why it ended
			}
			if !wait.For(ctx, reopenPause) {
				return
			}
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}

// startEmbedded tries until Postgres has started or ctx ends. From then on the server restarts itself.
func (h *history) startEmbedded(ctx context.Context) {
	var logged string
	for pause := firstStartPause; ; pause = min(2*pause, lastStartPause) {
		store, postgres, err := h.openEmbedded(ctx)
		if err == nil {
			h.set(store, postgres, nil)
		}
		if err == nil || ctx.Err() != nil {
			return
		}
		if err.Error() != logged {
			logged = err.Error()
			h.options.Logger.WarnContext(ctx, "carrying on without history, and trying again", "error", err)
		}
		shown := errEmbeddedFails
		if errors.Is(err, embedded.ErrNoPostgres) {
			shown, pause = embedded.ErrNoPostgres, downloadPause
		}
		h.set(nil, nil, shown)
		if !wait.For(ctx, pause) {
			return
		}
	}
}

func (h *history) openEmbedded(ctx context.Context) (*persistence.Store, *embedded.Postgres, error) {
	postgres, err := embedded.StartPostgres(ctx, filepath.Join(h.config.DataDir, "postgres"), h.config.PostgresDownload, h.options.Logger)
	if err != nil {
		return nil, nil, err
	}
	store, err := persistence.Open(ctx, postgres.URL(), h.options)
	if err != nil {
		return nil, nil, errors.Join(err, postgres.Close())
	}
	return store, postgres, nil
}

func (h *history) set(store *persistence.Store, postgres *embedded.Postgres, absent error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.opened, h.postgres, h.absent = store, postgres, absent
	if store != nil {
		h.writer = project.New(store, h.writing)
	}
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
