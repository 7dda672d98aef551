// Package persistence keeps the history of warnings and peers in Postgres.
//
// The history is a projection of the two streams of package queue, written by
// [Store.Project] off the warning's path. The other methods of [Store] query it.
// Their results carry the JSON names of the HTTP API.
package persistence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"

	"cbgw/queue"
)

// Errors that queries wrap.
var (
	// ErrUnavailable means that Postgres cannot be reached, has another schema, or took too long.
	ErrUnavailable = errors.New("history is unavailable")
	// ErrNotFound means that the history holds no such warning, request or eNodeB.
	ErrNotFound = errors.New("not found")
	// ErrInvalid means that a filter or page is malformed.
	ErrInvalid = errors.New("invalid query")
)

var errBadURL = errors.New("the database URL is not valid: want postgres://USER:PASSWORD@HOST:PORT/DATABASE, " +
	"with any @, / or % in the password percent-encoded, and only known values for sslmode and other options")

const (
	readerConnections = 4
	// The second lets the projection go on while pgx spends up to 15 s closing a dead one.
	writerConnections = 2
	connectTimeout    = 5 * time.Second
	pingTimeout       = time.Second
)

// Options configures a Store. The zero value is valid.
type Options struct {
	Logger *slog.Logger
	// TracerProvider, if set, adds the Postgres write to each request's trace.
	TracerProvider trace.TracerProvider
	// Retention is how long records are kept after their end. Zero keeps all.
	Retention time.Duration
	// WholeCellLists must be set where the gateway does not trim cell lists, because
	// cell identities do not begin with their eNB ID. It decides which eNodeBs a list of cells targets.
	WholeCellLists bool
}

// Status is this replica's view of the history.
type Status struct {
	// Up reports that the projection's last exchange with Postgres went well.
	Up bool `json:"up"`
	// Lag is how many stream records the history has yet to apply.
	Lag uint64 `json:"lag"`
	// Problem says why the history is down or not advancing.
	Problem string `json:"problem,omitempty"`
	// Gaps counts the runs of records that the history lacks; see [Gap].
	Gaps int `json:"gaps"`
}

// Store is the history in one Postgres database. It is safe for concurrent use.
type Store struct {
	// The pools are apart so that no load of queries can starve the projection.
	readers, writers *pgxpool.Pool

	log       *slog.Logger
	tracer    trace.Tracer
	retention time.Duration
	trimCells bool
	now       func() time.Time
	gather    time.Duration

	mu       sync.Mutex
	queue    *queue.Queue
	progress progress
	problem  error
}

// Open returns a Store for the database at url, which need not be up. It fails only on a malformed URL.
func Open(ctx context.Context, url string, options Options) (*Store, error) {
	config, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	provider := options.TracerProvider
	if provider == nil {
		provider = noop.NewTracerProvider()
	}
	s := &Store{
		log:       cmp.Or(options.Logger, slog.New(slog.DiscardHandler)),
		tracer:    provider.Tracer("cbgw/persistence"),
		retention: options.Retention,
		trimCells: !options.WholeCellLists,
		now:       time.Now,
		gather:    gatherInterval,
		problem:   errNotStarted,
	}
	if s.readers, err = newPool(ctx, config, readerConnections); err != nil {
		return nil, err
	}
	if s.writers, err = newPool(ctx, config, writerConnections); err != nil {
		s.readers.Close()
		return nil, err
	}
	return s, nil
}

// parseURL never passes on pgx's error, which quotes the URL and hides the password only where it can find it.
func parseURL(url string) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(url)
	if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("a file named in the database URL: %w", unreadable)
	} else if err != nil {
		return nil, errBadURL
	}
	// An unescaped @ or / moves a part of the password into what connection errors print.
	conn := config.ConnConfig
	printed := []string{conn.Host, conn.Database}
	for _, fallback := range conn.Fallbacks {
		printed = append(printed, fallback.Host)
	}
	if slices.ContainsFunc(printed, func(part string) bool { return strings.Contains(part, "@") && !filepath.IsAbs(part) }) {
		return nil, errBadURL
	}
	conn.ConnectTimeout = cmp.Or(conn.ConnectTimeout, connectTimeout)
	conn.RuntimeParams["application_name"] = cmp.Or(conn.RuntimeParams["application_name"], "cbgw")
	conn.RuntimeParams["client_encoding"] = "UTF8"
	return config, nil
}

func newPool(ctx context.Context, config *pgxpool.Config, size int32) (*pgxpool.Pool, error) {
	config = config.Copy()
	config.MaxConns, config.MinConns, config.MinIdleConns = size, 0, 0
	config.PingTimeout = pingTimeout
	config.AfterConnect = func(_ context.Context, conn *pgx.Conn) error {
		conn.TypeMap().RegisterType(&pgtype.Type{
			Name: "timestamptz", OID: pgtype.TimestamptzOID, Codec: &pgtype.TimestamptzCodec{ScanLocation: time.UTC},
		})
		return nil
	}
	return pgxpool.NewWithConfig(ctx, config)
}

// Close closes the connections. End Project's context first.
func (s *Store) Close() {
	var closing sync.WaitGroup
	closing.Go(s.readers.Close)
	closing.Go(s.writers.Close)
	closing.Wait()
}

// Status reports on the projection without asking Postgres or NATS.
func (s *Store) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := Status{Up: s.problem == nil || errors.Is(s.problem, errStream), Gaps: s.progress.gaps}
	if s.problem != nil {
		status.Problem = s.problem.Error()
	}
	if s.queue != nil {
		status.Lag = s.queue.Jobs.RecentHead().Behind(s.progress.jobs) + s.queue.Events.RecentHead().Behind(s.progress.events)
	}
	return status
}

// report sets what is wrong, and logs each change once.
func (s *Store) report(ctx context.Context, problem error) {
	s.mu.Lock()
	before := s.problem
	s.problem = problem
	s.mu.Unlock()
	switch {
	case problem == nil && before != nil:
		s.log.InfoContext(ctx, "history is being recorded")
	case problem != nil && (before == nil || before.Error() != problem.Error()):
		s.log.ErrorContext(ctx, "history is not being recorded; it will catch up", "error", problem)
	}
}
