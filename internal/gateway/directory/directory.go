// Package directory knows the sites of every replica: their tracking areas, and
// which replicas they are connected to. This replica's sites enter it at once,
// and the others' as their events are read. It reads no clock: callers give it the time.
package directory

import (
	"maps"
	"slices"
	"sync"
	"time"

	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/ran"
)

// maxFormerTAIs is as many as one S1 Setup can list.
const maxFormerTAIs = 256 * 6

// Directory is safe for concurrent use.
type Directory struct {
	mu             sync.RWMutex
	sites          map[ran.SiteID]*listing
	served, former counts[area]       // the sites that serve each tracking area, and that have left it
	lengths        counts[length]     // the sites that have each length of ID
	behind         counts[ran.SiteID] // the concentrators that have reported for each site
	runs           map[queue.ID]*run
	beforeSetup    map[ran.SiteID]*description // what the events say of the sites that set up before they were all read; then nil
}

// area is a tracking area as one kind of site serves it.
type area struct {
	kind ran.SiteKind
	tai  ran.TrackingArea
}

// length is a kind of site with a length of ID.
type length struct {
	kind ran.SiteKind
	bits uint8
}

type counts[Key comparable] map[Key]int

func (c counts[Key]) add(key Key, n int) {
	if c[key] += n; c[key] == 0 {
		delete(c, key)
	}
}

// description is a site's tracking areas as it reported them at some time.
type description struct {
	site      *ledger.Site
	described time.Time
}

// listing is all that is known of one site.
type listing struct {
	description
	seen      time.Time    // when a link to it last began or ended
	here      bool         // this run has a link to it
	elsewhere []*run       // the other runs that have, or had when they ended
	behind    *sitesBehind // nil unless it is a concentrator
}

// New returns an empty directory.
func New() *Directory {
	return &Directory{
		sites: map[ran.SiteID]*listing{}, runs: map[queue.ID]*run{}, beforeSetup: map[ran.SiteID]*description{},
		served: counts[area]{}, former: counts[area]{}, lengths: counts[length]{}, behind: counts[ran.SiteID]{},
	}
}

// Enrol records the tracking areas that a site reports to this replica now, whatever
// other replicas' clocks say. It returns nil for a newcomer when limit sites are known.
func (d *Directory) Enrol(id ran.SiteID, tais []ran.TrackingArea, now time.Time, limit int) *ledger.Site {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.sites) >= limit && d.sites[id] == nil {
		return nil
	}
	l := d.listing(id)
	if d.beforeSetup != nil && d.beforeSetup[id] == nil {
		d.beforeSetup[id] = new(l.description)
	}
	l.described, l.seen, l.here = now, now, true
	return d.describe(l, moved(l.site, tais, now))
}

// moved returns a site as it is once it has reported some tracking areas.
func moved(from *ledger.Site, tais []ran.TrackingArea, at time.Time) *ledger.Site {
	site := *from
	if at.Sub(site.Moved) >= ledger.Remembered {
		site.Moved, site.Former = time.Time{}, nil
	}
	if len(site.TAIs) > 0 && !ledger.SameAreas(site.TAIs, tais) {
		site.Moved = at
		site.Former = slices.DeleteFunc(slices.Concat(site.TAIs, site.Former), func(tai ran.TrackingArea) bool { return slices.Contains(tais, tai) })
		site.Former = site.Former[:min(len(site.Former), maxFormerTAIs)]
	}
	site.TAIs = tais
	return &site
}

// Leave records that this replica's link to a site has ended.
func (d *Directory) Leave(id ran.SiteID, now time.Time) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if l := d.sites[id]; l != nil {
		l.here, l.seen = false, now
	}
}

// Learn records an event about a link of another run, which is one life of a replica.
func (d *Directory) Learn(link *queue.Link, at time.Time, from queue.ID) {
	d.mu.Lock()
	defer d.mu.Unlock()
	l, r, connected := d.listing(link.ID), d.run(from), link.Change != queue.Disconnected
	if l.elsewhere = slices.DeleteFunc(l.elsewhere, func(other *run) bool { return other == r }); connected {
		l.elsewhere = append(l.elsewhere, r)
	}
	l.seen = later(l.seen, at)
	if link.Concentrator {
		d.concentrate(l, link.ID, nil)
	}

	d.revise(l, func(known *description) {
		// A link that ended may have died unnoticed long before, so any other description counts for more.
		site := *known.site
		if connected && !at.Before(known.described) || len(site.TAIs) == 0 {
			site.TAIs, site.Moved, site.Former = link.TAIs, link.Moved, link.FormerTAIs
			if connected {
				known.described = at
			}
		}
		known.site = &site
	})
}

// Concentrate records that a site has reported cells outside its own ID, and returns the
// site as it is now described. If the report named another site, that one is behind it.
func (d *Directory) Concentrate(site *ledger.Site, named ran.SiteID, cells []ran.CGI) *ledger.Site {
	d.mu.Lock()
	defer d.mu.Unlock()
	l := d.sites[site.ID]
	if l == nil {
		return site
	}
	d.concentrate(l, named, cells)
	return l.withBehind(site)
}

// LearnBehind records that another run was sent a report through a concentrator.
func (d *Directory) LearnBehind(report *queue.PWSReport) {
	d.Concentrate(&ledger.Site{ID: report.Via}, report.Site, report.Cells)
}

func (d *Directory) concentrate(l *listing, named ran.SiteID, cells []ran.CGI) {
	if l.behind == nil {
		l.behind = &sitesBehind{}
		l.site = l.withBehind(l.site)
	}
	if named != l.site.ID && l.behind.add(named, cells) {
		d.behind.add(named, 1)
	}
}

// withBehind returns a description of the listed site that says whether it is a concentrator.
func (l *listing) withBehind(site *ledger.Site) *ledger.Site {
	if l.behind == nil || site.Behind == l.behind {
		return site
	}
	changed := *site
	changed.Concentrator, changed.Behind = true, l.behind
	return &changed
}

func (d *Directory) listing(id ran.SiteID) *listing {
	if d.sites[id] == nil {
		d.sites[id] = &listing{description: description{site: &ledger.Site{ID: id, Owners: d}}}
		d.count(d.sites[id].site, 1)
	}
	return d.sites[id]
}

func (d *Directory) describe(l *listing, site *ledger.Site) *ledger.Site {
	d.count(l.site, -1)
	d.count(site, 1)
	l.site = l.withBehind(site)
	return l.site
}

func (d *Directory) count(site *ledger.Site, n int) {
	d.lengths.add(length{site.ID.Kind, site.ID.Bits}, n)
	for _, tai := range site.TAIs {
		d.served.add(area{site.ID.Kind, tai}, n)
	}
	for _, tai := range site.Former {
		d.former.add(area{site.ID.Kind, tai}, n)
	}
}

// Expire forgets the sites that were last connected more than [ledger.KnownFor] ago.
func (d *Directory) Expire(now time.Time) {
	d.mu.Lock()
	defer d.mu.Unlock()
	old := func(r *run) bool { return now.Sub(r.heard) > ledger.KnownFor }
	maps.DeleteFunc(d.runs, func(_ queue.ID, r *run) bool { return old(r) })
	for id, l := range d.sites {
		if l.elsewhere = slices.DeleteFunc(l.elsewhere, old); !l.here && len(l.elsewhere) == 0 && now.Sub(l.seen) > ledger.KnownFor {
			d.count(l.site, -1)
			for behind := range l.behind.all() {
				d.behind.add(behind, -1)
			}
			delete(d.sites, id)
		}
	}
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
