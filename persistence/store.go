// Package persistence keeps the history of warnings and peers in Postgres.
package persistence

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"go.opentelemetry.io/otel/trace"

	"cbgw/ran"
)

// Errors that queries wrap.
var (
	// ErrUnavailable means that Postgres cannot be reached, is not migrated yet, or took too long.
	ErrUnavailable = errors.New("history is unavailable")
	// ErrNotFound means that the history holds no such warning, request or eNodeB.
	ErrNotFound = errors.New("not found")
	// ErrInvalid means that a filter or page is malformed.
	ErrInvalid = errors.New("invalid query")
)

// Options configures a Store.
type Options struct {
	Logger         *slog.Logger
	TracerProvider trace.TracerProvider
	Retention      time.Duration
}

// Status is this replica's view of the history.
type Status struct {
	Up bool `json:"up"`
	Lag uint64 `json:"lag"`
	Problem string `json:"problem,omitempty"`
	Gaps int `json:"gaps"`
}

type Store struct{}

func Open(ctx context.Context, url string, opts Options) (*Store, error) { return &Store{}, nil }
func (s *Store) Close() {}
func (s *Store) Status() Status { return Status{} }
func (s *Store) Overview(ctx context.Context) (Overview, error) { return Overview{}, ErrUnavailable }
func (s *Store) Warnings(ctx context.Context, f WarningFilter) (WarningPage, error) { return WarningPage{}, ErrUnavailable }
func (s *Store) Warning(ctx context.Context, id ID) (WarningDetail, error) { return WarningDetail{}, ErrUnavailable }
func (s *Store) Outcomes(ctx context.Context, id ID, f OutcomeFilter) (OutcomePage, error) { return OutcomePage{}, ErrUnavailable }
func (s *Store) Requests(ctx context.Context, f RequestFilter) (RequestPage, error) { return RequestPage{}, ErrUnavailable }
func (s *Store) Request(ctx context.Context, id ID) (Request, error) { return Request{}, ErrUnavailable }
func (s *Store) ENodeBs(ctx context.Context, f ENodeBFilter) (ENodeBPage, error) { return ENodeBPage{}, ErrUnavailable }
func (s *Store) ENodeB(ctx context.Context, id ran.ENBID) (ENodeB, error) { return ENodeB{}, ErrUnavailable }
func (s *Store) Incidents(ctx context.Context, f IncidentFilter) (IncidentPage, error) { return IncidentPage{}, ErrUnavailable }
func (s *Store) CBCs(ctx context.Context, f CBCFilter) (CBCPage, error) { return CBCPage{}, ErrUnavailable }
