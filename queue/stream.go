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

	firstStamp, lastStamp time.Time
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
	fault    fault // why the latest Head failed
	landmark landmark
	replaced atomic.Bool
}

func (s *Stream[Record]) open(ctx context.Context, config jetstream.StreamConfig, replicas int) error {
	handle, err := s.queue.ensure(ctx, config, replicas)
	if err != nil {
		return err
	}
	s.handle, s.epoch = handle, epochOf(handle.CachedInfo())
	// A direct get needs another permission, and any server may answer it, one that is behind too.
	handle.CachedInfo().Config.AllowDirect = false
	if _, err := s.Head(ctx); err != nil {
		return err
	}
	return s.queue.rehearse(ctx, config.Subjects[0])
}

// Epoch names this life of the stream. A stored Sequence is only good with its epoch.
func (s *Stream[Record]) Epoch() string { return s.epoch }

// Head asks the stream's leader where the stream ends.
func (s *Stream[Record]) Head(ctx context.Context) (Head, error) {
	if s.replaced.Load() {
		return Head{}, ErrReplaced
	}
	head, err := s.checkedHead(ctx)
	if errors.Is(err, ErrReplaced) {
		s.replaced.Store(true)
	}
	if ctx.Err() == nil {
		s.fault.set(err)
	}
	if err != nil {
		return Head{}, err
	}
	s.head.Store(&head)
	return head, nil
}

func (s *Stream[Record]) askHead(ctx context.Context) (Head, error) {
	if !s.queue.conn.IsConnected() {
		return Head{}, errDisconnected
	}
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	asked := time.Now()
	stream, err := s.queue.js.Stream(ctx, s.name) // s.handle.Info would bring direct gets back
	if err != nil {
		return Head{}, fmt.Errorf("stream %s: %w", s.name, s.queue.explain(err))
	}
	info := stream.CachedInfo()
	if !led(info.Cluster) {
		return Head{}, fmt.Errorf("stream %s has no leader with a quorum of NATS servers", s.name)
	}
	if epochOf(info) != s.epoch {
		return Head{}, ErrReplaced
	}
	head := Head{Sequence(info.State.FirstSeq), Sequence(info.State.LastSeq), asked, info.State.FirstTime, info.State.LastTime}
	if info.State.Msgs == 0 {
		head.First = head.Last + 1
	}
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
func (s *Stream[Record]) RecentHead() Head {
	if head := s.head.Load(); head != nil {
		return *head
	}
	return Head{}
}

func (s *Stream[Record]) watch(ctx context.Context) {
	for wait.For(ctx, watchInterval) {
		if time.Since(s.RecentHead().Asked) >= watchInterval {
			_, _ = s.Head(ctx) // it notes its own faults
		}
	}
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
		stamp, err := s.stampAt(ctx, head, middle)
		switch {
		case err != nil:
			return 0, err
		case stamp.Before(t):
			low = middle + 1
		default:
			high = middle
		}
	}
	return low - 1, nil
}

// stampAt returns a record's stamp. One that is missing has that of the record before it.
func (s *Stream[Record]) stampAt(ctx context.Context, head Head, sequence Sequence) (time.Time, error) {
	for ; sequence >= max(head.First, 1); sequence-- {
		if message, err := s.message(ctx, sequence); err == nil {
			return message.Time, nil
		} else if !errors.Is(err, jetstream.ErrMsgNotFound) {
			return time.Time{}, err
		}
	}
	return head.firstStamp, nil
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
