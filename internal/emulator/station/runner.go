package station

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// ErrNotConnected reports that a message had no association to go out on.
var ErrNotConnected = errors.New("the site is connected to no gateway")

// Options says where a [Runner] connects, and who watches.
type Options struct {
	Gateways []transport.Address
	Retry    time.Duration // between attempts on one gateway; 1 s unless set
	Logger   *slog.Logger  // silent unless set
	Tap      transport.Tap

	// OnMessage is told of each message from a gateway, once it has been
	// answered. Calls for different gateways may overlap.
	OnMessage func(from transport.Address, m Message)

	// OnConnect is told when a gateway has accepted the Setup, and OnDisconnect
	// when that association has ended.
	OnConnect    func(gateway transport.Address)
	OnDisconnect func(gateway transport.Address, why error)

	// OnRetry is told of each attempt that did not get as far as OnConnect.
	OnRetry func(gateway transport.Address, why error)
}

// A Runner keeps a site connected to a pool of gateways, and on air in real
// time. It is safe for concurrent use.
type Runner struct {
	station   *Station
	opts      Options
	scheduled chan struct{} // a request may have brought the next transmission forward

	mu      sync.Mutex
	links   map[transport.Conn]bool // true from the Setup's success until Disconnect
	paused  bool
	muted   bool
	offline bool
	changed chan struct{} // closed and renewed when any of the above changes
}

// NewRunner returns a runner that does nothing until [Runner.Run].
func NewRunner(s *Station, opts Options) *Runner {
	opts.Retry = cmp.Or(opts.Retry, time.Second)
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	if opts.OnConnect == nil {
		opts.OnConnect = func(transport.Address) {}
	}
	if opts.OnDisconnect == nil {
		opts.OnDisconnect = func(transport.Address, error) {}
	}
	if opts.OnRetry == nil {
		opts.OnRetry = func(transport.Address, error) {}
	}
	return &Runner{
		station:   s,
		opts:      opts,
		scheduled: make(chan struct{}, 1),
		links:     make(map[transport.Conn]bool),
		changed:   make(chan struct{}),
	}
}

// Run connects, serves and reconnects until ctx ends. It returns once each
// association has been shut down.
func (r *Runner) Run(ctx context.Context) {
	var wg sync.WaitGroup
	for _, gateway := range r.opts.Gateways {
		wg.Go(func() { r.keepConnected(ctx, gateway) })
	}
	if r.station.cfg.OnAir != nil {
		r.transmit(ctx)
	}
	wg.Wait()
}

func (r *Runner) transmit(ctx context.Context) {
	for ctx.Err() == nil {
		r.station.Advance(time.Now())
		select {
		case <-time.After(time.Until(r.station.nextChange())):
		case <-r.scheduled:
		case <-ctx.Done():
		}
	}
}

// Connected counts the gateways that have accepted the site's Setup.
func (r *Runner) Connected() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.connected()
}

func (r *Runner) connected() int {
	n := 0
	for _, setUp := range r.links {
		if setUp {
			n++
		}
	}
	return n
}

// WaitConnected waits until every gateway has accepted the site.
func (r *Runner) WaitConnected(ctx context.Context) error {
	return r.await(ctx, func() bool { return r.connected() == len(r.opts.Gateways) })
}

// WaitAnyConnected waits until a gateway has accepted the site.
func (r *Runner) WaitAnyConnected(ctx context.Context) error {
	return r.await(ctx, func() bool { return r.connected() > 0 })
}

// Pause stalls the site: it stays connected and on air, but takes no message
// until [Runner.Resume].
func (r *Runner) Pause() { r.update(func() { r.paused = true }) }

// Resume ends a pause.
func (r *Runner) Resume() { r.update(func() { r.paused = false }) }

// Mute makes the site discard what the gateways send until [Runner.Unmute]. It
// stays connected, and what is on air stays on air.
func (r *Runner) Mute() { r.update(func() { r.muted = true }) }

// Unmute makes the site take requests again.
func (r *Runner) Unmute() { r.update(func() { r.muted = false }) }

// Disconnect aborts every association, and opens none until
// [Runner.Reconnect]. The cells stay on air.
func (r *Runner) Disconnect() {
	r.update(func() {
		r.offline = true
		for conn := range r.links {
			conn.Abort()
			r.links[conn] = false
		}
	})
}

// PowerOff is [Runner.Disconnect] for a site that also loses its warnings. It
// waits for the associations to end, since a request that is being carried out
// would otherwise go on air afterwards.
func (r *Runner) PowerOff(ctx context.Context) error {
	r.Disconnect()
	if err := r.await(ctx, func() bool { return len(r.links) == 0 }); err != nil {
		return err
	}
	r.station.powerOff(time.Now())
	return nil
}

// Reconnect lets the runner connect again.
func (r *Runner) Reconnect() { r.update(func() { r.offline = false }) }

// Restart is [Station.Restart], told to every gateway.
func (r *Runner) Restart(cells ...ran.CGI) error {
	return r.announce(r.station.Restart(time.Now(), cells...))
}

// Fail is [Station.Fail], told to every gateway.
func (r *Runner) Fail(cells ...ran.CGI) error {
	return r.announce(r.station.Fail(time.Now(), cells...))
}

// Reconfigure is [Station.Reconfigure], told to every gateway. Their answers go
// to [Options.OnMessage].
func (r *Runner) Reconfigure(cells []Cell) error {
	return r.announce(r.station.Reconfigure(time.Now(), cells))
}

func (r *Runner) announce(pdu []byte, err error) error {
	if err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.offline || len(r.links) == 0 {
		return ErrNotConnected
	}
	var errs []error
	for conn := range r.links {
		errs = append(errs, conn.Send(pdu))
	}
	return errors.Join(errs...)
}

func (r *Runner) update(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
	close(r.changed)
	r.changed = make(chan struct{})
}

// await waits for a condition, which it tests under the lock.
func (r *Runner) await(ctx context.Context, condition func() bool) error {
	for ctx.Err() == nil {
		r.mu.Lock()
		met, changed := condition(), r.changed
		r.mu.Unlock()
		if met {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
	return context.Cause(ctx)
}
