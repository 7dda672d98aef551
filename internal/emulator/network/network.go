// Package network emulates a radio network in one process: any number of sites,
// each with its own associations, and handsets in their cells. It tells what
// happens as a stream of events, and takes commands that break and mend it.
package network

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/station"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
)

// retryLogInterval is how often the log mentions a gateway that sites cannot
// reach. Thousands of them may each be trying once a second.
const retryLogInterval = 10 * time.Second

// Config describes a network, and who watches it. The callbacks are called from
// many goroutines, in order for any one site. They must not call the network.
type Config struct {
	Sites []Site

	// Every eNodeB connects to all of S1AP, and every other site to all of NGAP.
	S1AP, NGAP []transport.Address

	OnEvent func(Event)
	// OnAir, if set, hears what the handsets hear, without the repeats.
	OnAir func(station.Transmission)
	// OnMessage, if set, is told of each message from a gateway once its site has answered.
	OnMessage func(from transport.Address, m station.Message)
	// Tap, if set, sees S1AP and NGAP.
	Tap transport.Tap
	// Logger, if set, takes faults: a gateway that is away, or a message that cannot be read.
	Logger *slog.Logger
}

// Gateways returns the addresses that sites of a kind connect to.
func (c *Config) Gateways(kind ran.SiteKind) []transport.Address {
	if kind == ran.ENodeB {
		return c.S1AP
	}
	return c.NGAP
}

// Site describes one site.
type Site struct {
	ID     ran.SiteID
	Name   string
	Cells  []Cell
	SIBits int // as in [station.Config]
}

// Cell describes one cell, and the handset in it if there is one.
type Cell struct {
	station.Cell
	Handset optional.Value[Handset]
}

// Handset describes a tester's handset, which shows tests as well as real warnings.
type Handset struct {
	// Position is where the handset starts. Without one it shows every geo-fenced warning.
	Position optional.Value[cbs.Point]
	// PreRelease15 makes a handset that knows nothing of coordinates.
	PreRelease15 bool
}

// Network is a set of emulated sites. It is safe for concurrent use.
type Network struct {
	cfg   Config
	sites map[ran.SiteID]*site
	// An LTE cell that is on both cores belongs to an eNodeB and to an ng-eNB.
	cells map[ran.CGI][]*cell

	commands sync.Mutex // held while one is carried out

	retries     sync.Mutex
	retryLogged map[transport.Address]time.Time
}

// New returns a network that does nothing until [Network.Run]. It refuses a site that could never set up.
func New(cfg Config) (*Network, error) {
	cfg.Logger = cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler))
	n := &Network{
		cfg:         cfg,
		sites:       make(map[ran.SiteID]*site, len(cfg.Sites)),
		cells:       make(map[ran.CGI][]*cell),
		retryLogged: make(map[transport.Address]time.Time),
	}
	for _, described := range cfg.Sites {
		if err := n.add(described); err != nil {
			return nil, fmt.Errorf("site %v: %w", described.ID, err)
		}
	}
	return n, nil
}

// Run keeps the sites connected and on air until ctx ends, and returns once their associations are shut down.
func (n *Network) Run(ctx context.Context) {
	var running sync.WaitGroup
	for _, s := range n.sites {
		running.Go(func() { s.runner.Run(ctx) })
	}
	running.Wait()
}

// WaitConnected waits until each site has been accepted by all of its gateways.
func (n *Network) WaitConnected(ctx context.Context) error {
	for _, s := range n.sites {
		if err := s.runner.WaitConnected(ctx); err != nil {
			return fmt.Errorf("connect site %v: %w", s.id, err)
		}
	}
	return nil
}

func (n *Network) emit(e Event) {
	e.At = time.Now()
	n.cfg.OnEvent(e)
}

func (n *Network) logRetry(site ran.SiteID, gateway transport.Address, why error) {
	n.retries.Lock()
	defer n.retries.Unlock()
	if time.Since(n.retryLogged[gateway]) >= retryLogInterval {
		n.retryLogged[gateway] = time.Now()
		n.cfg.Logger.Warn("not connected; will retry", "site", site, "gateway", gateway, "error", why)
	}
}
