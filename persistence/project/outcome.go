package project

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"cbgw/internal/ledger"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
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
}

func (r *report) set(o *outcome) {
	o.Result, o.Reason, o.Late, o.Node, o.At, o.WrittenBy = r.result, r.reason, r.late, r.node, r.at, r.by
}

func (r *report) noteOrder(o *outcome) bool {
	newer := r.order.After(o.WrittenOrder)
	o.WrittenOrder = later(o.WrittenOrder, r.order)
	return newer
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
	return o.Result != "" && r.noteOrder(o) || better
}

// confirm adds cells to those on air. It says nothing of the site's other cells.
func (r *report) confirm(o *outcome, cells []ran.CGI) bool {
	before := *o
	changed := r.date(o, cells)
	changed = r.noteOrder(o) || changed
	o.Cells, o.LostCells = union(o.Cells, cells), without(o.LostCells, cells)
	switch {
	case o.Result == persistence.ResultWithheld && predates(r.at, o.At):
		lose(o, cellLoss{Kind: persistence.LostToSetup, Cells: cells, At: o.At})
	case o.Result != persistence.ResultConfirmed, o.Late && !r.late && r.at.Before(o.At):
		r.set(o)
		changed = true
	}
	if o.StopResult != "" && !o.StopOrder.IsZero() && r.order.After(o.StopOrder) {
		revive(o, cells)
		changed = true
	}
	return changed || len(o.Cells) != len(before.Cells) || !slices.Equal(o.LostCells, before.LostCells)
}

// circumstances are what the writer knew of a site and a warning when it took in an answer to a write.
type circumstances struct {
	address     netip.Addr
	linkedSince time.Time
	losses      []cellLoss
	// end is when the warning ends or ended there, if it does. stop is the Stop that ended it, if one did.
	end     time.Time
	stop    *ledger.Job
	stopKey persistence.RequestKey
}

// applyConfirmation counts cells that confirmed in time. Once the warning has ended
// there, a confirmation warns nobody in time, and shows that the site may be on air.
func (r *report) applyConfirmation(o *outcome, cells []ran.CGI, c *circumstances) (changed bool) {
	overran := tooLate(c.end, r.at)
	if !overran {
		lost := o.LostCells
		changed = r.confirm(o, cells)
		// The answer may be stored after news of a loss that came later.
		for _, loss := range c.losses {
			if predates(r.at, loss.At) && !expired(c.end, loss.At) {
				lose(o, loss)
			}
		}
		if predates(r.at, c.linkedSince) && !expired(c.end, c.linkedSince) {
			loseToSetup(o, c.linkedSince)
		}
		changed = changed || !slices.Equal(lost, o.LostCells)
	}
	settled := o.StopResult == "" || o.StopResult.Answered()
	resumed := c.stop != nil && settled && predates(later(c.stop.Order, o.AnsweredAt), r.at)
	if resumed {
		o.StopResult, o.StopLate, o.StopAt, o.StopBy, o.StopOrder = persistence.StopSilent, false, r.at, c.stopKey, postgres.AsStored(c.stop.Order)
	}
	if resumed || overran && predates(o.OverrunAt, r.at) {
		o.OverrunAt, changed = later(o.OverrunAt, r.at), true
	}
	return sentTo(o, c.address) || changed
}

// applyOther applies any other answer. Once the warning has ended, it can only settle one that is awaited.
func (r *report) applyOther(o *outcome, c *circumstances) bool {
	switch {
	case tooLate(c.end, r.at) && (o.Result != persistence.ResultPending || r.result == persistence.ResultPending):
		return false
	case r.result == persistence.ResultWithheld:
		return r.withhold(o, c.linkedSince)
	case r.result == persistence.ResultPending:
		changed := r.applyEmpty(o)
		return sentTo(o, c.address) || changed
	}
	return r.applyEmpty(o)
}

// sentTo notes an address that has been sent the warning, and so owes an answer to its Kill.
func sentTo(o *outcome, address netip.Addr) bool {
	if !address.IsValid() || slices.Contains(o.Addresses, address) {
		return false
	}
	o.Addresses = append(o.Addresses, address)
	return true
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
	changed := loseToSetup(o, cmp.Or(linkedSince, r.at))
	if len(o.LostCells) == 0 || len(onAir(o)) > 0 {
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

// loseToSetup notes that a site has set up afresh, with nothing on air, since it confirmed some cells.
func loseToSetup(o *outcome, linkedSince time.Time) bool {
	lost := slices.DeleteFunc(slices.Clone(onAir(o)), func(cell ran.CGI) bool { return !o.timesOf(cell).Last.Before(linkedSince) })
	if len(lost) > 0 {
		o.LostCells, o.LostTo = union(o.LostCells, lost), persistence.LostToSetup
	}
	return len(lost) > 0
}

// onAir returns the confirmed cells that are neither stopped nor lost.
func onAir(o *outcome) []ran.CGI { return without(notStopped(o), o.LostCells) }

// notStopped returns the confirmed cells that no Kill has stopped.
func notStopped(o *outcome) []ran.CGI {
	return without(o.Cells, cellsOf(ran.Report{Cells: o.StopCells}))
}
