package ledger

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/ran"
)

// Question asks what brings a site to the right state. With only Site and Now
// set, nothing is known of what the site has on air.
type Question struct {
	Site *Site
	Now  time.Time
	// Connected, if set, is since when it has been. A job received since is
	// owed for a minute at least, even if the window is shorter.
	Connected time.Time

	// Has reports whether the site has been given all that a job asks of it.
	Has func(*Job) bool
	// Killed reports whether it has had a job's Kill of a warning.
	Killed func(*Job, cbs.Reference) bool
	// Was is the site as it was described when it was given those jobs, if that has changed.
	Was *Site
	// Restarted is the cells that have lost their warnings since.
	Restarted *Restart
	// NoReplay forbids sending a write that it Has, even to make room for a Kill.
	NoReplay bool
}

// DebtKind says what a site is owed.
type DebtKind uint8

// The kinds of Debt.
const (
	Kill DebtKind = iota
	Write
	// Withheld is a live warning that is not sent, as part of it was stopped and the rest cannot be put exactly.
	Withheld
	// Doubted is a live warning that is not sent, as a job that may have stopped it is lost.
	Doubted
)

// Debt is one request that a site is owed.
type Debt struct {
	Kind      DebtKind
	Job       *Job // the write, or the job that ended the warning
	Reference cbs.Reference
	Area      ran.Region
	Tailored  bool // the area is particular to this site, not the job's
	place     *Job // among the other debts

	// Of a Write:
	Broadcasts  uint16 // that remain
	PrimaryOnly bool   // its text has finished
	whole       bool   // it is sent with nothing taken from its area

	// Of a Kill:
	Widened   bool // beyond its job's area, as the site has changed tracking areas
	Rewritten bool // the warning has been written there since
}

// Owed answers a question: Kills first, then live warnings in their original order.
func (l *Ledger) Owed(q Question) []Debt {
	b := l.books[q.Site.ID.Kind]
	if b == nil {
		return nil
	}
	a := account{Question: q, window: l.window, lostBefore: l.lostBefore}
	for _, g := range b.warnings {
		if q.Now.Before(g.owedUntil) {
			a.add(g)
		}
	}
	debts := slices.DeleteFunc(a.kills, a.replacedAnyway)
	for _, part := range [][]Debt{debts, a.writes} {
		slices.SortFunc(part, func(a, b Debt) int {
			return cmp.Or(a.place.Compare(b.place), compareReferences(a.Reference, b.Reference))
		})
	}
	return append(debts, a.writes...)
}

// account works out one site's debts.
type account struct {
	Question
	window     time.Duration
	lostBefore time.Time

	kills, writes []Debt
}

// holding is a write that the site may rightly have on air.
type holding struct {
	*write
	live   bool // it could be sent
	resent bool // all of it is about to be
}

func (a *account) has(job *Job) bool { return a.Has != nil && a.Has(job) }

func (a *account) missed(job *Job) bool { return !a.Connected.IsZero() && !job.At.Before(a.Connected) }

// add spares what the site has. Where a Kill cannot, the warning is killed and sent again.
func (a *account) add(g *warning) {
	kills, writes := len(a.kills), len(a.writes)
	if blocked := a.addWarning(g, a.has); blocked && !a.NoReplay {
		a.kills, a.writes = a.kills[:kills], a.writes[:writes]
		a.addWarning(g, func(*Job) bool { return false })
	}
}

func (a *account) addWarning(g *warning, has func(*Job) bool) (blocked bool) {
	s := g.at(a.Site)
	var holdings []holding
	repeated := only(s.writes, func(w *write) bool { return w.repeated && w.endedBy == nil && a.Now.Before(w.liveUntil(Remembered)) })
	for _, w := range s.writes {
		// A cell keeps the first write of a warning that it gets, so a repeat takes the place of what it repeats.
		place := w
		if i := slices.IndexFunc(repeated, func(first *write) bool { return bytes.Equal(first.PDU, w.PDU) }); i >= 0 {
			place = repeated[i]
		}
		if h, ok := a.addWrite(g, w, place.Job, s.cuts, has(w.Job)); ok {
			holdings = append(holdings, h)
		}
	}
	for _, cut := range s.cuts {
		due := a.Now.Before(g.aired.killOwedUntil(cut)) || a.missed(cut) && a.Now.Sub(cut.At) < keptAtLeast
		settled := a.has(cut) && a.Was == nil && !a.unnamed(cut, s.writes) || a.Killed != nil && a.Killed(cut, g.reference)
		if due && !settled && needs(slices.Values(s.writes), cut) && !a.addKill(g, cut, s.writes, holdings) {
			blocked = true
		}
	}
	return blocked && slices.ContainsFunc(holdings, func(h holding) bool { return h.live && !h.resent })
}

