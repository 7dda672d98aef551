package ledger

import (
	"slices"
	"time"

	"cbgw/ran"
)

// Site is a base station as routing sees it. It is not changed once made.
type Site struct {
	ID   ran.SiteID
	TAIs []ran.TrackingArea
	// Moved is when it last changed its tracking areas, and Former those it has
	// left. It may still be broadcasting what it was sent under them.
	Moved  time.Time
	Former []ran.TrackingArea

	// Concentrator is set once it has reported cells outside its own ID, as a HeNB gateway does.
	Concentrator bool
	// Behind is nil unless it is a concentrator.
	Behind Behind
	// Owners, if set, spares a concentrator the cells of the sites that are known.
	Owners Owners
}

// Behind knows the other sites that a concentrator has sent PWS reports for. It only grows.
type Behind interface {
	// Cells returns those that were reported for a site, or nil if none were.
	Cells(ran.SiteID) []ran.CGI
}

// Owners knows which cells belong to some site.
type Owners interface {
	// Unowned returns the cells whose identities begin with the ID of no site of the kind.
	Unowned(kind ran.SiteKind, cells []ran.CGI) []ran.CGI
}

// SameAreas reports whether two lists have the same tracking areas.
func SameAreas(a, b []ran.TrackingArea) bool {
	if slices.Equal(a, b) {
		return true
	}
	first, second := setOf(a), setOf(b)
	return len(first) == len(second) && first.hasAll(second)
}

func (s *Site) serves(tai ran.TrackingArea) bool { return slices.Contains(s.TAIs, tai) }

func (s *Site) broadcasts(plmn ran.PLMN) bool {
	return s.ID.PLMN == plmn || slices.ContainsFunc(s.TAIs, func(tai ran.TrackingArea) bool { return tai.PLMN == plmn })
}

// withFormer returns the site as if it had left no tracking area.
func (s *Site) withFormer() *Site {
	if len(s.Former) == 0 {
		return s
	}
	wider := *s
	wider.TAIs = slices.Concat(s.TAIs, s.Former)
	return &wider
}
