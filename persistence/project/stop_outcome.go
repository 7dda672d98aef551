package project

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"cbgw/internal/ledger"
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
	until    time.Time // when the warning ends, if it does
	killAll  bool      // the cells may have been broadcasting some other warning
	anywhere bool      // the warning's targets are unknown
	repeat   bool      // the warning had ended before
	// sufficient is set if this request ended the warning, or came after its end. An answer to its Kill
	// then settles the site, since the ledger may never send the Kills of later requests.
	sufficient bool

	stops   map[persistence.RequestKey]*ledger.Job // the warning's
	covered map[[2]persistence.RequestKey]bool     // what covers has found
}

func newStopReport(w *warning, r *request, result persistence.StopResult, at time.Time) *stopReport {
	order := later(r.StoredAt, r.ReceivedAt)
	if w.EndedBy == r.Key {
		order = later(order, w.EndedAt) // it won over a write whose clock was ahead
	}
	repeat := w.Ending != "" && w.EndedBy != r.Key && w.EndedAt.Before(order)
	return &stopReport{
		result: result, at: at, by: r.Key, order: order, until: w.until(),
		anywhere: w.Foreign, repeat: repeat, sufficient: !w.Foreign && (repeat || w.EndedBy == r.Key),
		stops: w.stops, covered: map[[2]persistence.RequestKey]bool{},
	}
}

// covers reports whether a Kill for one Stop leaves nothing at the site for another's to
// stop. A CBC may send a Stop to every replica, and a site that was away is sent one Kill for all.
func (r *stopReport) covers(o *outcome, wide, narrow persistence.RequestKey) bool {
	a, b := r.stops[wide], r.stops[narrow]
	if a == nil || o.WrittenOrder.After(a.Order) {
		return false
	}
	if b == nil { // it is a replacement's Kill
		return a.Scope.Area().IsZero()
	}
	pair := [2]persistence.RequestKey{wide, narrow}
	if _, found := r.covered[pair]; !found {
		r.covered[pair] = a.Scope.Area().IsZero() || a.Scope.Covers(b.Scope)
	}
	return r.covered[pair]
}

// apply takes in the news, and reports whether the outcome changed. An answer has cells, and the address that it came from if that is known.
func (r *stopReport) apply(o *outcome, cells []ran.CellCount, from netip.Addr) bool {
	if !r.result.Answered() {
		return r.applyUnanswered(o)
	}
	if predates(r.at, o.OverrunAt) {
		return false // it has confirmed the warning since
	}
	stoppedCells := r.stopCells(o, cells)
	if o.Result == "" && o.StopResult == "" && !r.anywhere && !stoppedCells {
		return false
	}
	changed := stoppedCells || predates(o.AnsweredAt, r.at)
	if changed {
		o.AnsweredAt = later(o.AnsweredAt, r.at)
	}
	// Another association may have taken the site's ID, and its answer says nothing of the site that was sent the warning.
	holders := len(o.Addresses)
	o.Addresses = slices.DeleteFunc(o.Addresses, func(sent netip.Addr) bool { return sent == from || !from.IsValid() })
	if changed = changed || len(o.Addresses) < holders; len(o.Addresses) > 0 {
		return changed
	}

	result, allStopped := persistence.StopIdle, len(o.StopCells) > 0 && len(notStopped(o)) == 0
	if len(o.StopCells) > 0 {
		result = persistence.StopStopped
	}
	if o.StopResult.Answered() && !stoppedCells && (allStopped || r.repeat) {
		return changed // nothing was left for this Kill to stop
	}
	if !o.StopResult.Answered() && (allStopped && stoppedCells || r.sufficient || r.covers(o, r.by, o.StopBy)) {
		r.set(o, result)
		return true
	}
	return r.improve(o, result) || changed
}

// stopCells notes the cells that an answer names, and reports whether it names any of this warning's.
func (r *stopReport) stopCells(o *outcome, cells []ran.CellCount) bool {
	cells = slices.DeleteFunc(cells, func(c ran.CellCount) bool {
		if holds(o.Cells, c.Cell) {
			return predates(r.at, o.timesOf(c.Cell).Last) // it has been written again since
		}
		return r.killAll
	})
	if len(cells) == 0 {
		return false
	}
	// Only what is on air can be stopped, whatever became of the answer to the write.
	if r.anywhere || !tooLate(earlier(r.until, r.order), r.at) {
		implied := report{result: persistence.ResultConfirmed, late: o.Late, node: r.node, at: r.at, by: o.WrittenBy}
		implied.confirm(o, cellsOf(ran.Report{Cells: cells}))
	}
	o.StopCells = mergeCounts(o.StopCells, cells)
	return true
}

// applyUnanswered takes in that a Kill is owed, was sent, or came to nothing.
func (r *stopReport) applyUnanswered(o *outcome) bool {
	if o.Result == "" && o.StopResult == "" && (!r.anywhere || r.result == persistence.StopAway) {
		return false
	}
	allStopped := len(o.StopCells) > 0 && len(notStopped(o)) == 0 && !o.WrittenOrder.After(o.StopOrder)
	if o.StopResult.Answered() && (allStopped || r.repeat || r.covers(o, o.StopBy, r.by)) {
		return false // nothing is left for a further Kill to stop
	}
	return r.improve(o, r.result)
}

// improve takes the result if it is for a later Stop than the outcome's, or is a better one for the same.
func (r *stopReport) improve(o *outcome, result persistence.StopResult) bool {
	var newer int
	if r.by != o.StopBy {
		newer = cmp.Or(r.order.Compare(o.StopOrder), cmp.Compare(r.by, o.StopBy))
	}
	order := cmp.Or(newer, compareRanks(stopRanks, result, o.StopResult))
	sentAgain := order == 0 && result == persistence.StopPending && r.late
	if order > 0 || sentAgain {
		r.set(o, result)
	}
	return order > 0 || sentAgain
}

func (r *stopReport) set(o *outcome, result persistence.StopResult) {
	o.StopResult, o.StopLate, o.StopAt, o.StopBy, o.StopOrder = result, r.late, r.at, r.by, r.order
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
