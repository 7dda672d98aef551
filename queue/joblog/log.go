package joblog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/queue/internal/fault"
	"cbgw/queue/journal"
	"cbgw/queue/order"
	"cbgw/queue/peers"
)

// NATS is what the replicas share. [Shared] makes one of a [queue.Client].
type NATS interface {
	peers.Bus
	// Jobs waits for the jobs stream. Once that has been replaced, it returns the next.
	Jobs(context.Context) (Stream, error)
	// Fault returns why the stream has been out of use for some time, without asking NATS.
	Fault(age time.Duration) error
	// Check tries to read and to write the stream.
	Check(context.Context) error
}

// Stream is the jobs stream, as a [queue.Stream] describes it.
type Stream interface {
	Epoch() string
	Head(context.Context) (queue.Head, error)
	RecentHead() queue.Head
	Verify(context.Context, queue.Bookmark) error
	Follow(ctx context.Context, after queue.Sequence, handle func(queue.Entry[queue.Job])) error
	Append(id string, record []byte) (acknowledged func(context.Context) error)
}

// Shared is a real NATS.
type Shared struct{ *queue.Client }

// Jobs implements [NATS].
func (s Shared) Jobs(ctx context.Context) (Stream, error) {
	q, err := s.Queue(ctx)
	if err != nil {
		return nil, err
	}
	return q.Jobs, nil
}

// Options says whose [Log] it is, and what its parts are.
type Options struct {
	Replica queue.Replica
	// Alone says that no other replica uses this NATS.
	Alone       bool
	NATS        NATS
	OpenJournal func() (Journal, journal.Contents, error)
	Logger      *slog.Logger
	// Wall, if set, returns what the wall clock shows at an instant. Tests make it step.
	Wall func(time.Time) time.Time
	// Profile, if set, returns what this replica's heartbeats tell the others of its
	// settings. Overhear is given all that the others say, and must not wait.
	Profile  func() []byte
	Overhear func(queue.PeerMessage)
}

// Log is one replica's share of the jobs. It is safe for concurrent use.
type Log struct {
	options Options
	log     *slog.Logger
	opened  time.Time
	started chan struct{} // closed once the journal's jobs have been delivered

	backlog *backlog
	journal *journalWriter
	peers   *peers.Peers

	unpublished fault.Latest  // of the latest job to be published
	readWanted  wait.Signal   // see ReadToEnd
	vouches     atomic.Bool   // the stream answers, and is not in doubt
	everCurrent atomic.Bool   // it has been read to its end
	unread      atomic.Uint64 // records

	// mu is held while a job is taken in and delivered, so that deliveries come one at a time.
	mu      sync.Mutex
	deliver func(queue.Delivery)
	order   *order.Clock
	seen    seen
}

// Open reads the journal. It does not wait for NATS, and fails only if another gateway has the journal.
func Open(options Options) (*Log, error) {
	if options.Wall == nil {
		options.Wall = func(now time.Time) time.Time { return now.Round(0) }
	}
	l := &Log{
		options: options, log: cmp.Or(options.Logger, slog.New(slog.DiscardHandler)), opened: time.Now(), started: make(chan struct{}),
		backlog: newBacklog(), readWanted: wait.NewSignal(), order: order.New(options.Replica.Node), seen: newSeen(),
	}
	l.journal = newJournalWriter(options.OpenJournal, l.backlog, l.log)
	if err := l.journal.start(); errors.Is(err, journal.ErrInUse) {
		return nil, fmt.Errorf("the journal %w; give each its own --data-dir", err)
	}
	l.peers = peers.New(peers.Options{
		Node: options.Replica.Node, Alone: options.Alone, Bus: options.NATS,
		Heartbeat: l.heartbeat, Unstored: l.backlog.toPassAgain, Hear: l.hear,
	})
	return l, nil
}

// Close releases the journal. Call it once Run has returned, or in its place.
func (l *Log) Close() { l.journal.close() }

// Run delivers the journal's jobs, and then all that the log learns until ctx ends. It calls
// deliver one at a time, and so does Accept. NATS should be kept running until it has returned.
func (l *Log) Run(ctx context.Context, deliver func(queue.Delivery)) {
	l.deliver = deliver
	l.recover(l.journal.takeContents())
	close(l.started)

	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	var parts sync.WaitGroup
	parts.Go(func() { l.journal.run(running, l.recover) })
	parts.Go(func() { l.peers.Run(running) })
	parts.Go(func() {
		for {
			stream, err := l.options.NATS.Jobs(running)
			if err != nil || running.Err() != nil {
				return
			}
			l.use(running, stream)
		}
	})
	<-ctx.Done()

	// The journal's volume may end with the process, so a stream that works is given a moment to take what waits.
	wait.Until(2*retryInterval, func() bool { return l.backlog.size() == 0 || l.streamFault(0) != nil })
	stop()
	parts.Wait()
	if waiting := l.backlog.unstoredCount(); waiting > 0 {
		l.log.ErrorContext(ctx, "stopping with jobs that the stream does not have; start this replica again on the same --data-dir", "jobs", waiting)
	}
}

// use reads and writes one life of the stream.
func (l *Log) use(ctx context.Context, stream Stream) {
	reader := newReader(l, stream)
	ctx, stop := context.WithCancel(ctx)
	var publishing sync.WaitGroup
	publishing.Go(func() { l.publish(ctx, stream) })
	reader.run(ctx)
	stop()
	publishing.Wait()
}

// ReadToEnd asks for a delivery whose ReadTo is later than now, as soon as can be. It never blocks.
func (l *Log) ReadToEnd() { l.readWanted.Raise() }

// Health is the state of a [Log].
type Health struct {
	// Stream is why the streams cannot be read or written, and Journal why the journal cannot be written.
	Stream, Journal error
	// Waiting counts the jobs that wait for the stream, once that is taking longer than an answer may.
	Waiting int
	// Unread counts the stream's records that are still to be read.
	Unread uint64
}

// Health reports what the Log has found, without asking anyone. A move to another NATS server is too short to show.
func (l *Log) Health() Health {
	return Health{Stream: l.streamFault(2 * queue.WatchInterval), Journal: l.journal.err(), Waiting: l.backlog.waiting(), Unread: l.unread.Load()}
}

// Check is [Log.Health] after a try at the stream and at the journal. It stores no job.
func (l *Log) Check(ctx context.Context) Health {
	var probing sync.WaitGroup
	probing.Go(func() { l.journal.probeNow(ctx) })
	tried := l.options.NATS.Check(ctx)
	probing.Wait()
	health := l.Health()
	health.Stream = cmp.Or(l.streamFault(0), tried)
	return health
}

func (l *Log) streamFault(age time.Duration) error {
	return cmp.Or(l.options.NATS.Fault(age), l.unpublished.Lasted(age))
}

// Away reports whether NATS itself, and not only JetStream, is known to be out of reach.
func (l *Log) Away() bool { return l.peers.Away() }

// Backlog returns about how many octets of memory the jobs take that wait for the stream.
func (l *Log) Backlog() int { return l.backlog.size() }
