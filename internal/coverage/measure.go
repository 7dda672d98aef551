package coverage

import (
	"cmp"
	"slices"
	"time"

	"cbgw/internal/coverage/inventory"
	"cbgw/internal/ledger"
	"cbgw/ran"
)

// Measurement is what became of a warning in each place that should have broadcast it. It never changes.
type Measurement struct {
	network     *Network
	receivedAt  time.Time
	live, final bool
	namedTAIs   map[ran.TrackingArea]bool
	standing    *Standing
	summary     Summary
	connected   map[ran.SiteID]bool
	// units are what is counted. rows are the same, but that a site is there by its cells if it has named any.
	units, rows []*target
}

// A target is a cell or, with whole, a site.
type target struct {
	cell    ran.CGI
	whole   bool
	site    *Site
	answer  *Answer
	heard   *Confirmation
	verdict *Verdict
}

// Measure holds what sites have said against what should have broadcast. It takes the facts over.
func Measure(facts *Facts, n *Network) *Measurement {
	m := &Measurement{
		network: n, receivedAt: facts.ReceivedAt, live: len(facts.LiveOn) > 0, final: facts.Final,
		namedTAIs: map[ran.TrackingArea]bool{}, standing: &Standing{Until: facts.nextExpiry()},
	}
	asked := slices.Concat(facts.Writes, facts.Refused)
	for _, write := range asked {
		for _, tai := range namedTAIs(write.Scope) {
			m.namedTAIs[tai] = true
		}
	}
	life := newLife(facts, n)
	for i := range facts.Answers {
		life.judge(&facts.Answers[i])
	}
	var radios []RadioFigures
	var unasked []Radio
	wanted := n.wantedBy(asked)
	for _, radio := range []Radio{LTE, NR} {
		if w := wanted[radio]; w != nil {
			j := newJudge(facts, n, radio)
			units, rows, figures := j.measure(w)
			m.units, m.rows = append(m.units, units...), append(m.rows, rows...)
			figures.noteUnknown(j.unknownTAIs())
			radios = append(radios, RadioFigures{radio, figures})
		} else if len(n.lengths[radio]) > 0 && len(asked) > 0 {
			unasked = append(unasked, radio)
		}
	}
	for _, t := range m.units {
		m.standing.add(t)
	}
	m.summary = summarise(radios, facts.UnknownTAIs, facts.RefusedCount)
	m.summary.Unasked = unasked
	m.standing.summary = m.summary
	return m
}

// A judge gives the verdicts for one radio.
type judge struct {
	*Facts
	network *Network
	radio   Radio
	answers map[ran.SiteID]*Answer
	heard   []target // every confirmation, in the inventory's order
}

func newJudge(facts *Facts, n *Network, radio Radio) *judge {
	j := &judge{Facts: facts, network: n, radio: radio, answers: map[ran.SiteID]*Answer{}}
	var cells int
	for i := range facts.Answers {
		cells += len(facts.Answers[i].Cells)
	}
	j.heard = make([]target, 0, cells)
	for i := range facts.Answers {
		if a := &facts.Answers[i]; radioOf(a.Site.Kind == ran.GNodeB) == radio {
			j.answers[a.Site], j.heard = a, appendCells(j.heard, n.site(a.Site), a)
		}
	}
	// Of two words on one cell the better comes first.
	slices.SortFunc(j.heard, func(a, b target) int {
		if order := inventory.Compare(a.cell.WithoutPLMN(), b.cell.WithoutPLMN()); order != 0 {
			return order
		}
		return cmp.Or(byPromise(a.verdict, b.verdict), a.heard.At.Compare(b.heard.At))
	})
	return j
}

func byPromise(a, b *Verdict) int {
	return cmp.Compare(slices.Index(Results(), a.Result), slices.Index(Results(), b.Result))
}

