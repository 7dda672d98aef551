package joblog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"cbgw/internal/wait"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/queue/order"
	"cbgw/queue/peers"
)

var errUnvouched = errors.New("no journal and no running replica vouches for the jobs stream, so it may have been restored from a backup")

// reader turns one life of the jobs stream into deliveries.
type reader struct {
	*Log
	stream Stream
	first  queue.Head // when the stream was opened
	moved  wait.Signal

	reading sync.Mutex
	last    queue.Bookmark // the last record read
	latest  time.Time      // the latest place of the jobs read
	// gap is records that are missing from the stream, until the next record shows how late they can have been.
	gap   *queue.Delivery
	doubt *doubt
}

// doubt is a stream that has, or may have, gone back. Its records then fall into two runs, with the lost jobs between.
type doubt struct {
	why      error
	after    time.Time // the records that were stored after this time are the second run
	intactTo time.Time // when the last record of the first run was stored
	before   time.Time // the latest place that a lost job can have had; zero until the second run begins
}

func newReader(l *Log, stream Stream) *reader {
	return &reader{Log: l, stream: stream, first: stream.RecentHead(), moved: wait.NewSignal()}
}

// run reads until ctx ends or the stream is replaced.
func (r *reader) run(ctx context.Context) {
	defer r.fallBehind()
	if !r.verify(ctx) {
		return
	}
	ctx, stop := context.WithCancel(ctx)
	var following sync.WaitGroup
	defer following.Wait()
	following.Go(func() {
		defer stop()
		_ = r.stream.Follow(ctx, 0, r.read) // the Client reports a stream that is replaced
	})

	var reachedSince time.Time // when the attempts last began to reach the stream's end
	for ctx.Err() == nil {
		head, err := r.stream.Head(ctx)
		if err == nil && !r.inDoubt() {
			r.vouches.Store(true) // before the reading, which can take longer than another replica waits
		}
		if err != nil || !r.reach(ctx, head) {
			reachedSince = time.Time{}
			r.fallBehind()
			wait.For(ctx, queue.RetryPause)
			continue
		}
		if reachedSince.IsZero() {
			reachedSince = time.Now()
		}
		pause := queue.RetryPause
		if r.accountForLosses(reachedSince) && r.peers.JournalsEmptied(head.Asked) {
			r.tell(queue.Delivery{ReadTo: head.Asked})
			pause = queue.WatchInterval - queue.RetryPause/5 // a little sooner than the stream asks for its own head, which it then need not
		}
		r.readWanted.WaitFor(ctx, pause)
	}
}

func (r *reader) inDoubt() bool {
	r.reading.Lock()
	defer r.reading.Unlock()
	return r.doubt != nil
}

func (r *reader) fallBehind() {
	r.vouches.Store(false)
	r.peers.ExpectJournals()
}

// verify holds the stream to the journal's note, and reports false if ctx ends first.
func (r *reader) verify(ctx context.Context) bool {
	noted := r.journal.currentNote()
	for err := r.stream.Verify(ctx, noted.Read); ; err = r.stream.Verify(ctx, noted.Read) {
		switch {
		case err == nil && noted.Read.Sequence == 0 && noted.Epoch != r.stream.Epoch() && r.first.Behind(0) > 0:
			r.doubt = &doubt{why: errUnvouched, after: r.first.LastStamp}
		case errors.Is(err, queue.ErrReplaced) && noted.Read.Sequence != 0:
			r.doubt = &doubt{after: noted.Read.Stamp, why: fmt.Errorf("the jobs stream no longer has record %d, of %s: it was cut short for damage, restored or replaced",
				noted.Read.Sequence, noted.Read.Stamp.UTC().Format(time.RFC3339))}
		case err == nil:
			r.journal.editNote(func(n *note) { n.Epoch = r.stream.Epoch() })
		case errors.Is(err, queue.ErrReplaced):
			wait.For(ctx, queue.RetryPause) // for the Client to open the new one
			return false
		case wait.For(ctx, queue.RetryPause):
			continue
		default:
			return false
		}
		return true
	}
}

