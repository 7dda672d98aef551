package ledger

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/limits"
)

// A write can be refused when too many are live. A Stop or a reload cannot, and what has
// ended must not keep new warnings out, so the ledger bounds those by forgetting. Only
// past these bounds can two replicas that have the same jobs differ.
const (
	// maxPastWarnings is 4,096 for each kind of site.
	maxPastWarnings = 3 * 4096
	// maxEndings is for one warning.
	maxEndings = 2048
	// endingOctets is what an ending holds in each warning that it ends, beside its job.
	endingOctets = 128

	// forgetEvery is the octets of new jobs after which the ledger forgets, since that walks all of it.
	forgetEvery = 256 * jobOctets

	// keptAtLeast lets a replica that fell behind still find a job that it missed.
	keptAtLeast = time.Hour
)

func (l *Ledger) forget(now time.Time) {
	l.sinceForgetting = 0
	// A write from before an ending of this age is past the window, and the ending's Kill is no longer owed.
	outdated := func(ending *Job) bool { return now.Sub(ending.At) > max(KillsOwed, l.window+keptAtLeast) }
	for _, t := range []*timeline{&l.stopAlls, &l.replacements, &l.replacingReloads} {
		for len(t.jobs) > 0 && (outdated(t.jobs[0]) || t.octets > limits.RecentEndings/3) {
			// A write is not withheld for a forgotten reload, which could replace it at one site only.
			if t != &l.replacingReloads {
				l.forgottenBefore = later(l.forgottenBefore, t.jobs[0].Order)
			}
			t.dropOldest()
		}
	}
	maps.DeleteFunc(l.warnings, func(_ key, w *warning) bool { return w.expire(now, outdated) })
	l.forgetReloads()
	l.forgetPastWarnings(now)
	l.forgetLargeEndings()
}

// expire drops what no longer bears on any answer, and reports whether that was everything.
func (w *warning) expire(now time.Time, outdated func(*Job) bool) bool {
	w.aired = slices.DeleteFunc(w.aired, func(s span) bool { return now.Sub(s.until) > KnownFor+KillsOwed })
	if now.Sub(w.expired) > keptAtLeast {
		w.expired = now
		for group := range w.groups() {
			w.dropWrites(group, func(write *keptWrite) bool { return now.Sub(write.onAirUntil()) > keptAtLeast })
		}
		writes := slices.Collect(w.writes())
		w.dropEndings(func(ending *Job) bool {
			return outdated(ending) && !slices.ContainsFunc(writes, func(write *keptWrite) bool { return ending.Ends(write.Job) })
		})
		w.review()
	}
	if surplus := len(w.general.endings) - maxEndings; surplus > 0 {
		w.forgetEndings(setOf(w.general.endings[:surplus]).has)
	}
	return len(w.aired)+len(w.general.endings) == 0
}

// forgetReloads drops the older half of the reloads once their room is full. The writes that they repeat still cover their sites.
func (l *Ledger) forgetReloads() {
	octets := 0
	for _, w := range l.warnings {
		octets += w.octets[reloadClass]
	}
	if octets <= limits.Reloads {
		return
	}
	var reloads []*Job
	for _, w := range l.warnings {
		reloads = slices.AppendSeq(reloads, maps.Values(w.reloads))
	}
	slices.SortFunc(reloads, (*Job).Compare)
	var newest *Job // that is dropped
	for ; octets > limits.Reloads/2; reloads = reloads[1:] {
		newest, octets = reloads[0], octets-reloads[0].octets()
	}
	for _, w := range l.warnings {
		for _, group := range w.bySite {
			w.dropWrites(group, func(write *keptWrite) bool { return write.Compare(newest) <= 0 })
		}
		w.review()
	}
}

// forgetPastWarnings bounds the warnings that are no longer live. If they hold too much it drops the largest. If
// they are too many it drops those that no site can have on air, and then those that were untouched for longest.
func (l *Ledger) forgetPastWarnings(now time.Time) {
	size := func(w *warning) int { return w.octets[smallClass] + w.octets[largeClass] }
	var past []*warning
	var octets int
	for _, w := range l.warnings {
		if !now.Before(w.liveUntil) {
			past, octets = append(past, w), octets+size(w)
		}
	}
	if octets <= limits.PastWarnings && len(past) <= maxPastWarnings {
		return
	}

	needed := func(w *warning) time.Time {
		if len(w.aired) > 0 && !w.aired.covers(now) {
			return w.touched.Add(-Horizon)
		}
		return w.touched
	}
	byNeed := func(a, b *warning) int {
		return cmp.Or(needed(a).Compare(needed(b)), compareReferences(a.reference, b.reference), cmp.Compare(a.kind, b.kind))
	}
	if octets > limits.PastWarnings {
		slices.SortFunc(past, func(a, b *warning) int { return cmp.Or(cmp.Compare(size(b), size(a)), byNeed(a, b)) })
	} else {
		slices.SortFunc(past, byNeed)
	}
	for ; octets > limits.PastWarnings || len(past) > maxPastWarnings; past = past[1:] {
		octets -= size(past[0])
		for _, ending := range past[0].general.endings {
			l.forgottenBefore = later(l.forgottenBefore, ending.Order)
		}
		delete(l.warnings, past[0].key)
	}
}

// forgetLargeEndings drops the endings that hold most, oldest first, until the rest fit their room.
func (l *Ledger) forgetLargeEndings() {
	sizes, octets := map[*Job]int{}, 0
	for _, w := range l.warnings {
		for group := range w.groups() {
			for _, ending := range group.endings {
				size := endingOctets
				if sizes[ending] == 0 {
					size += ending.octets()
				}
				sizes[ending], octets = sizes[ending]+size, octets+size
			}
		}
	}
	if octets <= limits.PartialStops {
		return
	}
	largestFirst := func(a, b *Job) int { return cmp.Or(cmp.Compare(sizes[b], sizes[a]), a.Compare(b)) }
	dropped := set[*Job]{}
	for _, ending := range slices.SortedFunc(maps.Keys(sizes), largestFirst) {
		if octets > limits.PartialStops {
			dropped[ending], octets = struct{}{}, octets-sizes[ending]
		}
	}
	for _, w := range l.warnings {
		w.forgetEndings(dropped.has)
	}
}

// forgetEndings drops endings that are still needed. Nothing then says what is left of the
// writes before them, so those are never sent again. A withdrawal takes nothing from other writes.
func (w *warning) forgetEndings(chosen func(*Job) bool) {
	w.dropEndings(func(ending *Job) bool {
		if chosen(ending) && ending.Action != withdraw {
			w.forgottenBefore = later(w.forgottenBefore, ending.Order.Add(ClockSkew))
		}
		return chosen(ending)
	})
	for write := range w.writes() {
		if write.endedBy != nil && chosen(write.endedBy) {
			write.endedBy = nil
		}
	}
}

func (w *warning) dropEndings(chosen func(*Job) bool) {
	for group := range w.groups() {
		group.endings = slices.DeleteFunc(group.endings, chosen)
	}
}

func compareReferences(a, b cbs.Reference) int {
	return cmp.Or(cmp.Compare(a.MessageID, b.MessageID), cmp.Compare(a.SerialNumber, b.SerialNumber))
}
