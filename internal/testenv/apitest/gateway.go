// Package apitest serves the API over a real NATS and a real Postgres. A test
// writes the records that a replica would, and so chooses every eNodeB's answer
// and when it comes.
package apitest

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"

	"cbgw/internal/api"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/coverage/meter"
	"cbgw/internal/gateway/health"
	"cbgw/internal/node/embedded"
	"cbgw/internal/testenv"
	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
	"cbgw/ran"
)

var quiet = slog.New(slog.DiscardHandler)

// A Gateway is a replica's history and HTTP side. It ends with its test.
type Gateway struct {
	t       testing.TB
	queue   *queue.Queue
	store   *persistence.Store
	replica queue.Replica

	closeNATS   func()
	natsStopped atomic.Bool

	postgres    *embedded.Postgres // nil while stopped
	postgresDir string

	inventory *inventory.File // nil until SetInventory
	cellsPath string
	snapshot  atomic.Pointer[persistence.Snapshot] // of the last inventory that could be read
	health    atomic.Pointer[health.Report]
	notReady  atomic.Pointer[error]

	publishing sync.Mutex
	batches    uint64
	jobs       queue.Sequence
	markers    uint16
	connected  atomic.Int64
}

// Start returns a gateway with an empty history.
func Start(t testing.TB) *Gateway {
	t.Helper()
	g := &Gateway{t: t, replica: queue.Replica{Node: "cbgw-0", Run: queue.NewID()}, postgresDir: t.TempDir()}
	g.SetReady(nil)
	g.snapshot.Store(&persistence.Snapshot{})
	server, err := embedded.StartNATS(t.TempDir(), quiet)
	g.check(err)
	g.closeNATS = sync.OnceFunc(server.Close)
	t.Cleanup(g.closeNATS)
	g.queue, err = queue.Open(t.Context(), queue.Options{Connect: []nats.Option{server.Connect()}, Logger: quiet})
	g.check(err)
	t.Cleanup(g.queue.Close)

	g.StartPostgres()
	t.Cleanup(g.StopPostgres)
	g.store, err = persistence.Open(t.Context(), g.postgres.URL(), persistence.Options{Logger: quiet})
	g.check(err)
	t.Cleanup(g.store.Close)

	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	writer := project.New(g.store, project.Options{Logger: quiet, Inventory: func(context.Context) persistence.Snapshot { return *g.snapshot.Load() }})
	running.Go(func() { g.report(writer.Run(t.Context(), g.queue)) })
	running.Go(g.heartbeat)
	testenv.Eventually(t, "the history to come up", func() bool { return g.store.Status().Up })
	return g
}

func (g *Gateway) heartbeat() {
	for {
		select {
		case <-g.t.Context().Done():
			return
		case <-time.After(queue.HeartbeatInterval):
			g.publish()
		}
	}
}

// Serve serves HTTP on loopback until stop is called or the test ends, and returns the base URL.
func (g *Gateway) Serve(token string) (url string, stop func()) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	g.check(err)
	if g.cellsPath != "" {
		g.inventory = inventory.NewFile(g.cellsPath, inventory.Options{Networks: []ran.PLMN{plmn}}, quiet)
	}
	counter := meter.New(g.Store, g.inventory, true)
	handler := api.New(api.Options{
		Ready:    func() error { return *g.notReady.Load() },
		Health:   g.currentHealth,
		Check:    func(context.Context) health.Report { return g.currentHealth() },
		Coverage: counter,
		History:  g.Store,
		Links:    func() api.Links { return api.Links{ENodeBs: int(g.connected.Load()), CBCs: []netip.AddrPort{CBC}} },
		Metrics:  http.NotFoundHandler(),
		Token:    func() string { return token },
		Node:     g.replica.Node,
		TraceURL: TraceURL,
		Version:  "test",
		Logger:   slog.New(slog.NewTextHandler(g.t.Output(), nil)),
	})
	ctx, cancel := context.WithCancel(g.t.Context())
	var serving sync.WaitGroup
	serving.Go(func() { g.report(api.Serve(ctx, listener, handler, api.TLS{}, quiet)) })
	serving.Go(func() { counter.Run(ctx) })
	g.inventory.AwaitFirst(ctx)
	stop = func() {
		cancel()
		serving.Wait()
	}
	g.t.Cleanup(stop)
	return "http://" + listener.Addr().String(), stop
}

// StartPostgres starts the database, on the data and at the address that it had.
func (g *Gateway) StartPostgres() {
	var err error
	g.postgres, err = embedded.StartPostgres(g.t.Context(), g.postgresDir, "", quiet)
	if errors.Is(err, embedded.ErrNoPostgres) {
		testenv.Missing(g.t, "Postgres")
	}
	g.check(err)
}

// StopPostgres shuts the database down.
func (g *Gateway) StopPostgres() {
	if g.postgres != nil {
		g.check(g.postgres.Close())
		g.postgres = nil
	}
}

// HoldHistory lets the history be read but not written, until release is called.
func (g *Gateway) HoldHistory() (release func()) {
	conn, err := pgx.Connect(g.t.Context(), g.postgres.URL())
	g.check(err)
	_, err = conn.Exec(g.t.Context(), `BEGIN; DO $$ BEGIN EXECUTE (
		SELECT 'LOCK ' || string_agg(relid::regclass::text, ', ') || ' IN EXCLUSIVE MODE' FROM pg_stat_user_tables); END $$`)
	g.check(err)
	return func() { g.report(conn.Close(g.t.Context())) }
}

// Settle waits until the history holds all that has been written.
func (g *Gateway) Settle() {
	// Jobs are read before the events that follow them, so one last event marks the end of both.
	g.markers++
	marker := netip.AddrPortFrom(CBC.Addr(), 40000+g.markers)
	g.publish(
		queue.Event{CBC: &queue.CBC{Change: queue.Connected, Address: marker}},
		queue.Event{CBC: &queue.CBC{Change: queue.Disconnected, Address: marker, Reason: "it shut the association down"}})
	testenv.Eventually(g.t, "the history to catch up", func() bool {
		page, err := g.store.CBCs(g.t.Context(), persistence.CBCFilter{Page: persistence.Page{Limit: 1}})
		return err == nil && len(page.CBCs) == 1 && page.CBCs[0].Address == marker.String() && g.store.Status().Lag == 0
	})
}

func (g *Gateway) check(err error) {
	if err != nil {
		g.t.Helper()
		g.t.Fatal(fmt.Errorf("apitest: %w", err))
	}
}

// report is check for any goroutine. What the test's end or StopNATS cuts short is no fault.
func (g *Gateway) report(err error) {
	if err != nil && g.t.Context().Err() == nil && !g.natsStopped.Load() {
		g.t.Helper()
		g.t.Error(fmt.Errorf("apitest: %w", err))
	}
}
