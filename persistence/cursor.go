package persistence

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cbgw/queue"
)

// rewindPatience is how long a stream must seem rewound: a cluster that is starting seems so for a moment.
const rewindPatience = 15 * time.Second

var errRewound = errors.New("the stream lacks records that it once had")

// cursor is the last record applied from one life of a stream.
type cursor struct {
	stream   streamName
	epoch    string
	sequence queue.Sequence
	stamp    int64
}

func (c *cursor) columns() []column {
	return []column{{"stream", &c.stream}, {"epoch", &c.epoch}, {"sequence", &c.sequence}, {"stamp", &c.stamp}}
}

func (g *Gap) columns() []column {
	return []column{{"kind", &g.Kind}, {"stream", &g.Stream}, {"first", &g.First}, {"last", &g.Last}, {"at", &g.At}, {"detail", &g.Detail}}
}

// resume sets each feed where the history left off. stored is newest first.
func (t *term) resume(ctx context.Context, stored []*cursor) error {
	for _, f := range []*feed{t.jobs, t.events} {
		if err := t.resumeFeed(ctx, f, stored); err != nil {
			return err
		}
	}
	t.rewoundSince = time.Time{}
	return nil
}

func (t *term) resumeFeed(ctx context.Context, f *feed, stored []*cursor) error {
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
		t.addGap(GapReplaced, f, former.sequence+1, 0, "the stream was made anew")
	}
	if err := t.checkRewind(ctx, f); err != nil {
		return err
	}
	head, err := f.source.Head(ctx)
	if err != nil {
		return err
	}
	t.skipTo(f, head.First)
	f.taken = f.cursor.sequence
	return nil
}

// checkRewind moves the cursor back in a stream that was restored from a backup.
// That keeps its epoch, and gives new records sequences that the history has seen.
func (t *term) checkRewind(ctx context.Context, f *feed) error {
	if f.cursor.stamp == 0 {
		return nil
	}
	held, err := f.source.Before(ctx, time.Unix(0, f.cursor.stamp+1))
	if err != nil || held >= f.cursor.sequence {
		return err
	}
	if t.rewoundSince.IsZero() {
		t.rewoundSince = t.now()
	}
	if t.now().Sub(t.rewoundSince) < rewindPatience {
		return fmt.Errorf("%s: %w", f.cursor.stream, errRewound)
	}
	t.addGap(GapReplaced, f, f.cursor.sequence+1, 0, fmt.Sprintf("the stream was rewound to sequence %d", held))
	f.cursor.sequence = held
	return nil
}

// skipTo moves the cursor to just before next, and notes what it skips.
func (t *term) skipTo(f *feed, next queue.Sequence) {
	if next > f.cursor.sequence+1 {
		t.addGap(GapExpired, f, f.cursor.sequence+1, next-1, "the stream's retention dropped these records before they were read")
		f.cursor.sequence = next - 1
	}
}

// pass moves the record's cursor over it.
func (t *term) pass(r record) {
	f := t.events
	if r.stream == jobsStream {
		f = t.jobs
	}
	t.skipTo(f, r.sequence)
	if r.err != nil {
		t.addGap(GapUnreadable, f, r.sequence, r.sequence, r.err.Error())
	}
	f.cursor.sequence, f.cursor.stamp = r.sequence, r.stamp.UnixNano()
}

func (t *term) addGap(kind GapKind, f *feed, first, last queue.Sequence, detail string) {
	const maxDetail = 500 // an error may quote the record
	t.gaps = append(t.gaps, &Gap{
		Kind: kind, Stream: string(f.cursor.stream), First: uint64(first), Last: uint64(last),
		At: t.now(), Detail: storable(detail[:min(len(detail), maxDetail)]),
	})
}

// saveCursors writes the cursors and the gaps that they have passed.
func (t *term) saveCursors(ctx context.Context, db session) error {
	for _, f := range []*feed{t.jobs, t.events} {
		if _, err := db.exec(ctx, `INSERT INTO cursors (stream, epoch, sequence, stamp) VALUES ($1, $2, $3, $4)
			ON CONFLICT (stream, epoch) DO UPDATE SET sequence = $3, stamp = $4`, appendFields(nil, &f.cursor)...); err != nil {
			return err
		}
	}
	return insertRows(ctx, db, "gaps", t.gaps)
}
