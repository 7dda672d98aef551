package ledger

import (
	"cmp"
	"slices"

	"cbgw/optional"
	"cbgw/ran"
)

const (
	// longCellList is the most cells whose list fits 1 KB, at 7 octets each.
	longCellList = 1024 / 7
	// cellOctets and areaOctets are the memory of a listed cell, and of a tracking or emergency area with its place in a set.
	cellOctets, areaOctets = 16, 40
)

// Target is where a request asks to apply.
type Target struct {
	Kinds ran.SiteKinds
	// Site, or else TAIs, selects sites of those kinds. With neither, all are selected.
	Site optional.Value[ran.SiteID]
	TAIs []ran.TrackingArea
	// Area tells each of them which of its cells are meant.
	Area ran.Area
}

// Scope is a Target that is indexed once and then only read.
type Scope struct {
	target Target
	tais   set[ran.TrackingArea]

	cells    []ran.CGI // the area's, by cell identity
	areaTAIs set[ran.TrackingArea]
	areaEAIs set[ran.EAI]

	prefixed bool
}

// NewScope indexes a target. With prefixed, a cell is taken to belong to the
// site whose ID leads its identity (TS 36.413 9.2.1.37, TS 38.413 9.3.1.6).
func NewScope(target Target, prefixed bool) *Scope {
	if target.Site.Present() {
		target.TAIs = nil
	}
	s := &Scope{
		target: target, tais: setOf(target.TAIs), prefixed: prefixed,
		cells: target.Area.Cells, areaTAIs: setOf(target.Area.TAIs), areaEAIs: setOf(target.Area.EAIs),
	}
	byCell := func(a, b ran.CGI) int { return cmp.Compare(a.Cell, b.Cell) }
	if !slices.IsSortedFunc(s.cells, byCell) {
		s.cells = slices.Clone(s.cells)
		slices.SortFunc(s.cells, byCell)
	}
	return s
}

// octets estimates the memory of the scope's lists.
func (s *Scope) octets() int {
	cells := len(s.cells)
	if cells > 0 && &s.cells[0] != &s.target.Area.Cells[0] {
		cells *= 2 // the list was not sorted, so the index is a copy
	}
	return cellOctets*cells + areaOctets*(len(s.tais)+len(s.areaTAIs)+len(s.areaEAIs))
}

func (s *Scope) equals(other *Scope) bool {
	a, b := &s.target, &other.target
	return a.Kinds == b.Kinds && a.Site == b.Site && slices.Equal(a.TAIs, b.TAIs) && s.hasAreaOf(other)
}

func (s *Scope) hasAreaOf(other *Scope) bool {
	a, b := s.Area(), other.Area()
	return slices.Equal(a.Cells, b.Cells) && slices.Equal(a.TAIs, b.TAIs) && slices.Equal(a.EAIs, b.EAIs)
}

// withAreaOf returns a scope that selects the same sites, and shares another's area.
func (s *Scope) withAreaOf(other *Scope) *Scope {
	shared := *other
	shared.target, shared.tais = s.target, s.tais
	shared.target.Area = other.Area()
	return &shared
}

// Kinds returns the kinds of site that the request is for.
func (s *Scope) Kinds() ran.SiteKinds { return s.target.Kinds }

// Site returns the one site that the request names, if it names one.
func (s *Scope) Site() (ran.SiteID, bool) { return s.target.Site.Get() }

// TAIs returns the tracking areas that select sites.
func (s *Scope) TAIs() []ran.TrackingArea { return s.target.TAIs }

// Area returns the request's Warning Area List as the CBC sent it.
func (s *Scope) Area() ran.Area { return s.target.Area }

// Routes reports whether the request selects the site.
func (s *Scope) Routes(site *Site) bool {
	if id, one := s.Site(); one {
		return id == site.ID || s.passesThrough(site)
	}
	return s.Kinds().Has(site.ID.Kind) && (len(s.tais) == 0 || slices.ContainsFunc(site.TAIs, s.tais.has))
}

// passesThrough reports whether the request is for a site behind this one.
func (s *Scope) passesThrough(site *Site) bool {
	id, one := s.Site()
	return one && id != site.ID && site.Behind != nil && site.Behind.Cells(id) != nil
}

