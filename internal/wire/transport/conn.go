package transport

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"cbgw/internal/wire/transport/link"
)

// closeTimeout bounds an orderly shutdown.
const closeTimeout = 2 * time.Second

var errCloseTimeout = fmt.Errorf("%w: it did not complete the shutdown in %v", ErrStalled, closeTimeout)

// conn adds to a link what every network shares: the send queue, the stall
// rules, the PPID check and the tap.
type conn struct {
	link          link.Link
	opts          *Options
	local, remote netip.AddrPort
	received      time.Time // of the last message, with Options.Timestamps

	// busy tells the watchdog that something may be unacknowledged. Setting it
	// is all that Send pays for stall detection.
	busy atomic.Bool

	closing sync.Mutex // held throughout Close

	mu       sync.Mutex
	queue    []waiting     // the first is being written
	queued   int           // octets in queue
	flushed  chan struct{} // non-nil while flush runs
	sendErr  error         // why Send fails
	endErr   error         // why Receive fails
	released bool
	lastAck  uint64
	unacked  time.Duration // since lastAck changed; zero while nothing is outstanding
}

type waiting struct {
	msg   []byte
	since time.Time
}

func newConn(l link.Link, local, remote netip.AddrPort, opts *Options) *conn {
	c := &conn{link: l, opts: opts, local: unmapped(local), remote: unmapped(remote)}
	watch(c)
	return c
}

func (c *conn) RemoteAddr() netip.AddrPort { return c.remote }
func (c *conn) LocalAddr() netip.AddrPort  { return c.local }

func (c *conn) Receive() ([]byte, error) {
	m, err := c.link.Read()
	if errors.Is(err, ErrTooLarge) {
		return nil, err
	}
	if err != nil {
		return nil, c.readFailed(err)
	}
	if c.opts.Timestamps {
		c.received = cmp.Or(m.Arrived, time.Now())
	}
	if c.opts.Tap != nil {
		c.opts.Tap(c.remote, c.local, m.PPID, m.Data)
	}
	if m.PPID != c.opts.PPID && m.PPID != unspecified {
		return nil, fmt.Errorf("%w: got %d, want %d", ErrWrongPPID, m.PPID, c.opts.PPID)
	}
	return m.Data, nil
}

func (c *conn) Received() time.Time { return cmp.Or(c.received, time.Now()) }

// readFailed returns the first reason that the association had for ending.
func (c *conn) readFailed(err error) error {
	c.mu.Lock()
	first := c.endErr == nil
	c.endErr = cmp.Or(c.endErr, err)
	cause := c.endErr
	if first && errors.Is(err, io.EOF) {
		c.sendErr = link.ErrShutDown
	}
	c.mu.Unlock()
	if first {
		if errors.Is(err, io.EOF) {
			// The peer waits for this end's half of the shutdown.
			c.link.Shutdown(time.Now().Add(closeTimeout))
		}
		c.abort(cause)
	}
	return cause
}

func (c *conn) Send(msg []byte) error {
	if len(msg) == 0 {
		return errEmptyMessage
	}
	c.mu.Lock()
	err := c.sendLocked(msg)
	c.mu.Unlock()
	if err != nil && errors.Is(err, ErrStalled) {
		c.abort(err)
	}
	return err
}

func (c *conn) sendLocked(msg []byte) error {
	if c.sendErr != nil {
		return c.sendErr
	}
	if err := c.link.Fit(len(msg)); err != nil {
		return err
	}
	if len(c.queue) > 0 && c.queued+len(msg) > c.opts.SendQueue {
		c.sendErr = fmt.Errorf("%w: its send queue of %d octets is full", ErrStalled, c.opts.SendQueue)
		return c.sendErr
	}
	if c.opts.Tap != nil {
		c.opts.Tap(c.local, c.remote, c.opts.PPID, msg)
	}
	c.busy.Store(true)
	if c.flushed == nil {
		if err := c.link.Write(msg); !errors.Is(err, link.ErrFull) {
			// A failure leaves the link to Receive, which may have messages yet to read.
			c.sendErr = err
			return err
		}
		c.flushed = make(chan struct{})
		go c.flush()
	}
	c.queue = append(c.queue, waiting{msg, time.Now()})
	c.queued += len(msg)
	return nil
}

// flush writes the queue in order, and ends when it is empty.
func (c *conn) flush() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for len(c.queue) > 0 && !c.released {
		msg := c.queue[0].msg
		c.mu.Unlock()
		err := c.link.WriteWhenRoom(msg)
		c.mu.Lock()
		if err != nil {
			c.sendErr = cmp.Or(c.sendErr, err)
			break
		}
		c.queue[0] = waiting{}
		c.queue, c.queued = c.queue[1:], c.queued-len(msg)
	}
	close(c.flushed)
	c.queue, c.queued, c.flushed = nil, 0, nil
}

// stalled applies the two stall rules. The watchdog calls it while c is busy.
func (c *conn) stalled(now time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.released {
		return nil
	}
	limit := c.opts.StallTimeout
	if len(c.queue) > 0 && now.Sub(c.queue[0].since) > limit {
		return fmt.Errorf("%w: a message has waited %v for room", ErrStalled, limit)
	}
	switch acknowledged, outstanding := c.link.Progress(); {
	case !outstanding:
		c.unacked = 0
		c.busy.Store(len(c.queue) > 0)
	case c.unacked == 0 || acknowledged != c.lastAck:
		c.lastAck, c.unacked = acknowledged, c.opts.watchPeriod()
	case c.unacked < limit:
		// Patrols are counted, not seconds: a process too busy to patrol is
		// too busy to read acknowledgements, and the peer is not to blame.
		c.unacked += c.opts.watchPeriod()
	default:
		return fmt.Errorf("%w: it has acknowledged nothing for %v", ErrStalled, limit)
	}
	return nil
}

func (c *conn) Close() error {
	// A second caller waits for the first. It may be about to end the process, which would abort.
	c.closing.Lock()
	defer c.closing.Unlock()
	c.mu.Lock()
	ended, flushed := c.endErr != nil, c.flushed
	if !ended {
		c.endErr, c.sendErr = net.ErrClosed, net.ErrClosed
	}
	c.mu.Unlock()
	if ended {
		return nil
	}
	defer c.Abort()
	c.link.StopReading()
	deadline := time.Now().Add(closeTimeout)
	if flushed != nil {
		select {
		case <-flushed:
		case <-time.After(closeTimeout):
			return errCloseTimeout
		}
	}
	if !c.link.Shutdown(deadline) {
		return errCloseTimeout
	}
	return nil
}

func (c *conn) Abort() { c.abort(net.ErrClosed) }

func (c *conn) abort(cause error) {
	c.mu.Lock()
	released := c.released
	c.released = true
	c.endErr, c.sendErr = cmp.Or(c.endErr, cause), cmp.Or(c.sendErr, cause)
	c.mu.Unlock()
	if !released {
		unwatch(c)
		c.link.Release()
	}
}
