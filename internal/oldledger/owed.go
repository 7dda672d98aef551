package ledger

import (
	"cmp"
	"math"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/translate"
)

// NoneMissed is the sequence to give Owed for an eNodeB that missed no job while it was connected.
const NoneMissed uint64 = math.MaxUint64

// DebtKind says what an eNodeB is owed.
type DebtKind uint8

// The kinds of Debt.
const (
	Kill DebtKind = iota
	Write
	// Withheld is a live warning that is not sent, as part of it was stopped and
	// the rest cannot be put exactly.
	Withheld
)

// Debt is one request that an eNodeB is owed.
type Debt struct {
	Kind       DebtKind
	Job        *Job // the write, or the job that ended the warning
	Reference  cbs.Reference
	Area       ran.Area
	OwnArea    bool   // the area is particular to this eNodeB, not the job's
	Broadcasts uint16 // that remain

	sequence uint64
	replaced bool // a Kill for a replacement
}

// Message returns the S1AP request that pays the debt.
func (d *Debt) Message() s1ap.Message {
	if d.Kind == Kill {
		return &s1ap.KillRequest{Reference: d.Reference, Area: d.Area}
	}
	request := translate.WriteReplace(d.Job.Write)
	request.Area, request.Broadcasts = d.Area, d.Broadcasts
	return request
}

// Owed returns what brings a site to the right state whatever it has on air:
// Kills first, then live warnings in their original order.
//
// The jobs from sequence missed on came while the site was connected but were
// never sent to it. They are owed for a minute at least, even if the window is shorter.
func (l *Ledger) Owed(site *Site, now time.Time, missed uint64) []Debt {
	account := account{site: site, now: now, window: l.current.window, missed: missed}
	for _, g := range l.current.warnings {
		account.add(g)
	}
	debts := slices.DeleteFunc(account.kills, account.replacedAnyway)
	for _, part := range [][]Debt{debts, account.writes} {
		slices.SortFunc(part, func(a, b Debt) int {
			return cmp.Or(cmp.Compare(a.sequence, b.sequence), compareReferences(a.Reference, b.Reference))
		})
	}
	return append(debts, account.writes...)
}

// account works out one site's debts.
type account struct {
	site   *Site
	now    time.Time
	window time.Duration
	missed uint64

	kills, writes []Debt
	replacing     []*write // writes that are sent whole and are not concurrent
}

// holding is a write that the site may rightly have on air.
type holding struct {
	*write
	resent bool
}

func (a *account) add(g *warning) {
	l := g.at(a.site.ID)
	var holdings []holding
	for _, w := range l.writes {
		if h, ok := a.addWrite(g, w, l.cuts); ok {
			holdings = append(holdings, h)
		}
	}
	for _, c := range l.cuts {
		if a.now.Before(c.owed) || c.sequence >= a.missed {
			a.addKill(g, c, l.writes, holdings)
		}
	}
}

func (a *account) addWrite(g *warning, w *write, cuts []*cut) (holding, bool) {
	area, routed := w.Scope.AreaFor(a.site)
	if !routed || !a.now.Before(w.onAirUntil()) || len(area.TAIs) > 0 && !w.Scope.Concerns(a.site) {
		return holding{}, false
	}
	rest := Untouched
	if w.Sequence < g.unsureBefore {
		rest = Inexact
	}
	for _, c := range cuts {
		if c.ends(w) && rest != Nothing {
			area, rest = subtractMore(c.Scope, area, rest, a.site)
		}
	}
	if rest == Nothing {
		return holding{}, false
	}

	window := a.window
	if w.Sequence >= a.missed {
		window = max(window, Brief)
	}
	if !a.now.Before(w.liveUntil(window)) {
		return holding{w, false}, true
	}
	debt := Debt{
		Kind: Write, Job: w.Job, Reference: g.reference, sequence: w.Sequence,
		Area: area, OwnArea: rest != Untouched || w.Scope.Trimmed(), Broadcasts: w.schedule.remaining(a.now.Sub(w.At)),
	}
	switch {
	case rest == Inexact:
		debt.Kind = Withheld
	case rest == Untouched && !w.Write.Concurrent:
		a.replacing = append(a.replacing, w)
	}
	a.writes = append(a.writes, debt)
	return holding{w, debt.Kind == Write}, true
}

// addKill adds a cut's Kill, less what the site rightly holds and is not about to be sent again.
func (a *account) addKill(g *warning, c *cut, writes []*write, holdings []holding) {
	// A site that changed its tracking areas may hold the warning in cells that
	// the cut's TAIs no longer name, so it is told to stop it everywhere else.
	site, moved := a.site, a.site.Moved.After(g.first) && !g.first.IsZero() && c.Scope.namesTAIs()
	if moved {
		site = site.withFormer()
	}
	area, routed := c.Scope.AreaFor(site)
	if !routed || len(area.TAIs) > 0 && !c.Scope.Concerns(site) {
		return
	}
	if c.kind == byReplacement && !slices.ContainsFunc(writes, func(w *write) bool { return c.ends(w) && w.Scope.Routes(a.site.withFormer()) }) {
		return
	}

	debt := Debt{Kind: Kill, Job: c.Job, Reference: g.reference, sequence: c.sequence, replaced: c.kind == byReplacement}
	if moved && len(area.Cells) == 0 && len(area.EAIs) == 0 {
		if wide, rest := a.spare(ran.Area{}, holdings, func(h holding) bool { return !h.resent }); rest < Inexact {
			debt.Area, debt.OwnArea, debt.replaced = wide, true, false
			a.kills = append(a.kills, debt)
			return
		}
	}
	if !c.Scope.Routes(a.site) && slices.ContainsFunc(holdings, func(h holding) bool { return !h.resent }) {
		return // the cut was for where the site was, and what it holds is for where it is
	}
	area, rest := a.spare(area, holdings, func(h holding) bool { return !h.resent && !c.ends(h.write) })
	if rest < Inexact {
		debt.Area, debt.OwnArea = area, rest != Untouched || c.Scope.Trimmed()
		a.kills = append(a.kills, debt)
	}
}

// spare returns area less the chosen holdings.
func (a *account) spare(area ran.Area, holdings []holding, chosen func(holding) bool) (ran.Area, Rest) {
	rest := Untouched
	for _, h := range holdings {
		if chosen(h) && rest < Inexact {
			area, rest = subtractMore(h.Scope, area, rest, a.site)
		}
	}
	return area, rest
}

// replacedAnyway reports whether a warning that is about to be sent does a Kill's work.
func (a *account) replacedAnyway(kill Debt) bool {
	return kill.replaced && slices.ContainsFunc(a.replacing, func(w *write) bool {
		_, rest := w.Scope.Subtract(kill.Area, a.site)
		return w.Write.Reference != kill.Reference && (rest == Nothing || w.Job == kill.Job)
	})
}

// subtractMore continues a run of subtractions that has left area so far.
func subtractMore(s *Scope, area ran.Area, sofar Rest, site *Site) (ran.Area, Rest) {
	area, rest := s.Subtract(area, site)
	return area, max(sofar, rest)
}
