// Package proxy stands between sites and their real MME or AMF, so that a site
// which takes only one core can be sent warnings too.
//
//	site ──▶ proxy ──▶ the core         everything but cbgw's warnings
//	           └─────▶ each gateway     as if the proxy were the site
//
// Subscribers come first. Each site has a session with two goroutines, one for
// each direction, that read a message and wait until the other end has taken
// it. Nothing is queued or dropped between them, and sessions share nothing
// that could block.
//
// When the core accepts a site's Setup, the session makes a registration. That
// dials each gateway, repeats the Setup, and passes the gateway's warnings and
// Kills on to the site. Writing to a gateway never waits: one that stalls loses
// its association and is dialled again.
package proxy

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"cbgw/internal/config"
	"cbgw/internal/wire/transport"
)

const (
	// maxStreams is the most that a site gets in each direction. The kernel allocates for each.
	maxStreams = 64
	// dialTimeout bounds a handshake with the core or a gateway.
	dialTimeout = 5 * time.Second
	// defaultMaxWait is how old a warning may be when it leaves for the site.
	defaultMaxWait = 10 * time.Second
)

// Proxy serves the sites of one protocol.
type Proxy struct {
	protocol *Protocol
	settings config.Proxy
	maxWait  time.Duration
	log      *slog.Logger
	logLimit *rate.Limiter // keeps a fault that every site shares from flooding the log
	metrics  *metrics

	sites transport.RawListener
	http  net.Listener

	mu         sync.Mutex
	registered map[string][]*registration // by site; only the last of each has gateways
}

// Listen binds the proxy's addresses. Call Run next.
func Listen(protocol *Protocol, settings config.Proxy, log *slog.Logger) (*Proxy, error) {
	p := &Proxy{
		protocol: protocol, settings: settings, maxWait: defaultMaxWait,
		log: log, logLimit: rate.NewLimiter(rate.Every(time.Second), 20), registered: map[string][]*registration{},
	}
	p.metrics = newMetrics(p.gatewaysBySite)

	var err error
	options := transport.RawOptions{Streams: transport.Streams{In: maxStreams, Out: maxStreams}, Admit: p.admit}
	if p.sites, err = transport.ListenRaw(settings.Listen, options); err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	if p.http, err = net.Listen("tcp", settings.HTTPListen); err != nil {
		_ = p.sites.Close()
		return nil, fmt.Errorf("--http-listen: %w", err)
	}
	return p, nil
}

// Addr is where sites connect, as bound.
func (p *Proxy) Addr() transport.Address { return p.sites.Addr() }

// HTTPAddr is where the probes and metrics are served, as bound.
func (p *Proxy) HTTPAddr() net.Addr { return p.http.Addr() }

// Run serves until ctx ends, and then shuts every association down.
func (p *Proxy) Run(ctx context.Context) error {
	p.log.InfoContext(ctx, "the proxy is ready", "protocol", p.protocol.name, "listen", p.Addr(),
		"core", p.settings.Core, "gateways", p.settings.Gateways, "http", p.HTTPAddr().String())
	defer context.AfterFunc(ctx, func() { _ = p.sites.Close() })()

	var running errgroup.Group
	running.Go(func() error { return p.serveHTTP(ctx) })
	room := semaphore.NewWeighted(int64(p.settings.MaxSites))
	for {
		site, err := p.sites.Accept()
		if err != nil { // the listener is closed
			return running.Wait()
		}
		if !room.TryAcquire(1) {
			p.refuse(site.RemoteAddr(), tooMany, "setting", "max-sites")
			site.Close()
			continue
		}
		running.Go(func() error {
			defer room.Release(1)
			p.serve(ctx, site)
			return nil
		})
	}
}

func (p *Proxy) admit(peer netip.AddrPort) bool {
	allowed := slices.ContainsFunc(p.settings.Allow, func(network netip.Prefix) bool { return network.Contains(peer.Addr()) })
	if !allowed {
		p.refuse(peer, notAllowed, "setting", "allow")
	}
	return allowed
}

func (p *Proxy) refuse(peer netip.AddrPort, why refusal, facts ...any) {
	p.metrics.refused.WithLabelValues(string(why)).Inc()
	p.warn(p.log.With("peer", peer, "reason", why), "refused a site", facts...)
}

func (p *Proxy) warn(log *slog.Logger, message string, facts ...any) {
	if p.logLimit.Allow() {
		log.Warn(message, facts...)
	}
}

// register lists r, and takes the gateways from any older association of the
// same site. A site that reboots leaves one behind for half a minute, and at
// each gateway the two would take the site's ID from each other in turn.
func (p *Proxy) register(r *registration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, older := range p.registered[r.site] {
		p.warn(r.log, "a site set up on a second association, which takes the warnings from the first", "old_peer", older.session.site.RemoteAddr())
		older.leaveGateways()
	}
	p.registered[r.site] = append(p.registered[r.site], r)
}

func (p *Proxy) unregister(r *registration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.registered[r.site] = slices.DeleteFunc(p.registered[r.site], func(other *registration) bool { return other == r })
	if len(p.registered[r.site]) == 0 {
		delete(p.registered, r.site)
	}
}

// gatewaysBySite counts the gateways that have accepted each site.
func (p *Proxy) gatewaysBySite() map[string]int {
	p.mu.Lock()
	defer p.mu.Unlock()
	counts := make(map[string]int, len(p.registered))
	for site, registrations := range p.registered {
		counts[site] = int(registrations[len(registrations)-1].accepted.Load())
	}
	return counts
}
