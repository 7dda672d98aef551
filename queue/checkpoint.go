package queue

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	checkpointBucket, checkpointName = "CBGW_STATE", "events"
	sequenceKey, stampKey            = "cbgw.sequence", "cbgw.stamp"
)

// Checkpoint is what a reader made of the events up to and with some record, so that the next need not read them.
// The pool shares one, in JetStream's object store.
type Checkpoint struct {
	Bookmark
	State []byte
}

// LoadCheckpoint returns the checkpoint, or a zero one if there is none. One that the events stream no longer bears out is an error.
func (q *Queue) LoadCheckpoint(ctx context.Context) (c Checkpoint, err error) {
	err = q.conn.aside(ctx, func(ctx context.Context, js jetstream.JetStream) error {
		bucket, err := js.ObjectStore(ctx, checkpointBucket)
		if err != nil {
			return err
		}
		object, err := bucket.Get(ctx, checkpointName)
		if err != nil {
			return err
		}
		defer object.Close()
		info, err := object.Info()
		if err == nil {
			c, err = q.checkpointOf(ctx, info)
		}
		if err == nil {
			c.State, err = io.ReadAll(object)
		}
		return err
	})
	switch {
	case errors.Is(err, jetstream.ErrBucketNotFound), errors.Is(err, jetstream.ErrObjectNotFound):
		return Checkpoint{}, nil
	case err != nil:
		return Checkpoint{}, fmt.Errorf("object store %s: %w", checkpointBucket, err)
	}
	return c, nil
}

// SaveCheckpoint stores the checkpoint that take returns, unless there is one that is as far as enough.
func (q *Queue) SaveCheckpoint(ctx context.Context, enough Sequence, take func() (Checkpoint, error)) error {
	err := q.conn.aside(ctx, func(ctx context.Context, js jetstream.JetStream) error {
		bucket, err := js.ObjectStore(ctx, checkpointBucket)
		if errors.Is(err, jetstream.ErrBucketNotFound) {
			// The age limit also clears away what is left when two replicas write at once.
			events := q.Events.handle.CachedInfo().Config
			bucket, err = js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: checkpointBucket, TTL: events.MaxAge, Replicas: events.Replicas})
		}
		if err != nil {
			return err
		}
		if info, err := bucket.GetInfo(ctx, checkpointName); err == nil {
			if stored, err := q.checkpointOf(ctx, info); err == nil && stored.Sequence >= enough {
				return nil
			}
		}
		c, err := take()
		if err != nil {
			return err
		}
		_, err = bucket.Put(ctx, jetstream.ObjectMeta{Name: checkpointName, Metadata: map[string]string{
			epochKey: q.Events.epoch, sequenceKey: strconv.FormatUint(uint64(c.Sequence), 10), stampKey: c.Stamp.UTC().Format(time.RFC3339Nano),
		}}, bytes.NewReader(c.State))
		return err
	})
	if err != nil {
		return fmt.Errorf("object store %s: %w", checkpointBucket, err)
	}
	return nil
}

// checkpointOf returns a stored checkpoint without its state, if the events stream is still the one that it was made from.
func (q *Queue) checkpointOf(ctx context.Context, info *jetstream.ObjectInfo) (Checkpoint, error) {
	sequence, badSequence := strconv.ParseUint(info.Metadata[sequenceKey], 10, 64)
	stamp, badStamp := time.Parse(time.RFC3339Nano, info.Metadata[stampKey])
	if badSequence != nil || badStamp != nil {
		return Checkpoint{}, errors.New("the checkpoint does not say where in the events it was made")
	}
	mark := Bookmark{Sequence(sequence), stamp}
	return Checkpoint{Bookmark: mark}, q.Events.Verify(ctx, mark)
}

// aside does work on a second connection. A checkpoint's megabytes then never delay
// a job, and a missing permission for the object store is not taken for a fault of the streams.
func (c *connection) aside(ctx context.Context, work func(context.Context, jetstream.JetStream) error) error {
	if !c.nats.IsConnected() {
		return c.disconnected()
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	conn, err := nats.Connect(c.options.URL, slices.Concat(c.options.Connect, []nats.Option{
		nats.Name("cbgw checkpoint"), nats.NoReconnect(), nats.Timeout(attemptTimeout), nats.FlusherTimeout(attemptTimeout),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { fail(err) }),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { fail(errDisconnected) }),
	})...)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, conn.Close)() // some calls of the object store's outlast their context
	js, err := jetstream.New(conn)
	if err == nil {
		err = work(ctx, js)
	}
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}
