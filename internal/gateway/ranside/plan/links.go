package plan

import (
	"slices"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/ledger"
	"cbgw/ran"
)

const (
	// One small message asks for a whole catch-up, so a site gets only so many a second.
	catchUpRate, catchUpBurst = 1, 5
	// maxRestartedCells is how many cells of a site's waiting restarts are told apart from the rest of it.
	maxRestartedCells = 1024
)

// Link is an association with a site.
type Link[Peer any] struct {
	Peer Peer
	// Site is nil unless the link is routed to. Only the planner sets it.
	Site *ledger.Site

	index     int           // in routes.links
	connected time.Time     // when it last set up
	joined    uint64        // how many jobs had reached the planner by then
	lag       *lag[Peer]    // nil unless it needs a catch-up
	catchUps  *rate.Limiter // of the catch-ups that it brings about after its first
}

// routes is the links that jobs are sent to, one for each site.
type routes[Peer any] struct {
	links         []*Link[Peer]
	byID          map[ran.SiteID]*Link[Peer]
	concentrators []*Link[Peer] // those that may have other sites behind them
}

func newRoutes[Peer any]() routes[Peer] { return routes[Peer]{byID: map[ran.SiteID]*Link[Peer]{}} }

// Links returns those that are routed to. The list is good until the next call that changes it.
func (r *routes[Peer]) Links() []*Link[Peer] { return r.links }

// Find returns the link to a site, or nil.
func (r *routes[Peer]) Find(id ran.SiteID) *Link[Peer] { return r.byID[id] }

// candidates returns the links that a scope may select.
func (r *routes[Peer]) candidates(scope *ledger.Scope) []*Link[Peer] {
	id, one := scope.Site()
	if !one {
		return r.links
	}
	if l := r.byID[id]; l != nil && !l.Site.Concentrator {
		return append(slices.Clip(r.concentrators), l)
	}
	return r.concentrators
}

// put routes to a link under a description of its site.
func (r *routes[Peer]) put(l *Link[Peer], site *ledger.Site) {
	if l.Site == nil {
		l.index, r.links, r.byID[site.ID] = len(r.links), append(r.links, l), l
	}
	r.dropConcentrator(l)
	if l.Site = site; site.Concentrator {
		r.concentrators = append(r.concentrators, l)
	}
}

func (r *routes[Peer]) remove(l *Link[Peer]) {
	last := len(r.links) - 1
	r.links[l.index], r.links[last].index = r.links[last], l.index
	r.links[last], r.links = nil, r.links[:last]
	delete(r.byID, l.Site.ID)
	r.dropConcentrator(l)
	l.Site = nil
}

func (r *routes[Peer]) dropConcentrator(l *Link[Peer]) {
	if l.Site != nil && l.Site.Concentrator {
		r.concentrators = slices.DeleteFunc(r.concentrators, func(other *Link[Peer]) bool { return other == l })
	}
}

// SetUp routes to a link, of which nothing is known but the Kills that it has
// answered. No other link may have the site's ID, nor this one another ID.
func (p *Planner[Peer]) SetUp(l *Link[Peer], site *ledger.Site, now time.Time) {
	p.put(l, site)
	p.startOver(l)
	p.enqueueOrDefer(l, now)
	l.connected, l.joined = now, p.arrivals
}

// Describe gives a link's site a new description, and has it sent the warnings that this brings into its reach.
func (p *Planner[Peer]) Describe(l *Link[Peer], site *ledger.Site, now time.Time) {
	was := l.Site
	if p.put(l, site); ledger.SameAreas(was.TAIs, site.TAIs) && was.Concentrator == site.Concentrator {
		return
	}
	g := p.lagOf(l, p.arrivals+1)
	if g.was == nil {
		g.was = was
	} else {
		g.freshFrom = p.arrivals + 1 // the jobs since the last change were routed by neither description
	}
	p.enqueueOrDefer(l, now)
}

// Restart has a link sent the live warnings of cells that have lost them.
func (p *Planner[Peer]) Restart(l *Link[Peer], restart ledger.Restart, now time.Time) {
	g := p.lagOf(l, p.arrivals+1)
	if g.restarted != nil && g.restarted.Size() > maxRestartedCells {
		p.startOver(l)
	} else {
		g.restarted = g.restarted.With(restart)
	}
	p.enqueueOrDefer(l, now)
}

// Leave stops routing to a link.
func (p *Planner[Peer]) Leave(l *Link[Peer]) {
	l.lag = nil
	delete(p.deferred, l)
	p.remove(l)
}

// enqueueOrDefer queues a catch-up that a site has brought about, or defers it if the site has asked for too many.
func (p *Planner[Peer]) enqueueOrDefer(l *Link[Peer], now time.Time) {
	switch {
	case l.lag.waitingSince.IsZero() && !l.mayCatchUp(now):
		p.deferred[l] = struct{}{}
	case l.lag.sentEarly == nil && p.lastStop != nil && p.cameSinceLastRead(p.lastStop):
		p.enqueueUrgent(l.lag, now) // the site may have been away for that Stop
	default:
		p.enqueue(l.lag, now)
	}
}

func (l *Link[Peer]) mayCatchUp(now time.Time) bool {
	if l.connected.IsZero() {
		return true // most links never ask again, and so need no limiter
	}
	if l.catchUps == nil {
		l.catchUps = rate.NewLimiter(catchUpRate, catchUpBurst)
	}
	return l.catchUps.AllowN(now, 1)
}
