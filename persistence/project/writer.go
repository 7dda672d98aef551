package project

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"cbgw/internal/wait"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
)

// A job is left alone for about as long as its sites take to answer. The writer then takes
// no CPU from the fan-out, and writes each outcome once, not as awaited and again as answered.
const (
	pausePerSite = 20 * time.Microsecond
	maxPause     = 1500 * time.Millisecond
)

// writer is one unbroken spell of holding the lease. Any error ends it, and with it all that it holds in memory.
type writer struct {
	*candidate
	options      Options
	jobs, events *feed
	state        *state             // nil until a batch needs it
	backlog      []record           // merged, and not yet applied
	behind       bool               // the streams hold more than the backlog
	gaps         []*persistence.Gap // found, and not yet written
	mergedAt     time.Time          // the backlog has all that the streams held then, unless behind
	horizon      horizon
	nextPrune    time.Time
	nextFinalize time.Time
}

// rejection is a record that Postgres would not take.
type rejection struct {
	stream   streamName
	sequence queue.Sequence
	err      error
}

// write takes the lease, and applies records until something fails.
func (c *candidate) write(ctx context.Context) error {
	w := &writer{candidate: c, options: c.projector.options, jobs: newFeed(jobsStream, c.queue.Jobs), events: newFeed(eventsStream, c.queue.Events)}
	var cursors []*cursor
	var seen progress
	err := c.db.Write(ctx, func(tx postgres.Tx) (err error) {
		if err := c.lease.claim(ctx, tx); err != nil {
			return err
		}
		if seen, err = c.readProgress(ctx, tx); err != nil {
			return err
		}
		cursors, err = postgres.Select[cursor](ctx, tx, `cursors ORDER BY stamp DESC`)
		return err
	})
	if err != nil {
		return err
	}
	defer c.lease.release(ctx, c.db)
	if err := w.resume(ctx, cursors); err != nil {
		return fmt.Errorf("%w: %w", errStream, err)
	}

	w.horizon = resumeHorizon(seen.heard, w.projector.now(), w.options.Pace.Settle)

	var following sync.WaitGroup
	defer following.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	following.Go(w.jobs.follow(ctx))
	following.Go(w.events.follow(ctx))

	// The first commit records the cursors of new streams, with the gaps that lie before them.
	err = w.commit(ctx, func(tx postgres.Tx) error { return w.saveCursors(ctx, tx) })
	for err == nil {
		c.projector.report(ctx, nil)
		err = w.advance(ctx)
	}
	return err
}

// advance does the next piece of work, or waits for one.
func (w *writer) advance(ctx context.Context) error {
	if len(w.backlog) == 0 {
		err := w.gather(ctx)
		if err != nil {
			return err
		}
		w.mergedAt = w.projector.now()
		if w.backlog, w.behind, err = merge(ctx, w.jobs, w.events); err != nil {
			return fmt.Errorf("%w: %w", errStream, err)
		}
	}
	if len(w.backlog) > 0 {
		if err := w.applyBacklog(ctx); err != nil {
			return err
		}
	}
	if len(w.backlog) > 0 || w.behind {
		return nil
	}
	w.horizon.reach(w.mergedAt)
	if time.Now().After(w.nextFinalize) {
		if err := w.commit(ctx, func(tx postgres.Tx) error { return w.finalize(ctx, tx) }); err != nil {
			return err
		}
	}
	// Behind the log, a warning that looks finished may have been reloaded.
	if time.Now().After(w.nextPrune) {
		return w.commit(ctx, func(tx postgres.Tx) error { return w.prune(ctx, tx) })
	}
	return nil
}

// gather waits for records to gather, and for a fan-out to pass.
func (w *writer) gather(ctx context.Context) error {
	if w.behind {
		return nil
	}
	if err := w.rest(ctx, w.options.Pace.Gather); err != nil || w.state == nil || !w.jobs.waiting() {
		return err
	}
	return w.rest(ctx, min(time.Duration(len(w.state.sites))*pausePerSite, maxPause))
}

