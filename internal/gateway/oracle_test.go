package gateway

import (
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/enb"
	"cbgw/ran"
	"cbgw/sbcap"
)

// oracle says what the CBC has asked of each cell, from the list of its requests.
type oracle struct {
	orders []*order
	tally  *tally
}

// tally counts the judgements made, and those that a stated limit excused.
type tally struct{ starts, required, withheld, forbidden, spared int }

type order struct {
	at        time.Time
	write     *sbcap.WriteReplaceWarningRequest
	stop      *sbcap.StopWarningRequest
	withdrawn bool
}

func (o *order) area() ran.Area {
	if o.write != nil {
		return o.write.Area
	}
	return o.stop.Area
}

func (o *order) routes(s *site) bool {
	var tais []ran.TAI
	if o.write == nil {
		tais = o.stop.TAIs
	} else if id, one := o.write.ENB.Get(); one {
		return id == s.ID()
	} else {
		tais = o.write.TAIs
	}
	return len(tais) == 0 || slices.ContainsFunc(s.layout, func(c enb.Cell) bool { return c.In(ran.Area{TAIs: tais}) })
}

func (o *order) reaches(s *site, cell enb.Cell) bool { return o.routes(s) && cell.In(o.area()) }

// ends reports whether the order stops or replaces an earlier write, where it reaches.
func (o *order) ends(w *order) bool {
	if o.stop != nil {
		return o.stop.StopAll || o.stop.Reference == w.write.Reference
	}
	return !o.withdrawn && !o.write.Concurrent && !w.write.Concurrent && o.write.Reference != w.write.Reference
}

// life returns how long a write lasts, and how much longer a cell that started it late may take.
func (o *order) life() (life, overrun time.Duration) {
	period := time.Duration(o.write.RepetitionPeriod) * time.Second
	switch {
	case o.write.Content == nil || period == 0:
		return time.Minute, time.Minute
	case o.write.Broadcasts == 0:
		return 1000 * time.Hour, 0
	default:
		return period * time.Duration(o.write.Broadcasts), period
	}
}

// wanted returns the writes of a warning that a cell was given and that nothing has ended.
func (m *oracle) wanted(s *site, cell enb.Cell, warning cbs.Reference) (writes []*order) {
	for _, o := range m.orders {
		if !o.reaches(s, cell) {
			continue
		}
		writes = slices.DeleteFunc(writes, o.ends)
		if o.write != nil && o.write.Reference == warning && !o.withdrawn {
			writes = append(writes, o)
		}
	}
	return writes
}

func (m *oracle) mayStart(s *site, cell enb.Cell, warning cbs.Reference, now time.Time) bool {
	m.tally.starts++
	return slices.ContainsFunc(m.wanted(s, cell, warning), func(w *order) bool {
		life, _ := w.life()
		return now.Sub(w.at) < min(life, time.Hour)
	})
}

func (m *oracle) mayHave(s *site, cell enb.Cell, warning cbs.Reference, now time.Time) bool {
	return slices.ContainsFunc(m.wanted(s, cell, warning), func(w *order) bool {
		life, overrun := w.life()
		return now.Sub(w.at) <= life+overrun
	})
}

// mustHave reports whether a connected cell must be broadcasting the warning.
// Past the catch-up window that holds only for one that had it a moment ago.
func (m *oracle) mustHave(s *site, cell enb.Cell, warning cbs.Reference, had bool, now time.Time) bool {
	writes := m.wanted(s, cell, warning)
	for i, w := range writes {
		life, _ := w.life()
		// A cell ignores a warning that it has, so an earlier write may have set an earlier end.
		shadowed := slices.ContainsFunc(writes[:i], func(earlier *order) bool {
			earlierLife, overrun := earlier.life()
			return w.at.Sub(earlier.at) <= earlierLife+overrun
		})
		// What the cell had is this write only if no other came after it.
		held := had && !slices.ContainsFunc(m.orders[slices.Index(m.orders, w)+1:], func(o *order) bool {
			return o.write != nil && o.write.Reference == warning && o.reaches(s, cell)
		})
		if age := now.Sub(w.at); !shadowed && age < life && (age < time.Hour || held) {
			return true
		}
	}
	return false
}

// inexact reports whether part of the warning was ended at the site in an area
// form other than its own, which is when catch-up may leave it out.
func (m *oracle) inexact(s *site, warning cbs.Reference) bool {
	form := func(a ran.Area) [3]bool { return [3]bool{a.Cells != nil, a.TAIs != nil, a.EAIs != nil} }
	for i, w := range m.orders {
		if w.write != nil && w.write.Reference == warning && w.routes(s) && slices.ContainsFunc(m.orders[i+1:], func(o *order) bool {
			simple := o.area().IsZero() || form(o.area()) == form(w.area()) || w.area().IsZero() && o.area().TAIs != nil
			return o.ends(w) && o.routes(s) && !simple
		}) {
			return true
		}
	}
	return false
}

// reused reports whether the site was given the warning's reference again, in
// a write that catch-up could no longer send. A Kill then has to spare that write.
func (m *oracle) reused(s *site, warning cbs.Reference, withheld bool) bool {
	writes := slices.DeleteFunc(slices.Clone(m.orders), func(o *order) bool {
		return o.write == nil || o.write.Reference != warning || !o.routes(s)
	})
	return len(writes) > 1 && (withheld || slices.ContainsFunc(writes, func(w *order) bool {
		life, _ := w.life()
		return !w.withdrawn && s.caughtUp.Sub(w.at) >= min(life, time.Hour)
	}))
}
