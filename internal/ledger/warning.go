package ledger

import (
	"bytes"
	"iter"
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
	writes    []*write               // in order
	reloads   map[ran.ENBID][]*write // writes for one eNodeB, of which a storm brings one each
	cuts      []*cut                 // in order

	// Summaries of the above, which spare each job a walk through all of it.
	first      time.Time // of any write, dropped or not
	onAirUntil time.Time // likewise
	liveUntil  time.Time
	forgetAt   time.Time
	touched    uint64
	octets     int
}

type write struct {
	*Job
	schedule  Schedule
	withdrawn bool
	repeat    *write // a later write of the same octets, which stands in for this one
}

func newWrite(job *Job) *write { return &write{Job: job, schedule: ScheduleOf(job.Write)} }

func (w *write) onAirUntil() time.Time { return w.At.Add(w.schedule.onAirFor()) }

func (w *write) liveUntil(window time.Duration) time.Time {
	return w.At.Add(min(w.schedule.liveFor(), window))
}

// stands reports whether the write is neither withdrawn nor repeated.
func (w *write) stands() bool { return !w.withdrawn && (w.repeat == nil || w.repeat.withdrawn) }

type cutKind uint8

const (
	byStop        cutKind = iota
	byReplacement         // ends only writes that are not concurrent
	byWithdrawal          // ends only its own write, and is here for its Kill
)

func (k cutKind) ends(w *write) bool {
	return k == byStop || k == byReplacement && !w.Write.Concurrent
}

// cut ends a warning within its job's scope.
type cut struct {
	*Job
	kind     cutKind
	cause    *write    // of a replacement
	sequence uint64    // the job's, but for a withdrawal
	at       time.Time // likewise
	owed     time.Time // until when its Kill is owed
}

func (c *cut) stands() bool { return c.cause == nil || !c.cause.withdrawn }

func (c *cut) ends(w *write) bool { return c.stands() && c.sequence > w.Sequence && c.kind.ends(w) }

func (c *cut) endsAll(w *write) bool { return c.ends(w) && c.Scope.Covers(w.Scope) }

func (g *warning) allWrites() iter.Seq[*write] {
	return func(yield func(*write) bool) {
		each := func(writes []*write) bool {
			return !slices.ContainsFunc(writes, func(w *write) bool { return !yield(w) })
		}
		if !each(g.writes) {
			return
		}
		for _, writes := range g.reloads {
			if !each(writes) {
				return
			}
		}
	}
}

// active reports whether some of the write is still wanted.
func (g *warning) active(w *write) bool {
	return w.stands() && !slices.ContainsFunc(g.cuts, func(c *cut) bool { return c.endsAll(w) })
}

// firstOnAir returns a write that may be on air and that a cut of this kind would end.
func (g *warning) firstOnAir(now time.Time, kind cutKind) *write {
	for w := range g.allWrites() {
		if kind.ends(w) && now.Before(w.onAirUntil()) && g.active(w) {
			return w
		}
	}
	return nil
}

func (g *warning) addWrite(w *write, window time.Duration) {
	if enb, ok := w.Scope.ENB(); ok {
		if g.reloads == nil {
			g.reloads = map[ran.ENBID][]*write{}
		}
		g.reloads[enb] = g.appendWrite(g.reloads[enb], w)
	} else {
		g.writes = g.appendWrite(g.writes, w)
	}
	if g.first.IsZero() {
		g.first = w.At
	}
	g.touched = w.Sequence
	g.onAirUntil = later(g.onAirUntil, w.onAirUntil())
	g.count(w, window)
}

// appendWrite keeps one earlier copy of a repeated write, in case the repeat is withdrawn.
func (g *warning) appendWrite(writes []*write, w *write) []*write {
	writes = slices.DeleteFunc(writes, func(old *write) bool {
		repeated := bytes.Equal(old.PDU, w.PDU)
		drop := repeated && !old.stands() || w.At.After(old.onAirUntil().Add(keptAtLeast))
		if drop {
			g.octets -= old.octets()
		} else if repeated {
			old.repeat = w
		}
		return drop
	})
	return append(writes, w)
}

func (g *warning) count(w *write, window time.Duration) {
	g.octets += w.octets()
	g.forgetAt = later(g.forgetAt, w.onAirUntil().Add(knownAfterEnd))
	if g.active(w) {
		g.liveUntil = later(g.liveUntil, w.liveUntil(window))
	}
}

func (g *warning) addCut(c *cut, window time.Duration) {
	if c.kind != byWithdrawal {
		c.sequence, c.at = c.Sequence, c.At
	}
	c.owed = c.at.Add(KillsOwed)
	if c.at.Before(g.onAirUntil.Add(knownAfterEnd)) && g.onAirUntil.Before(c.owed) {
		c.owed = g.onAirUntil
	}
	// A replacement may yet be withdrawn, so it stands in for older cuts only once another follows it.
	if c.kind == byStop {
		g.dropCovered(c)
	} else if last := len(g.cuts) - 1; last >= 0 && g.cuts[last].kind == byReplacement && g.cuts[last].stands() {
		g.dropCovered(g.cuts[last])
	}
	g.cuts = append(g.cuts, c)
	g.touched = c.sequence
	g.review(c.at, window)
}

// dropCovered drops the cuts that c stands in for.
func (g *warning) dropCovered(c *cut) {
	g.cuts = slices.DeleteFunc(g.cuts, func(old *cut) bool {
		covered := old != c && (c.kind == byStop || old.kind == byReplacement) && c.Scope.Covers(old.Scope)
		if covered {
			c.owed = later(c.owed, old.owed)
		}
		return covered
	})
}

// review drops what no longer matters, and works the summaries out afresh.
func (g *warning) review(now time.Time, window time.Duration) {
	stopped := func(w *write) bool {
		return slices.ContainsFunc(g.cuts, func(c *cut) bool { return c.kind == byStop && c.endsAll(w) })
	}
	g.writes = slices.DeleteFunc(g.writes, stopped)
	for enb, writes := range g.reloads {
		if g.reloads[enb] = slices.DeleteFunc(writes, stopped); len(g.reloads[enb]) == 0 {
			delete(g.reloads, enb)
		}
	}

	g.liveUntil, g.forgetAt, g.octets = time.Time{}, time.Time{}, 0
	oldest := g.touched
	for w := range g.allWrites() {
		g.count(w, window)
		oldest = min(oldest, w.Sequence)
	}
	g.cuts = slices.DeleteFunc(g.cuts, func(c *cut) bool {
		return !c.stands() || c.sequence <= oldest && now.After(c.keptUntil())
	})
	for _, c := range g.cuts {
		g.forgetAt = later(g.forgetAt, c.keptUntil())
		if c.Reference() == g.reference {
			g.octets += c.octets()
		} else {
			g.octets += sharedCutOctets
		}
	}
}

// sharedCutOctets is the size of a cut whose job many warnings share.
const sharedCutOctets = 256

func (c *cut) keptUntil() time.Time { return later(c.owed, c.at.Add(keptAtLeast)) }

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
