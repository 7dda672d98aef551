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
// An eNodeB tells its tracking areas but not its cells or emergency areas, so
// most pairs of different forms are Inexact. Emergency areas are taken not to overlap.
func (s *Scope) Subtract(area ran.Area, site *Site) (ran.Area, Rest) {
	switch {
	case !s.Routes(site):
		return area, Untouched
	case len(s.areaTAIs) > 0:
		return s.subtractTAIs(area, site)
	case len(s.cells) > 0:
		return s.subtractCells(area, site)
	case len(s.areaEAIs) == 0:
		return ran.Area{}, Nothing
	case len(area.EAIs) == 0:
		return area, Inexact
	default:
		eais, rest := without(area.EAIs, s.areaEAIs.has)
		return ran.Area{EAIs: eais}, rest
	}
}

// subtractTAIs goes by tracking area code: a shared cell has one code under
// several PLMNs, and stopping any of those TAIs stops the cell.
func (s *Scope) subtractTAIs(area ran.Area, site *Site) (ran.Area, Rest) {
	stopped := func(tai ran.TAI) bool {
		return s.areaTAIs.has(tai) || site.serves(tai) && slices.ContainsFunc(site.TAIs, func(own ran.TAI) bool {
			return own.TAC == tai.TAC && s.areaTAIs.has(own)
		})
	}
	own, rest := without(site.TAIs, stopped)
	switch {
	case rest == Nothing:
		return ran.Area{}, Nothing
	case len(area.TAIs) > 0:
		tais, rest := without(area.TAIs, stopped)
		if !slices.ContainsFunc(tais, site.serves) {
			return ran.Area{}, Nothing
		}
		return ran.Area{TAIs: tais}, rest
	case rest == Untouched:
		return area, Untouched
	case area.IsZero():
		return ran.Area{TAIs: own}, Reduced
	default:
		return area, Inexact
	}
}

// subtractCells likewise takes a shared cell's identities under each PLMN as one cell.
func (s *Scope) subtractCells(area ran.Area, site *Site) (ran.Area, Rest) {
	switch {
	case len(area.Cells) > 0:
		cells, rest := without(area.Cells, func(cell ran.ECGI) bool {
			return slices.ContainsFunc(s.cellsBetween(cell.Cell, cell.Cell), func(named ran.ECGI) bool {
				return named == cell || site.broadcasts(named.PLMN) && site.broadcasts(cell.PLMN)
			})
		})
		if rest == Reduced && s.prefixed && !slices.ContainsFunc(cells, func(cell ran.ECGI) bool { return site.ID.Owns(cell.Cell) }) {
			return ran.Area{}, Nothing
		}
		return ran.Area{Cells: cells}, rest
	case !s.Concerns(site):
		return area, Untouched
	case s.prefixed && site.ID.Kind == ran.HomeENB: // its ID is its one cell
		return ran.Area{}, Nothing
	default:
		return area, Inexact
	}
}

func without[T any](items []T, drop func(T) bool) ([]T, Rest) {
	if !slices.ContainsFunc(items, drop) {
		return items, Untouched
	}
	if items = slices.DeleteFunc(slices.Clone(items), drop); len(items) == 0 {
		return nil, Nothing
	}
	return items, Reduced
}