func appendCells(cells []target, site *Site, a *Answer) []target {
	for i := range a.Cells {
		t := target{cell: a.Cells[i].Cell, site: site, answer: a, heard: &a.Cells[i], verdict: confirmed}
		if t.heard.Lost {
			t.verdict = &Verdict{Lost, a.LossReason}
		}
		cells = append(cells, t)
	}
	return cells
}

func (j *judge) measure(w *wanted) (units, rows []*target, figures Figures) {
	cells, accounted := j.judgeCells(w.cells())
	figures.Basis, units, rows = w.basis(), cells, cells
	figures.Refused = j.judgeRefused(cells)
	switch figures.Basis {
	case BasisSites:
		units, rows = j.judgeSites(cells)
	case BasisInventory:
		figures.UnlistedCells, figures.UnlistedMisses = j.unlisted(cells, accounted)
	default:
	}
	figures.Results = map[Result]int{}
	for _, t := range units {
		figures.Results[t.verdict.Result]++
	}
	return units, rows, figures
}

// judgeRefused marks the cells that only a refused write asked for, and returns how many such writes the radio has.
func (j *judge) judgeRefused(cells []*target) (writes int) {
	for _, write := range j.Refused {
		if write.Scope.Kinds()&j.radio.Kinds() != 0 {
			writes++
		}
	}
	if writes == 0 {
		return 0
	}
	var accepted []ran.CGI
	if w := j.network.wantedBy(j.Writes)[j.radio]; w != nil {
		accepted = w.cells()
	}
	for _, t := range cells {
		if _, found := slices.BinarySearchFunc(accepted, t.cell, inventory.Compare); !found && t.heard == nil {
			t.verdict = refused
		}
	}
	return writes
}

// judgeCells also returns the answers that some cell rests on.
func (j *judge) judgeCells(cells []ran.CGI) (judged []*target, accounted map[*Answer]bool) {
	targets := make([]target, len(cells))
	judged, accounted = make([]*target, len(cells)), make(map[*Answer]bool, len(j.answers))
	for i, cell := range cells {
		targets[i] = j.judgeCell(cell)
		judged[i], accounted[targets[i].answer] = &targets[i], true
	}
	// Such a site may have cells outside its own ID, as a HeNB gateway has.
	for _, a := range j.answers {
		if a.Result != Pending || accounted[a] {
			continue
		}
		for _, t := range judged {
			if t.verdict == ownerless {
				t.verdict = unclaimed
			}
		}
		break
	}
	return judged, accounted
}

func (j *judge) judgeCell(cell ran.CGI) target {
	first, _ := slices.BinarySearchFunc(j.heard, cell.WithoutPLMN(), func(t target, cell ran.CGI) int { return inventory.Compare(t.cell.WithoutPLMN(), cell) })
	for _, t := range j.heard[first:] {
		if t.cell.WithoutPLMN() != cell.WithoutPLMN() {
			break
		}
		if t.cell == cell || serves(t.site, cell.PLMN) {
			t.cell = cell
			return t
		}
	}
	best := target{cell: cell, verdict: ownerless}
	for site := range j.network.owners(cell) {
		if verdict := j.unconfirmedAt(site); byPromise(verdict, best.verdict) < 0 {
			best.site, best.answer, best.verdict = site, j.answers[site.ID], verdict
		}
	}
	return best
}

// unconfirmedAt says why a site has not confirmed one of its cells.
func (j *judge) unconfirmedAt(site *Site) *Verdict {
	switch a := j.answers[site.ID]; {
	case a == nil && anyScope(j.Writes, (*ledger.Scope).Concerns, site):
		return notKnownYet
	case a == nil:
		return unselected
	case a.Outside:
		return disowned
	case a.Result == Confirmed:
		return leftOut
	default:
		return &a.Verdict
	}
}

func anyScope(writes []*ledger.Job, holds func(*ledger.Scope, *ledger.Site) bool, site *Site) bool {
	return slices.ContainsFunc(writes, func(write *ledger.Job) bool { return holds(write.Scope, &site.Site) })
}

