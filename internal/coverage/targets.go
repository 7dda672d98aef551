package coverage

import (
	"iter"
	"slices"
	"strings"

	"cbgw/internal/coverage/inventory"
	"cbgw/internal/text/fold"
	"cbgw/optional"
	"cbgw/ran"
)

// Filter selects among a warning's targets. A zero field selects all.
type Filter struct {
	Missed  bool
	Results []Result
	TAI     optional.Value[ran.TrackingArea]
	// Search is a part of the name or identity of the cell or its site, whatever its case and accents.
	Search string
}

// Len returns how many targets there are.
func (m *Measurement) Len() int { return len(m.rows) }

// Targets yields the targets that pass a filter, each with its place among all, starting at from.
func (m *Measurement) Targets(f Filter, from int) iter.Seq2[int, Target] {
	search := fold.String(f.Search)
	return func(yield func(int, Target) bool) {
		for i := from; i < len(m.rows); i++ {
			result := m.rows[i].verdict.Result
			if f.Missed && !result.Missed() || len(f.Results) > 0 && !slices.Contains(f.Results, result) {
				continue
			}
			t := m.describe(m.rows[i])
			if (!f.TAI.Present() || f.TAI == t.TAI) && (search == "" || t.mentions(search)) && !yield(i, t) {
				return
			}
		}
	}
}

func (t *Target) mentions(folded string) bool {
	cell, isCell := t.Cell.Get()
	site, hasSite := t.Site.Get()
	return strings.Contains(fold.String(t.Name), folded) || strings.Contains(fold.String(t.SiteName), folded) ||
		isCell && strings.Contains(cell.String(), folded) || hasSite && strings.Contains(site.String(), folded)
}

func (m *Measurement) describe(t *target) Target {
	d := Target{Radio: radioOf(t.cell.NR), TAI: m.areaOf(t), Result: t.verdict.Result, OnAir: m.onAir(t), Reason: t.verdict.Reason}
	if t.whole {
		d.Radio = radioOf(t.site.ID.Kind == ran.GNodeB)
	} else {
		d.Cell = optional.Of(t.cell)
	}
	if t.site != nil {
		d.Site, d.SiteName = optional.Of(t.site.ID), t.site.Name
	}
	if cell, listed := m.listed(t); listed {
		if t.site == nil {
			d.Site = optional.Of(m.network.guessSite(&cell))
		}
		if d.Name = cell.Name; cell.Located {
			d.Position = optional.Of(Position{cell.Lat, cell.Lon})
		}
	}
	if t.heard != nil {
		d.ConfirmedAt, d.Broadcasts = t.heard.At, t.heard.Broadcasts
	}
	// A site that stopped some of its cells has said nothing of the others.
	switch {
	case t.heard != nil && t.heard.Stopped:
		d.Stop = stopped
	case t.answer != nil && t.answer.Stop != stopped:
		d.Stop = t.answer.Stop
	}
	return d
}

// stopped is the history's result for a site that named cells in answer to a Stop.
const stopped = "stopped"

func (m *Measurement) listed(t *target) (inventory.Cell, bool) {
	if row, found := m.network.cells.Find(t.cell); found && !t.whole {
		return m.network.cells.At(row), true
	}
	return inventory.Cell{}, false
}

// areaOf returns a target's tracking area. A site does not say which of its own a cell is in.
func (m *Measurement) areaOf(t *target) (none optional.Value[ran.TrackingArea]) {
	if cell, listed := m.listed(t); listed {
		fiveG := cell.NG || t.site != nil && t.site.ID.Kind != ran.ENodeB
		return optional.Of(ran.TrackingArea{PLMN: cell.ID.PLMN, FiveG: fiveG, TAC: cell.TAC})
	}
	if t.site == nil || len(t.site.TAIs) == 0 {
		return none
	}
	tais := t.site.TAIs
	if !t.whole && slices.ContainsFunc(tais, func(tai ran.TrackingArea) bool { return tai.TAC != tais[0].TAC }) {
		return none
	}
	return optional.Of(tais[max(0, slices.IndexFunc(tais, func(tai ran.TrackingArea) bool { return m.namedTAIs[tai] }))])
}
