// Package listener accepts the associations of one interface, within its allow-list and its limit.
package listener

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/each"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/wire/transport"
)

// maxClosing bounds the descriptors that rejected peers can hold by never completing a shutdown.
const maxClosing = 1024

// Options describe an interface.
type Options struct {
	Name      metrics.Interface
	Addresses []transport.Address
	Allow     []netip.Prefix
	// Limit is how many associations may be counted at once.
	Limit     int
	Transport transport.Options
	Logger    *slog.Logger
	Metrics   metrics.Peers
}

// Listener is an interface's bound addresses. It may have none.
type Listener struct {
	options  Options
	bound    []transport.Listener
	counted  atomic.Int64
	closing  atomic.Int64 // associations that Reject is ending
	logLimit *rate.Limiter

	allowed atomic.Pointer[[]netip.Prefix]
	served  sync.Map // a set of *Association
}

// Listen binds the addresses.
func Listen(options Options) (*Listener, error) {
	l := &Listener{options: options, logLimit: NewLogLimit()}
	l.allowed.Store(&options.Allow)
	options.Transport.Admit = l.admit
	for _, address := range options.Addresses {
		bound, err := transport.Listen(address, options.Transport)
		if err != nil {
			l.Close()
			return nil, fmt.Errorf("--%s-listen: %w", options.Name, err)
		}
		l.bound = append(l.bound, bound)
	}
	return l, nil
}

// NewLogLimit keeps a peer that repeats a fault from flooding the log. Metrics still count each.
func NewLogLimit() *rate.Limiter { return rate.NewLimiter(rate.Every(time.Second), 20) }

// Serve runs handle for each association, and closes the association when that returns
// or ctx ends. It returns once the listener is closed and every handle has returned.
func (l *Listener) Serve(ctx context.Context, handle func(context.Context, *Association), fail func(error)) {
	var running sync.WaitGroup
	defer running.Wait()
	for _, bound := range l.bound {
		running.Go(func() {
			for {
				conn, err := bound.Accept()
				switch {
				case errors.Is(err, net.ErrClosed):
					return
				case err != nil:
					fail(fmt.Errorf("the %s listener failed: %w", l.options.Name, err))
					return
				}
				if a := (&Association{Conn: conn, listener: l}); l.counted.Add(1) > int64(l.options.Limit) {
					a.Uncount()
					running.Go(func() { a.Reject(metrics.TooMany) })
				} else {
					running.Go(func() { a.serve(ctx, handle) })
				}
			}
		})
	}
}

// Addresses returns them as bound.
func (l *Listener) Addresses() []transport.Address { return each.Of(l.bound, transport.Listener.Addr) }

// Close stops accepting.
func (l *Listener) Close() {
	for _, bound := range l.bound {
		_ = bound.Close() // it fails only if closed already
	}
}

// Association is one that a Listener accepted.
type Association struct {
	transport.Conn
	listener  *Listener
	uncounted atomic.Bool
}

func (a *Association) serve(ctx context.Context, handle func(context.Context, *Association)) {
	hangUp := func() { _ = a.Close() } // a close that fails has aborted, which does as well
	defer a.Uncount()
	defer hangUp()
	defer context.AfterFunc(ctx, hangUp)()

	a.listener.served.Store(a, nil)
	defer a.listener.served.Delete(a)
	// The allow-list may have changed while the association waited to be accepted.
	if !a.listener.allows(a.RemoteAddr()) {
		a.Reject(metrics.NotAllowed)
		return
	}
	handle(ctx, a)
}

// Uncount takes the association out of its listener's limit.
func (a *Association) Uncount() {
	if !a.uncounted.Swap(true) {
		a.listener.counted.Add(-1)
	}
}

// Reject ends the association, and says why in the log and the metrics.
//
// A stranger gets an ABORT. A peer that is allowed gets a SHUTDOWN, which may take
// two seconds, because an ABORT crashes some sites and goes unnoticed by others.
func (a *Association) Reject(why metrics.Rejection) {
	a.Uncount()
	a.listener.reject(a.RemoteAddr(), why)
	defer a.listener.closing.Add(-1)
	if a.listener.closing.Add(1) > maxClosing || why == metrics.NotAllowed {
		a.Abort()
		return
	}
	_ = a.Close() // a close that fails has aborted
}

// Ended puts the error that ended the association in words, and counts a stall.
func (a *Association) Ended(err error) string {
	switch {
	case errors.Is(err, io.EOF):
		return "the peer closed the association"
	case errors.Is(err, net.ErrClosed):
		return "the gateway closed the association"
	case errors.Is(err, transport.ErrStalled):
		a.listener.options.Metrics.Stalled.Inc()
	}
	return err.Error()
}

// Discarded reports whether a Receive lost one message and not the association.
func Discarded(err error) bool {
	return errors.Is(err, transport.ErrTooLarge) || errors.Is(err, transport.ErrWrongPPID)
}
