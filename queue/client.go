package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"cbgw/internal/wait"
	"cbgw/queue/internal/fault"
)

var errNotReached = errors.New("NATS has not been reached yet")

// Client keeps a [Queue] open. No fault of NATS ends it, not even a refused
// password: a replica must go on warning through its journal. It is safe for concurrent use.
type Client struct {
	options Options
	log     *slog.Logger
	hear    func(PeerMessage)

	conn     atomic.Pointer[connection]
	open     atomic.Pointer[Queue]
	unopened fault.Latest // why open is nil
	version  fault.Latest
}

// NewClient returns a Client that connects once it is run.
func NewClient(options Options) *Client {
	c := &Client{options: options, log: cmp.Or(options.Logger, slog.New(slog.DiscardHandler))}
	c.unopened.Set(errNotReached)
	return c
}

// Run connects and opens the streams, and opens them again whenever one is replaced, until ctx ends.
func (c *Client) Run(ctx context.Context) {
	var reached time.Time // when the jobs stream last answered, or the server was changed
	for pause := time.Duration(0); wait.For(ctx, pause); pause = WatchInterval {
		if err := c.reopen(ctx); err != nil && ctx.Err() == nil {
			if err.Error() != fmt.Sprint(c.unopened.Err()) {
				c.log.WarnContext(ctx, "waiting for NATS; warnings and Stops go through the journal meanwhile", "error", err)
			}
			c.unopened.Set(err)
		}
		if conn := c.conn.Load(); conn != nil {
			reached = c.checkServer(conn, reached)
		}
	}
	if q := c.open.Swap(nil); q != nil {
		q.Close()
	} else if conn := c.conn.Load(); conn != nil {
		conn.nats.Close()
	}
}

// reopen makes one attempt at whatever is missing: the connection, or streams that have not been replaced.
func (c *Client) reopen(ctx context.Context) error {
	if c.conn.Load() == nil {
		conn, err := connect(c.options)
		if err != nil {
			return err
		}
		conn.subscribe(c.hear)
		c.conn.Store(conn)
	}
	if q := c.open.Load(); q != nil {
		if !q.replaced() {
			return nil
		}
		c.log.ErrorContext(ctx, "opening the streams again", "error", ErrReplaced)
		c.unopened.Set(ErrReplaced)
		c.open.Store(nil)
		q.watching.Wait()
	}
	q, err := c.conn.Load().openQueue(ctx)
	if err == nil {
		c.open.Store(q)
		c.unopened.Set(nil)
	}
	return err
}

// checkServer notes the server's version, and moves to another server if this one has not reached the
// jobs stream for as long as an election takes. A server that is cut off from its cluster still answers
// pings, so nats.go would stay with it. It returns the time to count from at the next check.
func (c *Client) checkServer(conn *connection, reached time.Time) time.Time {
	version := conn.nats.ConnectedServerVersion() // empty while it is disconnected
	if version != "" {
		c.version.Set(checkVersion(version))
	}
	q := c.open.Load()
	switch {
	case version == "", reached.IsZero(), q != nil && q.Jobs.fault.Err() == nil:
	case time.Since(reached) < electionTime || len(conn.nats.Servers()) < 2:
		return reached
	default:
		c.log.Warn("this NATS server cannot reach the jobs stream; trying another", "server", conn.nats.ConnectedAddr())
		_ = conn.nats.ForceReconnect() // it fails only once the connection is closed
	}
	return time.Now()
}

// Queue waits for the Queue that is open now. After [ErrReplaced] it returns the next one.
func (c *Client) Queue(ctx context.Context) (*Queue, error) {
	for {
		if q := c.open.Load(); q != nil && !q.replaced() {
			return q, nil
		}
		if !wait.For(ctx, RetryPause/10) {
			return nil, ctx.Err()
		}
	}
}

// Fault returns why the streams cannot be used, without asking NATS. A fault that a
// move to another server may mend counts only once it has lasted for age.
func (c *Client) Fault(age time.Duration) error {
	if c.options.Unwritable != nil {
		if err := c.options.Unwritable(); err != nil {
			return fmt.Errorf("stream %s cannot be written: %w", jobsStream, err)
		}
	}
	q := c.open.Load()
	if q == nil {
		return c.unopened.Err()
	}
	// Events are written all the time, so they show a full disk before any job does.
	return cmp.Or(q.Jobs.fault.Lasted(age), q.unpublished.Lasted(2*attemptTimeout))
}

// Check tries to read and to write the jobs stream. It stores nothing.
func (c *Client) Check(ctx context.Context) error {
	q := c.open.Load()
	if q == nil {
		return c.Fault(0)
	}
	if _, err := q.Jobs.Head(ctx); err != nil {
		return err
	}
	return q.conn.explain(q.conn.rehearse(ctx, jobsSubject))
}

// Unsupported returns an error if the server that was last connected to is of a version that cbgw does not support.
func (c *Client) Unsupported() error { return c.version.Err() }
