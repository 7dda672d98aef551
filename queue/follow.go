package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/wait"
)

const (
	// One pull asks for so many records and octets at most, and a follower holds about two pulls.
	// With a limit on octets alone, nats.go would make a buffer for a million messages.
	pullRecords, pullOctets = 256, 4 * maxPayload
	// refusalsToWarn is more attempts to make a consumer than an election costs.
	refusalsToWarn = 20
)

// ErrMissing marks the [Entry] that stands for records which the stream has lost.
var ErrMissing = errors.New("damaged or deleted")

// Follow calls handle with each record after the given one, once, in order and one at a
// time, until ctx ends or the stream is replaced. It rides out every other fault.
// Sequences skip where retention has dropped records. Records that the stream has
// lost otherwise come as one Entry, with the last of their sequences and an error.
func (s *Stream[Record]) Follow(ctx context.Context, after Sequence, handle func(Entry[Record])) error {
	f := &follower[Record]{stream: s, handle: handle}
	f.reached.Store(uint64(after))

	var fetching sync.WaitGroup
	defer fetching.Wait()
	following, stop := context.WithCancel(ctx)
	defer stop()
	fetching.Go(func() {
		defer stop()
		f.fetchOverdue(following)
	})

	for {
		err := f.consume(following)
		again := wait.For(following, RetryPause)
		switch {
		case s.replaced.Load():
			return fmt.Errorf("stream %s: %w", s.name, ErrReplaced)
		case !again:
			return ctx.Err()
		case s.conn.nats.IsClosed():
			return nats.ErrConnectionClosed
		}
		s.conn.log.DebugContext(ctx, "reopening a stream's consumer", "stream", s.name, "after", f.position(), "error", err)
	}
}

// A follower reads a stream in two ways at once. A consumer is the quick way, but
// it lives on any one server, and only the cluster's leader can make another.
// Both may be lost for seconds while the stream goes on taking jobs, so records
// that the consumer does not bring are fetched from the stream's leader.
type follower[Record Job | Batch] struct {
	stream   *Stream[Record]
	handle   func(Entry[Record])
	refusals int // of a consumer, in a row

	delivering sync.Mutex
	reached    atomic.Uint64
}

func (f *follower[Record]) position() Sequence { return Sequence(f.reached.Load()) }

// read hands on a record, unless the consumer or the fetch has done so already.
func (f *follower[Record]) read(sequence Sequence, stamp time.Time, data []byte) {
	if sequence <= f.position() {
		return
	}
	entry := Entry[Record]{Sequence: sequence, Stamp: stamp}
	entry.Err = f.stream.decode(&entry.Record, data)
	f.stream.saw(Bookmark{sequence, stamp})
	f.deliver(&entry)
}

func (f *follower[Record]) deliver(entry *Entry[Record]) {
	f.delivering.Lock()
	defer f.delivering.Unlock()
	if entry.Sequence <= f.position() {
		return
	}
	f.reached.Store(uint64(entry.Sequence))
	f.handle(*entry)
}

// fetchOverdue fetches the records that the stream is known to hold and the consumer
// fails to bring. It runs until ctx ends or the stream is replaced.
func (f *follower[Record]) fetchOverdue(ctx context.Context) {
	for !f.stream.replaced.Load() {
		position := f.position()
		behind := f.stream.RecentHead().Behind(position) > 0
		if !wait.For(ctx, 2*RetryPause) {
			return
		}
		if behind && f.position() == position {
			_ = f.fetch(ctx, math.MaxUint64) // what fails is overdue again
		}
	}
}

// fetch reads as far as last or the stream's end, or until the consumer overtakes it.
func (f *follower[Record]) fetch(ctx context.Context, last Sequence) error {
	// Head checks that this is still the stream whose sequences the position counts.
	head, err := f.stream.Head(ctx)
	if err != nil {
		return err
	}
	last = min(last, head.Last)
	var missing Sequence // the first of a run
	for next := max(f.position()+1, head.First); next <= last && f.position() < next; next++ {
		message, err := f.stream.message(ctx, next)
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			missing = cmp.Or(missing, next)
			continue
		}
		if err = cmp.Or(err, ctx.Err()); err == nil {
			err = f.stepOver(ctx, missing, next-1)
		}
		if err != nil {
			return err
		}
		missing = 0
		f.read(next, message.Time, message.Data)
	}
	return f.stepOver(ctx, missing, last)
}