// judgeSites counts each site as one, and beside them the named cells whose miss no site's verdict shows.
func (j *judge) judgeSites(named []*target) (units, rows []*target) {
	// If sites have only answered that they have no such emergency area, that is the fault, and not that others are away.
	noSuchArea := len(j.heard) == 0 && slices.ContainsFunc(j.Answers, func(a Answer) bool { return a.Outside && j.answers[a.Site] != nil })
	for i := range j.Answers {
		a := &j.Answers[i]
		site := &target{whole: true, site: j.network.site(a.Site), answer: a, verdict: &a.Verdict}
		switch {
		case j.answers[a.Site] == nil, a.Outside && !noSuchArea:
			continue
		case a.Outside:
			site.verdict = disowned
		case noSuchArea && a.Result == Away && !anyScope(j.Writes, (*ledger.Scope).Expects, site.site):
			continue
		}
		cells := appendCells(nil, site.site, a)
		for i := range cells {
			cell := &cells[i]
			if rows = append(rows, cell); site.heard == nil {
				site.heard = new(*cell.heard)
			} else if cell.heard.At.Before(site.heard.At) {
				site.heard.At = cell.heard.At
			}
			site.heard.wanted = site.heard.wanted || cell.heard.wanted
			if cell.heard.Lost {
				site.verdict = cell.verdict
			}
		}
		if units = append(units, site); len(cells) == 0 {
			rows = append(rows, site)
		}
	}
	for _, site := range j.network.list {
		if len(j.Refused) > 0 && j.radio.Kinds().Has(site.ID.Kind) && j.answers[site.ID] == nil && anyScope(j.Refused, expectsWhole, site) {
			unsent := &target{whole: true, site: site, verdict: refused}
			units, rows = append(units, unsent), append(rows, unsent)
		}
	}
	for _, cell := range named {
		if cell.heard == nil && (cell.answer == nil || cell.verdict != &cell.answer.Verdict) {
			units, rows = append(units, cell), append(rows, cell)
		}
	}
	return units, rows
}

// expectsWhole reports whether a request that names no cells is for the site.
func expectsWhole(scope *ledger.Scope, site *ledger.Site) bool {
	return len(scope.Area().Cells) == 0 && scope.Expects(site)
}

// unlisted counts what a stale inventory leaves out: cells that confirmed, and sites that did not.
func (j *judge) unlisted(cells []*target, accounted map[*Answer]bool) (confirmed, missed int) {
	for i, t := range j.heard {
		cell := t.cell.WithoutPLMN()
		_, targeted := slices.BinarySearchFunc(cells, cell, func(t *target, cell ran.CGI) int { return inventory.Compare(t.cell.WithoutPLMN(), cell) })
		if !targeted && (i == 0 || j.heard[i-1].cell.WithoutPLMN() != cell) {
			confirmed++
		}
	}
	for id, a := range j.answers {
		if accounted[a] || a.Outside || !a.Result.Missed() {
			continue
		}
		// Only the inventory can say that a site which did not answer is outside an emergency area.
		if anyScope(j.Writes, (*ledger.Scope).Expects, j.network.site(id)) || len(slices.Collect(j.network.cells.OfSite(id))) == 0 {
			missed++
		}
	}
	return confirmed, missed
}

// unknownTAIs returns those that a write for this radio names.
func (j *judge) unknownTAIs() []ran.TrackingArea {
	named := map[ran.TrackingArea]bool{}
	for _, write := range j.Writes {
		if scope := write.Scope; len(j.UnknownTAIs) > 0 && scope.Kinds().Has(ran.GNodeB) == (j.radio == NR) {
			for _, tai := range slices.Concat(scope.TAIs(), scope.Area().TAIs) {
				named[tai] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(j.UnknownTAIs), func(tai ran.TrackingArea) bool { return !named[tai] })
}
