package ledger

import (
	"cmp"
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/ran"
)

// Withdraw takes back a write that its CBC was refused. The ledger is then as
// if the write had never been, but for a Kill in case some replica sent it.
//
// It returns the job that stands for that Kill, or nil if the ledger does not have the write.
func (l *Ledger) Withdraw(reference cbs.Reference, id uuid.UUID, order time.Time, arrival uint64) (withdrawal *Job) {
	write := l.find(reference, id)
	if write == nil {
		return nil
	}
	withdrawal = &Job{
		ID: id, Action: withdraw, Reference: reference, Scope: write.Scope, At: write.At, Place: Place{Order: order},
		Sequence: write.Sequence, Arrival: arrival, TraceParent: write.TraceParent, sharesArea: write.sharesArea,
	}
	for kind := range write.Scope.Kinds().All() {
		w := l.warning(key{kind, reference})
		w.dropWrites(w.groupOf(write), func(kept *keptWrite) bool { return kept.Job == write })
		w.addEnding(withdrawal)
		w.reviewAfter(write)
	}
	if write.Action == Replace {
		l.replacementsLike(write).drop(write)
		for _, w := range l.warnings {
			l.undoReplacement(w, write)
		}
	}
	return withdrawal
}

// find returns a write by its ID, or nil. One that a Stop has ended may still be kept for what it replaced.
func (l *Ledger) find(reference cbs.Reference, id uuid.UUID) *Job {
	for kind := range ran.KindsOf(ran.ENodeB, ran.NgENB, ran.GNodeB).All() {
		w := l.warnings[key{kind, reference}]
		if w == nil {
			continue
		}
		if reload := w.reloads[id]; reload != nil {
			return reload
		}
		if i := slices.IndexFunc(w.general.writes, func(write *keptWrite) bool { return write.ID == id }); i >= 0 {
			return w.general.writes[i].Job
		}
	}
	return cmp.Or(l.replacements.find(id), l.replacingReloads.find(id))
}

// undoReplacement gives a warning back what a replacement took from it, less what other jobs have ended since.
func (l *Ledger) undoReplacement(w *warning, replacement *Job) {
	own := &w.general
	if id, isReload := replacement.Scope.Site(); isReload {
		own = w.bySite[id]
	}
	if own == nil || !slices.Contains(own.endings, replacement) {
		return
	}
	own.endings = slices.DeleteFunc(own.endings, func(ending *Job) bool { return ending == replacement })
	for _, write := range slices.Collect(w.within(replacement.Scope)) {
		if write.endedBy == replacement {
			write.endedBy = nil
			l.findEndings(w, write)
			w.summarize(write)
		}
	}
	w.reviewAfter(replacement)
}

// reviewAfter is a review once a write is gone. After a reload it does not walk every site's group,
// which a storm cannot afford: the warning then counts as live for as long as the reload would have been.
func (w *warning) reviewAfter(write *Job) {
	if _, isReload := write.Scope.Site(); !isReload {
		w.review()
	} else if len(w.general.writes)+len(w.reloads) == 0 {
		w.liveUntil = time.Time{}
	}
}
