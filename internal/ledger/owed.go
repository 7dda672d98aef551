package ledger

import (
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
	// Connected, if set, is when the site set up. A job received since is
	// owed for a minute at least, even if the catch-up window is shorter.
	Connected time.Time

	// Has reports whether the site has been sent all that a job asks of it.
	Has func(*Job) bool
	// Killed reports whether the site has had a job's Kill of a warning.
	Killed func(*Job, cbs.Reference) bool
	// Was is the site as it was described when it was sent the jobs that it Has, if that has changed.
	Was *Site
	// Restarted is the cells that have lost their warnings since.
	Restarted *Restart
	// MayWrite, if set, chooses the writes that may be sent. Kills spare the others, as if the site had them.
	MayWrite func(*Job) bool
}

// StepKind says what a site is owed.
type StepKind uint8

// The kinds of Step.
const (
	Kill StepKind = iota
	Write
	// Withheld is a live warning that is not sent, as part of it was stopped and the rest cannot be put exactly.
	Withheld
	// WithheldAfterLoss is a live warning that is not sent, as a job that may have stopped it is lost.
	WithheldAfterLoss
)

// Step is one request of a site's catch-up.
type Step struct {
	Kind      StepKind
	Job       *Job // the write, or the job that ended the warning
	Reference cbs.Reference
	Area      ran.Area
	Tailored  bool // the area is particular to this site, not the job's
	place     *Job // by which the steps are sorted

	// Of a Write:
	Broadcasts  uint16 // that remain
	PrimaryOnly bool   // its text has finished
	whole       bool   // it is sent with nothing taken from its area

	// Of a Kill:
	Rewritten bool // the warning has been written there since
	widened   bool // beyond its job's area, as the site has changed tracking areas
}

// Owed answers a question. The live warnings come first, in their original order and each
// behind its own Kills. The other Kills, of which there may be thousands, come last.
func (l *Ledger) Owed(q Question) []Step {
	c := catchUp{Question: q, window: l.window, lostBefore: l.lostBefore}
	for _, w := range l.warnings {
		if w.kind == q.Site.ID.Kind && q.Now.Before(w.owedUntil) {
			c.add(w)
		}
	}
	kills := slices.DeleteFunc(c.kills, c.replacedAnyway)
	inOrder := func(a, b Step) int {
		return cmp.Or(a.place.Compare(b.place), compareReferences(a.Reference, b.Reference))
	}
	slices.SortFunc(kills, inOrder)
	slices.SortFunc(c.writes, inOrder)

	killsOf := map[cbs.Reference][]Step{}
	for _, write := range c.writes {
		killsOf[write.Reference] = nil
	}
	var otherKills, steps []Step
	for _, kill := range kills {
		if own, live := killsOf[kill.Reference]; live {
			killsOf[kill.Reference] = append(own, kill)
		} else {
			otherKills = append(otherKills, kill)
		}
	}
	for _, write := range c.writes {
		steps = append(append(steps, killsOf[write.Reference]...), write)
		delete(killsOf, write.Reference)
	}
	return append(steps, otherKills...)
}

// catchUp works out one site's steps.
type catchUp struct {
	Question
	window     time.Duration
	lostBefore time.Time

	kills, writes []Step
}

// wantedWrite is a write that the site may rightly have on air, and that a Kill must therefore spare or be followed by.
type wantedWrite struct {
	*keptWrite
	sendable bool // all that is left of it could be sent
	sent     bool // and is about to be
}

func (c *catchUp) has(job *Job) bool { return c.Has != nil && c.Has(job) }

func (c *catchUp) cameWhileConnected(job *Job) bool {
	return !c.Connected.IsZero() && !job.At.Before(c.Connected)
}

// add adds one warning's steps. Kills spare the writes that the site has. Where
// the area forms do not allow that, the warning is killed and sent again.
func (c *catchUp) add(w *warning) {
	kills, writes := len(c.kills), len(c.writes)
	if blocked := c.addWarning(w, c.has); blocked {
		c.kills, c.writes = c.kills[:kills], c.writes[:writes]
		c.addWarning(w, func(*Job) bool { return false })
	}
}

// addWarning reports whether it left a Kill out to spare a write that could be sent again instead.
func (c *catchUp) addWarning(w *warning, has func(*Job) bool) (blocked bool) {
	jobs := w.at(c.Site)
	var wanted []wantedWrite
	repeated := only(jobs.writes, func(write *keptWrite) bool { return write.repeatedBy != nil && write.isLive(c.Now) })
	for _, write := range jobs.writes {
		// A cell keeps the first write of a warning that it gets, so a repeat takes the place of what it repeats.
		place := write
		if i := slices.IndexFunc(repeated, write.equals); i >= 0 {
			place = repeated[i]
		}
		if want, ok := c.addWrite(w, write, place.Job, jobs.endings, has(write.Job)); ok {
			wanted = append(wanted, want)
		}
	}
	for _, ending := range jobs.endings {
		if c.needsKill(w, ending, jobs.writes) && !c.addKill(w, ending, jobs.writes, wanted) {
			blocked = true
		}
	}
	return blocked && slices.ContainsFunc(wanted, func(want wantedWrite) bool { return want.sendable && !want.sent })
}

