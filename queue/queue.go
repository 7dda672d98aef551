package queue

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/url"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// attemptTimeout bounds one call to NATS, so that a call lost with a server
	// is tried again well within a job's deadline.
	attemptTimeout = time.Second
	retryPause     = 50 * time.Millisecond
)

// Options says how to reach NATS and how to create the streams.
type Options struct {
	// URL names one server, or several separated by commas.
	URL string
	// Connect adds credentials, TLS or an in-process server.
	Connect []nats.Option
	// Replicas is how many servers keep each stream. Zero means three on a cluster and otherwise one.
	Replicas int
	// EventsMaxBytes bounds the events stream, whose oldest records give way. Zero means 1 GiB.
	EventsMaxBytes int64
	Logger         *slog.Logger
}

// Queue is a connection to the two streams. It is safe for concurrent use.
type Queue struct {
	// Jobs and Events read the streams.
	Jobs   *Stream[Job]
	Events *Stream[Batch]

	conn        *nats.Conn
	js          jetstream.JetStream
	log         *slog.Logger
	sightings   sightings
	withdrawals withdrawals
	stop        context.CancelFunc
	background  sync.WaitGroup
}

// Open connects to NATS and creates the streams that are missing. It waits for
// a server that is not there yet, until ctx ends. It fails at once on what
// waiting cannot mend, such as bad credentials or an UnsafeError.
func Open(ctx context.Context, options Options) (*Queue, error) {
	q := &Queue{log: cmp.Or(options.Logger, slog.New(slog.DiscardHandler))}
	q.withdrawals.added = make(chan struct{}, 1)
	if err := q.persist(ctx, func() error { return q.connect(options) }); err != nil {
		return nil, fmt.Errorf("connecting to NATS: %w", err)
	}
	q.Jobs = &Stream[Job]{queue: q, name: jobsStream, decode: (*Job).UnmarshalBinary, seen: q.sightings.report}
	q.Events = &Stream[Batch]{queue: q, name: eventsStream, decode: (*Batch).UnmarshalBinary}
	err := q.persist(ctx, func() error {
		if err := q.Jobs.open(ctx, jobsConfig(), options.Replicas); err != nil {
			return err
		}
		return q.Events.open(ctx, eventsConfig(options.EventsMaxBytes), options.Replicas)
	})
	if err != nil {
		q.conn.Close()
		return nil, fmt.Errorf("opening the JetStream streams: %w", err)
	}

	ctx, q.stop = context.WithCancel(context.WithoutCancel(ctx))
	q.background.Go(func() { q.Jobs.watch(ctx) })
	q.background.Go(func() { q.Events.watch(ctx) })
	q.background.Go(func() { q.publishWithdrawals(ctx) })
	return q, nil
}

// Close ends the connection. Calls in progress fail.
func (q *Queue) Close() {
	q.stop()
	q.conn.Close()
	q.background.Wait()
}

func (q *Queue) connect(options Options) error {
	conn, err := nats.Connect(options.URL, append([]nats.Option{
		nats.Name("cbgw"),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(), // or two refusals in a row would close the connection for good
		nats.ReconnectWait(100 * time.Millisecond),
		nats.ReconnectJitter(100*time.Millisecond, 100*time.Millisecond),
		nats.ReconnectBufSize(-1), // a buffered job would be published after its CBC was refused
		nats.PingInterval(time.Second),
		nats.MaxPingsOutstanding(3),
		nats.FlusherTimeout(3 * time.Second),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { q.log.Error("lost the NATS connection", "error", err) }),
		nats.ReconnectHandler(func(c *nats.Conn) { q.log.Info("reconnected to NATS", "server", c.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			q.log.Warn("NATS reported an error", "error", err)
		}),
	}, options.Connect...)...)
	if _, ok := errors.AsType[*url.Error](err); ok {
		return errBadURL // that error quotes the URL, password and all
	} else if err != nil {
		return err
	}
	if q.js, err = jetstream.New(conn); err != nil {
		conn.Close()
		return err
	}
	q.conn = conn
	return nil
}

var errBadURL = errors.New("the NATS URL is not valid")

// persist calls try until it succeeds, fails for good, or ctx ends.
func (q *Queue) persist(ctx context.Context, try func() error) error {
	var logged time.Time
	for {
		err := try()
		if err == nil || permanent(err) {
			return err
		}
		if time.Since(logged) > 10*time.Second && ctx.Err() == nil {
			q.log.WarnContext(ctx, "waiting for NATS", "error", err)
			logged = time.Now()
		}
		if !pause(ctx, 5*retryPause) {
			return errors.Join(ctx.Err(), err)
		}
	}
}

func permanent(err error) bool {
	_, unsafe := errors.AsType[*UnsafeError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, unreadable := errors.AsType[*fs.PathError](err)
	for _, final := range []error{
		errBadURL, nats.ErrAuthorization, nats.ErrAuthExpired, nats.ErrAuthRevoked, nats.ErrSecureConnWanted,
		jetstream.ErrJetStreamNotEnabledForAccount, errReplicasNeedCluster,
	} {
		if errors.Is(err, final) {
			return true
		}
	}
	return unsafe || untrusted || unreadable
}

// pause waits for d, and reports false if ctx ends first.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// publish stores data once, trying again until ctx ends. The stream drops a
// repeat of an attempt that did arrive by its id.
func (q *Queue) publish(ctx context.Context, subject, id string, data []byte) (Sequence, error) {
	for {
		attempt, cancel := context.WithTimeout(ctx, attemptTimeout)
		ack, err := q.js.Publish(attempt, subject, data, jetstream.WithMsgID(id), jetstream.WithRetryAttempts(0))
		cancel()
		switch {
		case err == nil:
			return Sequence(ack.Sequence), nil
		case errors.Is(err, nats.ErrMaxPayload):
			return 0, ErrTooLarge
		case errors.Is(err, nats.ErrConnectionClosed), !pause(ctx, retryPause):
			return 0, err
		}
	}
}

// Publish stores a batch of events, trying again until ctx ends.
func (q *Queue) Publish(ctx context.Context, batch *Batch) error {
	data, err := batch.MarshalBinary()
	if err != nil {
		return err
	}
	_, err = q.publish(ctx, eventsSubject, fmt.Sprintf("%s-%d", batch.Replica.Run, batch.Number), data)
	return err
}