// unnamed reports whether a Stop-All or a replacement ends a write that came after it, which its single Kills could not name.
func (a *account) unnamed(cut *Job, writes []*write) bool {
	return cut.Action != Stop && slices.ContainsFunc(writes, func(w *write) bool { return w.yieldsTo(cut) && !a.has(w.Job) })
}

func (a *account) addWrite(g *warning, w *write, place *Job, cuts []*Job, has bool) (holding, bool) {
	whole, routed := areaAt(w.Job, a.Site)
	if !routed || w.repeated || w.endedBy != nil || !a.Now.Before(w.onAirUntil()) {
		return holding{}, false
	}
	area, rest := leftOf(w.Job, whole, cuts, a.Site)
	if rest == Nothing {
		return holding{}, false
	}
	window := a.window
	if a.missed(w.Job) && !has {
		window = max(window, Brief)
	}
	if !a.Now.Before(w.liveUntil(window)) {
		return holding{write: w}, true
	}

	unsure, doubted := w.unsure || w.Order.Before(g.unsureBefore), !w.Order.After(a.lostBefore)
	h := holding{write: w, live: rest != Inexact && !unsure && !doubted}
	if has {
		if area, rest = a.lacking(w.Job, area, rest, cuts); rest == Nothing {
			return h, true
		}
	}
	debt := Debt{Kind: Write, Job: w.Job, place: place, Reference: g.reference, Area: area, Tailored: rest != Untouched || w.Scope.Tailored(a.Site)}
	debt.Broadcasts, debt.PrimaryOnly = w.Schedule.remaining(a.Now.Sub(w.At))
	switch {
	case doubted:
		debt.Kind = Doubted
	case rest == Inexact || unsure:
		debt.Kind = Withheld
	default:
		debt.whole = rest == Untouched
	}
	a.writes = append(a.writes, debt)
	h.resent = h.live && !has
	return h, true
}

// addKill adds a cut's Kill, less what the site rightly holds and is not about
// to be sent again. It returns false if that cannot be put exactly.
func (a *account) addKill(g *warning, cut *Job, writes []*write, holdings []holding) (exact bool) {
	// A site that changed its tracking areas may hold the warning in cells that
	// the cut's TAIs no longer name, so it is told to stop it everywhere else.
	meant, seen := g.aired.meantBy(cut.At)
	site, moved := a.Site, seen && a.Site.Moved.After(meant.from) && cut.Scope.namesTAIs()
	if moved {
		site = site.withFormer()
	}
	area, routed := areaAt(cut, site)
	if !routed || cut.Action == Replace && !slices.ContainsFunc(writes, func(w *write) bool {
		return w.yieldsTo(cut) && w.Scope.Routes(a.Site.withFormer())
	}) {
		return true
	}

	debt := Debt{Kind: Kill, Job: cut, place: cut, Reference: g.reference}
	debt.Rewritten = slices.ContainsFunc(writes, func(w *write) bool { return !cut.Ends(w.Job) && w.Scope.Concerns(a.Site) })
	kept := only(holdings, func(h holding) bool { return !h.resent })
	if moved && len(area.Cells) == 0 && len(area.EAIs) == 0 {
		if wide, rest := a.spare(ran.Region{}, kept); rest < Inexact {
			debt.Area, debt.Tailored, debt.Widened = wide, true, true
			a.kills = append(a.kills, debt)
			return true
		}
	}
	if !cut.Scope.Routes(a.Site) && len(kept) > 0 {
		return true // the cut was for where the site was, and what it holds is for where it is
	}
	area, rest := a.spare(area, only(kept, func(h holding) bool { return !cut.Ends(h.Job) }))
	if rest < Inexact {
		debt.Area, debt.Tailored = area, rest != Untouched || cut.Scope.Tailored(site)
		a.kills = append(a.kills, debt)
	}
	return rest != Inexact
}

// spare returns area less the holdings.
func (a *account) spare(area ran.Region, holdings []holding) (ran.Region, Rest) {
	rest := Untouched
	for _, h := range holdings {
		if rest < Inexact {
			area, rest = subtractMore(h.Scope, area, rest, a.Site)
		}
	}
	return area, rest
}

// replacedAnyway reports whether a warning that is about to be sent whole does a replacement's Kill's work.
func (a *account) replacedAnyway(kill Debt) bool {
	return kill.Job.Action == Replace && !kill.Widened && slices.ContainsFunc(a.writes, func(w Debt) bool {
		if !w.whole || w.Job.Action != Replace || w.Reference == kill.Reference {
			return false
		}
		_, rest := w.Job.Scope.Subtract(kill.Area, a.Site)
		return rest == Nothing || w.Job == kill.Job
	})
}
