package persistence

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgconn"

	"cbgw/internal/wait"
	"cbgw/queue"
)

const (
	// gatherInterval lets a job and its answers gather into one write.
	gatherInterval = 200 * time.Millisecond
	// standbyInterval is how often a replica that is not writing looks whether it should.
	standbyInterval = 500 * time.Millisecond
)

var (
	errNotStarted = errors.New("the history is starting")
	// errStream marks a fault that is not Postgres's: queries still work.
	errStream = errors.New("cannot read the streams")
)

// Project migrates the schema, applies both streams to the history and prunes it, until ctx ends.
//
// Every replica calls it. One writes at a time, and another takes over within seconds if
// that one fails. It rides out every fault, which [Store.Status] shows, and returns nil,
// unless a stream is replaced: then it returns an error that wraps [queue.ErrReplaced], and
// may be called again with a new Queue.
func (s *Store) Project(ctx context.Context, q *queue.Queue) error {
	s.mu.Lock()
	s.queue = q
	s.mu.Unlock()
	p := &projector{Store: s, queue: q, lease: lease{holder: uuid.New()}}
	for {
		err := p.attend(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, errLeaseLost):
			err = nil
		}
		s.report(ctx, err)
		if errors.Is(err, queue.ErrReplaced) {
			return fmt.Errorf("history: %w", err)
		}
		wait.For(ctx, standbyInterval)
	}
}

// projector is one call of Project.
type projector struct {
	*Store
	queue *queue.Queue
	lease lease

	// suspects is how many records to apply singly, to find one that Postgres rejects.
	suspects int
	rejected rejection
	// rewoundSince is when a stream was first seen to lack records that the history has applied.
	rewoundSince time.Time
}

// rejection is a record that Postgres would not take.
type rejection struct {
	stream   streamName
	sequence queue.Sequence
	err      error
}

// progress is how far the history has come, whichever replica wrote it.
type progress struct {
	jobs, events queue.Sequence
	gaps         int
	vacant       bool // no other replica holds the lease
}

// attend looks at the history once and, if nobody is writing it, writes until something fails.
func (p *projector) attend(ctx context.Context) error {
	seen, err := p.observe(ctx)
	if errors.Is(err, errNotMigrated) {
		if err := p.migrate(ctx); err != nil {
			return fmt.Errorf("migrating the schema: %w", err)
		}
		seen, err = p.observe(ctx)
	}
	if err != nil {
		return err
	}
	// A replica that is cut off from NATS must leave the turn to one that is not.
	if _, err := p.queue.Events.Head(ctx); err != nil {
		return fmt.Errorf("%w: %w", errStream, err)
	}
	if !seen.vacant {
		return nil
	}
	return p.lead(ctx)
}

func (p *projector) observe(ctx context.Context) (seen progress, err error) {
	err = query(ctx, p.writers, func(ctx context.Context, db session) error {
		seen, err = p.readProgress(ctx, db)
		return err
	})
	if err == nil {
		p.publish(seen)
	}
	return seen, err
}

func (p *projector) readProgress(ctx context.Context, db session) (seen progress, err error) {
	err = db.scan(ctx, []any{&seen.jobs, &seen.events, &seen.gaps, &seen.vacant}, `SELECT
		coalesce((SELECT sequence FROM cursors WHERE stream = $1 AND epoch = $2), 0),
		coalesce((SELECT sequence FROM cursors WHERE stream = $3 AND epoch = $4), 0),
		(SELECT count(*) FROM gaps), lease_until < clock_timestamp() OR holder = $5 FROM projection`,
		jobsStream, p.queue.Jobs.Epoch(), eventsStream, p.queue.Events.Epoch(), p.lease.holder)
	return seen, err
}

func (s *Store) publish(seen progress) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.progress = seen
}

// term is one unbroken turn at writing. Any error ends it, and with it all that it holds in memory.
type term struct {
	*projector
	jobs, events *feed
	state        *state   // nil until a batch needs it
	backlog      []record // merged, and not yet applied
	behind       bool     // the streams hold more than the backlog
	gaps         []*Gap   // found, and not yet written
	nextPrune    time.Time
}

