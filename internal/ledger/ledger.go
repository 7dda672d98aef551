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

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/ran"
)

// Ledger is the warnings that are live, may still be on air, or are owed a Kill. It is for one goroutine.
type Ledger struct {
	window   time.Duration
	warnings map[key]*warning
	// These end other warnings than their own, so they are kept for a write that comes late.
	stopAlls, replacements timeline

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
		l.replacements.add(job)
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

func (l *Ledger) warning(k key) *warning {
	if l.warnings[k] == nil {
		l.warnings[k] = &warning{key: k, window: l.window}
	}
	return l.warnings[k]
}

func (l *Ledger) write(w *warning, job *Job, effect *Effect) {
	effect.Repeats = effect.Repeats || w.aired.covers(job.At) || len(w.general.endings) > 0
	write := &keptWrite{Job: job, unsure: job.Order.Before(l.forgottenBefore)}
	w.addWrite(write)
	l.findEndings(w, write)
	effect.Overtaken = w.checkWrite(write) || effect.Overtaken
}

// findEndings gives a warning the Stop-Alls and replacements that came before one of its writes, and yet end it.
func (l *Ledger) findEndings(w *warning, write *keptWrite) {
	for _, ending := range slices.Concat(l.stopAlls.since(write.Order.Add(-ClockSkew)), l.replacements.since(write.Order)) {
		if ending.Scope.Kinds().Has(w.kind) && write.yieldsTo(ending) {
			w.addEnding(ending)
			write.noteEnding(ending)
		}
	}
}

// Withdraw takes back a write that its CBC was refused. The ledger is then as
// if the write had never been, but for a Kill in case some replica sent it.
//
// It returns the job that stands for that Kill, or nil if the ledger does not have the write.
func (l *Ledger) Withdraw(reference cbs.Reference, id uuid.UUID, order time.Time, arrival uint64) (withdrawal *Job) {
	write := l.find(reference, id)
	if write == nil {
		return nil
	}
	isWrite := func(job *Job) bool { return job == write }
	l.replacements.drop(write)
	for _, w := range l.warnings {
		for group := range w.groups() {
			w.dropWrites(group, func(kept *keptWrite) bool { return kept.Job == write })
			group.endings = slices.DeleteFunc(group.endings, isWrite)
		}
		for _, replaced := range slices.Collect(w.writes()) {
			if replaced.endedBy == write {
				replaced.endedBy = nil
				l.findEndings(w, replaced)
			}
		}
		w.review()
	}

	withdrawal = &Job{
		ID: id, Action: withdraw, Reference: reference, Scope: write.Scope, At: write.At, Place: Place{Order: order},
		Sequence: write.Sequence, Arrival: arrival, TraceParent: write.TraceParent,
	}
	for kind := range write.Scope.Kinds().All() {
		l.warning(key{kind, reference}).addEnding(withdrawal)
	}
	return withdrawal
}

// find returns a write by its ID, or nil. One that a Stop has ended may still be kept for what it replaced.
func (l *Ledger) find(reference cbs.Reference, id uuid.UUID) *Job {
	for _, w := range l.warnings {
		if w.reference != reference {
			continue
		}
		for write := range w.writes() {
			if write.ID == id {
				return write.Job
			}
		}
	}
	return l.replacements.find(id)
}

// Lose notes that a job from about that time is lost. It may have been a Stop, so no earlier write is sent again.
func (l *Ledger) Lose(order time.Time) { l.lostBefore = later(l.lostBefore, order) }
