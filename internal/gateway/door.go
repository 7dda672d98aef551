package gateway

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/wire/transport"
)

// iface names one of the gateway's two interfaces in logs and metrics.
type iface string

const (
	sbcapInterface iface = "sbcap"
	s1apInterface  iface = "s1ap"
)

// rejection is why an association was turned away.
type rejection string

const (
	notAllowed rejection = "not_allowed"
	tooMany    rejection = "limit"
	noSetup    rejection = "no_setup"
)

// door is an interface's listeners, with its allow-list and its limit.
type door struct {
	*core
	name      iface
	listeners []transport.Listener
	allow     []netip.Prefix
	limit     int64
	inside    atomic.Int64
	complaint *rate.Limiter
}

func openDoor(c *core, name iface, addresses []transport.Address, allow []netip.Prefix, limit int, options transport.Options) (*door, error) {
	d := &door{core: c, name: name, allow: allow, limit: int64(limit), complaint: newLogLimiter()}
	options.Admit = d.admit
	for _, address := range addresses {
		listener, err := transport.Listen(address, options)
		if err != nil {
			d.close()
			return nil, fmt.Errorf("--%s-listen: %w", name, err)
		}
		d.listeners = append(d.listeners, listener)
	}
	return d, nil
}

// newLogLimiter keeps a peer that repeats a fault from flooding the log. Metrics still count each.
func newLogLimiter() *rate.Limiter { return rate.NewLimiter(rate.Every(time.Second), 20) }

func (d *door) admit(peer netip.AddrPort) bool {
	address := peer.Addr().WithZone("") // a prefix contains no address with a zone
	if slices.ContainsFunc(d.allow, func(allowed netip.Prefix) bool { return allowed.Contains(address) }) {
		return true
	}
	d.reject(peer, notAllowed)
	return false
}

func (d *door) reject(peer netip.AddrPort, why rejection) {
	d.metrics.associationsRefused.WithLabelValues(string(d.name), string(why)).Inc()
	if d.complaint.Allow() {
		d.log.Warn("refused an association", "interface", d.name, "peer", peer, "reason", why)
	}
}

// guest is an association that holds one of a door's places until it leaves.
type guest struct {
	transport.Conn
	door  *door
	leave func()
}

// serve runs handle for each association, and closes the association when that returns or the crew stops.
func (d *door) serve(links *crew, handle func(context.Context, guest), fail func(error)) {
	for _, listener := range d.listeners {
		links.start(func(ctx context.Context) {
			for {
				conn, err := listener.Accept()
				if err != nil {
					if !errors.Is(err, net.ErrClosed) {
						fail(fmt.Errorf("the %s listener failed: %w", d.name, err))
					}
					return
				}
				if d.inside.Add(1) > d.limit {
					d.inside.Add(-1)
					d.reject(conn.RemoteAddr(), tooMany)
					conn.Abort()
					continue
				}
				links.members.Go(func() {
					g := guest{conn, d, sync.OnceFunc(func() { d.inside.Add(-1) })}
					hangUp := func() { _ = conn.Close() } // a close that fails has aborted, which does as well
					defer g.leave()
					defer hangUp()
					defer context.AfterFunc(ctx, hangUp)()
					handle(ctx, g)
				})
			}
		})
	}
}

func (d *door) addresses() []transport.Address {
	var addresses []transport.Address
	for _, listener := range d.listeners {
		addresses = append(addresses, listener.Addr())
	}
	return addresses
}

func (d *door) close() {
	for _, listener := range d.listeners {
		_ = listener.Close() // it fails only if closed already
	}
}

// discarded reports whether a Receive lost one message and not the association.
func discarded(err error) bool {
	return errors.Is(err, transport.ErrTooLarge) || errors.Is(err, transport.ErrWrongPPID)
}

// farewell says why an association ended, and counts a stall.
func (c *core) farewell(name iface, err error) string {
	switch {
	case errors.Is(err, io.EOF):
		return "the peer closed the association"
	case errors.Is(err, net.ErrClosed):
		return "the gateway closed the association"
	case errors.Is(err, transport.ErrStalled):
		c.metrics.associationsStalled.WithLabelValues(string(name)).Inc()
	}
	return err.Error()
}
