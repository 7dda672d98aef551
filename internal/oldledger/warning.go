package ledger

import (
	"bytes"
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/ran"
)

const (
	// knownAfterEnd is how long a finished warning is remembered, so that a Stop
	// for it is not mistaken for a Stop of one that another MME started.
	knownAfterEnd = day
	// keptAtLeast lets a replica that fell behind still find a job that it missed.
	keptAtLeast = time.Hour
)

// warning is the jobs that concern one identifier and serial number.
type warning struct {
	reference cbs.Reference
	window    time.Duration
	general   lane
	// Jobs with a Global eNB ID are kept apart, since an outage brings one for every eNodeB.
	own map[ran.ENBID]*lane

	first        time.Time // of any write, dropped or not
	onAirUntil   time.Time // likewise
	unsureBefore uint64    // writes before this sequence have lost a cut

	// Summaries, which spare each job a walk through every lane.
	liveUntil time.Time
	forgetAt  time.Time
	touched   uint64
	octets    int // of the writes
}

// lane is writes and cuts, each in order. Neither is changed once it is in a lane.
type lane struct {
	writes []*write
	cuts   []*cut
}

func (l *lane) clone() *lane { return &lane{slices.Clone(l.writes), slices.Clone(l.cuts)} }

type write struct {
	*Job
	schedule Schedule
}

func newWrite(job *Job) *write { return &write{job, ScheduleOf(job.Write)} }

func (w *write) onAirUntil() time.Time { return w.At.Add(w.schedule.onAirFor()) }

func (w *write) liveUntil(window time.Duration) time.Time {
	return w.At.Add(min(w.schedule.liveFor(), window))
}

type cutKind uint8

const (
	byStop        cutKind = iota
	byReplacement         // ends only writes that are not concurrent
	byWithdrawal          // ends nothing, and is here for its Kill
)

// cut ends a warning within its job's scope.
type cut struct {
	*Job
	moment // the job's, but for a withdrawal
	kind   cutKind
	owed   time.Time // until when its Kill is owed
}

func (c *cut) ends(w *write) bool {
	return c.sequence > w.Sequence && (c.kind == byStop || c.kind == byReplacement && !w.Write.Concurrent)
}

func (c *cut) endsAll(w *write) bool { return c.ends(w) && c.Scope.Covers(w.Scope) }

func (c *cut) keptUntil() time.Time { return later(c.owed, c.at.Add(keptAtLeast)) }

func (g *warning) live(now time.Time) bool { return now.Before(g.liveUntil) }

func (g *warning) clone() *warning {
	clone := *g
	clone.general, clone.own = *g.general.clone(), make(map[ran.ENBID]*lane, len(g.own))
	for enb, l := range g.own {
		clone.own[enb] = l.clone()
	}
	return &clone
}

func (g *warning) lanes() iter.Seq[*lane] {
	return func(yield func(*lane) bool) {
		if !yield(&g.general) {
			return
		}
		for _, l := range g.own {
			if !yield(l) {
				return
			}
		}
	}
}

// laneOf returns the lane that a job belongs in.
func (g *warning) laneOf(job *Job) *lane {
	enb, one := job.Scope.ENB()
	switch {
	case !one:
		return &g.general
	case g.own == nil:
		g.own = map[ran.ENBID]*lane{enb: {}}
	case g.own[enb] == nil:
		g.own[enb] = &lane{}
	}
	return g.own[enb]
}

// at returns the writes and cuts that can concern one eNodeB.
func (g *warning) at(enb ran.ENBID) lane {
	if l := g.own[enb]; l != nil {
		return lane{slices.Concat(g.general.writes, l.writes), slices.Concat(g.general.cuts, l.cuts)}
	}
	return g.general
}

// wanted reports whether no one cut has ended all of a write in lane l.
func (g *warning) wanted(w *write, l *lane) bool {
	endsAll := func(c *cut) bool { return c.endsAll(w) }
	return !slices.ContainsFunc(g.general.cuts, endsAll) && (l == &g.general || !slices.ContainsFunc(l.cuts, endsAll))
}

