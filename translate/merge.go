package translate

import (
	"slices"

	"cbgw/ran"
)

// lists is what the answers put in the IEs of one generation.
type lists struct {
	cells []ran.CellCount
	tais  groups[ran.TrackingArea]
	eais  groups[ran.EAI]
	empty []ran.SiteID
}

// merged is every answer, sorted into the IEs that have a place for it.
type merged struct{ eps, fiveG lists }

func (m *merged) add(a Answer) {
	own := &m.fiveG
	if a.Site.Kind == ran.ENodeB {
		own = &m.eps
	}
	if a.Report.IsZero() {
		own.empty = append(own.empty, a.Site)
	}
	var homeless []ran.CellCount
	for _, area := range a.Report.TAIs {
		switch {
		case !area.TAI.FiveG:
			m.eps.tais.add(area.TAI, area.Cells)
		case isNR(area.Cells):
			m.fiveG.tais.add(area.TAI, area.Cells)
		default:
			homeless = append(homeless, area.Cells...)
		}
	}
	for _, area := range a.Report.EAIs {
		if isNR(area.Cells) {
			homeless = append(homeless, area.Cells...)
		} else {
			own.eais.add(area.EAI, area.Cells)
		}
	}
	m.addCells(a.Report.Cells)
	m.addCells(distinct(homeless))
}

func (m *merged) addCells(cells []ran.CellCount) {
	if isNR(cells) {
		m.fiveG.cells = append(m.fiveG.cells, cells...)
	} else {
		m.eps.cells = append(m.eps.cells, cells...)
	}
}

// isNR goes by the first cell, since no protocol mixes radios in a list.
func isNR(cells []ran.CellCount) bool { return len(cells) > 0 && cells[0].Cell.NR }

// distinct drops the repeats of a cell that was listed under several areas.
func distinct(cells []ran.CellCount) []ran.CellCount {
	seen := make(map[ran.CGI]bool)
	return slices.DeleteFunc(cells, func(c ran.CellCount) bool {
		repeat := seen[c.Cell]
		seen[c.Cell] = true
		return repeat
	})
}

// groups gathers cells by area, and keeps the areas in order of first mention.
type groups[Area comparable] struct {
	order []Area
	cells map[Area][]ran.CellCount
}

func (g *groups[Area]) add(area Area, cells []ran.CellCount) {
	if g.cells == nil {
		g.cells = make(map[Area][]ran.CellCount)
	}
	known, ok := g.cells[area]
	if !ok {
		g.order = append(g.order, area)
	}
	g.cells[area] = append(known, cells...)
}