func (p *projector) lead(ctx context.Context) error {
	t := &term{projector: p, jobs: newFeed(jobsStream, p.queue.Jobs), events: newFeed(eventsStream, p.queue.Events)}
	var cursors []*cursor
	err := p.write(ctx, func(db session) (err error) {
		if err := p.lease.claim(ctx, db); err != nil {
			return err
		}
		cursors, err = selectRows[cursor](ctx, db, `cursors ORDER BY stamp DESC`)
		return err
	})
	if err != nil {
		return err
	}
	defer p.release(ctx, &p.lease)
	if err := t.resume(ctx, cursors); err != nil {
		return fmt.Errorf("%w: %w", errStream, err)
	}

	var following sync.WaitGroup
	defer following.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	following.Go(t.jobs.follow(ctx))
	following.Go(t.events.follow(ctx))

	// The first commit records the cursors of new streams, with the gaps that lie before them.
	err = t.commit(ctx, func(db session) error { return t.saveCursors(ctx, db) })
	for err == nil {
		p.report(ctx, nil)
		err = t.advance(ctx)
	}
	return err
}

// advance does the next piece of work, or waits for one.
func (t *term) advance(ctx context.Context) error {
	if len(t.backlog) == 0 {
		if !t.behind && !wait.For(ctx, t.gather) {
			return ctx.Err()
		}
		var err error
		if t.backlog, t.behind, err = merge(ctx, t.jobs, t.events); err != nil {
			return fmt.Errorf("%w: %w", errStream, err)
		}
	}
	if len(t.backlog) > 0 {
		if err := t.applyBacklog(ctx); err != nil {
			return err
		}
	}
	switch {
	// Behind the log, a warning that looks finished may have been reloaded.
	case t.retention > 0 && len(t.backlog) == 0 && !t.behind && time.Now().After(t.nextPrune):
		return t.commit(ctx, func(db session) error { return t.prune(ctx, db) })
	case time.Since(t.lease.renewed) > renewalInterval:
		return t.commit(ctx, func(session) error { return nil })
	}
	return nil
}

// commit runs do under the lease.
func (t *term) commit(ctx context.Context, do func(session) error) error {
	var seen progress
	err := t.write(ctx, func(db session) (err error) {
		if err := checkSchema(ctx, db); err != nil {
			return err
		}
		if err := t.lease.renew(ctx, db); err != nil {
			return err
		}
		if err := do(db); err != nil {
			return err
		}
		if seen, err = t.readProgress(ctx, db); err != nil || time.Since(t.lease.renewed) < renewalInterval {
			return err
		}
		return t.lease.renew(ctx, db)
	})
	if err != nil {
		return err
	}
	t.publish(seen)
	for _, gap := range t.gaps {
		t.log.ErrorContext(ctx, "the history has a gap", "kind", gap.Kind, "stream", gap.Stream, "first", gap.First, "last", gap.Last, "detail", gap.Detail)
	}
	t.gaps = nil
	return nil
}

// applyBacklog applies as much of the backlog as makes one transaction, and moves the cursors in it.
func (t *term) applyBacklog(ctx context.Context) error {
	records := t.backlog
	if t.suspects > 0 {
		records = records[:1]
	}
	started := time.Now()
	var b *batch
	err := t.commit(ctx, func(db session) (err error) {
		if t.state == nil {
			if t.state, err = loadState(ctx, db, t.trimCells); err != nil {
				return err
			}
		}
		b = newBatch(db, t.state)
		if records, err = t.apply(ctx, b, records); err != nil {
			return err
		}
		return t.saveCursors(ctx, db)
	})
	if rejectsData(err) && len(records) == 1 {
		t.rejected = rejection{records[0].stream, records[0].sequence, err}
	} else if rejectsData(err) {
		t.suspects = len(records)
	}
	if err != nil {
		return err
	}
	t.backlog, t.suspects = t.backlog[len(records):], max(0, t.suspects-1)
	t.traceWrites(ctx, b.traceParents, started, len(records))
	return nil
}

// apply returns the records that it got to, whether or not it fails.
func (t *term) apply(ctx context.Context, b *batch, records []record) ([]record, error) {
	if err := b.prefetch(ctx, records); err != nil {
		return records, err
	}
	for i, r := range records {
		if t.rejected.stream == r.stream && t.rejected.sequence == r.sequence {
			r.err = t.rejected.err
		}
		if r.err == nil {
			if err := b.apply(ctx, r); errors.Is(err, errUndecodable) {
				r.err = err
			} else if err != nil {
				return records[:i+1], err
			}
		}
		t.pass(r)
		if b.full() {
			records = records[:i+1]
			break
		}
	}
	return records, b.save(ctx)
}

// rejectsData reports whether Postgres refused what was written, so that trying again is of no use:
// a data exception, a violated constraint, or a limit such as that on an index entry.
func rejectsData(err error) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && len(refusal.Code) == 5 && slices.Contains([]string{"22", "23", "54"}, refusal.Code[:2])
}
