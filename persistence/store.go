// Package persistence is the history of warnings and peers in Postgres: its tables, their
// migrations and the queries. Package project writes it, from the streams of package queue.
//
// A query returns rows as they stand at a time. What comes with time alone, such as an answer that
// is overdue, is worked out by a [Clock] and never stored. Results carry the JSON names of the HTTP API.
package persistence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"cbgw/persistence/internal/postgres"
)

// Errors that queries wrap. Their texts are plain words that a client may be shown; [Options.Logger] gets the detail.
var (
	// ErrUnavailable means that Postgres cannot be reached, has another schema, or took too long.
	ErrUnavailable = errors.New("history is unavailable")
	// ErrNotFound means that the history holds no such warning, request or site.
	ErrNotFound = errors.New("not found")
	// ErrInvalid means that a filter or page is malformed.
	ErrInvalid = errors.New("invalid query")
)

const (
	queryTimeout = 5 * time.Second
	// bulkTimeout is for the queries that read a row for each site in the network.
	bulkTimeout = 20 * time.Second
	// repeatFaultAfter spares the log a line for each query of an outage.
	repeatFaultAfter = time.Minute
)

var col, orNull = postgres.Col, postgres.OrNull

// Options configures a Store. The zero value is valid.
type Options struct {
	Logger *slog.Logger
	// Credentials, if set, is asked before each new connection, and overrides the URL.
	Credentials func() (user, password string)
	// Now, if set, is the clock.
	Now func() time.Time
}

// Status is this replica's view of the history.
type Status struct {
	// Up reports that the writer's last exchange with Postgres went well.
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
	db     *postgres.DB
	log    *slog.Logger
	now    func() time.Time
	status func() Status

	mu       sync.Mutex
	logged   string // the last fault of a query
	loggedAt time.Time
}

// Open returns a Store for the database at url, which need not be up. It fails only on a malformed URL.
func Open(ctx context.Context, url string, options Options) (*Store, error) {
	db, err := postgres.Open(ctx, url, options.Credentials)
	if err != nil {
		return nil, err
	}
	s := &Store{
		db: db, log: cmp.Or(options.Logger, slog.New(slog.DiscardHandler)), now: time.Now,
		status: func() Status { return Status{Problem: "this program does not write the history"} },
	}
	if options.Now != nil {
		s.now = options.Now
	}
	return s, nil
}

// Close closes the connections. End the writer first.
func (s *Store) Close() { s.db.Close() }

// Attach gives package project the connections and the clock, and takes its status in return.
// It must be called before the Store is shared.
func (s *Store) Attach(status func() Status) (*postgres.DB, func() time.Time) {
	s.status = status
	return s.db, s.now
}

// Status reports on the writing of the history, without asking Postgres or NATS.
func (s *Store) Status() Status { return s.status() }

// snapshot is one view of the tables, with the clock by which it is read.
type snapshot struct {
	postgres.Tx
	Clock
}

// read runs do on one snapshot, and puts its fault into plain words.
func read[T any](ctx context.Context, s *Store, timeout time.Duration, do func(context.Context, snapshot) (T, error)) (T, error) {
	var result, none T
	err := postgres.Read(ctx, s.db.Readers, timeout, func(ctx context.Context, tx postgres.Tx) error {
		if err := CheckSchema(ctx, tx); err != nil {
			return err
		}
		clock, err := readClock(ctx, tx, s.now())
		if err != nil {
			return err
		}
		result, err = do(ctx, snapshot{tx, clock})
		return err
	})
	switch {
	case err == nil:
		return result, nil
	case errors.Is(err, ErrNotFound), errors.Is(err, ErrInvalid):
		return none, err
	}
	fault := postgres.Explain(err)
	if fault.Cause != nil && ctx.Err() == nil && s.isNews(fault) {
		s.log.WarnContext(ctx, "a query of the history failed", "error", fault.Cause)
	}
	return none, fmt.Errorf("%w: %w", ErrUnavailable, fault)
}

func (s *Store) isNews(fault *postgres.PlainError) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if fault.Words == s.logged && time.Since(s.loggedAt) < repeatFaultAfter {
		return false
	}
	s.logged, s.loggedAt = fault.Words, time.Now()
	return true
}

func parseName[T ~string](what, s string, names []T) (T, error) {
	if !slices.Contains(names, T(s)) {
		return "", fmt.Errorf("%w: %s %q is none of %v", ErrInvalid, what, s, names)
	}
	return T(s), nil
}
