package queue

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/wait"
)

const (
	watchInterval = 250 * time.Millisecond
	// lossPatience is how long a stream may seem gone or rewound before that is
	// believed: a cluster that is starting says both for a moment.
	lossPatience = 15 * time.Second
	// leaderLease is how long a leader is believed after it last heard from a quorum.
	// Its followers may elect another after 4 s, but it claims to lead for up to 20 s.
	leaderLease = 3 * time.Second
)

// ErrReplaced means that the stream was deleted, made anew or restored to an
// earlier state, so its sequences no longer mean what they did. Open the queue again.
var ErrReplaced = errors.New("the stream was deleted or replaced")

var errDisconnected = errors.New("not connected to NATS")

// Head is how far a stream reached at some time.
type Head struct {
	First, Last Sequence  // of the records held; First is Last+1 if there are none
	Asked       time.Time // the stream was at least this long then

	lastStamp time.Time
}

// Behind returns how many records follow the one at position.
func (h Head) Behind(position Sequence) uint64 {
	return uint64(h.Last - min(h.Last, max(position+1, h.First)-1))
}

// Stream reads one of the two streams.
type Stream[Record Job | Batch] struct {
	queue  *Queue
	name   string
	decode func(*Record, []byte) error
	seen   func(*Entry[Record]) // if set, told of each entry that any follower reads

	handle   jetstream.Stream
	epoch    string
	head     atomic.Pointer[Head]
	replaced atomic.Bool
}

func (s *Stream[Record]) open(ctx context.Context, config jetstream.StreamConfig, replicas int) error {
	handle, err := s.queue.ensure(ctx, config, replicas)
	if err != nil {
		return err
	}
	s.handle, s.epoch = handle, epochOf(handle.CachedInfo())
	if _, err := s.Head(ctx); err != nil {
		return err
	}
	return s.queue.rehearse(ctx, config.Subjects[0])
}

// Epoch names this life of the stream. A stored Sequence is only good with its epoch.
func (s *Stream[Record]) Epoch() string { return s.epoch }

// Head asks the stream's leader where the stream ends.
func (s *Stream[Record]) Head(ctx context.Context) (Head, error) {
	switch {
	case s.replaced.Load():
		return Head{}, ErrReplaced
	case !s.queue.conn.IsConnected():
		return Head{}, errDisconnected
	}
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	asked := time.Now()
	stream, err := s.queue.js.Stream(ctx, s.name) // s.handle.Info is not safe for concurrent use
	if err != nil {
		return Head{}, fmt.Errorf("stream %s: %w", s.name, err)
	}
	info := stream.CachedInfo()
	if !led(info.Cluster) {
		return Head{}, fmt.Errorf("stream %s has no leader with a quorum", s.name)
	}
	if epochOf(info) != s.epoch {
		s.replaced.Store(true)
		return Head{}, ErrReplaced
	}
	head := Head{Sequence(info.State.FirstSeq), Sequence(info.State.LastSeq), asked, info.State.LastTime}
	if info.State.Msgs == 0 {
		head.First = head.Last + 1
	}
	s.head.Store(&head)
	return head, nil
}

// led reports whether an answer came from a leader that cannot have been
// replaced. Any other server may lack the latest records, and a Stop among them.
func led(cluster *jetstream.ClusterInfo) bool {
	if cluster == nil {
		return true
	}
	heard := 1
	for _, peer := range cluster.Replicas {
		if peer.Active < leaderLease && (peer.Active > 0 || peer.Current) { // zero also stands for never
			heard++
		}
	}
	return cluster.Leader != "" && 2*heard > 1+len(cluster.Replicas)
}

// RecentHead returns the latest Head without asking. It is renewed four times a
// second while the stream can be reached.
func (s *Stream[Record]) RecentHead() Head { return *s.head.Load() }

// watch renews the recent head, and notices a stream that has lost records.
func (s *Stream[Record]) watch(ctx context.Context) {
	furthest, sound, reconnects, interrupted := s.RecentHead(), time.Now(), uint64(0), false
	for wait.For(ctx, watchInterval) {
		head, err := s.Head(ctx)
		lost := errors.Is(err, jetstream.ErrStreamNotFound) || err == nil && head.Last < furthest.Last
		if !lost {
			sound = time.Now()
		} else if time.Since(sound) > lossPatience {
			s.replaced.Store(true)
		}

		// A stream that was rewound while out of sight may have grown back to its old length.
		before := reconnects
		reconnects = s.queue.conn.Stats().Reconnects
		interrupted = interrupted || lost || err != nil || reconnects != before ||
			head.Last == furthest.Last && !head.lastStamp.Equal(furthest.lastStamp)
		if err == nil && !lost && (!interrupted || s.stillHolds(ctx, furthest, head)) {
			furthest, interrupted = head, false
		}
	}
}

// stillHolds reports whether the record that once ended the stream is as it was, or has aged out.
func (s *Stream[Record]) stillHolds(ctx context.Context, once, now Head) bool {
	if once.Last < max(once.First, now.First) {
		return true
	}
	message, err := s.message(ctx, once.Last)
	if err == nil && !message.Time.Equal(once.lastStamp) {
		s.replaced.Store(true)
	}
	return err == nil
}

// Before returns the last sequence stored before t, which Follow can start after.
func (s *Stream[Record]) Before(ctx context.Context, t time.Time) (Sequence, error) {
	head, err := s.Head(ctx)
	if err != nil {
		return 0, err
	}
	low, high := head.First, head.Last+1
	for low < high {
		middle := low + (high-low)/2
		message, err := s.message(ctx, middle)
		switch {
		case errors.Is(err, jetstream.ErrMsgNotFound), err == nil && message.Time.Before(t): // not found: aged out meanwhile
			low = middle + 1
		case err != nil:
			return 0, err
		default:
			high = middle
		}
	}
	return low - 1, nil
}

func (s *Stream[Record]) message(ctx context.Context, sequence Sequence) (*jetstream.RawStreamMsg, error) {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	message, err := s.handle.GetMsg(ctx, uint64(sequence))
	if err != nil {
		return nil, fmt.Errorf("stream %s, record %d: %w", s.name, sequence, err)
	}
	return message, nil
}
