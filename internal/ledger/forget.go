package ledger

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"cbgw/cbs"
)

// Writes can be refused when too many are live. Stops cannot, and what has ended
// must not keep new warnings out, so the ledger bounds both by forgetting. Only
// past these bounds can two replicas differ, and then by withholding a warning.
const (
	maxPastWarnings   = 4096
	maxPastOctets     = 64 << 20
	maxCutOctets      = 128 << 20
	maxCutsOnShelf    = 2048
	maxTimelineOctets = 32 << 20
	cutOctets         = 128 // beside its job

	// Forgetting walks the whole book, so it is done only at every so many jobs, and at large ones.
	forgetEvery = 256
	largePDU    = 16 << 10

	// keptAtLeast lets a replica that fell behind still find a job that it missed.
	keptAtLeast = time.Hour
)

func (b *book) forget(now time.Time) {
	// A write from before a cut of this age is past the window, and the cut's Kill is no longer owed.
	outdated := func(cut *Job) bool { return now.Sub(cut.At) > max(KillsOwed, b.window+keptAtLeast) }
	for _, t := range []*timeline{&b.stopAlls, &b.replacements} {
		for len(t.jobs) > 0 && (outdated(t.jobs[0]) || t.octets > maxTimelineOctets) {
			b.unsureBefore = later(b.unsureBefore, t.jobs[0].Order)
			t.dropOldest()
		}
	}
	maps.DeleteFunc(b.warnings, func(_ cbs.Reference, g *warning) bool { return g.expire(now, outdated) })
	b.forgetPastWarnings(now)
	b.forgetLargeCuts()
}

// expire drops what no longer bears on any answer, and reports whether that was everything.
func (g *warning) expire(now time.Time, outdated func(*Job) bool) bool {
	g.aired = slices.DeleteFunc(g.aired, func(s span) bool { return now.Sub(s.until) > knownAfterEnd+KillsOwed })
	if now.Sub(g.expired) > keptAtLeast {
		g.expired = now
		for s := range g.shelves() {
			g.dropWrites(s, func(w *write) bool { return now.Sub(w.onAirUntil()) > keptAtLeast })
		}
		g.general.cuts = slices.DeleteFunc(g.general.cuts, func(cut *Job) bool {
			return outdated(cut) && !slices.ContainsFunc(slices.Collect(g.writes()), func(w *write) bool { return cut.Ends(w.Job) })
		})
		g.review()
	}
	if surplus := len(g.general.cuts) - maxCutsOnShelf; surplus > 0 {
		oldest := setOf(g.general.cuts[:surplus])
		g.forgetCuts(oldest.has)
	}
	return len(g.aired)+len(g.general.cuts) == 0
}

// forgetPastWarnings drops those untouched for longest, and last those for which a Kill may be needed.
func (b *book) forgetPastWarnings(now time.Time) {
	var past []*warning
	var octets int
	for _, g := range b.warnings {
		if !now.Before(g.liveUntil) {
			past, octets = append(past, g), octets+g.octets
		}
	}
	tooMuch := func() bool { return len(past) > maxPastWarnings || octets > maxPastOctets }
	if !tooMuch() {
		return
	}
	needed := func(g *warning) time.Time {
		if len(g.aired) > 0 && !g.aired.covers(now) {
			return g.touched.Add(-Horizon)
		}
		return g.touched
	}
	slices.SortFunc(past, func(a, b *warning) int {
		return cmp.Or(needed(a).Compare(needed(b)), compareReferences(a.reference, b.reference))
	})
	for ; tooMuch(); past = past[1:] {
		octets -= past[0].octets
		for _, cut := range past[0].general.cuts {
			b.unsureBefore = later(b.unsureBefore, cut.Order)
		}
		delete(b.warnings, past[0].reference)
	}
}

// forgetLargeCuts drops the cuts of the largest jobs, oldest first. Those that name a site are writes, which have limits of their own.
func (b *book) forgetLargeCuts() {
	sizes, octets := map[*Job]int{}, 0
	for _, g := range b.warnings {
		for _, cut := range g.general.cuts {
			size := cutOctets
			if sizes[cut] == 0 {
				size += cut.octets()
			}
			sizes[cut], octets = sizes[cut]+size, octets+size
		}
	}
	if octets <= maxCutOctets {
		return
	}
	for _, job := range slices.SortedFunc(maps.Keys(sizes), func(a, b *Job) int { return cmp.Or(cmp.Compare(sizes[b], sizes[a]), a.Compare(b)) }) {
		if octets > maxCutOctets {
			octets -= sizes[job]
			delete(sizes, job)
		}
	}
	for _, g := range b.warnings {
		g.forgetCuts(func(cut *Job) bool { return sizes[cut] == 0 })
	}
}

// forgetCuts drops cuts that still matter. Nothing then says what is left of the
// writes before them, so those are never sent again.
func (g *warning) forgetCuts(chosen func(*Job) bool) {
	g.general.cuts = slices.DeleteFunc(g.general.cuts, func(cut *Job) bool {
		if !chosen(cut) {
			return false
		}
		g.unsureBefore = later(g.unsureBefore, cut.Order.Add(ClockSkew))
		for w := range g.writes() {
			if w.endedBy == cut {
				w.endedBy = nil
			}
		}
		return true
	})
}

func compareReferences(a, b cbs.Reference) int {
	return cmp.Or(cmp.Compare(a.MessageID, b.MessageID), cmp.Compare(a.SerialNumber, b.SerialNumber))
}
