package directory

import (
	"slices"
	"time"

	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/ran"
)

// runningFor is how long a replica counts as running after its last batch.
const runningFor = 3 * queue.HeartbeatInterval

// run is one life of another replica, or an earlier life of this one.
type run struct {
	heard time.Time
	over  bool
}

func (r *run) running(now time.Time) bool { return !r.over && now.Sub(r.heard) < runningFor }

func (d *Directory) run(id queue.ID) *run {
	if d.runs[id] == nil {
		d.runs[id] = &run{}
	}
	return d.runs[id]
}

// Heard records that another run was alive at some time, and whether it is known to have ended since.
func (d *Directory) Heard(id queue.ID, at time.Time, over bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	r := d.run(id)
	r.heard, r.over = later(r.heard, at), over
}

// HasPeers reports whether another replica is running, which may know a site that this one does not yet.
func (d *Directory) HasPeers(now time.Time) bool {
	d.mu.RLock()
	defer d.mu.RUnlock()
	for _, r := range d.runs {
		if r.running(now) {
			return true
		}
	}
	return false
}

// Links returns how many running replicas a site is connected to.
func (d *Directory) Links(id ran.SiteID, now time.Time) (links int) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	l := d.sites[id]
	if l == nil {
		return 0
	}
	for _, r := range l.elsewhere {
		if r.running(now) {
			links++
		}
	}
	if l.here {
		links++
	}
	return links
}

// Away returns some of the known sites that are connected to no running replica.
func (d *Directory) Away(now time.Time, chosen func(site *ledger.Site, lastConnected time.Time) bool) (away []ran.SiteID) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	for id, l := range d.sites {
		lastConnected := l.seen
		if len(l.elsewhere) > 0 {
			lastConnected = now // a replica that died did not say when its links ended
		}
		if !l.here && !l.connectedElsewhere(now) && chosen(l.site, lastConnected) {
			away = append(away, id)
		}
	}
	return away
}

func (l *listing) connectedElsewhere(now time.Time) bool {
	return slices.ContainsFunc(l.elsewhere, func(r *run) bool { return r.running(now) })
}
