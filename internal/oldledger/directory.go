package ledger

import (
	"cmp"
	"slices"
	"time"

	"cbgw/ran"
)

const (
	// KnownFor is how long an eNodeB stays known after it was last connected.
	KnownFor = day
	// maxFormerTAIs is as many as one S1 Setup can list.
	maxFormerTAIs = 256 * 6
)

// Site is an eNodeB as routing sees it. It is not changed once made.
type Site struct {
	ID   ran.ENBID
	TAIs []ran.TAI
	// Moved is when it last changed its tracking areas, and Former those it has
	// left. It may still be broadcasting what it was sent under them.
	Moved  time.Time
	Former []ran.TAI
}

func (s *Site) serves(tai ran.TAI) bool { return slices.Contains(s.TAIs, tai) }

func (s *Site) broadcasts(plmn ran.PLMN) bool {
	return s.ID.PLMN == plmn || slices.ContainsFunc(s.TAIs, func(tai ran.TAI) bool { return tai.PLMN == plmn })
}

// withFormer returns the site as if it had left no tracking area.
func (s *Site) withFormer() *Site { return &Site{ID: s.ID, TAIs: slices.Concat(s.TAIs, s.Former)} }

// Directory is the eNodeBs that are known, on any replica. The zero value is empty.
type Directory struct {
	sites          map[ran.ENBID]listing
	served, former tally
}

// tally counts the sites that have each TAI.
type tally map[ran.TAI]int

func (t tally) add(tais []ran.TAI, n int) {
	for _, tai := range tais {
		if t[tai] += n; t[tai] == 0 {
			delete(t, tai)
		}
	}
}

type listing struct {
	site      *Site
	described time.Time // when site was reported
	seen      time.Time
}

// Enrol records the tracking areas that an eNodeB reports now, whatever other replicas' clocks say, and returns its site.
func (d *Directory) Enrol(id ran.ENBID, tais []ran.TAI, now time.Time) *Site {
	site := d.describe(id, tais, now)
	d.put(listing{site, now, now})
	return site
}

func (d *Directory) describe(id ran.ENBID, tais []ran.TAI, now time.Time) *Site {
	site := &Site{ID: id, TAIs: tais}
	old := d.sites[id].site
	if old == nil {
		return site
	}
	if now.Sub(old.Moved) < Remembered {
		site.Moved, site.Former = old.Moved, old.Former
	}
	if before, after := setOf(old.TAIs), setOf(tais); len(before) != len(after) || !before.hasAll(after) {
		site.Moved = now
		site.Former, _ = without(slices.Concat(old.TAIs, site.Former), after.has)
		site.Former = site.Former[:min(len(site.Former), maxFormerTAIs)]
	}
	return site
}

// Saw records that the site was connected at some time. A description older than the directory's is ignored.
func (d *Directory) Saw(site *Site, at time.Time) {
	l := d.sites[site.ID]
	if l.site == nil || !at.Before(l.described) {
		l.site, l.described = site, at
	}
	l.seen = later(l.seen, at)
	d.put(l)
}

// Lost records that a link to the site ended. Any other description counts for
// more, since a link that died unnoticed may hold an old one.
func (d *Directory) Lost(site *Site, at time.Time) {
	l := d.sites[site.ID]
	d.put(listing{cmp.Or(l.site, site), l.described, later(l.seen, at)})
}

func (d *Directory) put(l listing) {
	if d.sites == nil {
		d.sites, d.served, d.former = map[ran.ENBID]listing{}, tally{}, tally{}
	}
	if old, ok := d.sites[l.site.ID]; ok {
		d.remove(old.site)
	}
	d.sites[l.site.ID] = l
	d.served.add(l.site.TAIs, 1)
	d.former.add(l.site.Former, 1)
}

// Expire forgets the sites last seen more than KnownFor ago.
func (d *Directory) Expire(now time.Time) {
	for _, old := range d.sites {
		if now.Sub(old.seen) > KnownFor {
			d.remove(old.site)
		}
	}
}

func (d *Directory) remove(site *Site) {
	delete(d.sites, site.ID)
	d.served.add(site.TAIs, -1)
	d.former.add(site.Former, -1)
}

// Len returns how many eNodeBs are known.
func (d *Directory) Len() int { return len(d.sites) }

// Knows reports whether an eNodeB is known.
func (d *Directory) Knows(id ran.ENBID) bool {
	_, ok := d.sites[id]
	return ok
}

// Unknown returns the TAIs that no known eNodeB serves.
func (d *Directory) Unknown(tais []ran.TAI) []ran.TAI {
	unknown, _ := without(tais, func(tai ran.TAI) bool { return d.served[tai] > 0 })
	return unknown
}

// UnknownToStop is Unknown less the TAIs that a known eNodeB has left, since it may still hold their warnings.
func (d *Directory) UnknownToStop(tais []ran.TAI) []ran.TAI {
	unknown, _ := without(d.Unknown(tais), func(tai ran.TAI) bool { return d.former[tai] > 0 })
	return unknown
}
