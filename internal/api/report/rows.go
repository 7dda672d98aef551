package report

import (
	"iter"

	"cbgw/internal/coverage"
)

const (
	// sheetRows bounds a table, since a browser lays one out whole before it shows any of it.
	sheetRows = 500
	// rowCells keeps a row within a printed page.
	rowCells = 24
)

// A row is cells of one site and tracking area that were missed for one reason.
type row []coverage.Target

func (r row) takes(t coverage.Target) bool {
	first := r[0]
	return len(r) < rowCells && first.Site == t.Site && first.TAI == t.TAI && first.Result == t.Result && first.Reason == t.Reason
}

// sheets gathers targets into rows, and those into tables.
func sheets(targets iter.Seq[coverage.Target]) iter.Seq[[]row] {
	return func(yield func([]row) bool) {
		var sheet []row
		for target := range targets {
			if last := len(sheet) - 1; last >= 0 && sheet[last].takes(target) {
				sheet[last] = append(sheet[last], target)
				continue
			}
			if len(sheet) == sheetRows {
				if !yield(sheet) {
					return
				}
				sheet = nil
			}
			sheet = append(sheet, row{target})
		}
		if len(sheet) > 0 {
			yield(sheet)
		}
	}
}
