package ranside

import (
	"slices"

	"cbgw/ran"
)

// maxAssociations is how many a gNodeB may have with one AMF (maxnoofTNLAssociations, TS 38.413 9.4.7).
const maxAssociations = 32

// furtherLinks is the associations that sites have added to the one that they
// set up on (TS 38.413 8.7.2), oldest first. One takes over when that is lost.
type furtherLinks map[ran.SiteID][]*link

// add returns false if the site has as many associations as it may.
func (f furtherLinks) add(id ran.SiteID, l *link) bool {
	if f.remove(l); 1+len(f[id]) >= maxAssociations {
		return false
	}
	f[id], l.addedTo = append(f[id], l), id
	return true
}

func (f furtherLinks) remove(l *link) {
	id := l.addedTo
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
