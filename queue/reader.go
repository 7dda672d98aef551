package queue

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"cbgw/internal/wait"
)

// reader turns one life of the jobs stream into deliveries.
type reader struct {
	jobs    *Stream[Job]
	known   *known
	keeper  *keeper
	proofs  *proofs
	backlog *backlog
	roll    *roll
	alone   bool

	mu       sync.Mutex
	position Sequence
	moved    change
	levelled bool      // what the stream held at first has been read
	latest   time.Time // the latest place of the jobs read
	// sought is the furthest record of earlier readings, until this one has come to it or to its absence.
	sought bookmark
	// bound is the place just before the first job that was stored after sought.
	bound time.Time
	gap   *Delivery // waits for the next record, which bounds it

	patience   time.Duration // with a stream that ends before sought
	shortSince time.Time
}

// A bookmark names a record for good: a stream that lost it may give its sequence to another, but not its stamp.
type bookmark struct {
	Sequence Sequence  `json:"sequence"`
	Stamp    time.Time `json:"stamp"`
}

func (l *Log) newReader(q *Queue) *reader {
	r := &reader{jobs: q.Jobs, known: l.known, keeper: l.keeper, proofs: l.proofs, backlog: l.backlog, roll: l.peers.roll, alone: l.options.Alone}
	if !errors.Is(l.ended, ErrReplaced) { // or the last Queue has spent it
		r.patience = q.lossPatience()
	}
	if mark := l.keeper.bookmark(); time.Since(mark.Stamp) < jobsMaxAge-time.Hour {
		r.sought = mark
	}
	return r
}

func (r *reader) read(entry Entry[Job]) {
	r.mu.Lock()
	defer r.mu.Unlock()
	defer r.moved.announce()
	previous := r.position
	r.position = entry.Sequence
	if errors.Is(entry.Err, errMissing) {
		// nats-server may spend a sequence on a write that fails. A replica
		// that is alone knows that no job was confirmed under it.
		gap := bookmark{entry.Sequence, entry.Stamp}
		if r.keeper.isVoid(gap) || r.alone && r.levelled && r.backlog.lastConfirmed() <= previous {
			r.keeper.setVoid(gap)
			return
		}
		r.gap = &Delivery{Sequence: entry.Sequence, Lost: fmt.Errorf("stream %s: %w", jobsStream, entry.Err)}
		if r.sought.Sequence <= entry.Sequence { // this tells of it
			r.sought = bookmark{}
		}
		return
	}

	place := entry.Record.place(entry.Stamp)
	before := later(r.latest, place.Add(-1))
	if entry.Err == nil && entry.Stamp.After(entry.Record.Deadline) { // what was stored before it may have come after it
		before = later(before, entry.Stamp)
	}
	if entry.Err == nil && entry.Stamp.Sub(entry.Record.Born()) > jobLife && time.Since(entry.Stamp) < peerPatience {
		r.roll.interrupt() // a journal is being emptied, and its Stop may be next
	}
	r.closeGap(before)
	if r.bound.IsZero() && entry.Stamp.After(r.sought.Stamp) {
		r.bound = later(before, r.sought.Stamp)
	}
	if r.sought.Sequence != 0 && entry.Sequence >= r.sought.Sequence {
		if entry.Sequence != r.sought.Sequence || !entry.Stamp.Equal(r.sought.Stamp) {
			r.lose(later(r.bound, r.sought.Stamp))
		}
		r.sought = bookmark{}
	}
	r.latest = later(r.latest, place)

	switch {
	case entry.Err != nil:
		r.known.tell(Delivery{Sequence: entry.Sequence, Stamp: r.latest, Lost: fmt.Errorf("stream %s, record %d: %w", jobsStream, entry.Sequence, entry.Err)})
	case !entry.Record.Late(entry.Stamp):
		r.known.offer(&entry.Record, entry.Sequence, entry.Stamp)
	}
	if r.sought.Sequence == 0 {
		r.keeper.setBookmark(bookmark{entry.Sequence, entry.Stamp})
	}
}

func (r *reader) closeGap(before time.Time) {
	if r.gap != nil {
		r.gap.Stamp = before
		r.known.tell(*r.gap)
		r.gap = nil
	}
}

// lose tells of a loss that the stream itself will not show again, so the journal's note must.
func (r *reader) lose(before time.Time) {
	r.keeper.lose(before, fmt.Errorf("stream %s no longer has record %d, of %s: it was cut short for damage, restored or replaced",
		jobsStream, r.sought.Sequence, r.sought.Stamp.UTC().Format(time.RFC3339)))
}

// prove delivers a Level if it can, and waits until the next is wanted or due.
func (r *reader) prove(ctx context.Context) {
	head, err := r.jobs.Head(ctx)
	if err != nil || !r.reach(ctx, head) || !r.account() {
		r.roll.interrupt()
		wait.For(ctx, retryPause)
		return
	}
	r.proofs.proved(head.Asked)
	pause := retryPause
	if r.alone || r.roll.vouches(head.Asked) {
		r.known.tell(Delivery{Level: head.Asked})
		pause = watchInterval - retryPause/5 // just ahead of the stream's own watch
	}
	happens(ctx, r.proofs.wanted, pause)
}

// reach waits until the head's last record is read, for as long as records come.
func (r *reader) reach(ctx context.Context, head Head) bool {
	for {
		r.mu.Lock()
		behind, moved := head.Behind(r.position), r.moved.awaited()
		r.mu.Unlock()
		if behind == 0 {
			return true
		}
		if !happens(ctx, moved, attemptTimeout) {
			return false
		}
	}
}

// account tells of what is missing at the stream's end, and reports false if that is too early to say.
func (r *reader) account() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closeGap(later(r.latest, time.Now()))
	if r.sought.Sequence != 0 {
		if r.shortSince.IsZero() {
			r.shortSince = time.Now()
		}
		if time.Since(r.shortSince) < r.patience {
			return false
		}
		if r.bound.IsZero() {
			r.bound = later(r.latest, time.Now())
		}
		r.lose(later(r.bound, r.sought.Stamp))
		r.sought = bookmark{}
		r.keeper.setBookmark(bookmark{})
	}
	r.levelled = true
	return true
}
