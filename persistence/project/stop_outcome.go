package project

import (
	"cmp"
	"slices"
	"time"

	"cbgw/persistence"
	"cbgw/ran"
)

// From least to best, as resultRanks.
var stopRanks = []persistence.StopResult{
	"", persistence.StopAway, persistence.StopPending, persistence.StopSilent, persistence.StopFailed, persistence.StopIdle, persistence.StopStopped,
}

// stopReport is news of a Kill that some sites share.
type stopReport struct {
	result persistence.StopResult
	late   bool
	node   string
	at     time.Time

	by       persistence.RequestKey
	order    time.Time // the place of the request that caused the Kill
	killAll  bool      // the cells may have been broadcasting some other warning
	anywhere bool      // the warning's targets are unknown
	repeat   bool      // the warning had ended before
}

func newStopReport(w *warning, r *request, result persistence.StopResult, at time.Time) *stopReport {
	order := later(r.StoredAt, r.ReceivedAt)
	if w.EndedBy == r.Key {
		order = later(order, w.EndedAt) // it won over a write whose clock was ahead
	}
	return &stopReport{
		result: result, at: at, by: r.Key, order: order,
		anywhere: w.Foreign, repeat: w.Ending != "" && w.EndedBy != r.Key && w.EndedAt.Before(order),
	}
}

func (r *stopReport) applyEmpty(o *outcome) bool { return r.apply(o, nil) }

// apply reports whether the outcome changed.
func (r *stopReport) apply(o *outcome, cells []ran.CellCount) bool {
	cells = slices.DeleteFunc(cells, func(c ran.CellCount) bool {
		if holds(o.Cells, c.Cell) {
			return predates(r.at, o.timesOf(c.Cell).Last) // it has been written again since
		}
		return r.killAll
	})
	result := r.result
	if result == persistence.StopStopped && len(cells) == 0 {
		result = persistence.StopIdle
	}
	switch {
	case result == persistence.StopStopped:
		// Only what is on air can be stopped, whatever became of the answer to the write.
		implied := report{result: persistence.ResultConfirmed, late: o.Late, node: r.node, at: r.at, by: o.WrittenBy}
		implied.confirm(o, cellsOf(ran.CellReport{Cells: cells}), nil)
		o.StopCells = mergeCounts(o.StopCells, cells)
	case !o.Targeted() && (!r.anywhere || result == persistence.StopAway):
		return false
	case len(o.StopCells) > 0 && len(notStopped(o)) == 0, r.repeat && o.StopResult.Answered():
		return false // nothing is left for a further Kill to stop
	case len(o.StopCells) > 0 && result == persistence.StopIdle:
		result = persistence.StopStopped
	}
	var newer int
	if r.by != o.StopBy {
		newer = cmp.Or(r.order.Compare(o.StopOrder), cmp.Compare(r.by, o.StopBy))
	}
	order := cmp.Or(newer, compareRanks(stopRanks, result, o.StopResult))
	sentAgain := order == 0 && result == persistence.StopPending && r.late
	stoppedAll := result == persistence.StopStopped && o.StopResult != persistence.StopStopped && len(notStopped(o)) == 0
	if order > 0 || sentAgain || stoppedAll {
		o.StopResult, o.StopLate, o.StopAt = result, r.late, r.at
		if newer > 0 {
			o.StopBy, o.StopOrder = r.by, r.order
		}
		return true
	}
	return len(cells) > 0
}

// revive notes that cells have confirmed a write which came after the site's last Kill.
func revive(o *outcome, cells []ran.CGI) {
	o.StopCells = slices.DeleteFunc(o.StopCells, func(c ran.CellCount) bool { return slices.Contains(cells, c.Cell) })
	if len(o.StopCells) == 0 {
		o.StopResult, o.StopLate, o.StopAt = "", false, time.Time{}
	}
}

// mergeCounts keeps each cell's highest count: of duplicate Kills only the first gets any (TS 23.041 9.1.3.4.3).
func mergeCounts(a, b []ran.CellCount) []ran.CellCount {
	cells := slices.Concat(a, b)
	slices.SortFunc(cells, func(a, b ran.CellCount) int {
		return cmp.Or(persistence.CompareCells(a.Cell, b.Cell), cmp.Compare(b.Broadcasts, a.Broadcasts))
	})
	return slices.CompactFunc(cells, func(a, b ran.CellCount) bool { return a.Cell == b.Cell })
}