// firstEndedBy returns the earliest write that may be on air and that c would end.
func (g *warning) firstEndedBy(c *cut) (first *write) {
	lanes := g.lanes()
	if enb, one := c.Scope.ENB(); one {
		lanes = slices.Values([]*lane{&g.general, cmp.Or(g.own[enb], &lane{})})
	}
	for l := range lanes {
		for _, w := range l.writes {
			if (first == nil || w.Sequence < first.Sequence) && c.ends(w) && c.at.Before(w.onAirUntil()) && g.wanted(w, l) {
				first = w
			}
		}
	}
	return first
}

// addWrite lets a write stand in for an earlier one of the same octets.
func (g *warning) addWrite(w *write) {
	l := g.laneOf(w.Job)
	g.dropWrites(l, func(old *write) bool {
		return bytes.Equal(old.PDU, w.PDU) || w.At.After(old.onAirUntil().Add(keptAtLeast))
	})
	l.writes = append(l.writes, w)
	g.touched, g.octets = w.Sequence, g.octets+w.octets()
	g.remember(w)
	g.summarize(w, true)
}

func (g *warning) dropWrites(l *lane, chosen func(*write) bool) {
	l.writes = slices.DeleteFunc(l.writes, func(w *write) bool {
		if !chosen(w) {
			return false
		}
		g.octets -= w.octets()
		return true
	})
}

func (g *warning) remember(w *write) {
	if g.first.IsZero() {
		g.first = w.At
	}
	g.onAirUntil = later(g.onAirUntil, w.onAirUntil())
}

func (g *warning) summarize(w *write, wanted bool) {
	g.forgetAt = later(g.forgetAt, w.onAirUntil().Add(knownAfterEnd))
	if wanted {
		g.liveUntil = later(g.liveUntil, w.liveUntil(g.window))
	}
}

func (g *warning) withdraw(w *write, when moment) {
	g.dropWrites(g.laneOf(w.Job), func(old *write) bool { return old.Job == w.Job })
	g.remember(w)
	g.addCut(&cut{Job: w.Job, kind: byWithdrawal, moment: when})
}

// addCut lets a cut stand in for the earlier ones that it covers.
func (g *warning) addCut(c *cut) {
	c.owed = c.at.Add(KillsOwed)
	if c.at.Before(g.onAirUntil.Add(knownAfterEnd)) && g.onAirUntil.Before(c.owed) {
		c.owed = g.onAirUntil
	}
	l := g.laneOf(c.Job)
	l.cuts = slices.DeleteFunc(l.cuts, func(old *cut) bool {
		covered := (c.kind == byStop || c.kind == old.kind) && c.Scope.Covers(old.Scope)
		if covered {
			c.owed = later(c.owed, old.owed)
		}
		return covered
	})
	if len(l.cuts) >= maxCutsInLane {
		oldest := l.cuts[0]
		g.forgetCuts(l, func(old *cut) bool { return old == oldest })
	}
	l.cuts = append(l.cuts, c)
	g.touched, g.forgetAt = c.sequence, later(g.forgetAt, c.keptUntil())
	if l == &g.general {
		g.review(c)
	}
}

// review drops what a general cut has made needless, and works the summaries out afresh.
func (g *warning) review(newest *cut) {
	g.liveUntil, g.forgetAt = time.Time{}, time.Time{}
	oldestWrite := newest.sequence
	for l := range g.lanes() {
		if newest.kind == byStop { // a replaced write stays, to tell which eNodeBs may need its Kill
			g.dropWrites(l, newest.endsAll)
		}
		for _, w := range l.writes {
			g.summarize(w, g.wanted(w, l))
			oldestWrite = min(oldestWrite, w.Sequence)
		}
	}
	for l := range g.lanes() {
		l.cuts = slices.DeleteFunc(l.cuts, func(c *cut) bool { return c.sequence < oldestWrite && newest.at.After(c.keptUntil()) })
		for _, c := range l.cuts {
			g.forgetAt = later(g.forgetAt, c.keptUntil())
		}
	}
	maps.DeleteFunc(g.own, func(_ ran.ENBID, l *lane) bool { return len(l.writes)+len(l.cuts) == 0 })
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
