// Package project writes the history: it applies the records of the two streams to the tables.
//
// A [Projector] runs on every replica, and the one that holds the lease becomes the writer.
// The writer merges the streams (merge.go) and applies their records in batches, one
// transaction each (batch.go), which also moves the cursors (cursor.go).
package project

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/google/uuid"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"

	"cbgw/internal/wait"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
)

const (
	gatherInterval = 200 * time.Millisecond
	// standbyInterval is how often a replica that is not writing looks whether it should.
	standbyInterval = 500 * time.Millisecond
	// lockedInterval lets the queries of an earlier release run between two attempts at a migration.
	lockedInterval = 5 * time.Second
	observeTimeout = 5 * time.Second
)

var (
	errNotStarted = &postgres.PlainError{Words: "the history is starting"}
	// errStream marks a fault that is not Postgres's: queries still work.
	errStream = errors.New("cannot read the streams")
)

// Pace is how long the writer waits.
type Pace struct {
	// Gather lets records gather into one write.
	Gather time.Duration
	// Settle lets replicas store the events that they held while NATS was away.
	Settle time.Duration
}

var usualPace = Pace{Gather: gatherInterval, Settle: 5 * time.Second}

// Options configures a Projector. The zero value is valid.
type Options struct {
	Logger *slog.Logger
	// TracerProvider, if set, adds the Postgres write to each request's trace.
	TracerProvider trace.TracerProvider
	// Retention is how long records are kept after their end. Zero keeps all.
	Retention time.Duration
	// WholeCellLists must be set where the gateway does not trim cell lists, because
	// cell identities do not begin with their site's ID. It decides which sites a list of cells targets.
	WholeCellLists bool
	// Inventory, if set, returns the inventory that a warning is counted against if it is recorded now. It may wait.
	Inventory func(context.Context) persistence.Snapshot
	// Pace is a gateway's unless it is set.
	Pace Pace
}

// Projector is one replica's part in writing the history. It is safe for concurrent use.
type Projector struct {
	store   *persistence.Store
	db      *postgres.DB
	now     func() time.Time
	options Options
	began   time.Time

	mu       sync.Mutex
	queue    *queue.Queue
	progress progress
	problem  error
}

// New returns a Projector that has yet to run. It becomes the source of the store's [persistence.Store.Status].
func New(store *persistence.Store, options Options) *Projector {
	options.Logger = cmp.Or(options.Logger, slog.New(slog.DiscardHandler))
	options.TracerProvider = cmp.Or[trace.TracerProvider](options.TracerProvider, noop.NewTracerProvider())
	options.Pace = cmp.Or(options.Pace, usualPace)
	if options.Inventory == nil {
		options.Inventory = func(context.Context) persistence.Snapshot { return persistence.Snapshot{} }
	}
	p := &Projector{store: store, options: options, problem: errNotStarted}
	p.db, p.now = store.Attach(p.status)
	p.began = p.now()
	return p
}

// status asks neither Postgres nor NATS.
func (p *Projector) status() persistence.Status {
	p.mu.Lock()
	defer p.mu.Unlock()
	status := persistence.Status{Up: p.problem == nil || errors.Is(p.problem, errStream), Gaps: p.progress.gaps, HeardUntil: p.progress.heard}
	// A new history has as long as any to come level.
	status.Behind = persistence.Clock{Now: p.now(), Heard: cmp.Or(p.progress.heard, p.began)}.Behind()
	if p.problem != nil {
		status.Problem = explain(p.problem).Words
	}
	if p.queue != nil {
		status.Lag = p.queue.Jobs.RecentHead().Behind(p.progress.jobs) + p.queue.Events.RecentHead().Behind(p.progress.events)
	}
	return status
}

// Applied returns the last record of each stream that the history is known to have.
func (p *Projector) Applied() (jobs, events queue.Sequence) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.progress.jobs, p.progress.events
}

func explain(problem error) *postgres.PlainError {
	switch {
	case !errors.Is(problem, errStream):
		return postgres.Explain(problem)
	case errors.Is(problem, context.DeadlineExceeded):
		return &postgres.PlainError{Words: errStream.Error() + ": NATS does not answer", Cause: problem}
	default:
		return &postgres.PlainError{Words: problem.Error()}
	}
}

