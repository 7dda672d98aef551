package persistence

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"cbgw/queue"
	"cbgw/ran"
)

// resultOutside, like no result at all, marks a row that is kept but whose eNodeB is not targeted.
const resultOutside Result = "outside"

// stopAway marks an eNodeB that was not connected when its Kill was due. It reads as silent.
const stopAway StopResult = "away"

// From least to best. A report never lowers a result, so neither the order
// in which replicas report nor a report that comes twice changes the outcome.
var (
	resultRanks = []Result{"", ResultAway, ResultPending, resultOutside, ResultWithheld, ResultSilent, ResultFailed, ResultConfirmed}
	stopRanks   = []StopResult{"", stopAway, StopPending, StopSilent, StopFailed, StopIdle, StopStopped}
)

func compareRanks[T comparable](ranks []T, a, b T) int {
	return cmp.Compare(slices.Index(ranks, a), slices.Index(ranks, b))
}

// outcome is a row of outcomes.
type outcome struct {
	warning warningKey
	enb     enbKey

	result       Result
	reason, node string
	late         bool
	at           time.Time
	cells        []ran.ECGI // sorted, as every list of cells here is
	lostCells    []ran.ECGI
	lostTo       queue.PWSKind

	stopResult StopResult
	stopBy     requestKey
	stopLate   bool
	stopAt     time.Time
	stopCells  []ran.ReportedCell
}

func (o *outcome) columns() []column {
	return []column{
		{"warning", &o.warning}, {"enb", &o.enb},
		{"result", &o.result}, {"reason", &o.reason}, {"node", &o.node}, {"late", &o.late}, {"at", orNull(&o.at)},
		{"cells", asJSON(&o.cells)}, {"lost_cells", asJSON(&o.lostCells)}, {"lost_to", &o.lostTo},
		{"stop_result", &o.stopResult}, {"stop_by", &o.stopBy}, {"stop_late", &o.stopLate},
		{"stop_at", orNull(&o.stopAt)}, {"stop_cells", asJSON(&o.stopCells)},
	}
}

func (o *outcome) targeted() bool { return o.result != "" && o.result != resultOutside }

// report is news of a write at one eNodeB.
type report struct {
	result       Result
	reason, node string
	late         bool
	at           time.Time
	cells        []ran.ECGI
	bystander    bool // the write does not concern the eNodeB, so this alone does not make it a target
}

// apply reports whether the outcome changed.
func (r report) apply(o *outcome) bool {
	if r.bystander && (!o.targeted() || r.result != resultOutside) {
		return false
	}
	order := compareRanks(resultRanks, r.result, o.result)
	sentAgain := order == 0 && r.result == ResultPending && r.late
	confirmedOnTime := order == 0 && r.result == ResultConfirmed && o.late && !r.late && r.at.Before(o.at)
	changed := order > 0 || sentAgain || confirmedOnTime
	if changed {
		o.result, o.reason, o.late, o.node, o.at = r.result, r.reason, r.late, r.node, r.at
	}
	if r.result != ResultConfirmed {
		return changed
	}
	had, hadLost := len(o.cells), len(o.lostCells)
	o.cells, o.lostCells = union(o.cells, r.cells), without(o.lostCells, r.cells)
	return changed || len(o.cells) != had || len(o.lostCells) != hadLost
}

// wasAway corrects the expectation of an answer from an eNodeB whose last link had ended by then.
func (o *outcome) wasAway(since time.Time) bool {
	if o.result != ResultPending || !o.at.After(since) {
		return false
	}
	o.result, o.node = ResultAway, ""
	return true
}

// lose notes that cells which had the warning on air no longer do.
func (o *outcome) lose(cells []ran.ECGI, to queue.PWSKind) bool {
	lost := without(o.onAir(), without(o.cells, cells))
	if len(lost) == 0 {
		return false
	}
	o.lostCells, o.lostTo = union(o.lostCells, lost), to
	return true
}

// onAir returns the confirmed cells that no Kill has stopped.
func (o *outcome) onAir() []ran.ECGI {
	return without(o.cells, cellsOf(ran.Report{Cells: o.stopCells}))
}

// stopReport is news of a Kill at one eNodeB.
type stopReport struct {
	result   StopResult
	by       requestKey
	late     bool
	node     string
	at       time.Time
	cells    []ran.ReportedCell
	killAll  bool // the cells may have been broadcasting some other warning
	anywhere bool // the warning's targets are unknown
}

// apply reports whether the outcome changed.
func (r stopReport) apply(o *outcome) bool {
	if r.killAll {
		r.cells = slices.DeleteFunc(r.cells, func(c ran.ReportedCell) bool { return !holds(o.cells, c.Cell) })
	}
	if r.result == StopStopped && len(r.cells) == 0 {
		r.result = StopIdle
	}
	switch {
	case r.result == StopStopped:
		// Only what is on air can be stopped, whatever became of the answer to the write.
		report{result: ResultConfirmed, late: o.late, node: r.node, at: r.at, cells: cellsOf(ran.Report{Cells: r.cells})}.apply(o)
		o.stopCells = mergeCounts(o.stopCells, r.cells)
	case r.result == stopAway && (!o.targeted() || o.result == ResultAway), !o.targeted() && !r.anywhere:
		return false
	case len(o.stopCells) > 0 && len(o.onAir()) == 0:
		return false // nothing is left for a further Kill to stop
	case len(o.stopCells) > 0 && r.result == StopIdle:
		r.result = StopStopped
	}
	order := cmp.Or(cmp.Compare(r.by, o.stopBy), compareRanks(stopRanks, r.result, o.stopResult))
	sentAgain := order == 0 && r.result == StopPending && r.late
	stoppedAll := r.result == StopStopped && o.stopResult != StopStopped && len(o.onAir()) == 0
	if order > 0 || sentAgain || stoppedAll {
		o.stopResult, o.stopBy, o.stopLate, o.stopAt = r.result, max(r.by, o.stopBy), r.late, r.at
		return true
	}
	return len(r.cells) > 0
}

func compareCells(a, b ran.ECGI) int {
	return cmp.Or(cmp.Compare(a.Cell, b.Cell), bytes.Compare(a.PLMN[:], b.PLMN[:]))
}

func holds(sorted []ran.ECGI, cell ran.ECGI) bool {
	_, found := slices.BinarySearchFunc(sorted, cell, compareCells)
	return found
}

func union(a, b []ran.ECGI) []ran.ECGI {
	cells := slices.Concat(a, b)
	slices.SortFunc(cells, compareCells)
	return slices.Compact(cells)
}

func without(cells, dropped []ran.ECGI) []ran.ECGI {
	if len(cells) == 0 || len(dropped) == 0 {
		return cells
	}
	dropped = union(dropped, nil)
	return slices.DeleteFunc(slices.Clone(cells), func(cell ran.ECGI) bool { return holds(dropped, cell) })
}

// mergeCounts keeps each cell's highest count: of duplicate Kills only the first gets any (TS 23.041 9.1.3.4.3).
func mergeCounts(a, b []ran.ReportedCell) []ran.ReportedCell {
	cells := slices.Concat(a, b)
	slices.SortFunc(cells, func(a, b ran.ReportedCell) int {
		return cmp.Or(compareCells(a.Cell, b.Cell), cmp.Compare(b.Broadcasts, a.Broadcasts))
	})
	return slices.CompactFunc(cells, func(a, b ran.ReportedCell) bool { return a.Cell == b.Cell })
}
