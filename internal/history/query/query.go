// Package query reads the history. It returns rows as they stand at a time: what comes
// with time alone, such as an answer that is overdue, is worked out here by a [schema.Clock] and never stored.
package query

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"cbgw/internal/history/postgres"
	"cbgw/internal/history/schema"
	"cbgw/queue"
)

// Every error of a query wraps one of these, and is in words that a client may be shown.
var (
	ErrUnavailable = errors.New("history is unavailable")
	ErrNotFound    = errors.New("not found")
	ErrInvalid     = errors.New("invalid query")
)

const (
	queryTimeout = 5 * time.Second
	// AnswerPatience is when an awaited answer reads as silence. A replica that lives reports that sooner.
	AnswerPatience = queue.AnswerTimeout + 5*time.Second
	// repeatFaultAfter spares the log a line for each query of an outage.
	repeatFaultAfter = time.Minute
)

// Reader answers queries. It is safe for concurrent use.
type Reader struct {
	db  *postgres.DB
	log *slog.Logger
	now func() time.Time

	mu       sync.Mutex
	logged   string
	loggedAt time.Time
}

// NewReader returns a Reader that takes the time from now.
func NewReader(db *postgres.DB, log *slog.Logger, now func() time.Time) *Reader {
	return &Reader{db: db, log: log, now: now}
}

// Handle lets a public type hold a Reader that only [ReaderOf] can get at.
type Handle struct{ held *Reader }

// Handle returns a handle on r.
func (r *Reader) Handle() Handle { return Handle{r} }

func (h Handle) reader() *Reader { return h.held }

// ReaderOf returns the Reader of a type that embeds a [Handle], as persistence.Store does.
func ReaderOf(holder interface{ reader() *Reader }) *Reader { return holder.reader() }

// Read runs do on one snapshot, for 5 s at most.
func Read[T any](ctx context.Context, r *Reader, do func(context.Context, postgres.Tx) (T, error)) (T, error) {
	return ReadWithin(ctx, r, queryTimeout, do)
}

// ReadWithin is [Read] with another limit.
func ReadWithin[T any](ctx context.Context, r *Reader, timeout time.Duration, do func(context.Context, postgres.Tx) (T, error)) (T, error) {
	var result, none T
	err := postgres.Read(ctx, r.db.Readers, timeout, func(ctx context.Context, tx postgres.Tx) (err error) {
		if err = schema.Check(ctx, tx); err == nil {
			result, err = do(ctx, tx)
		}
		return err
	})
	switch {
	case err == nil:
		return result, nil
	case errors.Is(err, ErrNotFound), errors.Is(err, ErrInvalid):
		return none, err
	}
	fault := postgres.Explain(err)
	if fault.Cause != nil && ctx.Err() == nil && r.isNews(fault) {
		r.log.WarnContext(ctx, "a query of the history failed", "error", fault.Cause)
	}
	return none, fmt.Errorf("%w: %w", ErrUnavailable, fault)
}

func (r *Reader) isNews(fault *postgres.PlainError) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if fault.Words == r.logged && time.Since(r.loggedAt) < repeatFaultAfter {
		return false
	}
	r.logged, r.loggedAt = fault.Words, time.Now()
	return true
}
