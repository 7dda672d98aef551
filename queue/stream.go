package queue

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/wait"
	"cbgw/queue/internal/fault"
)

// leaderLease is how long a leader is believed after it last heard from a quorum.
// Its followers may elect another after 4 s, but it claims to lead for up to 20 s.
const leaderLease = 3 * time.Second

// Head is how far a stream reached at some time.
type Head struct {
	First, Last Sequence  // of the records held; First is Last+1 if there are none
	LastStamp   time.Time // when the last record was stored
	Asked       time.Time // the stream was at least this long then

	firstStamp time.Time
}

// Behind returns how many records follow the one at position.
func (h Head) Behind(position Sequence) uint64 {
	return uint64(h.Last - min(h.Last, max(position+1, h.First)-1))
}

// Stream reads and writes one of the two streams, for as long as it is not replaced.
type Stream[Record Job | Batch] struct {
	conn          *connection
	name, subject string
	decode        func(*Record, []byte) error

	handle   jetstream.Stream
	epoch    string
	head     atomic.Pointer[Head]
	fault    fault.Latest // of Head
	replaced atomic.Bool

	mu       sync.Mutex
	furthest Bookmark // the last record that the stream has been seen to hold
}

func openStream[Record Job | Batch](ctx context.Context, conn *connection, config jetstream.StreamConfig, decode func(*Record, []byte) error) (*Stream[Record], error) {
	handle, err := conn.ensure(ctx, config, conn.options.Replicas)
	if err != nil {
		return nil, err
	}
	// A direct get needs another permission, and any server may answer it, one that is behind too.
	handle.CachedInfo().Config.AllowDirect = false
	s := &Stream[Record]{conn: conn, name: config.Name, subject: config.Subjects[0], decode: decode, handle: handle, epoch: epochOf(handle.CachedInfo())}
	if _, err := s.Head(ctx); err != nil {
		return nil, err
	}
	return s, conn.rehearse(ctx, s.subject)
}

// Epoch names this life of the stream. A stored Sequence is only good with its epoch.
func (s *Stream[Record]) Epoch() string { return s.epoch }

// Append sends a record to the stream, and returns a function that waits for the
// acknowledgement. The stream drops a repeat that comes within two minutes under the same id.
func (s *Stream[Record]) Append(id string, record []byte) (acknowledged func(context.Context) error) {
	future, err := s.conn.js.PublishAsync(s.subject, record, jetstream.WithMsgID(id), jetstream.WithRetryAttempts(0))
	return func(ctx context.Context) error {
		if err == nil {
			err = awaitAck(ctx, future)
		}
		if err != nil {
			return fmt.Errorf("stream %s cannot be written: %w", s.name, s.conn.explain(err))
		}
		return nil
	}
}

func awaitAck(ctx context.Context, future jetstream.PubAckFuture) error {
	select {
	case ack := <-future.Ok():
		if ack.Sequence == 0 { // a leader of NATS 2.10 answers so to a repeat that it has not committed
			return errors.New("NATS acknowledged a record that it has not stored")
		}
		return nil
	case err := <-future.Err():
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Head asks the stream's leader where the stream ends. Once the stream has lost
// a record that it was seen to hold, it fails for good with [ErrReplaced].
func (s *Stream[Record]) Head(ctx context.Context) (Head, error) {
	if s.replaced.Load() {
		return Head{}, ErrReplaced
	}
	s.mu.Lock()
	furthest := s.furthest
	s.mu.Unlock()

	head, err := s.verifiedHead(ctx, furthest)
	if errors.Is(err, ErrReplaced) {
		s.replaced.Store(true)
	}
	if ctx.Err() == nil {
		s.fault.Set(err)
	}
	if err != nil {
		return Head{}, err
	}
	s.saw(Bookmark{head.Last, head.LastStamp})
	s.head.Store(&head)
	return head, nil
}

// saw notes that the stream holds a record. While Head is failing the earlier
// bookmark stays, since the stream may come back without that one's record.
func (s *Stream[Record]) saw(mark Bookmark) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if mark.Sequence > s.furthest.Sequence && s.fault.Err() == nil {
		s.furthest = mark
	}
}

// askLeader returns the stream's head and its present epoch.
func (s *Stream[Record]) askLeader(ctx context.Context) (_ Head, epoch string, _ error) {
	if !s.conn.nats.IsConnected() {
		return Head{}, "", s.conn.disconnected()
	}
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	asked := time.Now()
	stream, err := s.conn.js.Stream(ctx, s.name) // s.handle.Info would bring direct gets back
	if err != nil {
		return Head{}, "", fmt.Errorf("stream %s: %w", s.name, s.conn.explain(err))
	}
	info := stream.CachedInfo()
	if !led(info.Cluster) {
		return Head{}, "", fmt.Errorf("stream %s has no leader with a quorum of NATS servers", s.name)
	}
	state := info.State
	head := Head{First: Sequence(state.FirstSeq), Last: Sequence(state.LastSeq), LastStamp: state.LastTime, Asked: asked, firstStamp: state.FirstTime}
	if state.Msgs == 0 {
		head.First = head.Last + 1
	}
	return head, epochOf(info), nil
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

// watch keeps RecentHead recent, until ctx ends or the stream is replaced.
func (s *Stream[Record]) watch(ctx context.Context) {
	for wait.For(ctx, WatchInterval) && !s.replaced.Load() {
		if time.Since(s.RecentHead().Asked) >= WatchInterval {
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
