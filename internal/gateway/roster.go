package gateway

import (
	"context"
	"time"

	"golang.org/x/time/rate"

	"cbgw/queue"
)

// join routes to a link from the moment that it sends the reply, or returns false if there is no room.
func (d *dispatcher) join(ctx context.Context, l *link, p *profile, change queue.Change, reply []byte) bool {
	if l.superseded {
		return true // its association is aborted, and this was read before that
	}
	site := d.directory.enrol(p.id, p.tais, time.Now(), d.config.MaxENodeBs)
	if site == nil {
		return false
	}
	if l.site != nil && l.site.ID != site.ID {
		d.leave(l, "it set up again as "+site.ID.String())
	}
	if old := d.byID[site.ID]; old != nil && old != l {
		d.log.WarnContext(ctx, "an eNodeB set up on a second association, which replaces the first",
			"enb", site.ID, "peer", l.conn.RemoteAddr(), "old_peer", old.conn.RemoteAddr())
		d.leave(old, "a newer association took its Global eNB ID")
		old.superseded = true
		old.conn.Abort()
	}

	if l.site == nil {
		l.index, d.links, d.byID[site.ID] = len(d.links), append(d.links, l), l
		d.count()
	}
	l.site, l.name = site, p.name
	_ = l.conn.Send(reply) // a failure ends the association, which its session reports
	d.announce(l, change, "")
	if l.catchUps == nil {
		l.catchUps = rate.NewLimiter(catchUpRate, catchUpBurst)
		d.owe(l, d.read.Load()+1) // jobs from before it came are not sent as they stand
	} else {
		d.oweSoon(l)
	}
	return true
}

// leave stops routing to a link, if it is routed to.
func (d *dispatcher) leave(l *link, reason string) {
	if l.site == nil {
		return
	}
	d.announce(l, queue.Disconnected, reason)
	last := len(d.links) - 1
	d.links[l.index], d.links[last].index = d.links[last], l.index
	d.links[last], d.links = nil, d.links[:last]
	delete(d.byID, l.site.ID)
	delete(d.deferred, l)
	l.site = nil
	d.count()
}

func (d *dispatcher) count() {
	d.connected.Store(int64(len(d.links)))
	d.metrics.enbsConnected.Set(float64(len(d.links)))
}

// announce tells the directory and the other replicas how a link stands.
func (d *dispatcher) announce(l *link, change queue.Change, reason string) {
	enb := &queue.ENodeB{
		Change: change, Reason: reason, ID: l.site.ID, Name: l.name, Address: l.conn.RemoteAddr(),
		TAIs: l.site.TAIs, Moved: l.site.Moved, FormerTAIs: l.site.Former,
	}
	if change == queue.Present || change == queue.Disconnected {
		d.directory.learn(enb, time.Now())
	}
	d.outbox.add(queue.Event{ENodeB: enb})
}
