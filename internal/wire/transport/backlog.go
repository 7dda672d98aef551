package transport

import (
	"net"
	"sync"
)

// backlogSize is how many established associations may wait for Accept.
const backlogSize = 1 << 17

// backlog does for the UDP and in-memory listeners what the kernel does for its own.
type backlog struct {
	mu      sync.Mutex
	changed sync.Cond
	conns   []*conn
	closed  bool
}

func newBacklog() *backlog {
	b := new(backlog)
	b.changed.L = &b.mu
	return b
}

func (b *backlog) Accept() (Conn, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.conns) == 0 {
		if b.closed {
			return nil, net.ErrClosed
		}
		b.changed.Wait()
	}
	c := b.conns[0]
	b.conns[0], b.conns = nil, b.conns[1:]
	return c, nil
}

// offer queues c for Accept, or aborts it and reports false.
func (b *backlog) offer(c *conn) bool {
	b.mu.Lock()
	taken := !b.closed && len(b.conns) < backlogSize
	if taken {
		b.conns = append(b.conns, c)
		b.changed.Signal()
	}
	b.mu.Unlock()
	if !taken {
		c.Abort()
	}
	return taken
}

// close aborts whatever has not been accepted.
func (b *backlog) close() {
	b.mu.Lock()
	waiting := b.conns
	b.conns, b.closed = nil, true
	b.changed.Broadcast()
	b.mu.Unlock()
	for _, c := range waiting {
		c.Abort()
	}
}
