package ranside_test

import (
	"fmt"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/station"
	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/ran"
)

// observe settles the pool, and notes what each cell then has on air.
func (h *history) observe() {
	h.settle()
	for _, s := range h.sites {
		for _, cell := range s.cells {
			s.had[cell] = s.OnAir(time.Now(), cell)
		}
	}
}

// judgeAll holds every cell to the oracle, once NATS works and its site has all its associations.
func (h *history) judgeAll() {
	h.settle()
	for _, s := range h.sites {
		if h.judgeExcess(s); !h.outage && len(s.links) == len(s.pool) {
			for _, cell := range s.layout {
				h.judge(s, cell, time.Now())
			}
		}
	}
	if h.observe(); h.t.Failed() {
		h.t.FailNow()
	}
}

func (h *history) judge(s *site, cell station.Cell, now time.Time) {
	m, onAir := &h.oracle, s.OnAir(now, cell.ID)
	warnings := map[cbs.Reference]bool{}
	for _, o := range m.orders {
		if o.writes() && o.reaches(s, cell) {
			warnings[o.Reference] = true
		}
	}
	for warning := range warnings {
		has := slices.Contains(onAir, warning)
		switch {
		case s.spared[warning] && !has: // the copy that was spared may have shadowed a later one
		case m.mustHave(s, cell, warning, slices.Contains(s.had[cell.ID], warning), now):
			m.tally.required++
			if has {
				break
			}
			if m.tally.withheld++; !s.withheld[warning] || !m.inexact(s, warning) {
				h.t.Errorf("cell %v of %v lacks %v", cell.ID, s.ID(), warning)
			}
		case !m.mayHave(s, cell, warning, now):
			m.tally.forbidden++
			if !has {
				break
			}
			s.spared[warning] = true
			if m.tally.spared++; !m.reused(s, warning, m.inexact(s, warning)) {
				h.t.Errorf("cell %v of %v still has %v", cell.ID, s.ID(), warning)
			}
		}
	}
}

// judgeAlone requires a replica without NATS to have carried out a request at the sites that it reaches.
func (h *history) judgeAlone(p *replica, o *order) {
	for _, s := range h.sites {
		for _, cell := range s.layout {
			if s.links[p] == nil || !o.reaches(s, cell) {
				continue
			}
			h.oracle.tally.inOutage++
			onAir := s.OnAir(time.Now(), cell.ID)
			if has := slices.Contains(onAir, o.Reference) || o.all && len(onAir) > 0; has == o.stop && !s.shadowed(o) {
				h.t.Errorf("cell %v of %v has %v", cell.ID, s.ID(), onAir)
			}
		}
	}
}

// shadowed reports whether a site may have ignored a write for another of its reference, which has finished since.
func (s *site) shadowed(w *order) bool {
	return w.writes() && slices.ContainsFunc(s.cells, func(cell ran.CGI) bool { return slices.Contains(s.had[cell], w.Reference) })
}

// judgeExcess requires that without a fault nothing goes twice, unless the CBC, a Restart or a new Setup asked for it.
func (h *history) judgeExcess(s *site) {
	for _, l := range s.linked() {
		for warning, got := range l.replica.kills {
			if asked := h.oracle.killsAsked(s, warning.warning); warning.site == s && got > asked {
				h.t.Errorf("%v has answered %s %d Kills of %v, for %d requests", s.ID(), l.replica.name, got, warning.warning, asked)
			}
		}
		if !h.faultless {
			continue
		}
		for marked, got := range l.writes {
			asked := 0
			for _, o := range h.oracle.orders {
				if o.writes() && o.marker == marked && o.routes(s) {
					asked += 1 + l.restarts
				}
			}
			if h.oracle.tally.single++; got > asked {
				h.t.Errorf("%v was sent request %d by %s %d times, and %d were asked for", s.ID(), marked, l.replica.name, got, asked)
			}
		}
	}
}

// compareLedgers folds the jobs in the order in which each replica had them.
func (h *history) compareLedgers() {
	var answers []string
	for _, p := range h.replicas {
		l, owed := ledger.New(window), ""
		for _, o := range p.known {
			if d := o.delivery(0); o.withdraws != nil {
				l.Withdraw(o.withdraws.Reference, o.job.ID, d.Stamp, 0)
			} else if r, err := request.Decode(o.job.PDU); err == nil {
				l.Apply(r.Job(d.Job, 0, d.Stamp, true), time.Now())
			}
		}
		for _, s := range h.sites {
			site := &ledger.Site{ID: s.ID()}
			for _, cell := range s.layout {
				site.TAIs = append(site.TAIs, cell.TAIs...)
			}
			for _, d := range l.Owed(ledger.Question{Site: site, Now: time.Now()}) {
				owed += fmt.Sprintln(site.ID, d.Kind, d.Job.ID, d.Reference, showArea(d.Area), d.Broadcasts)
			}
		}
		answers = append(answers, owed)
	}
	if answers[0] != answers[1] {
		h.t.Errorf("the same jobs in two orders owe\n%s\nand\n%s", answers[0], answers[1])
	}
}
