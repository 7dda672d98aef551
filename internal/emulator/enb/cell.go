package enb

import (
	"fmt"
	"iter"
	"slices"

	"cbgw/cbs"
	"cbgw/ran"
	"cbgw/s1ap"
)

// A Cell is one cell's place in the network.
type Cell struct {
	ID   ran.ECGI
	TAIs []ran.TAI // one TAC, under each PLMN that shares the cell
	EAIs []ran.EAI
}

// Sectors lays out n cells for an eNodeB, numbered from 1 where its ID leaves
// room. They take the tracking areas in turn, and are in every emergency area.
func Sectors(id ran.ENBID, n int, tais []ran.TAI, eais []ran.EAI) ([]Cell, error) {
	const maxCells = 256 // of one eNodeB, in S1AP's lists
	first, last := id.Cells()
	first = min(first+1, last)
	switch room := min(int(last-first)+1, maxCells); {
	case len(tais) == 0 || n < len(tais):
		return nil, fmt.Errorf("%d cells cannot serve %d tracking areas: each is in exactly one", n, len(tais))
	case n > room:
		return nil, fmt.Errorf("%d cells are too many for a %v eNodeB, which has room for %d", n, id.Kind, room)
	}
	cells := make([]Cell, n)
	for i := range cells {
		cells[i] = Cell{ID: ran.ECGI{PLMN: id.PLMN, Cell: first + ran.CellID(i)}, TAIs: []ran.TAI{tais[i%len(tais)]}, EAIs: eais}
	}
	return cells, nil
}

// In reports whether a warning for the area concerns the cell.
func (c Cell) In(area ran.Area) bool {
	return area.IsZero() || slices.Contains(area.Cells, c.ID) || overlap(c.TAIs, area.TAIs) || overlap(c.EAIs, area.EAIs)
}

func overlap[T comparable](few, many []T) bool {
	return slices.ContainsFunc(few, func(v T) bool { return slices.Contains(many, v) })
}

type cell struct {
	Cell
	failed   bool
	warnings []*warning // oldest first
}

func (c *cell) find(ref cbs.Reference) *warning {
	for _, w := range c.warnings {
		if w.ref == ref {
			return w
		}
	}
	return nil
}

func (c *cell) discard(doomed func(*warning) bool) {
	c.warnings = slices.DeleteFunc(c.warnings, doomed)
}

func (e *ENodeB) cell(id ran.ECGI) *cell {
	for _, c := range e.cells {
		if c.ID == id {
			return c
		}
	}
	return nil
}

func (e *ENodeB) within(area ran.Area) iter.Seq[*cell] {
	return func(yield func(*cell) bool) {
		for _, c := range e.cells {
			if c.In(area) && !yield(c) {
				return
			}
		}
	}
}

func (e *ENodeB) setCells(configs []Cell) {
	cells := make([]*cell, len(configs))
	for i, config := range configs {
		if cells[i] = e.cell(config.ID); cells[i] == nil {
			cells[i] = new(cell)
		}
		cells[i].Cell = config
	}
	e.cells = cells
}

func supportedTAs(cells []*cell) []s1ap.SupportedTA {
	var tas []s1ap.SupportedTA
	for _, c := range cells {
		for _, tai := range c.TAIs {
			ta := entry(&tas, s1ap.SupportedTA{TAC: tai.TAC}, func(ta s1ap.SupportedTA) bool { return ta.TAC == tai.TAC })
			ta.PLMNs = appendNew(ta.PLMNs, tai.PLMN)
		}
	}
	return tas
}

// addTo lists the cell in a report, in the form of the area that was asked for.
func (c *cell) addTo(report *ran.Report, asked ran.Area, broadcasts uint16) {
	reported := ran.ReportedCell{Cell: c.ID, Broadcasts: broadcasts}
	if len(asked.TAIs) == 0 && len(asked.EAIs) == 0 {
		report.Cells = append(report.Cells, reported)
	}
	for _, tai := range c.TAIs {
		if slices.Contains(asked.TAIs, tai) {
			r := entry(&report.TAIs, ran.TAIReport{TAI: tai}, func(r ran.TAIReport) bool { return r.TAI == tai })
			r.Cells = append(r.Cells, reported)
		}
	}
	for _, eai := range c.EAIs {
		if slices.Contains(asked.EAIs, eai) {
			r := entry(&report.EAIs, ran.EAIReport{EAI: eai}, func(r ran.EAIReport) bool { return r.EAI == eai })
			r.Cells = append(r.Cells, reported)
		}
	}
}

// entry returns the list's matching element, appending fresh if there is none.
func entry[T any](list *[]T, fresh T, match func(T) bool) *T {
	i := slices.IndexFunc(*list, match)
	if i < 0 {
		i, *list = len(*list), append(*list, fresh)
	}
	return &(*list)[i]
}
