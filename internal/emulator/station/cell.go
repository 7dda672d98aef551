package station

import (
	"fmt"
	"iter"
	"slices"

	"cbgw/cbs"
	"cbgw/ran"
)

// A Cell is one cell's place in the network.
type Cell struct {
	ID   ran.CGI
	TAIs []ran.TrackingArea // one TAC, under each PLMN that shares the cell
	EAIs []ran.EAI
}

// Sectors lays out n cells for a site, numbered from 1 where its ID leaves
// room. They take the tracking areas in turn, and are in every emergency area.
func Sectors(id ran.SiteID, n int, tais []ran.TrackingArea, eais []ran.EAI) ([]Cell, error) {
	nr, maxCells := id.Kind == ran.GNodeB, 256 // as many as a Restart can list
	if nr {
		maxCells = 16384
	}
	first, last := id.Cells()
	first = min(first+1, last)
	switch room := min(int(last-first)+1, maxCells); {
	case len(tais) == 0 || n < len(tais):
		return nil, fmt.Errorf("%d cells cannot serve %d tracking areas: each is in exactly one", n, len(tais))
	case n > room:
		return nil, fmt.Errorf("%d cells are too many for %v, which has room for %d", n, id, room)
	}
	for _, tai := range tais {
		if tai.FiveG == (id.Kind == ran.ENodeB) {
			return nil, fmt.Errorf("%v cannot serve %v, a tracking area of the other generation", id, tai)
		}
	}
	cells := make([]Cell, n)
	for i := range cells {
		cells[i] = Cell{ID: ran.CGI{PLMN: id.PLMN, NR: nr, Cell: first + ran.CellIdentity(i)}, TAIs: []ran.TrackingArea{tais[i%len(tais)]}, EAIs: eais}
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

// end takes the chosen warnings off the air in a cell.
func (s *Station) end(c *cell, why Ending, chosen func(*warning) bool) {
	c.warnings = slices.DeleteFunc(c.warnings, func(w *warning) bool {
		ends := chosen(w)
		if ends && s.cfg.OnEnd != nil {
			s.cfg.OnEnd(c.ID, w.ref, why)
		}
		return ends
	})
}

func everyWarning(*warning) bool { return true }

func (s *Station) cell(id ran.CGI) *cell {
	for _, c := range s.cells {
		if c.ID == id {
			return c
		}
	}
	return nil
}

func (s *Station) within(area ran.Area) iter.Seq[*cell] {
	return func(yield func(*cell) bool) {
		for _, c := range s.cells {
			if c.In(area) && !yield(c) {
				return
			}
		}
	}
}

func (s *Station) setCells(configs []Cell) {
	cells := make([]*cell, len(configs))
	for i, config := range configs {
		if cells[i] = s.cell(config.ID); cells[i] == nil {
			cells[i] = new(cell)
		}
		cells[i].Cell = config
	}
	s.cells = cells
}

// A supportedTA is a tracking area code and the networks that share it.
type supportedTA struct {
	tac   ran.TAC5G
	plmns []ran.PLMN
}

func (s *Station) supportedTAs() []supportedTA {
	var tas []supportedTA
	for _, c := range s.cells {
		for _, tai := range c.TAIs {
			ta := entry(&tas, supportedTA{tac: tai.TAC}, func(ta supportedTA) bool { return ta.tac == tai.TAC })
			ta.plmns = appendNew(ta.plmns, tai.PLMN)
		}
	}
	return tas
}

// addTo lists the cell in a report, in the form of the area that was asked for.
func (c *cell) addTo(report *ran.Report, asked ran.Area, broadcasts uint16) {
	reported := ran.CellCount{Cell: c.ID, Broadcasts: broadcasts}
	if len(asked.TAIs) == 0 && len(asked.EAIs) == 0 {
		report.Cells = append(report.Cells, reported)
	}
	for _, tai := range c.TAIs {
		if slices.Contains(asked.TAIs, tai) {
			r := entry(&report.TAIs, ran.TrackingAreaCells{TAI: tai}, func(r ran.TrackingAreaCells) bool { return r.TAI == tai })
			r.Cells = append(r.Cells, reported)
		}
	}
	for _, eai := range c.EAIs {
		if slices.Contains(asked.EAIs, eai) {
			r := entry(&report.EAIs, ran.EAICells{EAI: eai}, func(r ran.EAICells) bool { return r.EAI == eai })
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
