package ranside

import (
	"slices"

	"cbgw/ran"
)

// furtherLinks is the associations that sites have added to the one that they
// set up on (TS 38.413 8.7.2), oldest first. One takes over when that is lost.
type furtherLinks map[ran.SiteID][]*link

func (f furtherLinks) add(id ran.SiteID, l *link) {
	f.remove(l)
	f[id], l.furthers = append(f[id], l), id
}

func (f furtherLinks) remove(l *link) {
	id := l.furthers
	if f[id] = slices.DeleteFunc(f[id], func(other *link) bool { return other == l }); len(f[id]) == 0 {
		delete(f, id)
	}
}

// take removes a site's oldest, or returns nil.
func (f furtherLinks) take(id ran.SiteID) *link {
	if len(f[id]) == 0 {
		return nil
	}
	l := f[id][0]
	f.remove(l)
	return l
}
