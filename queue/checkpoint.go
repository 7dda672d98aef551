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

var errForeignCheckpoint = errors.New("the checkpoint is of an events stream that has since been replaced or restored")

// Checkpoint is what a reader made of the events up to and with some record, so that the next need not read them.
// The pool shares one, in JetStream's object store.
type Checkpoint struct {
	Sequence Sequence
	Stamp    time.Time // that record's
	State    []byte
}

// LoadCheckpoint returns the checkpoint, or a zero one if there is none. One of another life of the events stream is an error.
func (q *Queue) LoadCheckpoint(ctx context.Context) (c Checkpoint, err error) {
	err = q.aside(ctx, func(ctx context.Context, js jetstream.JetStream) error {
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
			c, err = q.placeCheckpoint(ctx, info)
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
	err := q.aside(ctx, func(ctx context.Context, js jetstream.JetStream) error {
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
			if stored, err := q.placeCheckpoint(ctx, info); err == nil && stored.Sequence >= enough {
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

// placeCheckpoint returns a stored checkpoint without its state, if the events stream is still the one that it was made from.
func (q *Queue) placeCheckpoint(ctx context.Context, info *jetstream.ObjectInfo) (Checkpoint, error) {
	sequence, badSequence := strconv.ParseUint(info.Metadata[sequenceKey], 10, 64)
	stamp, badStamp := time.Parse(time.RFC3339Nano, info.Metadata[stampKey])
	if badSequence != nil || badStamp != nil {
		return Checkpoint{}, errors.New("the checkpoint does not say where in the events it was made")
	}
	c := Checkpoint{Sequence: Sequence(sequence), Stamp: stamp}
	head, err := q.Events.Head(ctx)
	if err != nil {
		return Checkpoint{}, err
	}
	if info.Metadata[epochKey] != q.Events.epoch || head.Last < c.Sequence {
		return Checkpoint{}, errForeignCheckpoint
	}
	if err = q.Events.stillHolds(ctx, sighting{sequence: c.Sequence, stamp: c.Stamp}, head); errors.Is(err, ErrReplaced) {
		err = errForeignCheckpoint
	}
	return c, err
}

// aside does work on a connection of its own. Its megabytes then never stand
// before a job, and a subject that it is forbidden is not taken for a fault of the streams'.
func (q *Queue) aside(ctx context.Context, work func(context.Context, jetstream.JetStream) error) error {
	if !q.conn.IsConnected() {
		return errDisconnected
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	conn, err := nats.Connect(q.options.URL, slices.Concat(q.options.Connect, []nats.Option{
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
