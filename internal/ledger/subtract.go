package ledger

import (
	"slices"

	"cbgw/ran"
)

// Rest says what a subtraction left of an area at one site.
type Rest uint8

// What can be left, from most to least.
const (
	Untouched Rest = iota // the area is as it was
	Reduced               // the area returned is exactly what is left
	Inexact               // something may be left, but the two forms do not say what
	Nothing
)

// Subtract returns what is left of area at the site once s is taken from it.
//
// A site tells its tracking areas but not its cells or emergency areas, so most
// pairs of different forms are Inexact. Emergency areas are taken not to overlap.
func (s *Scope) Subtract(area ran.Area, site *Site) (ran.Area, Rest) {
	switch {
	case !s.Routes(site):
		return area, Untouched
	case len(s.areaTAIs) > 0:
		return s.subtractTAIs(area, site)
	case len(s.cells) > 0:
		return s.subtractCells(area, site)
	case len(s.areaEAIs) == 0 && !s.passesThrough(site):
		return ran.Area{}, Nothing
	case len(s.areaEAIs) == 0 || len(area.EAIs) == 0:
		return area, Inexact
	default:
		eais, rest := without(area.EAIs, s.areaEAIs.has)
		return ran.Area{EAIs: eais}, rest
	}
}

// subtractTAIs is exact for an area of TAIs, and for the whole site, whose TAIs are known.
func (s *Scope) subtractTAIs(area ran.Area, site *Site) (ran.Area, Rest) {
	left, rest := without(site.TAIs, s.areaTAIs.has)
	if rest != Reduced {
		return area, rest
	}
	if len(area.TAIs) > 0 {
		if left, rest = without(area.TAIs, s.areaTAIs.has); !slices.ContainsFunc(left, site.serves) {
			return ran.Area{}, Nothing
		}
	} else if !area.IsZero() {
		return area, Inexact
	}

	// A shared cell has a code for each PLMN, so only TAIs of one PLMN are sure to share no cell.
	for _, stopped := range only(site.TAIs, s.areaTAIs.has) {
		if slices.ContainsFunc(left, func(tai ran.TrackingArea) bool { return tai.PLMN != stopped.PLMN && site.serves(tai) }) {
			return area, Inexact
		}
	}
	return ran.Area{TAIs: left}, rest
}

// subtractCells is exact for an area of cells. It takes a shared cell's identities under each PLMN as one cell.
func (s *Scope) subtractCells(area ran.Area, site *Site) (ran.Area, Rest) {
	switch {
	case len(area.Cells) > 0:
		cells, rest := without(area.Cells, func(cell ran.CGI) bool {
			return slices.ContainsFunc(s.cellsBetween(cell.Cell, cell.Cell), func(named ran.CGI) bool {
				return named == cell || site.broadcasts(named.PLMN) && site.broadcasts(cell.PLMN)
			})
		})
		if rest == Reduced && s.knowsCellsOf(site) && !slices.ContainsFunc(cells, site.ID.Owns) {
			return ran.Area{}, Nothing
		}
		return ran.Area{Cells: cells}, rest
	case !s.Concerns(site):
		return area, Untouched
	case s.knowsCellsOf(site) && int(site.ID.Bits) == site.ID.Kind.CellBits(): // its ID is its one cell
		return ran.Area{}, Nothing
	default:
		return area, Inexact
	}
}

// areaAt returns a write's area at the site, or false if it is sent nothing that could reach a cell.
func areaAt(write *Job, site *Site) (ran.Area, bool) {
	area, routed := write.Scope.AreaFor(site)
	return area, routed && (len(area.TAIs) == 0 || write.Scope.Concerns(site))
}

// leftOf returns what is left of a write's area at the site, after those of the jobs that end it.
func leftOf(write *Job, area ran.Area, jobs []*Job, site *Site) (ran.Area, Rest) {
	rest := Untouched
	for _, job := range jobs {
		if rest != Nothing && job.Ends(write) {
			area, rest = subtractMore(job.Scope, area, rest, site)
		}
	}
	return area, rest
}

// subtractMore is one of several subtractions from an area. Once one is Inexact, so is the whole.
func subtractMore(s *Scope, area ran.Area, sofar Rest, site *Site) (ran.Area, Rest) {
	area, rest := s.Subtract(area, site)
	return area, max(sofar, rest)
}
