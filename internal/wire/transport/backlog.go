package transport

import (
	"context"
	"net"
	"sync"
)

// backlogSize is how many established associations may wait for Accept.
const backlogSize = 16384

// backlog does for the UDP and in-memory listeners what the kernel does for its own.
type backlog struct {
	conns   chan *conn
	closed  chan struct{}
	closing sync.Once
}

func newBacklog() *backlog {
	return &backlog{conns: make(chan *conn, backlogSize), closed: make(chan struct{})}
}

func (b *backlog) Accept() (Conn, error) {
	select {
	case c := <-b.conns:
		return c, nil
	case <-b.closed:
		return nil, net.ErrClosed
	}
}

// offer waits for room for c, and aborts c if it gives up.
func (b *backlog) offer(ctx context.Context, c *conn) error {
	select {
	case b.conns <- c:
	case <-b.closed:
		c.Abort()
	case <-ctx.Done():
		c.Abort()
		return ctx.Err()
	}
	if b.isClosed() {
		b.close() // c may have come too late for the sweep
		return net.ErrClosed
	}
	return nil
}

func (b *backlog) isClosed() bool {
	select {
	case <-b.closed:
		return true
	default:
		return false
	}
}

// close aborts whatever has not been accepted.
func (b *backlog) close() {
	b.closing.Do(func() { close(b.closed) })
	for {
		select {
		case c := <-b.conns:
			c.Abort()
		default:
			return
		}
	}
}
