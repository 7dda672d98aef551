package project

import (
	"slices"

	"cbgw/persistence"
	"cbgw/ran"
)

// cellsOf returns a report's cells, sorted as every list of cells here is.
func cellsOf(report ran.Report) []ran.CGI {
	cells := make([]ran.CGI, 0, len(report.Cells))
	for reported := range report.All() {
		cells = append(cells, reported.Cell)
	}
	return sorted(cells)
}

func sorted(cells []ran.CGI) []ran.CGI {
	slices.SortFunc(cells, persistence.CompareCells)
	return slices.Compact(cells)
}

func holds(cells []ran.CGI, cell ran.CGI) bool {
	_, found := slices.BinarySearchFunc(cells, cell, persistence.CompareCells)
	return found
}

func union(a, b []ran.CGI) []ran.CGI { return sorted(slices.Concat(a, b)) }

func without(cells, dropped []ran.CGI) []ran.CGI {
	if len(cells) == 0 || len(dropped) == 0 {
		return cells
	}
	return slices.DeleteFunc(slices.Clone(cells), func(cell ran.CGI) bool { return holds(dropped, cell) })
}