func (r *reader) read(entry queue.Entry[queue.Job]) {
	r.reading.Lock()
	defer r.reading.Unlock()
	defer r.moved.Raise()
	r.last = queue.Bookmark{Sequence: entry.Sequence, Stamp: entry.Stamp}
	r.unread.Store(r.stream.RecentHead().Behind(entry.Sequence))
	if errors.Is(entry.Err, queue.ErrMissing) {
		r.readGap(entry.Err)
		return
	}

	job, place := &entry.Record, entry.Record.Order
	if place.IsZero() {
		place = entry.Stamp
	}
	// What is missing before this record is taken to have an earlier place, unless this one was stored late.
	before := order.Later(r.latest, place.Add(-1))
	if entry.Err == nil && entry.Stamp.After(job.Deadline) {
		before = order.Later(before, entry.Stamp)
	}
	r.closeGap(before)
	switch d := r.doubt; {
	case d == nil || !d.before.IsZero():
	case entry.Stamp.After(d.after):
		d.before = order.Later(before, d.after)
	default:
		d.intactTo = entry.Stamp
	}
	r.latest = order.Later(r.latest, place)

	switch {
	case entry.Err != nil:
		r.tell(queue.Delivery{Sequence: entry.Sequence, Stamp: r.latest, Lost: fmt.Errorf("the jobs stream, record %d: %w", entry.Sequence, entry.Err)})
	case !job.Late(entry.Stamp):
		r.mu.Lock()
		r.learn(job, entry.Sequence, place, time.Now())
		r.backlog.read(job)
		r.mu.Unlock()
	}
	if r.doubt == nil {
		r.noteProgress(false)
	}
}

// readGap takes in a run of records that the stream lacks.
func (r *reader) readGap(err error) {
	switch {
	case r.journal.currentNote().isEmptyGap(r.last):
	case r.options.Alone && r.everCurrent.Load() && r.last.Sequence > r.first.Last:
		// nats-server may spend a sequence on a write that fails. Whatever this gap
		// held was this run's own job, which stays in the backlog until it is read.
		r.journal.editNote(func(n *note) { n.addEmptyGap(r.last) })
	default:
		r.gap = &queue.Delivery{Lost: fmt.Errorf("the jobs stream: %w", err), Sequence: r.last.Sequence}
	}
}

// closeGap delivers the gap, if there is one. The stream shows it again at each start, so the note need not.
func (r *reader) closeGap(before time.Time) {
	if r.gap != nil {
		r.gap.Stamp = before
		r.tell(*r.gap)
		r.gap = nil
	}
}

// noteProgress moves the note's bookmark on to the last record read. It moves it back only for a stream that has been accepted as it is now.
func (r *reader) noteProgress(afresh bool) {
	r.mu.Lock()
	known := r.order.Known()
	r.mu.Unlock()
	r.journal.editNote(func(n *note) {
		if afresh || r.last.Sequence > n.Read.Sequence {
			n.Epoch, n.Read, n.Order = r.stream.Epoch(), r.last, known
		}
	})
}

// reach waits until the head's last record has been read, for as long as records come.
func (r *reader) reach(ctx context.Context, head queue.Head) bool {
	for {
		r.reading.Lock()
		behind := head.Behind(r.last.Sequence)
		r.reading.Unlock()
		if r.unread.Store(behind); behind == 0 || !r.moved.WaitFor(ctx, retryInterval) {
			return behind == 0
		}
	}
}

// accountForLosses delivers what is missing at the stream's end. It reports false
// while another replica may yet vouch for a stream that this one's journal does not know.
func (r *reader) accountForLosses(reachedSince time.Time) bool {
	r.reading.Lock()
	defer r.reading.Unlock()
	r.closeGap(r.latestPlace(time.Now()))
	if d := r.doubt; d != nil {
		switch unvouched := errors.Is(d.why, errUnvouched); {
		case unvouched && r.peers.Vouch():
		case unvouched && !r.options.Alone && time.Since(reachedSince) < peers.MaxSilence:
			return false
		default:
			r.loseFromStream(queue.Delivery{Lost: d.why, Stamp: cmp.Or(d.before, r.latestPlace(time.Now())), WentBackTo: optional.Of(d.intactTo)})
		}
		r.doubt = nil
		r.noteProgress(true)
	}
	r.vouches.Store(true)
	r.everCurrent.Store(true)
	return true
}
