// Package pgtest gives tests real Postgres.
package pgtest

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"cbgw/internal/node/embedded"
	"cbgw/internal/testenv"
)

// Server is a Postgres server that belongs to one test.
type Server struct {
	t        testing.TB
	dir      string
	url      string
	postgres *embedded.Postgres
}

// Start runs a server with an empty database until the test ends.
func Start(t testing.TB) *Server {
	t.Helper()
	s := &Server{t: t, dir: shortTempDir(t)}
	t.Cleanup(func() {
		s.Stop()
		if err := os.RemoveAll(s.dir); err != nil {
			t.Error(err)
		}
	})
	s.Start()
	return s
}

// URL returns the database's URL, which Stop and Start leave the same.
func (s *Server) URL() string { return s.url }

// Stop shuts the server down, if it is running.
func (s *Server) Stop() {
	s.t.Helper()
	if s.postgres == nil {
		return
	}
	if err := s.postgres.Close(); err != nil {
		s.t.Errorf("stopping Postgres: %v", err)
	}
	s.postgres = nil
}

// Start brings a stopped server back with its data.
func (s *Server) Start() {
	s.t.Helper()
	s.postgres = start(s.t, s.dir)
	if s.url != "" && s.url != s.postgres.URL() {
		s.t.Fatalf("Postgres came back at another address: %s is too long a path for its socket", s.dir)
	}
	s.url = s.postgres.URL()
}

var shared struct {
	sync.Mutex
	wanted   bool
	dir      string
	postgres *embedded.Postgres
}

// Share makes URL use one server for the whole test process, which saves a second or two for each test.
// Call it in TestMain, and call done after the tests.
func Share() (done func()) {
	shared.Lock()
	defer shared.Unlock()
	shared.wanted = true
	return func() {
		shared.Lock()
		defer shared.Unlock()
		if shared.postgres != nil {
			_ = shared.postgres.Close() // the data is about to be removed
		}
		if shared.dir != "" {
			_ = os.RemoveAll(shared.dir)
		}
	}
}

// URL returns the URL of an empty database.
func URL(t testing.TB) string {
	t.Helper()
	server, ok := sharedURL(t)
	if !ok {
		return Start(t).URL()
	}
	name := "test_" + strings.ToLower(rand.Text())
	conn, err := pgx.Connect(t.Context(), server)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(context.Background())
	if _, err := conn.Exec(t.Context(), "CREATE DATABASE "+name); err != nil {
		t.Fatal(err)
	}
	u, err := url.Parse(server)
	if err != nil {
		t.Fatal(err)
	}
	u.Path = "/" + name
	return u.String()
}

func sharedURL(t testing.TB) (string, bool) {
	t.Helper()
	shared.Lock()
	defer shared.Unlock()
	if !shared.wanted {
		return "", false
	}
	if shared.dir == "" {
		shared.dir = shortTempDir(t)
	}
	if shared.postgres == nil {
		shared.postgres = start(t, shared.dir)
	}
	return shared.postgres.URL(), true
}

func start(t testing.TB, dir string) *embedded.Postgres {
	t.Helper()
	postgres, err := embedded.StartPostgres(t.Context(), dir, "", slog.New(slog.DiscardHandler))
	if errors.Is(err, embedded.ErrNoPostgres) {
		testenv.Missing(t, "Postgres")
	}
	if err != nil {
		t.Fatal(err)
	}
	return postgres
}

// shortTempDir leaves room in the path for a Unix socket, which t.TempDir may not.
func shortTempDir(t testing.TB) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "pg") //nolint:usetesting // see above
	if err != nil {
		t.Fatal(err)
	}
	return dir
}
