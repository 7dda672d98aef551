// Package ledger is the one place that knows where a warning applies. It holds
// the jobs that still matter, and says what a site is owed.
//
// A job is a write, which puts a warning on air, or an ending, which takes one off the air
// in some area: a Stop, a Stop-All, or the withdrawal of a write. A write that is not
// concurrent is both, since it replaces the earlier ones that were not. What a site
// should broadcast is each write less the endings that came after it.
//
// The ledger does no I/O and reads no clock, and its answers depend on which jobs it
// has and not on the order in which they came. So every replica that has the
// same jobs gives the same answers.
package ledger

import (
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/ran"
)

// Ledger is the warnings that are live, may still be on air, or are owed a Kill. It is for one goroutine.
type Ledger struct {
	window   time.Duration
	warnings map[key]*warning
	// These end other warnings than their own, so they are kept for a write that comes late.
	stopAlls, replacements, replacingReloads timeline

	lostBefore      time.Time // the Order of the latest job that was lost
	forgottenBefore time.Time // the Order of the latest ending that was forgotten
	sinceForgetting int       // the octets of the jobs that have come since
}

// key names a warning on one kind of site. Every rule holds for each kind by itself.
type key struct {
	kind      ran.SiteKind
	reference cbs.Reference
}

// New returns an empty ledger that sends no warning again once it is older than window.
func New(window time.Duration) *Ledger {
	return &Ledger{window: window, warnings: map[key]*warning{}}
}

// Effect is what a job does to those that the ledger had, and they to it.
type Effect struct {
	// Ended has a write of each warning that the job stops or replaces.
	Ended []*Job
	// Overtaken means that the job is no longer right as the CBC sent it: it is a write
	// that has been ended somewhere, or a Stop that would hit a later write.
	Overtaken bool
	// Repeats means that the job is a write whose reference may be on air already.
	Repeats bool
}

// Apply takes a job in. The time only decides what is forgotten.
func (l *Ledger) Apply(job *Job, now time.Time) (effect Effect) {
	if l.sinceForgetting >= forgetEvery {
		l.forget(now)
	}
	for kind := range job.Scope.Kinds().All() {
		own := key{kind, job.Reference}
		switch {
		case job.Action.Writes():
			l.write(l.warning(own), job, &effect)
		case job.Action == Stop:
			l.warning(own).end(job, &effect) // if it is new here, another MME may have started it
		}
	}
	l.sinceForgetting += job.octets()

	switch job.Action {
	case Replace:
		l.replacementsLike(job).add(job)
	case StopAll:
		l.stopAlls.add(job)
	default:
		return effect
	}
	for _, w := range l.warnings {
		replaced := w.replaceable && w.reference != job.Reference
		if job.Scope.Kinds().Has(w.kind) && (job.Action == StopAll || replaced) {
			w.end(job, &effect)
		}
	}
	return effect
}

// replacementsLike returns the timeline for a replacement. Reloads have their own, so that a storm of them pushes no other out.
func (l *Ledger) replacementsLike(job *Job) *timeline {
	if _, isReload := job.Scope.Site(); isReload {
		return &l.replacingReloads
	}
	return &l.replacements
}

func (l *Ledger) warning(k key) *warning {
	if l.warnings[k] == nil {
		l.warnings[k] = &warning{key: k, window: l.window}
	}
	return l.warnings[k]
}

func (l *Ledger) write(w *warning, job *Job, effect *Effect) {
	effect.Repeats = effect.Repeats || w.aired.covers(job.At) || len(w.general.endings) > 0
	write := &keptWrite{Job: job, endingForgotten: job.Order.Before(l.forgottenBefore)}
	w.addWrite(write)
	l.findEndings(w, write)
	effect.Overtaken = w.checkWrite(write) || effect.Overtaken
}

// findEndings gives a warning the Stop-Alls and replacements that came before one of its writes, and yet end it.
func (l *Ledger) findEndings(w *warning, write *keptWrite) {
	endings := l.stopAlls.since(write.Order.Add(-ClockSkew))
	if write.Action == Replace {
		endings = slices.Concat(endings, l.replacements.since(write.Order), l.replacingReloads.since(write.Order))
	}
	for _, ending := range endings {
		if ending.Scope.Kinds().Has(w.kind) && write.yieldsTo(ending) {
			w.addEnding(ending)
			write.noteEnding(ending)
		}
	}
}

// Lose notes that a job from about that time is lost. It may have been a Stop, so no earlier write is sent again.
func (l *Ledger) Lose(order time.Time) { l.lostBefore = later(l.lostBefore, order) }
