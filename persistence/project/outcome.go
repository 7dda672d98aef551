package project

import (
	"cmp"
	"slices"
	"time"

	"cbgw/persistence"
	"cbgw/ran"
)

// From least to best. A report does not lower a result, so neither the order
// in which replicas report nor a report that comes twice changes the outcome.
var resultRanks = []persistence.Result{
	"", persistence.ResultAway, persistence.ResultPending, persistence.ResultWithheld, persistence.ResultSilent, persistence.ResultFailed, persistence.ResultConfirmed,
}

func compareRanks[T comparable](ranks []T, a, b T) int {
	return cmp.Compare(slices.Index(ranks, a), slices.Index(ranks, b))
}

// report is news of a write that some sites share. Its methods report whether they changed the outcome.
type report struct {
	result       persistence.Result
	reason, node string
	late         bool
	at           time.Time

	by    persistence.RequestKey
	order time.Time // the write's place
	again bool      // the site may have had the warning before
	until time.Time // when the warning ends, if it does
}

func (r *report) set(o *outcome) {
	o.Result, o.Reason, o.Late, o.Node, o.At, o.WrittenBy = r.result, r.reason, r.late, r.node, r.at, r.by
}

// applyEmpty applies news that names no cell.
func (r *report) applyEmpty(o *outcome) bool {
	var better bool
	switch order := compareRanks(resultRanks, r.result, o.Result); {
	// To be outside one write's area settles that write, and says nothing of another.
	case r.result == persistence.ResultOutside:
		better = len(o.Cells) == 0 && o.Result != r.result && (o.WrittenBy == r.by || o.WrittenBy == 0)
	case o.Result == persistence.ResultOutside:
		better = r.by > o.WrittenBy
	default:
		better = order > 0 || order == 0 && r.result == persistence.ResultPending && r.late
	}
	if better {
		r.set(o)
	}
	return better
}

// confirm adds cells to those on air. It says nothing of the site's other cells. losses are the site's.
func (r *report) confirm(o *outcome, cells []ran.CGI, losses []cellLoss) bool {
	before := *o
	changed := r.date(o, cells)
	o.Cells, o.LostCells = union(o.Cells, cells), without(o.LostCells, cells)
	switch {
	case o.Result == persistence.ResultWithheld && predates(r.at, o.At):
		lose(o, cellLoss{Kind: persistence.LostToSetup, Cells: cells, At: o.At})
	case o.Result != persistence.ResultConfirmed, o.Late && !r.late && r.at.Before(o.At):
		r.set(o)
		changed = true
	}
	for _, loss := range losses {
		if predates(r.at, loss.At) && !expired(r.until, loss.At) {
			lose(o, loss)
		}
	}
	if o.StopResult != "" && !o.StopOrder.IsZero() && r.order.After(o.StopOrder) {
		revive(o, cells)
		changed = true
	}
	return changed || len(o.Cells) != len(before.Cells) || !slices.Equal(o.LostCells, before.LostCells)
}

// date notes when cells were confirmed. Another replica's copy of an answer changes nothing, and so costs no write.
func (r *report) date(o *outcome, cells []ran.CGI) (changed bool) {
	if len(o.Cells) == 0 {
		o.Times.Usual = r.at
		return false
	}
	o.Times.Usual = cmp.Or(o.Times.Usual, o.At)
	for _, cell := range cells {
		times := o.timesOf(cell)
		switch {
		case !holds(o.Cells, cell):
			times.First, times.Last = r.at, r.at
		case predates(r.at, times.First):
			times.First = r.at
		case r.again && predates(times.Last, r.at):
			times.Last = r.at
		default:
			continue
		}
		o.Times.Set(times)
		changed = true
	}
	return changed
}

// withhold takes back what a site had confirmed, unless a link that has been up since shows that it has not started afresh.
func (r *report) withhold(o *outcome, linkedSince time.Time) bool {
	if o.Result != persistence.ResultConfirmed {
		return r.applyEmpty(o)
	}
	var confirmed time.Time
	for _, cell := range o.Cells {
		confirmed = later(confirmed, o.timesOf(cell).Last)
	}
	if r.at.Before(confirmed) {
		return false
	}
	afresh := linkedSince.IsZero() || linkedSince.After(confirmed)
	changed := afresh && lose(o, cellLoss{Kind: persistence.LostToSetup, Cells: without(o.Cells, o.LostCells), At: r.at})
	if len(o.LostCells) == 0 || len(without(notStopped(o), o.LostCells)) > 0 {
		return changed
	}
	o.Times.Usual = cmp.Or(o.Times.Usual, o.At)
	r.set(o)
	return true
}

// wasAway corrects the expectation of an answer from a site whose last link had ended by then.
func wasAway(o *outcome, since time.Time) bool {
	if o.Result != persistence.ResultPending || !o.At.After(since) {
		return false
	}
	o.Result, o.Node = persistence.ResultAway, ""
	return true
}

// lose notes that cells which had the warning on air no longer do.
func lose(o *outcome, loss cellLoss) bool {
	lost := slices.DeleteFunc(slices.Clone(notStopped(o)), func(cell ran.CGI) bool {
		return !holds(loss.Cells, cell) || predates(loss.At, o.timesOf(cell).Last)
	})
	if len(lost) == 0 {
		return false
	}
	o.LostCells, o.LostTo = union(o.LostCells, lost), loss.Kind
	return true
}

// notStopped returns the confirmed cells that no Kill has stopped.
func notStopped(o *outcome) []ran.CGI {
	return without(o.Cells, cellsOf(ran.CellReport{Cells: o.StopCells}))
}
