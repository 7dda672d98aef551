package api

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"slices"
	"sync"
)

const maxConnections = 256

// connections caps the open connections by evicting. To stop accepting would
// let a few hundred idle sockets lock the probes out, and get a healthy gateway
// restarted.
type connections struct {
	mu      sync.Mutex
	open    []connection // the one that has gone longest without a request first
	perHost map[string]int
}

type connection struct {
	conn   net.Conn
	host   string
	cancel context.CancelFunc
}

// admit is the server's ConnContext. The context ends when conn is evicted.
func (cs *connections) admit(ctx context.Context, conn net.Conn) context.Context {
	ctx, cancel := context.WithCancel(ctx)
	host, _, _ := net.SplitHostPort(conn.RemoteAddr().String()) // Addresses without a port count as one host.

	cs.mu.Lock()
	defer cs.mu.Unlock()
	if len(cs.open) >= maxConnections {
		cs.evict()
	}
	cs.open = append(cs.open, connection{conn, host, cancel})
	cs.perHost[host]++
	return ctx
}

// track is the server's ConnState.
func (cs *connections) track(conn net.Conn, state http.ConnState) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	i := slices.IndexFunc(cs.open, func(c connection) bool { return c.conn == conn })
	switch {
	case i < 0: // evicted
	case state == http.StateActive:
		active := cs.open[i]
		cs.open = append(slices.Delete(cs.open, i, i+1), active)
	case state == http.StateClosed:
		cs.remove(i)
	}
}

// evict closes the stalest connection of the host that has the most.
func (cs *connections) evict() {
	victim := 0
	for i, c := range cs.open {
		if cs.perHost[c.host] > cs.perHost[cs.open[victim].host] {
			victim = i
		}
	}
	conn := cs.open[victim].conn
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn() // TLS's own Close writes, and so can block.
	}
	_ = conn.Close() // It may have closed already.
	cs.remove(victim)
}

func (cs *connections) remove(i int) {
	c := cs.open[i]
	c.cancel()
	cs.open = slices.Delete(cs.open, i, i+1)
	if cs.perHost[c.host]--; cs.perHost[c.host] == 0 {
		delete(cs.perHost, c.host)
	}
}
