package ran

import "iter"

// Area is a Warning Area List: where an eNodeB is to broadcast. At most one of
// its lists is set. The zero Area stands for no list, which means every cell.
type Area struct {
	Cells []ECGI `json:"cells,omitempty"`
	TAIs  []TAI  `json:"tais,omitempty"`
	EAIs  []EAI  `json:"eais,omitempty"`
}

// IsZero reports whether the area lists nothing.
func (a Area) IsZero() bool { return len(a.Cells)+len(a.TAIs)+len(a.EAIs) == 0 }

// Report says in which cells a broadcast was scheduled, completed or cancelled.
// S1AP carries one of its lists, and SBc-AP any of them together.
type Report struct {
	Cells []ReportedCell `json:"cells,omitempty"`
	TAIs  []TAIReport    `json:"tais,omitempty"`
	EAIs  []EAIReport    `json:"eais,omitempty"`
}

// ReportedCell is one cell of a [Report].
type ReportedCell struct {
	Cell ECGI `json:"cell"`
	// Broadcasts is carried in cancelled lists only. It counts the broadcasts
	// made before the stop: 0 if unknown, 65535 on overflow.
	Broadcasts uint16 `json:"broadcasts,omitempty"`
}

// TAIReport is the reported cells of one tracking area.
type TAIReport struct {
	TAI   TAI            `json:"tai"`
	Cells []ReportedCell `json:"cells"`
}

// EAIReport is the reported cells of one emergency area.
type EAIReport struct {
	EAI   EAI            `json:"eai"`
	Cells []ReportedCell `json:"cells"`
}

// IsZero reports whether the report lists nothing.
func (r Report) IsZero() bool { return len(r.Cells)+len(r.TAIs)+len(r.EAIs) == 0 }

// All yields the cells of every list in order. A cell that is listed under
// several areas is yielded once for each.
func (r Report) All() iter.Seq[ReportedCell] {
	return func(yield func(ReportedCell) bool) {
		more := yieldAll(r.Cells, yield)
		for _, area := range r.TAIs {
			more = more && yieldAll(area.Cells, yield)
		}
		for _, area := range r.EAIs {
			more = more && yieldAll(area.Cells, yield)
		}
	}
}
