// Package persistence keeps the history of warnings and peers in Postgres.
//
// The history is a projection of the two streams of package queue, written by
// [Store.Project] off the warning's path. The other methods of [Store] query it.
// Their results carry the JSON names of the HTTP API.
//
// A site is an eNodeB, an ng-eNB or a gNodeB. [Store.Sites], [Store.SiteOutcomes] and
// [Store.SiteIncidents] tell of all three; their counterparts for eNodeBs leave the others out.
package persistence

import (
	"cmp"
	"context"
	"log/slog"
	"time"

	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"

	"cbgw/internal/history/postgres"
	"cbgw/internal/history/project"
	"cbgw/internal/history/query"
	"cbgw/queue"
)

// Errors that queries wrap. Their texts are plain words that a client may be shown; [Options.Logger] gets the detail.
var (
	// ErrUnavailable means that Postgres cannot be reached, has another schema, or took too long.
	ErrUnavailable = query.ErrUnavailable
	// ErrNotFound means that the history holds no such warning, request or site.
	ErrNotFound = query.ErrNotFound
	// ErrInvalid means that a filter or page is malformed.
	ErrInvalid = query.ErrInvalid
)

// Options configures a Store. The zero value is valid.
type Options struct {
	Logger *slog.Logger
	// TracerProvider, if set, adds the Postgres write to each request's trace.
	TracerProvider trace.TracerProvider
	// Retention is how long records are kept after their end. Zero keeps all.
	Retention time.Duration
	// WholeCellLists must be set where the gateway does not trim cell lists, because
	// cell identities do not begin with their site's ID. It decides which sites a list of cells targets.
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
	// Behind reports that HeardUntil is over 10 s ago.
	Behind bool `json:"behind"`
	// HeardUntil is the time up to which the history holds all that replicas have said.
	// A site is silent, or a replica down, only by that time.
	HeardUntil time.Time `json:"heard_until,omitzero"`
}

// Store is the history in one Postgres database. It is safe for concurrent use.
type Store struct {
	handle
	db        *postgres.DB
	reader    *query.Reader
	projector *project.Projector
}

// handle gives the gateway's own packages the reader, and exports nothing.
type handle = query.Handle

// Open returns a Store for the database at url, which need not be up. It fails only on a malformed URL.
func Open(ctx context.Context, url string, options Options) (*Store, error) {
	return open(ctx, url, options, time.Now, project.UsualPace)
}

func open(ctx context.Context, url string, options Options, now func() time.Time, pace project.Pace) (*Store, error) {
	db, err := postgres.Open(ctx, url)
	if err != nil {
		return nil, err
	}
	provider := options.TracerProvider
	if provider == nil {
		provider = noop.NewTracerProvider()
	}
	log := cmp.Or(options.Logger, slog.New(slog.DiscardHandler))
	reader := query.NewReader(db, log, now)
	return &Store{handle: reader.Handle(), db: db, reader: reader, projector: project.New(db, project.Options{
		Log: log, Tracer: provider.Tracer("cbgw/persistence"),
		Retention: options.Retention, Prefixed: !options.WholeCellLists, Now: now, Pace: pace,
	})}, nil
}

// Close closes the connections. End Project's context first.
func (s *Store) Close() { s.db.Close() }

// Project migrates the schema, applies both streams to the history and prunes it, until ctx ends.
//
// Every replica calls it. One writes at a time, and another takes over within seconds if
// that one fails. It rides out every fault, which [Store.Status] shows, and returns nil,
// unless a stream is replaced: then it returns an error that wraps [queue.ErrReplaced], and
// may be called again with a new Queue.
func (s *Store) Project(ctx context.Context, q *queue.Queue) error { return s.projector.Run(ctx, q) }

// Status reports on the projection without asking Postgres or NATS.
func (s *Store) Status() Status { return Status(s.projector.Status()) }
