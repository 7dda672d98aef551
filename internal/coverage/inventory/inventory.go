// Package inventory reads the operator's list of cells. The list measures
// coverage and never routes, so a stale one cannot narrow a warning.
package inventory

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"cbgw/ran"
)

// Cell is a row of the inventory.
type Cell struct {
	ID  ran.CGI
	TAC ran.TAC5G
	// NG reports that the file puts the cell on a 5G core. It need not say so of an ng-eNB's.
	NG bool
	// SiteBits is the length of its site's ID, or 0 if the file does not show it.
	SiteBits uint8
	Name     string
	// EAIs is sorted, and shared between cells.
	EAIs     []ran.EAI
	Located  bool
	Lat, Lon float64
}

// Row is the place of a cell in one Inventory. Rows are in order of radio, then of cell identity.
type Row int32

// Inventory is a list of cells, at 36 bytes each beside their names. It never changes, and nil is an empty one.
type Inventory struct {
	entries []entry
	names   string
	eaiSets [][]ran.EAI // the first is empty
	byArea  map[area][]Row
}

// area is a tracking area of either core.
type area struct {
	plmn ran.PLMN
	tac  ran.TAC5G
}

// entry is a Cell with no pointer, so that the garbage collector never reads it.
type entry struct {
	cell       ran.CellIdentity
	lat, lon   int32 // in units of degreeUnit
	name       uint32
	eais       uint32
	tac        [3]byte
	plmn       ran.PLMN
	nameLength uint8
	traits     traits
}

// traits holds the flags below and, in its low bits, how much longer than minSiteBits the site's ID is.
type traits uint8

const (
	isNR      traits = 1 << 7
	isNG      traits = 1 << 6
	isGuessed traits = 1 << 5 // the identity rests on a guess at the length of the site's ID

	siteBitsMask traits = 1<<5 - 1
	minSiteBits         = 17 // stands for no site

	degreeUnit = 1e-7
	unlocated  = math.MinInt32
)

func (t traits) has(flag traits) bool { return t&flag != 0 }

func (t traits) siteBits() uint8 {
	if t&siteBitsMask == 0 {
		return 0
	}
	return minSiteBits + uint8(t&siteBitsMask)
}

func (t traits) withSiteBits(bits uint8) traits { return t&^siteBitsMask | traits(bits-minSiteBits) }

func (e *entry) id() ran.CGI { return ran.CGI{PLMN: e.plmn, NR: e.traits.has(isNR), Cell: e.cell} }

// inSiteZero is what a cell's number within its site comes to, when it is taken for its whole identity.
func (e *entry) inSiteZero() bool { return SiteOf(e.id(), e.traits.siteBits()).Number == 0 }

func (e *entry) area() area {
	return area{e.plmn, ran.TAC5G(e.tac[0])<<16 | ran.TAC5G(e.tac[1])<<8 | ran.TAC5G(e.tac[2])}
}

// Compare orders cells as an Inventory does: those of one site are together, whatever their networks.
func Compare(a, b ran.CGI) int {
	switch {
	case a.NR != b.NR && a.NR:
		return 1
	case a.NR != b.NR:
		return -1
	case a.Cell != b.Cell:
		return cmp.Compare(a.Cell, b.Cell)
	}
	return slices.Compare(a.PLMN[:], b.PLMN[:])
}

func compareEntries(a, b entry) int {
	// Nearly every pair ends here, and sorting is the largest part of reading a file.
	if a.cell != b.cell && !(a.traits ^ b.traits).has(isNR) {
		return cmp.Compare(a.cell, b.cell)
	}
	if order := Compare(a.id(), b.id()); order != 0 {
		return order
	}
	return cmp.Compare(a.traits, b.traits)
}

// index must follow any change to the entries.
func (v *Inventory) index() {
	sizes := map[area]int{}
	for i := range v.entries {
		sizes[v.entries[i].area()]++
	}
	v.byArea = make(map[area][]Row, len(sizes))
	rows := make([]Row, len(v.entries))
	for a, size := range sizes {
		v.byArea[a], rows = rows[:0:size], rows[size:]
	}
	for i := range v.entries {
		a := v.entries[i].area()
		v.byArea[a] = append(v.byArea[a], Row(i))
	}
}

// Len returns the number of rows.
func (v *Inventory) Len() int {
	if v == nil {
		return 0
	}
	return len(v.entries)
}

// At returns the cell in a row.
func (v *Inventory) At(row Row) Cell { return v.cell(&v.entries[row]) }

func (v *Inventory) cell(e *entry) Cell {
	cell := Cell{
		ID: e.id(), TAC: e.area().tac, NG: e.traits.has(isNG), SiteBits: e.traits.siteBits(),
		Name: v.names[e.name:][:e.nameLength], EAIs: v.eaiSets[e.eais],
	}
	if e.lat != unlocated {
		cell.Located, cell.Lat, cell.Lon = true, float64(e.lat)/(1/degreeUnit), float64(e.lon)/(1/degreeUnit)
	}
	return cell
}

// Find returns a cell's row.
func (v *Inventory) Find(id ran.CGI) (Row, bool) {
	if v == nil {
		return 0, false
	}
	i, found := slices.BinarySearchFunc(v.entries, id, func(e entry, id ran.CGI) int { return Compare(e.id(), id) })
	return Row(i), found
}

// All yields every row.
func (v *Inventory) All() iter.Seq[Row] { return between(0, Row(v.Len())) }

// InArea yields the rows with a tracking area's network and code, on either core.
func (v *Inventory) InArea(tai ran.TrackingArea) iter.Seq[Row] {
	if v == nil {
		return between(0, 0)
	}
	return slices.Values(v.byArea[area{tai.PLMN, tai.TAC}])
}

// OfSite yields the rows, of any network, whose identities begin with a site's number.
func (v *Inventory) OfSite(site ran.SiteID) iter.Seq[Row] {
	first, last := site.Cells()
	from, _ := v.Find(ran.CGI{NR: site.Kind == ran.GNodeB, Cell: first})
	to, _ := v.Find(ran.CGI{NR: site.Kind == ran.GNodeB, Cell: last + 1})
	return between(from, to)
}

func between(from, to Row) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		for row := from; row < to && yield(row); row++ {
		}
	}
}
