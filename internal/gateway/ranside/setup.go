package ranside

import (
	"cmp"
	"context"
	"time"

	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/ran"
)

// contestedWithin tells two machines with one ID from a site that has restarted without closing
// its association. That takes the ID once, but a machine that lost it soon reconnects and takes it back.
const contestedWithin = 10 * time.Minute

// describe takes in what a site says of itself. If that is accepted it sends the reply, before any job.
func (d *dispatcher) describe(ctx context.Context, l *link, setup *Setup, reply []byte) Verdict {
	switch {
	case l.superseded:
		return Accepted // its association is being closed
	case setup.Update:
		return d.update(l, setup, reply)
	}
	now := time.Now()
	site := d.directory.Enrol(setup.ID, setup.TAIs, now, d.maxSites)
	if site == nil {
		return Overloaded
	}
	if d.further.remove(l); l.route.Site != nil && l.route.Site.ID != site.ID {
		d.leave(l, "it set up again as "+site.ID.String())
	}
	if old := d.planner.Find(site.ID); old != nil && old.Peer != l {
		d.supersede(ctx, old.Peer, l, now)
	}

	_ = l.conn.Send(reply) // a failure ends the association, which its session reports
	d.route(l, site, setup.Name, now)
	return Accepted
}

// supersede closes a site's associations, since a newer one has set up with its ID.
func (d *dispatcher) supersede(ctx context.Context, old, newer *link, now time.Time) {
	id, message := old.route.Site.ID, "a site set up on a second association, which replaces the first"
	if now.Sub(old.tookID) < contestedWithin {
		d.metrics.IDConflicts.Inc()
		message = "two associations keep taking one site's ID from each other, and each misses warnings meanwhile"
	}
	d.log.WarnContext(ctx, message, "site", id, "peer", newer.conn.RemoteAddr(), "old_peer", old.conn.RemoteAddr())
	newer.tookID = now
	d.unroute(old, "a newer association took its ID")
	for former := old; former != nil; former = d.further.take(id) {
		former.superseded = true
		former.hangUp()
	}
}

func (d *dispatcher) route(l *link, site *ledger.Site, name string, now time.Time) {
	if l.name = name; l.route.Site == nil {
		d.count(site.ID.Kind, 1)
	}
	d.planner.SetUp(&l.route, site, now)
	d.announce(l, queue.Connected, "")
}

func (d *dispatcher) update(from *link, update *Setup, reply []byte) Verdict {
	route, now := d.planner.Find(update.ID), time.Now()
	if route == nil {
		return NotSetUp
	}
	if from != route.Peer && !d.further.add(update.ID, from) {
		return TooManyAssociations
	}
	if route.Peer.name = cmp.Or(update.Name, route.Peer.name); len(update.TAIs) > 0 {
		d.planner.Describe(route, d.directory.Enrol(update.ID, update.TAIs, now, d.maxSites), now)
	}
	_ = from.conn.Send(reply) // a failure ends the association, which its session reports
	d.announce(route.Peer, queue.Updated, "")
	return Accepted
}

// concentrate notes that a site has reported cells outside its own ID, perhaps as those of another site.
func (d *dispatcher) concentrate(id, named ran.SiteID, cells []ran.CGI) {
	route := d.planner.Find(id)
	if route == nil {
		return
	}
	was := route.Site
	if d.planner.Describe(route, d.directory.Concentrate(was, named, cells), time.Now()); !was.Concentrator {
		d.announce(route.Peer, queue.Updated, "")
	}
}

// report passes on a PWS Restart or Failure that came from a site, and reloads the cells that restarted.
func (d *dispatcher) report(from ran.SiteID, report *queue.PWSReport) {
	d.outbox.Add(queue.Event{PWS: report})
	if route := d.planner.Find(from); route != nil && report.Kind == queue.PWSRestart {
		d.planner.Restart(route, ledger.Restart{Cells: report.Cells, TAIs: report.TAIs, EAIs: report.EAIs}, time.Now())
	}
}

// leave stops routing to a link, if it is routed to. Its site goes on with a further association, if it has one.
func (d *dispatcher) leave(l *link, reason string) {
	site := l.route.Site
	if d.further.remove(l); site == nil {
		return
	}
	d.unroute(l, reason)
	if next := d.further.take(site.ID); next != nil {
		d.route(next, site, l.name, time.Now())
	} else {
		d.directory.Leave(site.ID, time.Now())
	}
}

func (d *dispatcher) unroute(l *link, reason string) {
	d.announce(l, queue.Disconnected, reason)
	d.count(l.route.Site.ID.Kind, -1)
	d.planner.Leave(&l.route)
}

func (d *dispatcher) count(kind ran.SiteKind, change int) {
	p := &d.published
	p.mu.Lock()
	defer p.mu.Unlock()
	p.connected[kind] += change
	d.metrics.Connected.WithLabelValues(kind.String()).Set(float64(p.connected[kind]))
	d.metrics.ENodeBsConnected.Set(float64(p.connected[ran.ENodeB]))
}

// announce tells the other replicas and the history how a link stands.
func (d *dispatcher) announce(l *link, change queue.Change, reason string) {
	site := l.route.Site
	d.outbox.Add(queue.Event{Link: &queue.Link{
		Change: change, Reason: reason, ID: site.ID, Name: l.name, Address: l.conn.RemoteAddr(),
		TAIs: site.TAIs, Moved: site.Moved, FormerTAIs: site.Former, Concentrator: site.Concentrator,
	}})
}
