package directory

import (
	"slices"

	"cbgw/ran"
)

// revise applies what an event says of a site.
//
// Sites set up from the first moment of a run, before the older events have been read. What those
// say of such a site is kept apart until SetComplete. Applied at once, it would overwrite the site's
// present tracking areas; dropped, nothing would show that the site has left some.
func (d *Directory) revise(l *listing, change func(*description)) {
	if past := d.beforeSetup[l.site.ID]; past != nil {
		change(past)
		return
	}
	revised := l.description
	change(&revised)
	l.described = revised.described
	d.describe(l, revised.site)
}

// SetComplete notes that the events from before this run have been read. It returns
// the sites that enrolled meanwhile, and that have turned out to have moved or to be concentrators.
func (d *Directory) SetComplete() (changed []ran.SiteID) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for id, past := range d.beforeSetup {
		l := d.sites[id]
		if l == nil {
			continue
		}
		site := past.site
		if past.described.After(l.described) { // it has described itself to another replica since
			l.described = past.described
		} else {
			if len(l.site.Former) > 0 { // it has moved in this run too
				site = moved(site, slices.Concat(l.site.TAIs, l.site.Former), l.site.Moved)
			}
			site = moved(site, l.site.TAIs, l.described)
		}
		if site = d.describe(l, site); l.here && (site.Concentrator || !site.Moved.IsZero()) {
			changed = append(changed, id)
		}
	}
	d.beforeSetup = nil
	return changed
}
