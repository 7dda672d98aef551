package ledger

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"cbgw/cbs"
)

// Writes can be refused when too many are live. Stops cannot, and what has ended
// must not keep new warnings out, so the ledger bounds both by forgetting.
const (
	maxPastWarnings = 4096
	maxPastOctets   = 64 << 20
	maxCutOctets    = 128 << 20
	maxCutsInLane   = 2048
	cutOctets       = 128 // beside its job

	// Forgetting walks the whole ledger, so it is done only at every so many jobs, and at large ones.
	forgetEvery = 64
	largePDU    = 16 << 10
)

// forget runs on the log's time, not the replica's, so that it too is a function of the log.
func (f *fold) forget(now time.Time) {
	maps.DeleteFunc(f.warnings, func(_ cbs.Reference, g *warning) bool { return now.After(g.forgetAt) })
	f.forgetPastWarnings(now)
	f.forgetLargeCuts()
}

// forgetPastWarnings drops those untouched for longest, with the Kills owed for them.
func (f *fold) forgetPastWarnings(now time.Time) {
	var past []*warning
	var octets int
	for _, g := range f.warnings {
		if !g.live(now) {
			past, octets = append(past, g), octets+g.octets
		}
	}
	tooMuch := func() bool { return len(past) > maxPastWarnings || octets > maxPastOctets }
	if !tooMuch() {
		return
	}
	slices.SortFunc(past, func(a, b *warning) int {
		return cmp.Or(cmp.Compare(a.touched, b.touched), compareReferences(a.reference, b.reference))
	})
	for ; tooMuch(); past = past[1:] {
		octets -= past[0].octets
		delete(f.warnings, past[0].reference)
	}
}

// forgetLargeCuts drops the cuts of the largest jobs, oldest first.
func (f *fold) forgetLargeCuts() {
	sizes, octets := map[*Job]int{}, 0
	for _, g := range f.warnings {
		for l := range g.lanes() {
			for _, c := range l.cuts {
				size := cutOctets
				if sizes[c.Job] == 0 {
					size += c.octets()
				}
				sizes[c.Job], octets = sizes[c.Job]+size, octets+size
			}
		}
	}
	if octets <= maxCutOctets {
		return
	}
	for _, job := range slices.SortedFunc(maps.Keys(sizes), func(a, b *Job) int {
		return cmp.Or(cmp.Compare(sizes[b], sizes[a]), cmp.Compare(a.Sequence, b.Sequence))
	}) {
		if octets > maxCutOctets {
			octets -= sizes[job]
			delete(sizes, job)
		}
	}
	for _, g := range f.warnings {
		for l := range g.lanes() {
			g.forgetCuts(l, func(c *cut) bool { return sizes[c.Job] == 0 })
		}
	}
}

// forgetCuts drops cuts that still matter. Nothing then says what is left of the
// writes before them, so those are never sent again.
func (g *warning) forgetCuts(l *lane, chosen func(*cut) bool) {
	l.cuts = slices.DeleteFunc(l.cuts, func(c *cut) bool {
		if !chosen(c) {
			return false
		}
		g.unsureBefore = max(g.unsureBefore, c.sequence)
		return true
	})
}

func compareReferences(a, b cbs.Reference) int {
	return cmp.Or(cmp.Compare(a.MessageID, b.MessageID), cmp.Compare(a.SerialNumber, b.SerialNumber))
}
