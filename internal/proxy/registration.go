package proxy

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/transport"
)

// maxUpdates bounds the Configuration Updates that are kept. Each has an IE that
// no later one has, and no release of either protocol defines this many.
const maxUpdates = 32

// A registration is a site that the core has accepted, with its associations
// to the gateways. It lasts until the site goes or sends another Setup.
type registration struct {
	session       *session
	site          string // its ID in words, or its address if the Setup cannot be read
	setup         []byte
	log           *slog.Logger
	leaveGateways context.CancelFunc
	accepted      atomic.Int32 // how many gateways have accepted the Setup

	mu       sync.Mutex
	updates  [][]byte         // that the core accepted, oldest first
	gateways []transport.Conn // that have been sent the Setup and the updates
}

// register starts to dial the gateways for a site whose Setup the core has accepted.
func (s *session) register(ctx context.Context, setup []byte) *registration {
	r := &registration{session: s, site: s.site.RemoteAddr().String(), setup: setup}
	if id, ok := s.proxy.protocol.siteOf(setup); ok {
		r.site = id.String()
	}
	r.log = s.log.With("site", r.site)
	r.log.InfoContext(ctx, "site connected")

	ctx, r.leaveGateways = context.WithCancel(ctx)
	s.proxy.register(r)
	for _, address := range s.proxy.settings.Gateways {
		s.links.Go(func() { r.stayConnected(ctx, address) })
	}
	return r
}

// join tells a gateway all that the core has accepted, and from then on what follows.
func (r *registration) join(gateway transport.Conn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.session.proxy.sendToGateway(gateway, r.setup)
	for _, update := range r.updates {
		r.session.proxy.sendToGateway(gateway, update)
	}
	r.gateways = append(r.gateways, gateway)
}

func (r *registration) leave(gateway transport.Conn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.gateways = slices.DeleteFunc(r.gateways, func(other transport.Conn) bool { return other == gateway })
}

// report passes a PWS Restart or Failure to every gateway.
func (r *registration) report(pdu []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.sendToAll(pdu)
}

// update passes an accepted Configuration Update to every gateway, now and after each redial.
func (r *registration) update(pdu []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.updates = inForce(append(r.updates, pdu))
	r.sendToAll(pdu)
}

func (r *registration) sendToAll(pdu []byte) {
	for _, gateway := range r.gateways {
		r.session.proxy.sendToGateway(gateway, pdu)
	}
}

// inForce leaves out each update whose IEs have all been replaced by later ones.
// An update changes only the IEs that it carries (TS 36.413 8.7.4.2).
func inForce(updates [][]byte) (kept [][]byte) {
	replaced := map[ie.ID]bool{}
	for _, update := range slices.Backward(updates) {
		known := len(replaced)
		for _, id := range ie.Open(update).IDs() {
			replaced[id] = true
		}
		if len(replaced) > known && len(kept) < maxUpdates {
			kept = append(kept, update)
		}
	}
	slices.Reverse(kept)
	return kept
}