// stepOver reports a run of records that the leader does not have, if there is one.
func (f *follower[Record]) stepOver(ctx context.Context, first, last Sequence) error {
	if first == 0 {
		return nil
	}
	head, err := f.stream.Head(ctx)
	if first = max(first, head.First); err != nil || first > last { // they aged out meanwhile
		return err
	}
	stamp, err := f.stream.stampAt(ctx, head, first-1)
	if err != nil {
		return err
	}
	err = fmt.Errorf("record %d is %w", last, ErrMissing)
	if first < last {
		err = fmt.Errorf("records %d to %d are %w", first, last, ErrMissing)
	}
	f.deliver(&Entry[Record]{Sequence: last, Stamp: stamp, Err: err})
	return nil
}

// consume reads through one consumer until that fails. The library's ordered
// consumer is of no use here: it waits up to 10 s between attempts.
func (f *follower[Record]) consume(ctx context.Context) error {
	if _, err := f.stream.Head(ctx); err != nil { // as in fetch, this checks for a replaced stream
		return err
	}
	name, consumed := "cbgw-"+NewID().String(), f.position()
	defer f.unsubscribe(name) // it may have been made although no answer came
	messages, err := f.subscribe(ctx, name, consumed)
	if err != nil {
		return err
	}
	defer messages.Stop()
	defer context.AfterFunc(ctx, messages.Stop)()

	for delivered := uint64(1); ; delivered++ {
		message, err := f.next(messages, consumed)
		if err != nil {
			return err
		}
		metadata, err := message.Metadata()
		if err != nil {
			return err
		}
		if metadata.Sequence.Consumer != delivered {
			return errors.New("a delivery was lost")
		}
		sequence := Sequence(metadata.Sequence.Stream)
		consumed = max(consumed, sequence) // a server that is behind starts at its own end
		// The leader may have what the consumer's server lacks.
		for sequence > max(f.position()+1, f.stream.RecentHead().First) {
			before := f.position()
			if err := f.fetch(ctx, sequence-1); err != nil {
				return err
			}
			if f.position() == before && f.stream.RecentHead().Last < sequence-1 {
				return errors.New("the consumer is ahead of the leader")
			}
		}
		f.read(sequence, metadata.Timestamp, message.Data())
	}
}

func (f *follower[Record]) subscribe(ctx context.Context, name string, after Sequence) (jetstream.MessagesContext, error) {
	attempt, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	consumer, err := f.stream.handle.CreateConsumer(attempt, jetstream.ConsumerConfig{
		Name:              name,
		DeliverPolicy:     jetstream.DeliverByStartSequencePolicy,
		OptStartSeq:       uint64(after) + 1,
		AckPolicy:         jetstream.AckNonePolicy,
		Replicas:          1,
		MemoryStorage:     true,
		InactiveThreshold: 30 * time.Second,
	})
	if err != nil {
		if f.refusals++; f.refusals == refusalsToWarn {
			f.stream.conn.log.WarnContext(ctx, "NATS makes no consumer, so records are fetched singly and come late", "stream", f.stream.name, "error", err)
		}
		return nil, err
	}
	f.refusals = 0
	// A server turns down a pull that is over its limits, and nats.go keeps that to itself.
	limits := consumer.CachedInfo().Config
	records := min(pullRecords, cmp.Or(limits.MaxRequestBatch, pullRecords))
	return consumer.Messages(jetstream.PullMaxMessagesWithBytesLimit(records, pullOctets), jetstream.PullHeartbeat(attemptTimeout))
}

// unsubscribe frees the consumer sooner than its server would. It does not wait
// for an answer, since the server may be what failed.
func (f *follower[Record]) unsubscribe(name string) {
	conn := f.stream.conn.nats
	_ = conn.PublishRequest(jetstream.DefaultAPIPrefix+"CONSUMER.DELETE."+f.stream.name+"."+name, conn.NewInbox(), nil)
}

// next waits for a message, and fails if the consumer lives but lacks records that have been fetched.
func (f *follower[Record]) next(messages jetstream.MessagesContext, consumed Sequence) (jetstream.Msg, error) {
	for {
		overtaken := f.position() > consumed
		// nats.go counts missed heartbeats only within one call, so the wait must span several.
		message, err := messages.Next(jetstream.NextMaxWait(5 * attemptTimeout))
		switch {
		case !errors.Is(err, nats.ErrTimeout):
			return message, err
		case overtaken:
			return nil, errors.New("the consumer has stopped delivering")
		}
	}
}
