package ledger

import (
	"cmp"
	"slices"

	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

// longCellList is the most cells whose list fits 1 KB, at 7 octets each.
const longCellList = 1024 / 7

// Scope is where a request applies: the eNodeBs that it is routed to, and the
// area within them. It is indexed once and then only read.
type Scope struct {
	enb  optional.Value[ran.ENBID]
	tais set[ran.TAI] // the List of TAIs

	area     ran.Area
	cells    []ran.ECGI // the area's, by cell identity
	areaTAIs set[ran.TAI]
	areaEAIs set[ran.EAI]

	// prefixed is whether a cell's identity is trusted to start with its eNB ID.
	prefixed bool
}

// WriteScope returns a Write-Replace request's scope. With trim, a cell is taken
// to belong to the eNodeB whose ID leads its identity (TS 36.413 9.2.1.37).
func WriteScope(request *sbcap.WriteReplaceWarningRequest, trim bool) *Scope {
	return newScope(request.ENB, request.TAIs, request.Area, trim)
}

// StopScope returns a Stop request's scope.
func StopScope(request *sbcap.StopWarningRequest, trim bool) *Scope {
	return newScope(optional.Value[ran.ENBID]{}, request.TAIs, request.Area, trim)
}

func newScope(enb optional.Value[ran.ENBID], tais []ran.TAI, area ran.Area, trim bool) *Scope {
	s := &Scope{enb: enb, area: area, areaTAIs: setOf(area.TAIs), areaEAIs: setOf(area.EAIs), prefixed: trim}
	if !enb.Present() {
		s.tais = setOf(tais)
	}
	s.cells = area.Cells
	byCell := func(a, b ran.ECGI) int { return cmp.Compare(a.Cell, b.Cell) }
	if !slices.IsSortedFunc(s.cells, byCell) {
		s.cells = slices.Clone(s.cells)
		slices.SortFunc(s.cells, byCell)
	}
	return s
}

// ENB returns the one eNodeB that the request names, if it names one.
func (s *Scope) ENB() (ran.ENBID, bool) { return s.enb.Get() }

// Area returns the request's Warning Area List as the CBC sent it.
func (s *Scope) Area() ran.Area { return s.area }

// Routes reports whether the request's Global eNB ID or List of TAIs selects the site.
func (s *Scope) Routes(site *Site) bool {
	if enb, ok := s.enb.Get(); ok {
		return enb == site.ID
	}
	return len(s.tais) == 0 || slices.ContainsFunc(site.TAIs, s.tais.has)
}

func (s *Scope) namesTAIs() bool { return len(s.tais)+len(s.areaTAIs) > 0 }

// Trimmed reports whether each eNodeB gets its own part of the area, not the whole.
func (s *Scope) Trimmed() bool { return s.prefixed && len(s.cells) > longCellList }

// AreaFor returns the Warning Area List to send to the site, or false if it is sent nothing.
func (s *Scope) AreaFor(site *Site) (ran.Area, bool) {
	switch {
	case !s.Routes(site):
		return ran.Area{}, false
	case s.Trimmed():
		cells := s.cellsBetween(site.ID.Cells())
		return ran.Area{Cells: cells}, len(cells) > 0
	default:
		return s.area, true
	}
}

// Concerns reports whether the site is selected and may have a cell in the area.
// A site that is selected but not concerned is right to answer with no cells.
func (s *Scope) Concerns(site *Site) bool {
	switch {
	case !s.Routes(site):
		return false
	case len(s.areaTAIs) > 0:
		return slices.ContainsFunc(site.TAIs, s.areaTAIs.has)
	case len(s.cells) > 0 && s.prefixed:
		return slices.ContainsFunc(s.cellsBetween(site.ID.Cells()), func(cell ran.ECGI) bool { return site.broadcasts(cell.PLMN) })
	default:
		return true
	}
}

// Covers reports whether s holds all of other, whatever eNodeBs there are.
func (s *Scope) Covers(other *Scope) bool {
	routed := len(s.tais) == 0 || len(other.tais) > 0 && s.tais.hasAll(other.tais)
	if s.enb.Present() {
		routed = s.enb == other.enb
	}
	switch {
	case !routed || s.area.IsZero():
		return routed
	case len(other.areaTAIs) > 0:
		return s.areaTAIs.hasAll(other.areaTAIs)
	case len(other.areaEAIs) > 0:
		return s.areaEAIs.hasAll(other.areaEAIs)
	default:
		return len(other.cells) > 0 && !slices.ContainsFunc(other.cells, func(cell ran.ECGI) bool {
			return !slices.Contains(s.cellsBetween(cell.Cell, cell.Cell), cell)
		})
	}
}

// cellsBetween returns the area's cells, of any PLMN, with identities from first to last.
func (s *Scope) cellsBetween(first, last ran.CellID) []ran.ECGI {
	compare := func(cell ran.ECGI, id ran.CellID) int { return cmp.Compare(cell.Cell, id) }
	from, _ := slices.BinarySearchFunc(s.cells, first, compare)
	count, _ := slices.BinarySearchFunc(s.cells[from:], last+1, compare)
	return slices.Clip(s.cells[from : from+count])
}

type set[T comparable] map[T]struct{}

func setOf[T comparable](items []T) set[T] {
	if len(items) == 0 {
		return nil
	}
	s := make(set[T], len(items))
	for _, item := range items {
		s[item] = struct{}{}
	}
	return s
}

func (s set[T]) has(item T) bool {
	_, ok := s[item]
	return ok
}

func (s set[T]) hasAll(other set[T]) bool {
	for item := range other {
		if !s.has(item) {
			return false
		}
	}
	return true
}
