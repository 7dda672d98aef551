package ranside_test

import (
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/station"
	"cbgw/ran"
)

// slack is how far a job's time of receipt is from the truth, at most.
const slack = time.Second / 2

// oracle says what the CBC has asked of each cell, from its requests in the order that it truly made them.
type oracle struct {
	orders []*order
	tally  *tally
}

// tally counts the judgements made, and those that a stated limit excused.
type tally struct{ starts, required, withheld, forbidden, spared, inOutage, single int }

func (m *oracle) add(o *order) { m.orders = append(m.orders, o) }

// withdrawn reports whether some orders take a write back.
func withdrawn(o *order, orders []*order) bool {
	return slices.ContainsFunc(orders, func(other *order) bool { return other.withdraws == o })
}

func (o *order) routes(s *site) bool {
	if id, one := o.site.Get(); one || o.withdraws != nil {
		return id == s.ID()
	}
	bare := len(o.tais) == 0 && o.area.IsZero() // the same octets for eNodeBs and ng-eNBs
	if kind := s.ID().Kind; kind != o.kind && (!bare || kind == ran.GNodeB || o.kind == ran.GNodeB) {
		return false
	}
	return len(o.tais) == 0 || slices.ContainsFunc(s.layout, func(c station.Cell) bool { return c.In(ran.Area{TAIs: o.tais}) })
}

func (o *order) reaches(s *site, cell station.Cell) bool { return o.routes(s) && cell.In(o.area) }

// ends reports whether the order stops or replaces an earlier write, where it reaches.
func (o *order) ends(w *order) bool {
	if o.stop {
		return o.all || o.Reference == w.Reference
	}
	return !o.concurrent && !w.concurrent && o.Reference != w.Reference
}

// life returns how long a write lasts, and how much longer a cell that started it late may take.
func (o *order) life() (life, overrun time.Duration) {
	period := time.Duration(o.period) * time.Second
	switch life = period * time.Duration(o.count); {
	case !o.text || period == 0:
		return time.Minute, time.Minute
	case o.count == 0:
		return 1000 * time.Hour, 0
	case o.primary:
		return max(life, time.Minute), time.Minute
	default:
		return life, period
	}
}

// wanted returns the writes of a warning that a cell was given and that nothing has ended, as far as some orders tell.
func (m *oracle) wanted(s *site, cell station.Cell, warning cbs.Reference, known []*order) (writes []*order) {
	for _, o := range m.orders {
		unrelated := o.Reference != warning && !o.all && (o.stop || o.concurrent)
		if unrelated || !o.reaches(s, cell) || !slices.Contains(known, o) || withdrawn(o, known) {
			continue
		}
		writes = slices.DeleteFunc(writes, o.ends)
		if o.writes() && o.Reference == warning {
			writes = append(writes, o)
		}
	}
	return writes
}

func (m *oracle) mayStart(s *site, cell station.Cell, warning cbs.Reference, from *replica, now time.Time) bool {
	m.tally.starts++
	return slices.ContainsFunc(m.wanted(s, cell, warning, from.known), func(w *order) bool {
		life, _ := w.life()
		return now.Sub(w.at) < min(life, window)+slack
	})
}

func (m *oracle) mayHave(s *site, cell station.Cell, warning cbs.Reference, now time.Time) bool {
	return slices.ContainsFunc(m.wanted(s, cell, warning, m.orders), func(w *order) bool {
		life, overrun := w.life()
		return now.Sub(w.at) <= life+overrun+slack
	})
}

// mustHave reports whether a connected cell must be broadcasting the warning.
// Past the catch-up window that holds only for one that had it a moment ago.
func (m *oracle) mustHave(s *site, cell station.Cell, warning cbs.Reference, had bool, now time.Time) bool {
	wanted := m.wanted(s, cell, warning, m.orders)
	for _, w := range wanted {
		life, _ := w.life()
		index := slices.Index(m.orders, w)
		same := func(o *order) bool { return o.writes() && o.Reference == warning && o.reaches(s, cell) }
		// A cell ignores a warning that it has, so another write may have set an earlier end: one that
		// is still wanted, or any that a replica sent while it lacked the jobs of another.
		shadowed := slices.ContainsFunc(m.orders, func(other *order) bool {
			otherLife, overrun := other.life()
			earlier := slices.Index(m.orders, other) < index && slices.Contains(wanted, other)
			return other != w && same(other) && (earlier || other.unordered || w.unordered) && w.at.Sub(other.at) <= otherLife+overrun+slack
		})
		// What the cell had is this write only if no other came after it.
		held := had && !slices.ContainsFunc(m.orders[index+1:], same)
		if age := now.Sub(w.at) + slack; !shadowed && age < life && (age < window || held) {
			return true
		}
	}
	return false
}

// inexact reports whether part of the warning was ended at the site in a way
// that cannot be subtracted, which is when catch-up may leave it out.
func (m *oracle) inexact(s *site, warning cbs.Reference) bool {
	form := func(a ran.Area) [3]bool { return [3]bool{a.Cells != nil, a.TAIs != nil, a.EAIs != nil} }
	shared := slices.ContainsFunc(s.layout, func(c station.Cell) bool { return len(c.TAIs) > 1 })
	for i, w := range m.orders {
		if w.writes() && w.Reference == warning && w.routes(s) && slices.ContainsFunc(m.orders[i+1:], func(o *order) bool {
			simple := o.area.IsZero() || form(o.area) == form(w.area) || w.area.IsZero() && o.area.TAIs != nil
			return o.withdraws == nil && o.ends(w) && o.routes(s) && (!simple || shared && o.area.TAIs != nil)
		}) {
			return true
		}
	}
	return false
}

// reused reports whether the site was given the warning's reference again, in
// a write that catch-up could no longer send. A Kill then has to spare that write.
func (m *oracle) reused(s *site, warning cbs.Reference, withheld bool) bool {
	writes := slices.DeleteFunc(slices.Clone(m.orders), func(o *order) bool { return !o.writes() || o.Reference != warning || !o.routes(s) })
	return len(writes) > 1 && (withheld || slices.ContainsFunc(writes, func(w *order) bool {
		life, _ := w.life()
		return !withdrawn(w, m.orders) && time.Since(w.at)+slack >= min(life, window)
	}))
}

// killsAsked returns how many orders could each bring a site one Kill of a warning.
func (m *oracle) killsAsked(s *site, warning cbs.Reference) (n int) {
	for i, o := range m.orders {
		switch {
		case o.withdraws != nil && o.withdraws.Reference == warning, o.stop && !o.all && o.Reference == warning && o.routes(s):
			n++
		case o.routes(s) && slices.ContainsFunc(m.orders[:i], func(w *order) bool { return w.writes() && w.Reference == warning && o.ends(w) }):
			n++
		}
	}
	return n
}
