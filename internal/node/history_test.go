package node

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus"

	"cbgw/internal/config"
	"cbgw/internal/node/embedded"
	"cbgw/internal/testenv"
	"cbgw/queue"
)

func TestHistoryOutlastsAFailedStartAndANewStream(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	log := slog.New(slog.DiscardHandler)
	server, err := embedded.StartNATS(t.TempDir(), log)
	check(err)
	defer server.Close()
	var opened atomic.Pointer[queue.Queue]
	open := func(ctx context.Context) (*queue.Queue, error) {
		q, err := queue.Open(ctx, queue.Options{Connect: []nats.Option{server.Connect()}})
		if err == nil {
			t.Cleanup(q.Close)
			opened.Store(q)
		}
		return q, err
	}

	c := config.Config{DatabaseURL: config.Embedded, DataDir: t.TempDir()}
	obstacle := filepath.Join(c.DataDir, "postgres")
	check(os.WriteFile(obstacle, nil, 0o600))
	h, err := newHistory(t.Context(), func() config.Config { return c }, log, nil, prometheus.NewRegistry())
	check(err)
	defer h.close()
	defer h.follow(t.Context(), open)()
	testenv.Eventually(t, "the first start to fail", func() bool { _, err := h.store(); return errors.Is(err, errEmbeddedFails) })

	check(os.Remove(obstacle))
	records := func(node string) func() bool {
		return func() bool {
			store, err := h.store()
			if errors.Is(err, embedded.ErrNoPostgres) {
				testenv.Missing(t, "Postgres")
			} else if err != nil || opened.Load() == nil {
				return false
			}
			_ = opened.Load().Publish(t.Context(), &queue.Batch{Replica: queue.Replica{Node: node, Run: queue.NewID()}, Number: 1}) // tried again
			overview, _ := store.Overview(t.Context())
			return len(overview.Replicas) > 0 && overview.Replicas[0].Node == node
		}
	}
	testenv.Eventually(t, "the history to start", records("b"))

	conn, err := nats.Connect("", server.Connect())
	check(err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	check(err)
	check(js.DeleteStream(t.Context(), "CBGW_EVENTS"))
	fresh, err := queue.Open(t.Context(), queue.Options{Connect: []nats.Option{server.Connect()}})
	check(err)
	fresh.Close()
	testenv.Eventually(t, "the new stream's records", records("a"))
}