// needsKill reports whether the site may lack an ending's Kill of a warning that could still be on air.
func (c *catchUp) needsKill(w *warning, ending *Job, writes []*keptWrite) bool {
	due := c.Now.Before(w.aired.killOwedUntil(ending)) || c.cameWhileConnected(ending) && c.Now.Sub(ending.At) < keptAtLeast
	if !due || c.Killed != nil && c.Killed(ending, w.reference) || !isStillNeeded(ending, slices.Values(writes)) {
		return false
	}
	// A catch-up sends a Stop-All or a replacement as one Kill for each warning that it ends.
	// If a write came to the ledger only afterwards, the site has had no Kill for it.
	cameAfterItsKills := func(write *keptWrite) bool {
		return ending.Action != Stop && write.yieldsTo(ending) && !c.has(write.Job)
	}
	return !c.has(ending) || c.Was != nil || slices.ContainsFunc(writes, cameAfterItsKills)
}

// addWrite adds what the site lacks of a write. It returns false if none of the write is wanted there.
func (c *catchUp) addWrite(w *warning, write *keptWrite, place *Job, endings []*Job, has bool) (wantedWrite, bool) {
	whole, routed := areaAt(write.Job, c.Site)
	if !routed || write.isRepeated(endings) || write.endedBy != nil || !c.Now.Before(write.onAirUntil()) {
		return wantedWrite{}, false
	}
	area, rest := leftOf(write.Job, whole, endings, c.Site)
	if rest == Nothing {
		return wantedWrite{}, false
	}
	window := c.window
	if c.cameWhileConnected(write.Job) && !has {
		window = max(window, Brief)
	}
	if !c.Now.Before(write.liveUntil(window)) || c.MayWrite != nil && !c.MayWrite(write.Job) {
		return wantedWrite{keptWrite: write}, true
	}

	forgotten := write.endingForgotten || write.Order.Before(w.forgottenBefore)
	lost := !write.Order.After(c.lostBefore)
	want := wantedWrite{keptWrite: write, sendable: rest != Inexact && !forgotten && !lost}
	if has {
		if area, rest = c.lacking(write.Job, area, rest, endings); rest == Nothing {
			return want, true
		}
	}
	step := Step{
		Kind: Write, Job: write.Job, place: place, Reference: w.reference,
		Area: area, Tailored: rest != Untouched || write.Scope.Tailored(c.Site),
	}
	step.Broadcasts, step.PrimaryOnly = write.Schedule.remaining(c.Now.Sub(write.At))
	switch {
	case lost:
		step.Kind = WithheldAfterLoss
	case rest == Inexact || forgotten:
		step.Kind = Withheld
	default:
		step.whole = rest == Untouched
	}
	c.writes = append(c.writes, step)
	want.sent = want.sendable && !has
	return want, true
}

// addKill adds an ending's Kill, less the writes that the site may rightly have and is
// not about to be sent again. It returns false if that cannot be put exactly.
func (c *catchUp) addKill(w *warning, ending *Job, writes []*keptWrite, wanted []wantedWrite) (exact bool) {
	// A site that changed its tracking areas may have the warning in cells that
	// the ending's TAIs no longer name, so it is told to stop it everywhere else.
	meant, seen := w.aired.lastBefore(ending.At)
	site, moved := c.Site, seen && c.Site.Moved.After(meant.from) && ending.Scope.NamesTAIs()
	if moved {
		site = site.withFormer()
	}
	replacedHere := func(write *keptWrite) bool { return write.yieldsTo(ending) && write.Scope.Routes(c.Site.withFormer()) }
	area, routed := areaAt(ending, site)
	if !routed || ending.Action == Replace && !slices.ContainsFunc(writes, replacedHere) {
		return true
	}

	step := Step{Kind: Kill, Job: ending, place: ending, Reference: w.reference}
	step.Rewritten = slices.ContainsFunc(writes, func(write *keptWrite) bool {
		return !ending.Ends(write.Job) && write.Scope.Concerns(c.Site)
	})
	spared := only(wanted, func(want wantedWrite) bool { return !want.sent })
	if moved && len(area.Cells) == 0 && len(area.EAIs) == 0 {
		if wide, rest := c.spare(ran.Area{}, spared); rest < Inexact {
			step.Area, step.Tailored, step.widened = wide, true, true
			c.kills = append(c.kills, step)
			return true
		}
	}
	if !ending.Scope.Routes(c.Site) && len(spared) > 0 {
		return true // the ending was for where the site was, and the writes are for where it is
	}
	area, rest := c.spare(area, only(spared, func(want wantedWrite) bool { return !ending.Ends(want.Job) }))
	if rest < Inexact {
		step.Area, step.Tailored = area, rest != Untouched || ending.Scope.Tailored(site)
		c.kills = append(c.kills, step)
	}
	return rest != Inexact
}

// spare returns a Kill's area less the areas of some writes.
func (c *catchUp) spare(area ran.Area, writes []wantedWrite) (ran.Area, Rest) {
	rest := Untouched
	for _, write := range writes {
		if rest < Inexact {
			area, rest = subtractMore(write.Scope, area, rest, c.Site)
		}
	}
	return area, rest
}

// replacedAnyway reports whether a Kill is needless, since a warning that is about to be sent whole replaces the one that it kills.
func (c *catchUp) replacedAnyway(kill Step) bool {
	return kill.Job.Action == Replace && !kill.widened && slices.ContainsFunc(c.writes, func(write Step) bool {
		if !write.whole || write.Job.Action != Replace || write.Reference == kill.Reference {
			return false
		}
		_, rest := write.Job.Scope.Subtract(kill.Area, c.Site)
		return rest == Nothing || write.Job == kill.Job
	})
}
