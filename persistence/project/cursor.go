package project

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
)

// cursor is the last record applied from one life of a stream.
type cursor struct {
	stream   streamName
	epoch    string
	sequence queue.Sequence
	stamp    int64
}

// Columns implements [postgres.Row].
func (c *cursor) Columns() []postgres.Column {
	return []postgres.Column{col("stream", &c.stream), col("epoch", &c.epoch), col("sequence", &c.sequence), col("stamp", &c.stamp)}
}

// time returns the stamp of the last record, or the zero time.
func (c *cursor) time() time.Time {
	if c.stamp == 0 {
		return time.Time{}
	}
	return time.Unix(0, c.stamp)
}

// resume sets each feed where the history left off. stored is newest first.
func (w *writer) resume(ctx context.Context, stored []*cursor) error {
	for _, f := range []*feed{w.jobs, w.events} {
		if err := w.resumeFeed(ctx, f, stored); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) resumeFeed(ctx context.Context, f *feed, stored []*cursor) error {
	var former *cursor
	var known bool
	for _, c := range stored {
		if c.stream == f.cursor.stream && c.epoch == f.cursor.epoch {
			f.cursor, known = *c, true
		} else if c.stream == f.cursor.stream && former == nil {
			former = c
		}
	}
	if !known && former != nil {
		w.addGap(persistence.GapReplaced, f, former.sequence+1, 0, "the stream was made anew")
		w.gaps[len(w.gaps)-1].Since = former.time()
	}
	if err := w.stepBack(ctx, f); err != nil {
		return err
	}
	head, err := f.source.Head(ctx)
	if err != nil {
		return err
	}
	w.skipTo(f, head.First)
	f.taken = f.cursor.sequence
	return nil
}

// stepBack moves the cursor back in a stream that was restored from a backup.
// That keeps its epoch, and gives new records sequences that the history has seen.
func (w *writer) stepBack(ctx context.Context, f *feed) error {
	last := queue.Bookmark{Sequence: f.cursor.sequence, Stamp: f.cursor.time()}
	if last.Stamp.IsZero() {
		return nil
	}
	if err := f.source.Verify(ctx, last); !errors.Is(err, queue.ErrReplaced) {
		return err
	}
	held, err := f.source.Before(ctx, last.Stamp.Add(time.Nanosecond))
	if err != nil {
		return err
	}
	w.addGap(persistence.GapReplaced, f, last.Sequence+1, 0, fmt.Sprintf("the stream was rewound to sequence %d", held))
	f.cursor.sequence, f.cursor.stamp = held, 0
	return nil
}

// skipTo moves the cursor to just before next, and notes what it skips.
func (w *writer) skipTo(f *feed, next queue.Sequence) {
	if next > f.cursor.sequence+1 {
		w.addGap(persistence.GapExpired, f, f.cursor.sequence+1, next-1, "the stream's retention dropped these records before they were read")
		f.cursor.sequence = next - 1
	}
}

// pass moves the record's cursor over it.
func (w *writer) pass(r record) {
	f := w.events
	if r.stream == jobsStream {
		f = w.jobs
	}
	found := len(w.gaps)
	if r.err == nil {
		w.skipTo(f, r.sequence)
	} else { // it may stand for a run of records that the stream has lost
		w.skipTo(f, min(r.sequence, f.source.RecentHead().First))
		w.addGap(persistence.GapUnreadable, f, f.cursor.sequence+1, r.sequence, r.err.Error())
	}
	for _, gap := range w.gaps[found:] {
		gap.Until = cmp.Or(r.stamp, gap.Until)
	}
	if f.cursor.sequence, f.cursor.stamp = r.sequence, 0; !r.stamp.IsZero() { // a record that is lost has none
		f.cursor.stamp = r.stamp.UnixNano()
	}
}

func (w *writer) addGap(kind persistence.GapKind, f *feed, first, last queue.Sequence, detail string) {
	const maxDetail = 500 // an error may quote the record
	w.gaps = append(w.gaps, &persistence.Gap{
		Kind: kind, Stream: string(f.cursor.stream), First: first, Last: last, Since: f.cursor.time(), Until: w.projector.now(),
		At: w.projector.now(), Detail: postgres.Storable(detail[:min(len(detail), maxDetail)]),
	})
}

// saveCursors writes the cursors and the gaps that they have passed.
func (w *writer) saveCursors(ctx context.Context, tx postgres.Tx) error {
	for _, f := range []*feed{w.jobs, w.events} {
		if _, err := tx.Exec(ctx, `INSERT INTO cursors (stream, epoch, sequence, stamp) VALUES ($1, $2, $3, $4)
			ON CONFLICT (stream, epoch) DO UPDATE SET sequence = $3, stamp = $4`, f.cursor.stream, f.cursor.epoch, f.cursor.sequence, f.cursor.stamp); err != nil {
			return err
		}
	}
	return postgres.Insert(ctx, tx, "gaps", w.gaps)
}
