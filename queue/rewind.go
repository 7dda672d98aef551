package queue

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/wait"
)

// lossPatience is how long a cluster's stream may seem gone or short before that
// is believed: a cluster that is starting says both for a moment.
const lossPatience = 15 * time.Second

var errShort = errors.New("it ends before a record that it once had")

// A landmark is the furthest record that a stream is known to have held. A
// stream that is restored, or cut short for damage, keeps its epoch and gives
// the sequences that it lost to new records: only their stamps tell.
type landmark struct {
	mu sync.Mutex
	sighting
}

type sighting struct {
	sequence   Sequence
	stamp      time.Time
	reconnects uint64    // of the connection, when the stream was last seen to hold it
	doubted    bool      // the stream has been out of sight since
	lostSince  time.Time // zero unless the stream seems gone or short
}

func (l *landmark) get() sighting {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.sighting
}

func (l *landmark) update(change func(*sighting)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change(&l.sighting)
}

// advance moves the landmark on, unless the old one has yet to be found again.
func (l *landmark) advance(sequence Sequence, stamp time.Time) {
	l.update(func(s *sighting) {
		if sequence > s.sequence && !s.doubted {
			s.sequence, s.stamp = sequence, stamp
		}
	})
}

// checkedHead returns the head of a stream that still holds its landmark.
func (s *Stream[Record]) checkedHead(ctx context.Context) (Head, error) {
	mark := s.landmark.get()
	head, err := s.askHead(ctx)
	if err == nil && head.Last < mark.sequence && wait.For(ctx, retryPause) { // a consumer's server can be a moment ahead of the leader
		head, err = s.askHead(ctx)
	}
	reconnects := s.queue.conn.Stats().Reconnects
	switch {
	case err != nil:
	case head.Last < mark.sequence:
		err = fmt.Errorf("stream %s: %w", s.name, errShort)
	case mark.doubted, reconnects != mark.reconnects, head.Last == mark.sequence && !head.lastStamp.Equal(mark.stamp):
		err = s.stillHolds(ctx, mark, head)
	}

	lost := errors.Is(err, errShort) || errors.Is(err, jetstream.ErrStreamNotFound)
	patience := s.queue.lossPatience()
	s.landmark.update(func(now *sighting) {
		now.doubted, now.reconnects = err != nil, reconnects
		switch {
		case !lost:
			now.lostSince = time.Time{}
		case now.lostSince.IsZero():
			now.lostSince = time.Now()
		case time.Since(now.lostSince) > patience:
			err = ErrReplaced
		}
	})
	if err == nil {
		s.landmark.advance(head.Last, head.lastStamp)
	}
	return head, err
}

// stillHolds fails if another record has the landmark's sequence. One that is missing is a gap, for followers to tell of.
func (s *Stream[Record]) stillHolds(ctx context.Context, mark sighting, head Head) error {
	if mark.sequence < max(head.First, 1) {
		return nil
	}
	switch message, err := s.message(ctx, mark.sequence); {
	case errors.Is(err, jetstream.ErrMsgNotFound):
		return nil
	case err == nil && !message.Time.Equal(mark.stamp):
		return ErrReplaced
	default:
		return err
	}
}

func (q *Queue) lossPatience() time.Duration {
	if q.conn.ConnectedClusterName() == "" {
		return 0
	}
	return lossPatience
}
