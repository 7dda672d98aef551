package ran

import "iter"

// Area is a Warning Area List: where a site is to broadcast. At most one of
// its lists is set. The zero Area stands for no list, which means every cell.
//
// A codec refuses to encode a cell or a tracking area of a radio that its IE cannot carry.
type Area struct {
	Cells []CGI          `json:"cells,omitempty"`
	TAIs  []TrackingArea `json:"tais,omitempty"`
	EAIs  []EAI          `json:"eais,omitempty"`
}

// IsZero reports whether the region lists nothing.
func (r Area) IsZero() bool { return len(r.Cells)+len(r.TAIs)+len(r.EAIs) == 0 }

// Report says in which cells a broadcast was scheduled, completed or cancelled.
// S1AP and NGAP carry one of its lists, and SBc-AP any of them together.
type Report struct {
	Cells []CellCount         `json:"cells,omitempty"`
	TAIs  []TrackingAreaCells `json:"tais,omitempty"`
	EAIs  []EAICells          `json:"eais,omitempty"`
}

// CellCount is one cell of a [Report].
type CellCount struct {
	Cell CGI `json:"cell"`
	// Broadcasts is carried in cancelled lists only. It counts the broadcasts
	// made before the stop: 0 if unknown, 65535 on overflow.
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
func (r Report) IsZero() bool { return len(r.Cells)+len(r.TAIs)+len(r.EAIs) == 0 }

// All yields the cells of every list in order. A cell that is listed under
// several areas is yielded once for each.
func (r Report) All() iter.Seq[CellCount] {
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

func yieldAll(cells []CellCount, yield func(CellCount) bool) bool {
	for _, cell := range cells {
		if !yield(cell) {
			return false
		}
	}
	return true
}
