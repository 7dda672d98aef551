package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// WatchInterval is how often a replica checks on NATS and on each stream.
	WatchInterval = 250 * time.Millisecond
	// attemptTimeout bounds one call to NATS, so that a call that was lost with a server is soon made again.
	attemptTimeout = time.Second
	// RetryPause separates the attempts at something that fails.
	RetryPause = 50 * time.Millisecond
	// electionTime is the longest that a cluster should take to replace a leader.
	electionTime = 10 * time.Second
)

var (
	errBadURL       = errors.New("the NATS URL is not valid")
	errSilent       = errors.New("NATS did not answer")
	errDisconnected = errors.New("not connected to NATS")
)

// Options says how to reach NATS and how to create the streams.
type Options struct {
	// URL names one server, or several separated by commas. Name all of a cluster's:
	// a server that is cut off from the others stops telling of them.
	URL string
	// Connect adds credentials, TLS or an in-process server.
	Connect []nats.Option
	// Replicas is how many servers keep each stream. Zero means three on a cluster and otherwise one.
	Replicas int
	// EventsMaxBytes bounds the events stream, whose oldest records give way. Zero means 1 GiB.
	EventsMaxBytes int64
	// Unwritable, if set, says why NATS cannot store anything, before a job has to find out. It must not block.
	Unwritable func() error
	Logger     *slog.Logger
}

// connection is a connection to NATS that, once made, reconnects by itself.
type connection struct {
	options Options
	log     *slog.Logger
	nats    *nats.Conn
	js      jetstream.JetStream

	peersForbidden atomic.Bool // this NATS user may not use peersSubject

	mu         sync.Mutex
	logged     string                  // the server's latest complaint
	shortSince map[recordKey]time.Time // since when a stream has ended before a record that it had
}

// connect makes one attempt.
func connect(options Options) (*connection, error) {
	c := &connection{options: options, log: cmp.Or(options.Logger, slog.New(slog.DiscardHandler)), shortSince: map[recordKey]time.Time{}}
	var err error
	c.nats, err = nats.Connect(options.URL, append(c.settings(), options.Connect...)...)
	if _, ok := errors.AsType[*url.Error](err); ok {
		err = errBadURL // that error quotes the URL, password and all
	}
	if err != nil {
		return nil, fmt.Errorf("connecting to NATS: %w", err)
	}
	if c.js, err = jetstream.New(c.nats, jetstream.WithPublishAsyncTimeout(attemptTimeout)); err != nil {
		c.nats.Close()
		return nil, err
	}
	return c, nil
}

func (c *connection) settings() []nats.Option {
	return []nats.Option{
		nats.Name("cbgw"),
		nats.NoEcho(),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(), // or two refusals in a row would close the connection for good
		nats.ReconnectWait(100 * time.Millisecond),
		nats.ReconnectJitter(100*time.Millisecond, 100*time.Millisecond),
		nats.ReconnectBufSize(-1), // a write that has been withdrawn since must not be sent at the reconnect
		nats.PingInterval(time.Second),
		nats.MaxPingsOutstanding(3),
		nats.FlusherTimeout(3 * time.Second),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil { // nil if it was left on purpose
				c.log.Error("lost the NATS connection", "error", err)
			}
		}),
		nats.ReconnectHandler(func(conn *nats.Conn) {
			c.isNews("")
			c.peersForbidden.Store(false) // the next message finds out again
			c.log.Info("reconnected to NATS", "server", conn.ConnectedAddr())
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { c.complain(err) }),
	}
}

// complain logs an error that the server sent apart from any call. A server that
// refuses the credentials does so at every reconnect, so a repeat is not logged.
func (c *connection) complain(err error) {
	switch {
	case forbidsPeers(err):
		if !c.peersForbidden.Swap(true) {
			c.log.Warn("let this NATS user publish and subscribe to "+peersSubject+
				": until then, jobs reach the other replicas only while the stream has a leader", "error", err)
		}
	case c.isNews(err.Error()):
		c.log.Warn("NATS reported an error", "error", err)
	}
}

func (c *connection) isNews(complaint string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	news := complaint != c.logged
	c.logged = complaint
	return news
}

func forbidsPeers(err error) bool {
	return errors.Is(err, nats.ErrPermissionViolation) && strings.Contains(err.Error(), peersSubject)
}

// disconnected says that there is no connection, with the reason if nats.go has one.
func (c *connection) disconnected() error {
	if last := c.nats.LastError(); last != nil {
		return fmt.Errorf("%w: %w", errDisconnected, last)
	}
	return errDisconnected
}

// explain replaces the errors of nats.go that hide their cause.
func (c *connection) explain(err error) error {
	timedOut := errors.Is(err, context.DeadlineExceeded) || errors.Is(err, jetstream.ErrAsyncPublishTimeout)
	switch {
	case errors.Is(err, nats.ErrReconnectBufExceeded):
		return c.disconnected()
	case errors.Is(err, nats.ErrMaxPayload):
		return ErrTooLarge
	case !timedOut, errors.Is(err, errSilent):
		return err
	}
	// The server reports a forbidden subject apart from the call, which times out.
	if last := c.nats.LastError(); errors.Is(last, nats.ErrPermissionViolation) && !forbidsPeers(last) {
		return last
	}
	return fmt.Errorf("%w: %w", errSilent, err)
}

// checkVersion returns an error unless a server's version is one that cbgw supports. 2.9 cannot
// sync each write, and a leader of 2.10 acknowledges records that it has not committed.
func checkVersion(version string) error {
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err != nil || major != 2 || minor < 11 {
		return fmt.Errorf("NATS %q is not supported: use 2.11 or a later 2.x", version)
	}
	return nil
}
