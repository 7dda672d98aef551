package ran

import (
	"iter"

	"cbgw/internal/each"
)

// Region is an [Area] of either radio. At most one of its lists is set, and the zero Region means every cell.
type Region struct {
	Cells []CGI          `json:"cells,omitempty"`
	TAIs  []TrackingArea `json:"tais,omitempty"`
	EAIs  []EAI          `json:"eais,omitempty"`
}

// IsZero reports whether the region lists nothing.
func (r Region) IsZero() bool { return len(r.Cells)+len(r.TAIs)+len(r.EAIs) == 0 }

// Region returns the area in radio-neutral terms.
func (a Area) Region() Region {
	return Region{each.Of(a.Cells, ECGI.CGI), each.Of(a.TAIs, TAI.TrackingArea), a.EAIs}
}

// Area returns a region of eNodeBs as S1AP carries it.
func (r Region) Area() Area {
	return Area{each.Of(r.Cells, CGI.ECGI), each.Of(r.TAIs, TrackingArea.TAI), r.EAIs}
}

// CellReport is a [Report] of either radio.
type CellReport struct {
	Cells []CellCount         `json:"cells,omitempty"`
	TAIs  []TrackingAreaCells `json:"tais,omitempty"`
	EAIs  []EAICells          `json:"eais,omitempty"`
}

// CellCount is one cell of a [CellReport]. Broadcasts is as in [ReportedCell].
type CellCount struct {
	Cell       CGI    `json:"cell"`
	Broadcasts uint16 `json:"broadcasts,omitempty"`
}

// TrackingAreaCells is the reported cells of one tracking area.
type TrackingAreaCells struct {
	TAI   TrackingArea `json:"tai"`
	Cells []CellCount  `json:"cells"`
}

// EAICells is the reported cells of one emergency area.
type EAICells struct {
	EAI   EAI         `json:"eai"`
	Cells []CellCount `json:"cells"`
}

// IsZero reports whether the report lists nothing.
func (r CellReport) IsZero() bool { return len(r.Cells)+len(r.TAIs)+len(r.EAIs) == 0 }

// All yields the cells of every list in order. A cell that is listed under
// several areas is yielded once for each.
func (r CellReport) All() iter.Seq[CellCount] {
	return func(yield func(CellCount) bool) {
		more := yieldAll(r.Cells, yield)
		for _, area := range r.TAIs {
			more = more && yieldAll(area.Cells, yield)
		}
		for _, area := range r.EAIs {
			more = more && yieldAll(area.Cells, yield)
		}
	}
}

func yieldAll[Cell CellCount | ReportedCell](cells []Cell, yield func(Cell) bool) bool {
	for _, cell := range cells {
		if !yield(cell) {
			return false
		}
	}
	return true
}

// CellReport returns the report in radio-neutral terms.
func (r Report) CellReport() CellReport {
	cells := func(list []ReportedCell) []CellCount {
		return each.Of(list, func(c ReportedCell) CellCount { return CellCount{c.Cell.CGI(), c.Broadcasts} })
	}
	return CellReport{
		Cells: cells(r.Cells),
		TAIs:  each.Of(r.TAIs, func(a TAIReport) TrackingAreaCells { return TrackingAreaCells{a.TAI.TrackingArea(), cells(a.Cells)} }),
		EAIs:  each.Of(r.EAIs, func(a EAIReport) EAICells { return EAICells{a.EAI, cells(a.Cells)} }),
	}
}

// Report returns an eNodeB's report as S1AP carries it.
func (r CellReport) Report() Report {
	cells := func(list []CellCount) []ReportedCell {
		return each.Of(list, func(c CellCount) ReportedCell { return ReportedCell{c.Cell.ECGI(), c.Broadcasts} })
	}
	return Report{
		Cells: cells(r.Cells),
		TAIs:  each.Of(r.TAIs, func(a TrackingAreaCells) TAIReport { return TAIReport{a.TAI.TAI(), cells(a.Cells)} }),
		EAIs:  each.Of(r.EAIs, func(a EAICells) EAIReport { return EAIReport{a.EAI, cells(a.Cells)} }),
	}
}
