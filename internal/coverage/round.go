package coverage

import (
	"sync"
	"sync/atomic"

	"cbgw/internal/coverage/inventory"
	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/ran"
)

// Round is a new warning's fan-out as one replica saw it. It lets the
// replica count coverage as the history does, when there is no history to ask.
type Round struct {
	Write *ledger.Job
	// Linked and Away are the known sites that it concerns: those that have a link to some replica, and the others.
	Linked, Away []*ledger.Site
	Results      []SiteResult
}

// SiteResult is how one of the replica's own sites answered.
type SiteResult struct {
	Site   *ledger.Site
	Result queue.Result
	Report ran.Report
}

// Ratio returns the share that confirmed. The sites of other replicas are taken to have done as well as this one's.
func (r *Round) Ratio(cells *inventory.Inventory, prefixed bool) float64 {
	facts := &Facts{ReceivedAt: r.Write.At, Writes: []*ledger.Job{r.Write}}
	var sites []*Site
	counted := make(map[ran.SiteID]bool, len(r.Linked))
	add := func(site *ledger.Site, a Answer) {
		if !counted[site.ID] {
			a.Site, counted[site.ID] = site.ID, true
			sites, facts.Answers = append(sites, &Site{Site: *site}), append(facts.Answers, a)
		}
	}
	for _, own := range r.Results {
		a := Answer{Verdict: Verdict{Result: Failed}, Outside: own.Result == queue.ResultOutside}
		for reported := range own.Report.All() {
			a.Result, a.Cells = Confirmed, append(a.Cells, Confirmation{Cell: reported.Cell, At: r.Write.At})
		}
		if len(a.Cells) > 0 || r.Write.Scope.Concerns(own.Site) {
			add(own.Site, a)
		}
	}
	for _, site := range r.Linked {
		add(site, Answer{Verdict: Verdict{Result: Pending}})
	}
	for _, site := range r.Away {
		add(site, Answer{Verdict: Verdict{Result: Away}})
	}

	s := Measure(facts, NewNetwork(sites, cells, prefixed)).Summary()
	ownShare := 1.0
	if own := s.Confirmed + s.Results[Failed]; own > 0 {
		ownShare = float64(s.Confirmed) / float64(own)
	}
	return (float64(s.Confirmed) + ownShare*float64(s.Results[Pending])) / float64(max(s.Targeted, 1))
}

// Latest is the coverage of a replica's latest Round. It is counted when it is
// first asked for, so that no fan-out pays for that. It is safe for concurrent use.
type Latest struct {
	Inventory *inventory.File // nil for none
	Prefixed  bool            // as in [ledger.NewScope]

	ratio atomic.Pointer[func() float64]
}

// Set takes a round that has settled. It does nothing if l is nil.
func (l *Latest) Set(round *Round) {
	if l != nil {
		cells, _ := l.Inventory.Current()
		l.ratio.Store(new(sync.OnceValue(func() float64 { return round.Ratio(cells, l.Prefixed) })))
	}
}

// Ratio returns 1 before any round.
func (l *Latest) Ratio() float64 {
	if ratio := l.ratio.Load(); ratio != nil {
		return (*ratio)()
	}
	return 1
}
