package ledger

import (
	"maps"
	"slices"
	"time"

	"cbgw/cbs"
)

// Holds reports whether a Stop or a Stop-All names a warning that may be on air.
func (l *Ledger) Holds(stop *Job, now time.Time) bool {
	for _, w := range l.warnings {
		named := stop.Action == StopAll || w.reference == stop.Reference
		if named && stop.Scope.Kinds().Has(w.kind) && w.aired.covers(now) {
			return true
		}
	}
	return false
}

// Conflicts reports whether one of the sites may have a live warning, somewhere in a new write's area,
// with the write's identifier and serial number and another text. It would ignore the write and go on
// with the old text (TS 36.413 8.12.1.2). A reload never conflicts, nor does a write that has no text.
func (l *Ledger) Conflicts(write *Job, sites []*Site, now time.Time) bool {
	if _, isReload := write.Scope.Site(); isReload || write.Text == 0 {
		return false
	}
	for _, site := range sites {
		w := l.warnings[key{site.ID.Kind, write.Reference}]
		if w == nil || !write.Scope.Concerns(site) {
			continue
		}
		jobs := w.at(site)
		for _, old := range jobs.writes {
			differs := old.Text != 0 && old.Text != write.Text
			if differs && old.isLive(now) && overlaps(old.Job, write, jobs.endings, site) {
				return true
			}
		}
	}
	return false
}

// isLive reports whether the write has neither finished nor been ended whole, whatever the catch-up window.
func (k *keptWrite) isLive(now time.Time) bool {
	return k.endedBy == nil && now.Before(k.liveUntil(Remembered))
}

// overlaps reports whether what the endings have left of an old write may share a cell of the site with a new write.
func overlaps(old, write *Job, endings []*Job, site *Site) bool {
	oldArea, oldSent := areaAt(old, site)
	newArea, newSent := areaAt(write, site)
	if !oldSent || !newSent || !old.Scope.Concerns(site) {
		return false
	}
	// The forms may not tell what is left of the old write, and yet show that it was ended in all of the new one's area.
	oldArea, oldRest := leftOf(old, oldArea, endings, site)
	_, newRest := leftOf(old, newArea, endings, site)
	_, shared := write.Scope.Subtract(oldArea, site)
	return oldRest != Nothing && newRest != Nothing && shared != Untouched
}

// CopiesEndedBy returns the warnings that have a Copy which may be on air, and which a
// Stop, a Stop-All or a replacement would end if its area and its kinds of site were any.
func (l *Ledger) CopiesEndedBy(ending *Job, now time.Time) []cbs.Reference {
	ended := set[cbs.Reference]{}
	for _, w := range l.warnings {
		for _, write := range w.general.writes {
			own := w.reference == ending.Reference
			named := ending.Action == StopAll || ending.Action == Stop && own || ending.Action == Replace && write.Action == Replace && !own
			if named && write.Copy && write.endedBy == nil && now.Before(write.onAirUntil()) {
				ended[w.reference] = struct{}{}
			}
		}
	}
	return slices.SortedFunc(maps.Keys(ended), compareReferences)
}

// Live returns the writes that have neither finished nor been ended whole, in their order. It leaves out
// repeats, and the reloads of a warning that has another write. One that Stops have ended piece by piece is still listed.
func (l *Ledger) Live(now time.Time) []*Job {
	live := set[*Job]{}
	for _, w := range l.warnings {
		for group := range w.groups() {
			writes := only(group.writes, func(write *keptWrite) bool { return !write.isRepeated(w.general.endings) && write.isLive(now) })
			for _, write := range writes {
				live[write.Job] = struct{}{}
			}
			if group == &w.general && len(writes) > 0 {
				break
			}
		}
	}
	return slices.SortedFunc(maps.Keys(live), (*Job).Compare)
}