// NamesTAIs reports whether tracking areas select the request's sites or its cells.
func (s *Scope) NamesTAIs() bool { return len(s.tais)+len(s.areaTAIs) > 0 }

// trimmed reports whether the list of cells is so long that each site is sent only its own.
func (s *Scope) trimmed() bool { return s.prefixed && len(s.cells) > longCellList }

// Tailored reports whether AreaFor gives the site an area of its own, and not the request's.
func (s *Scope) Tailored(site *Site) bool {
	return s.trimmed() || s.passesThrough(site) && s.Area().IsZero()
}

// knowsCellsOf reports whether the site's ID tells which cells are its own.
func (s *Scope) knowsCellsOf(site *Site) bool { return s.prefixed && !site.Concentrator }

// AreaFor returns the Warning Area List to send to the site, or false if it is sent nothing.
func (s *Scope) AreaFor(site *Site) (ran.Area, bool) {
	switch {
	case !s.Routes(site):
		return ran.Area{}, false
	case !s.Tailored(site):
		return s.Area(), true
	case s.Area().IsZero(): // which would mean every cell behind the concentrator
		id, _ := s.Site()
		return ran.Area{Cells: site.Behind.Cells(id)}, true
	}
	cells := s.cellsBetween(site.ID.Cells())
	if site.Concentrator && site.Owners == nil {
		cells = s.cells
	} else if site.Concentrator {
		cells = append(cells, site.Owners.Unowned(site.ID.Kind, s.cells)...)
	}
	return ran.Area{Cells: cells}, len(cells) > 0
}

// Concerns reports whether the site is selected and may have a cell in the area.
// A site that is selected but not concerned is right to answer with no cells.
func (s *Scope) Concerns(site *Site) bool {
	switch {
	case !s.Routes(site):
		return false
	case len(s.areaTAIs) > 0:
		return slices.ContainsFunc(site.TAIs, s.areaTAIs.has)
	case len(s.cells) > 0 && s.knowsCellsOf(site):
		return slices.ContainsFunc(s.cellsBetween(site.ID.Cells()), func(cell ran.CGI) bool { return site.broadcasts(cell.PLMN) })
	default:
		return true
	}
}

// Expects reports whether the site is known to have a cell in the area, so that an answer with none is a failure.
func (s *Scope) Expects(site *Site) bool {
	return s.Concerns(site) && len(s.areaEAIs) == 0 && (len(s.cells) == 0 || s.knowsCellsOf(site))
}

// InArea reports whether a cell, of a site that the request Routes, is in its area.
func (s *Scope) InArea(cell ran.CGI, tai ran.TrackingArea, eais []ran.EAI) bool {
	return s.Area().IsZero() || s.areaTAIs.has(tai) || slices.ContainsFunc(eais, s.areaEAIs.has) || s.names(cell)
}

func (s *Scope) names(cell ran.CGI) bool {
	return slices.Contains(s.cellsBetween(cell.Cell, cell.Cell), cell)
}

// Covers reports whether s holds all of other, at any site of a kind that both are for.
func (s *Scope) Covers(other *Scope) bool {
	routed := len(s.tais) == 0 || len(other.tais) > 0 && s.tais.hasAll(other.tais)
	if s.target.Site.Present() {
		routed = s.target.Site == other.target.Site
	}
	switch {
	case !routed || s.Area().IsZero():
		return routed
	case len(other.areaTAIs) > 0:
		return s.areaTAIs.hasAll(other.areaTAIs)
	case len(other.areaEAIs) > 0:
		return s.areaEAIs.hasAll(other.areaEAIs)
	default:
		return len(other.cells) > 0 && !slices.ContainsFunc(other.cells, func(cell ran.CGI) bool { return !s.names(cell) })
	}
}

// cellsBetween returns the area's cells, of any PLMN, with identities from first to last.
func (s *Scope) cellsBetween(first, last ran.CellIdentity) []ran.CGI {
	compare := func(cell ran.CGI, id ran.CellIdentity) int { return cmp.Compare(cell.Cell, id) }
	from, _ := slices.BinarySearchFunc(s.cells, first, compare)
	count, _ := slices.BinarySearchFunc(s.cells[from:], last+1, compare)
	return slices.Clip(s.cells[from : from+count])
}
