package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// ErrReplaced means that a stream has gone back, so its sequences no longer mean what they did.
var ErrReplaced = errors.New("the stream was deleted, replaced or restored")

// Bookmark names a record for good. A stream that is restored from a backup, or
// cut short for damage, gives the sequences that it lost to new records, but not their stamps.
type Bookmark struct {
	Sequence Sequence  `json:"sequence"`
	Stamp    time.Time `json:"stamp"`
}

// Verify returns [ErrReplaced] if the stream has gone back past a record that it once
// had. Any other error means that this cannot be told yet. A record that has aged
// out passes, and so does one that is missing between others: Follow reports that.
func (s *Stream[Record]) Verify(ctx context.Context, mark Bookmark) error {
	_, err := s.verifiedHead(ctx, mark)
	return err
}

func (s *Stream[Record]) verifiedHead(ctx context.Context, mark Bookmark) (Head, error) {
	head, epoch, err := s.askLeader(ctx)
	short := errors.Is(err, jetstream.ErrStreamNotFound) || err == nil && head.Last < mark.Sequence
	believed := s.conn.staysShort(s.name, mark.Sequence, short)
	switch {
	case believed, err == nil && epoch != s.epoch:
		return Head{}, ErrReplaced
	case short:
		return Head{}, fmt.Errorf("stream %s is gone or lacks its latest records, as if it had been restored", s.name)
	case err != nil:
		return Head{}, err
	case mark.Sequence < max(head.First, 1), mark.Sequence == head.Last && mark.Stamp.Equal(head.LastStamp):
		return head, nil
	}
	message, err := s.message(ctx, mark.Sequence)
	switch {
	case errors.Is(err, jetstream.ErrMsgNotFound):
		return head, nil
	case err == nil && !message.Time.Equal(mark.Stamp):
		return Head{}, ErrReplaced
	default:
		return head, err
	}
}

// recordKey is a sequence in one of the streams.
type recordKey struct {
	stream   string
	sequence Sequence
}

// staysShort notes whether a stream ends before a record, and reports whether it has done so
// for long enough to be believed. A cluster that is starting can seem to lack records for a moment.
func (c *connection) staysShort(stream string, sequence Sequence, short bool) bool {
	key := recordKey{stream, sequence}
	clustered := short && c.nats.ConnectedClusterName() != ""
	c.mu.Lock()
	defer c.mu.Unlock()
	if !clustered {
		delete(c.shortSince, key)
		return short
	}
	if c.shortSince[key].IsZero() {
		c.shortSince[key] = time.Now()
	}
	return time.Since(c.shortSince[key]) > electionTime*3/2
}
