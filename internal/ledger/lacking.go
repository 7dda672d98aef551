package ledger

import (
	"slices"

	"cbgw/ran"
)

// Restart is cells that have lost their warnings, with the areas that they are in.
type Restart struct {
	Cells []ran.CGI
	TAIs  []ran.TrackingArea
	EAIs  []ran.EAI // empty if the site did not say
}

// With returns the two restarts as one. r may be nil.
func (r *Restart) With(other Restart) *Restart {
	if r == nil {
		return &other
	}
	both := &Restart{Cells: union(r.Cells, other.Cells), TAIs: union(r.TAIs, other.TAIs)}
	if len(r.EAIs) > 0 && len(other.EAIs) > 0 {
		both.EAIs = union(r.EAIs, other.EAIs)
	}
	return both
}

// Size returns how many cells and areas the restart lists.
func (r *Restart) Size() int { return len(r.Cells) + len(r.TAIs) + len(r.EAIs) }

func union[T comparable](a, b []T) []T {
	added, _ := without(b, setOf(a).has)
	return slices.Concat(a, added)
}

// narrow returns the part of an area that may be in the restarted cells. That is
// the cells themselves if the area is sure to hold them all, and never more than the area.
func (r *Restart) narrow(area ran.Area) (ran.Area, Rest) {
	var shared ran.Area
	all := len(r.Cells) == 1
	switch {
	case area.IsZero():
		return ran.Area{Cells: r.Cells}, Reduced
	case len(area.Cells) > 0:
		identities := set[ran.CellIdentity]{} // a shared cell has one under each PLMN
		for _, cell := range r.Cells {
			identities[cell.Cell] = struct{}{}
		}
		shared.Cells, all = only(area.Cells, func(cell ran.CGI) bool { return identities.has(cell.Cell) }), false
	case len(area.TAIs) > 0:
		shared.TAIs = only(r.TAIs, among(area.TAIs))
		all = all || len(shared.TAIs) == len(r.TAIs)
	case len(r.EAIs) == 0:
		return area, Untouched
	default: // of several cells, one may be in no emergency area
		shared.EAIs = only(r.EAIs, among(area.EAIs))
	}
	switch {
	case shared.IsZero():
		return shared, Nothing
	case all:
		return ran.Area{Cells: r.Cells}, Reduced
	default:
		return shared, Reduced
	}
}

// lacking returns where a site that has had a write may yet be without it. That is in
// restarted cells and new tracking areas. area and rest are what the endings have left of the write there.
func (c *catchUp) lacking(write *Job, area ran.Area, rest Rest, endings []*Job) (ran.Area, Rest) {
	gained, gain := c.gained(write, area, endings)
	switch {
	case gain != Nothing && c.Restarted != nil:
		return area, rest
	case gain != Nothing:
		return gained, max(rest, gain)
	case c.Restarted == nil:
		return ran.Area{}, Nothing
	}
	narrowed, narrowing := c.Restarted.narrow(area)
	if narrowing == Nothing || rest != Inexact {
		return narrowed, max(rest, narrowing)
	}
	// With the cells named, a Stop by cells can be subtracted after all.
	narrowed, rest = leftOf(write, narrowed, endings, c.Site)
	return narrowed, max(rest, narrowing)
}

// gained returns the part of a write's area that came to the site with its new description.
func (c *catchUp) gained(write *Job, area ran.Area, endings []*Job) (ran.Area, Rest) {
	if c.Was == nil {
		return ran.Area{}, Nothing
	}
	before, had := areaAt(write, c.Was)
	if had {
		var rest Rest
		before, rest = leftOf(write, before, endings, c.Was)
		had = rest != Nothing
	}
	switch {
	case !had:
		return area, Untouched
	case len(area.Cells) > 0 && c.Site.Concentrator && !c.Was.Concentrator:
		cells, rest := without(area.Cells, setOf(before.Cells).has)
		return ran.Area{Cells: cells}, rest
	case len(area.TAIs) == 0 || len(before.TAIs) == 0:
		return ran.Area{}, Nothing
	case slices.ContainsFunc(c.Was.TAIs, func(tai ran.TrackingArea) bool { return !c.Site.serves(tai) && !slices.Contains(before.TAIs, tai) }):
		return area, Untouched // the cells of a tracking area that is gone may have joined the warning's
	}
	if tais := only(area.TAIs, func(tai ran.TrackingArea) bool { return c.Site.serves(tai) && !c.Was.serves(tai) }); len(tais) > 0 {
		return ran.Area{TAIs: tais}, Reduced
	}
	return ran.Area{}, Nothing
}
