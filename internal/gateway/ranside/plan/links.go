package plan

import (
	"slices"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/ledger"
	"cbgw/ran"
)

// One small message asks for a whole catch-up, so a site gets only so many a second.
const catchUpRate, catchUpBurst = 1, 5

// Link is an association with a site.
type Link[Peer any] struct {
	Peer Peer
	// Site is nil unless the link is routed to. Only the planner sets it.
	Site *ledger.Site

	index     int
	connected time.Time
	arrears   *arrears[Peer] // nil while it is level
	asked     *rate.Limiter  // the catch-ups that it brings about after its first
}

// roster is the links that are routed to.
type roster[Peer any] struct {
	links         []*Link[Peer] // in the order they joined, roughly
	byID          map[ran.SiteID]*Link[Peer]
	concentrators []*Link[Peer] // those with other sites behind them
}

func newRoster[Peer any]() roster[Peer] { return roster[Peer]{byID: map[ran.SiteID]*Link[Peer]{}} }

// Links returns those that are routed to. The list is good until the next call that changes it.
func (r *roster[Peer]) Links() []*Link[Peer] { return r.links }

// Find returns the link to a site, or nil.
func (r *roster[Peer]) Find(id ran.SiteID) *Link[Peer] { return r.byID[id] }

// candidates returns the links that a scope may select.
func (r *roster[Peer]) candidates(scope *ledger.Scope) []*Link[Peer] {
	id, one := scope.Site()
	if !one {
		return r.links
	}
	if l := r.byID[id]; l != nil && len(l.Site.Behind) == 0 {
		return append(slices.Clip(r.concentrators), l)
	}
	return r.concentrators
}

func (r *roster[Peer]) describe(l *Link[Peer], site *ledger.Site) {
	if l.Site == nil {
		l.index, r.links, r.byID[site.ID] = len(r.links), append(r.links, l), l
	}
	if r.concentrators = slices.DeleteFunc(r.concentrators, func(other *Link[Peer]) bool { return other == l }); len(site.Behind) > 0 {
		r.concentrators = append(r.concentrators, l)
	}
	l.Site = site
}

func (r *roster[Peer]) remove(l *Link[Peer]) {
	last := len(r.links) - 1
	r.links[l.index], r.links[last].index = r.links[last], l.index
	r.links[last], r.links = nil, r.links[:last]
	delete(r.byID, l.Site.ID)
	r.concentrators = slices.DeleteFunc(r.concentrators, func(other *Link[Peer]) bool { return other == l })
	l.Site = nil
}

// SetUp routes to a link, of which nothing is known but the Kills that it has
// answered. No other link may have the site's ID, nor this one another ID.
func (p *Planner[Peer]) SetUp(l *Link[Peer], site *ledger.Site, now time.Time) {
	first := l.connected.IsZero()
	p.describe(l, site)
	l.connected = now
	a := p.fallBehind(l, 0)
	a.was, a.restarted, a.paid = nil, nil, nil
	if a.open {
		a.heldFrom = p.arrivals + 1
	}
	if first {
		p.enqueue(a, now)
	} else {
		p.ask(l, now)
	}
}

// Describe gives a link's site a new description, and owes it what that brings into its reach.
func (p *Planner[Peer]) Describe(l *Link[Peer], site *ledger.Site, now time.Time) {
	was := l.Site
	if p.describe(l, site); ledger.SameAreas(was.TAIs, site.TAIs) && was.Concentrator == site.Concentrator {
		return
	}
	if a := p.fallBehind(l, p.arrivals+1); a.was == nil {
		a.was = was
	}
	p.ask(l, now)
}

// Restart owes a link the live warnings of cells that have lost them.
func (p *Planner[Peer]) Restart(l *Link[Peer], restart ledger.Restart, now time.Time) {
	a := p.fallBehind(l, p.arrivals+1)
	a.restarted = a.restarted.With(restart)
	p.ask(l, now)
}

// Leave stops routing to a link.
func (p *Planner[Peer]) Leave(l *Link[Peer]) {
	p.settle(l)
	p.remove(l)
}

// ask queues a catch-up that the site brought about, or defers it if there were too many. New jobs do not wait for one that is deferred.
func (p *Planner[Peer]) ask(l *Link[Peer], now time.Time) {
	if l.asked == nil {
		l.asked = rate.NewLimiter(catchUpRate, catchUpBurst)
	}
	if l.arrears.queued() || l.asked.AllowN(now, 1) {
		p.enqueue(l.arrears, now)
	} else {
		p.deferred[l], l.arrears.open = struct{}{}, true
	}
}