// rest waits, and keeps the lease meanwhile.
func (w *writer) rest(ctx context.Context, length time.Duration) error {
	for ; length > 0; length -= gatherInterval {
		if !wait.For(ctx, min(length, gatherInterval)) {
			return ctx.Err()
		}
		if time.Since(w.lease.renewed) > renewalInterval {
			if err := w.commit(ctx, func(postgres.Tx) error { return nil }); err != nil {
				return err
			}
		}
	}
	return nil
}

// commit runs do under the lease.
func (w *writer) commit(ctx context.Context, do func(postgres.Tx) error) error {
	var seen progress
	err := w.db.Write(ctx, func(tx postgres.Tx) (err error) {
		if err := persistence.CheckSchema(ctx, tx); err != nil {
			return err
		}
		if err := w.lease.renew(ctx, tx); err != nil {
			return err
		}
		if err := do(tx); err != nil {
			return err
		}
		if err := w.horizon.save(ctx, tx); err != nil {
			return err
		}
		if seen, err = w.readProgress(ctx, tx); err != nil || time.Since(w.lease.renewed) < renewalInterval {
			return err
		}
		return w.lease.renew(ctx, tx)
	})
	if err != nil {
		return err
	}
	w.projector.publish(seen)
	for _, gap := range w.gaps {
		w.options.Logger.ErrorContext(ctx, "the history has a gap", "kind", gap.Kind, "stream", gap.Stream, "first", gap.First, "last", gap.Last, "detail", gap.Detail)
	}
	w.gaps = nil
	return nil
}

// applyBacklog applies as much of the backlog as makes one transaction, and moves the cursors in it.
func (w *writer) applyBacklog(ctx context.Context) error {
	records := w.backlog
	if w.suspects > 0 {
		records = records[:1]
	}
	inventory, started := w.options.Inventory(ctx), time.Now()
	var b *batch
	err := w.commit(ctx, func(tx postgres.Tx) (err error) {
		if b, err = w.newBatch(ctx, tx); err != nil {
			return err
		}
		b.inventory = inventory
		if records, err = w.apply(ctx, b, records); err != nil {
			return err
		}
		w.gaps = append(w.gaps, b.gaps...)
		return w.saveCursors(ctx, tx)
	})
	if postgres.RejectsData(err) && len(records) == 1 {
		w.rejected = rejection{records[0].stream, records[0].sequence, postgres.Explain(err)}
	} else if postgres.RejectsData(err) {
		w.suspects = len(records)
	}
	if err != nil {
		return err
	}
	clear(w.backlog[:len(records)])
	w.backlog, w.suspects = w.backlog[len(records):], max(0, w.suspects-1)
	traceWrites(ctx, w.options.TracerProvider.Tracer("cbgw/persistence"), b.traced, started, len(records))
	return nil
}

func (w *writer) newBatch(ctx context.Context, tx postgres.Tx) (_ *batch, err error) {
	if w.state == nil {
		if w.state, err = loadState(ctx, tx, !w.options.WholeCellLists); err != nil {
			return nil, err
		}
	}
	b := newBatch(tx, w.state)
	b.revision = w.lease.revision
	return b, nil
}

// apply returns the records that it got to, whether or not it fails.
func (w *writer) apply(ctx context.Context, b *batch, records []record) ([]record, error) {
	if err := b.prefetch(ctx, records); err != nil {
		return records, err
	}
	for i, r := range records {
		if w.rejected.stream == r.stream && w.rejected.sequence == r.sequence {
			r.err = w.rejected.err
		}
		if r.err == nil {
			if err := b.apply(ctx, r); errors.Is(err, errUndecodable) {
				r.err = err
			} else if err != nil {
				return records[:i+1], err
			}
		}
		w.pass(r)
		w.horizon.see(r, w.projector.now())
		if b.full() {
			records = records[:i+1]
			break
		}
	}
	return records, b.save(ctx)
}
