package directory

import (
	"iter"
	"maps"
	"slices"
	"time"

	"cbgw/internal/ledger"
	"cbgw/ran"
)

// Complete reports whether the events from before this run have been read. Until then, a site may be known to the others alone.
func (d *Directory) Complete() bool {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return d.beforeSetup == nil
}

// Count returns how many sites of some kinds are known.
func (d *Directory) Count(kinds ran.SiteKinds) (n int) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	for l, count := range d.lengths {
		if kinds.Has(l.kind) {
			n += count
		}
	}
	return n
}

// Site returns a site's description, or nil if it is not known by a link of its own.
func (d *Directory) Site(id ran.SiteID) *ledger.Site {
	d.mu.RLock()
	defer d.mu.RUnlock()
	if l := d.sites[id]; l != nil {
		return l.site
	}
	return nil
}

// Knows reports whether a site is known, by its own link or behind a concentrator.
func (d *Directory) Knows(id ran.SiteID) bool {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return d.sites[id] != nil || d.behind[id] > 0
}

// Unknown returns the tracking areas that no known site of the kinds serves.
func (d *Directory) Unknown(kinds ran.SiteKinds, tais []ran.TrackingArea) []ran.TrackingArea {
	return d.notIn(d.served, kinds, tais)
}

// UnknownToStop is Unknown less those that a known site has left, since it may still hold their warnings.
func (d *Directory) UnknownToStop(kinds ran.SiteKinds, tais []ran.TrackingArea) []ran.TrackingArea {
	return d.notIn(d.former, kinds, d.Unknown(kinds, tais))
}

func (d *Directory) notIn(known counts[area], kinds ran.SiteKinds, tais []ran.TrackingArea) (unknown []ran.TrackingArea) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	each := slices.Collect(kinds.All())
	for _, tai := range tais {
		if !slices.ContainsFunc(each, func(kind ran.SiteKind) bool { return known[area{kind, tai}] > 0 }) {
			unknown = append(unknown, tai)
		}
	}
	return unknown
}

// Unowned implements [ledger.Owners].
func (d *Directory) Unowned(kind ran.SiteKind, cells []ran.CGI) []ran.CGI {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return slices.DeleteFunc(slices.Clone(cells), func(cell ran.CGI) bool { return d.owner(kind, cell) != nil })
}

// owner returns the site of a kind whose ID leads a cell's identity, or nil.
func (d *Directory) owner(kind ran.SiteKind, cell ran.CGI) *listing {
	for l := range d.lengths {
		if l.kind != kind {
			continue
		}
		number := uint32(cell.Cell >> (kind.CellBits() - int(l.bits)))
		if owner := d.sites[ran.SiteID{PLMN: cell.PLMN, Kind: kind, Bits: l.bits, Number: number}]; owner != nil {
			return owner
		}
	}
	return nil
}

// candidates yields the sites that a scope may select. One for a site behind a concentrator may select any.
func (d *Directory) candidates(scope *ledger.Scope) iter.Seq[*listing] {
	id, one := scope.Site()
	if !one || d.behind[id] > 0 {
		return maps.Values(d.sites)
	}
	return func(yield func(*listing) bool) {
		if l := d.sites[id]; l != nil {
			yield(l)
		}
	}
}

// Concerned returns the known sites that a request selects, and that may have a cell in its area.
func (d *Directory) Concerned(scope *ledger.Scope) (sites []*ledger.Site) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	for l := range d.candidates(scope) {
		if scope.Concerns(l.site) {
			sites = append(sites, l.site)
		}
	}
	return sites
}

// SelectsHere reports whether a request is for any site that is connected to this replica.
func (d *Directory) SelectsHere(scope *ledger.Scope) bool {
	return d.any(scope, func(l *listing) bool { return l.here })
}

// Reaches reports whether a request is for any site that is connected to a running replica.
func (d *Directory) Reaches(scope *ledger.Scope, now time.Time) bool {
	return d.any(scope, func(l *listing) bool { return l.here || l.connectedElsewhere(now) })
}

func (d *Directory) any(scope *ledger.Scope, chosen func(*listing) bool) bool {
	d.mu.RLock()
	defer d.mu.RUnlock()
	for l := range d.candidates(scope) {
		if chosen(l) && scope.Concerns(l.site) {
			return true
		}
	}
	return false
}

// Reach is [Directory.Concerned], with the sites that some running replica has a link to apart from the others.
func (d *Directory) Reach(scope *ledger.Scope, now time.Time) (linked, away []*ledger.Site) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	for l := range d.candidates(scope) {
		switch {
		case !scope.Concerns(l.site):
		case l.here || l.connectedElsewhere(now):
			linked = append(linked, l.site)
		default:
			away = append(away, l.site)
		}
	}
	return linked, away
}