// report sets what is wrong, and logs each change once.
func (p *Projector) report(ctx context.Context, problem error) {
	p.mu.Lock()
	before := p.problem
	p.problem = problem
	p.mu.Unlock()
	switch {
	case problem == nil && before != nil:
		p.options.Logger.InfoContext(ctx, "history is being recorded")
	case problem != nil && (before == nil || before.Error() != problem.Error()):
		p.options.Logger.ErrorContext(ctx, "history is not being recorded; it will catch up", "error", explain(problem).Detail())
	}
}

func (p *Projector) publish(seen progress) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.progress = seen
}

// Run migrates the schema, and writes the history whenever no other replica does, until ctx ends.
// It rides out every fault but a stream that is replaced, for which it returns [queue.ErrReplaced].
func (p *Projector) Run(ctx context.Context, q *queue.Queue) error {
	p.mu.Lock()
	p.queue = q
	p.mu.Unlock()
	c := &candidate{projector: p, db: p.db, queue: q, lease: lease{holder: uuid.New()}}
	for {
		err := c.attend(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, errLeaseLost):
			err = nil
		}
		p.report(ctx, err)
		if errors.Is(err, queue.ErrReplaced) {
			return fmt.Errorf("history: %w", err)
		}
		if postgres.Locked(err) {
			wait.For(ctx, lockedInterval)
		}
		wait.For(ctx, standbyInterval)
	}
}

// candidate is one call of Run. It keeps what must outlast a spell of writing that fails.
type candidate struct {
	projector *Projector
	db        *postgres.DB
	queue     *queue.Queue
	lease     lease

	// suspects is how many records to apply singly, to find one that Postgres rejects.
	suspects int
	rejected rejection
}

// progress is how far the history has come, whichever replica wrote it.
type progress struct {
	jobs, events queue.Sequence
	heard        time.Time
	gaps         int
	vacant       bool // no other replica holds the lease
}

// attend looks at the history once and, if nobody is writing it, writes until something fails.
func (c *candidate) attend(ctx context.Context) error {
	seen, err := c.observe(ctx)
	if errors.Is(err, persistence.ErrNotMigrated) {
		if err := c.projector.store.Migrate(ctx); err != nil {
			return fmt.Errorf("migrating the schema: %w", err)
		}
		seen, err = c.observe(ctx)
	}
	if err != nil {
		return err
	}
	// A replica that is cut off from NATS must leave the lease to one that is not.
	if _, err := c.queue.Events.Head(ctx); err != nil {
		return fmt.Errorf("%w: %w", errStream, err)
	}
	if !seen.vacant {
		return nil
	}
	c.projector.options.Inventory(ctx) // its first reading may take longer than a lease lasts
	return c.write(ctx)
}

func (c *candidate) observe(ctx context.Context) (seen progress, err error) {
	err = postgres.Read(ctx, c.db.Writers, observeTimeout, func(ctx context.Context, tx postgres.Tx) error {
		if err := persistence.CheckSchema(ctx, tx); err != nil {
			return err
		}
		seen, err = c.readProgress(ctx, tx)
		return err
	})
	if err == nil {
		c.projector.publish(seen)
	}
	return seen, err
}

func (c *candidate) readProgress(ctx context.Context, tx postgres.Tx) (seen progress, err error) {
	err = tx.Scan(ctx, []any{&seen.jobs, &seen.events, postgres.OrNull(&seen.heard), &seen.gaps, &seen.vacant}, `SELECT
		coalesce((SELECT sequence FROM cursors WHERE stream = $1 AND epoch = $2), 0),
		coalesce((SELECT sequence FROM cursors WHERE stream = $3 AND epoch = $4), 0),
		heard_until, (SELECT count(*) FROM `+persistence.AllGaps+`), lease_until < clock_timestamp() OR holder = $5 FROM projection`,
		jobsStream, c.queue.Jobs.Epoch(), eventsStream, c.queue.Events.Epoch(), c.lease.holder)
	seen.heard = seen.heard.UTC()
	return seen, err
}
