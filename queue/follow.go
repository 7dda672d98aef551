package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// readAhead bounds what a follower holds in memory, in octets.
const readAhead = 8 * maxPayload

// Follow calls handle with each record after the given one, once and in order,
// until ctx ends or the stream is replaced. It rides out every other fault.
// Sequences skip only where retention has dropped records.
func (s *Stream[Record]) Follow(ctx context.Context, after Sequence, handle func(Entry[Record])) error {
	f := follower[Record]{stream: s, position: after, handle: handle}
	for {
		err := f.consume(ctx)
		switch {
		case s.replaced.Load():
			return fmt.Errorf("stream %s: %w", s.name, ErrReplaced)
		case ctx.Err() == nil && s.queue.conn.IsClosed():
			return nats.ErrConnectionClosed
		case !pause(ctx, retryPause):
			return ctx.Err()
		}
		s.queue.log.DebugContext(ctx, "reopening a stream's consumer", "stream", s.name, "after", f.position, "error", err)
	}
}

// A follower is an ordered consumer that recovers within a warning's time. The
// library's own waits for two missed heartbeats, then up to 10 s an attempt.
type follower[Record Job | Batch] struct {
	stream   *Stream[Record]
	position Sequence
	handle   func(Entry[Record])
}

// consume reads through one consumer until that fails.
func (f *follower[Record]) consume(ctx context.Context) error {
	name := "cbgw-" + NewID().String()
	messages, err := f.subscribe(ctx, name)
	if err != nil {
		return err
	}
	defer f.unsubscribe(name)
	defer messages.Stop()
	defer context.AfterFunc(ctx, messages.Stop)()

	for delivered := uint64(1); ; delivered++ {
		message, err := f.next(messages)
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
		entry := Entry[Record]{Sequence: Sequence(metadata.Sequence.Stream), Stamp: metadata.Timestamp}
		if entry.Sequence <= f.position {
			continue // a server that is behind starts a consumer at its own end
		}
		entry.Err = f.stream.decode(&entry.Record, message.Data())
		f.position = entry.Sequence
		f.handle(entry)
		if f.stream.seen != nil {
			f.stream.seen(&entry)
		}
	}
}

func (f *follower[Record]) subscribe(ctx context.Context, name string) (jetstream.MessagesContext, error) {
	// The head proves that this is still the stream whose sequences the position counts.
	if _, err := f.stream.Head(ctx); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	consumer, err := f.stream.handle.CreateConsumer(ctx, jetstream.ConsumerConfig{
		Name:              name,
		DeliverPolicy:     jetstream.DeliverByStartSequencePolicy,
		OptStartSeq:       uint64(f.position) + 1,
		AckPolicy:         jetstream.AckNonePolicy,
		Replicas:          1,
		MemoryStorage:     true,
		InactiveThreshold: 30 * time.Second,
	})
	if err != nil {
		return nil, err
	}
	return consumer.Messages(jetstream.PullMaxBytes(readAhead), jetstream.PullExpiry(10*time.Second), jetstream.PullHeartbeat(time.Second))
}

// unsubscribe frees the consumer sooner than its server would. It does not wait
// for an answer, since the server may be what failed.
func (f *follower[Record]) unsubscribe(name string) {
	conn := f.stream.queue.conn
	_ = conn.PublishRequest(jetstream.DefaultAPIPrefix+"CONSUMER.DELETE."+f.stream.name+"."+name, conn.NewInbox(), nil)
}

// next waits for a message, and fails if the stream has one that does not come.
func (f *follower[Record]) next(messages jetstream.MessagesContext) (jetstream.Msg, error) {
	for {
		owed := f.stream.RecentHead().Behind(f.position) > 0
		wait := watchInterval
		if owed {
			wait *= 2
		}
		message, err := messages.Next(jetstream.NextMaxWait(wait))
		switch {
		case !errors.Is(err, nats.ErrTimeout):
			return message, err
		case f.stream.replaced.Load():
			return nil, ErrReplaced
		case owed:
			return nil, errors.New("the consumer has stopped delivering")
		}
	}
}
