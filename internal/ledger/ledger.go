// Package ledger is the one place that knows where a warning applies. It holds
// the jobs that still matter, and says what a site is owed.
//
// It does no I/O and reads no clock, and its answers depend on which jobs it
// has and not on the order in which they came. So every replica that has the
// same jobs gives the same answers.
package ledger

import (
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/ran"
)

// Ledger is the warnings that are live, may still be on air, or are owed a Kill.
type Ledger struct {
	window time.Duration
	// Every rule holds for each kind of site by itself.
	books      map[ran.SiteKind]*book
	lostBefore time.Time
}

// New returns an empty ledger that sends no warning again once it is older than window.
func New(window time.Duration) *Ledger {
	return &Ledger{window: window, books: map[ran.SiteKind]*book{}}
}

// Effect is how a job stands to those that the ledger had.
type Effect struct {
	// Ended has a write of each warning that the job stops or replaces.
	Ended []*Job
	// Overtaken means that the job is no longer right as it stands: it is a write that
	// has been ended somewhere, or a Stop that would hit a later write.
	Overtaken bool
	// Repeats means that the job is a write whose reference may be on air already.
	Repeats bool
}

// Apply takes a job in. The time only decides what is forgotten.
func (l *Ledger) Apply(job *Job, now time.Time) (effect Effect) {
	for kind := range job.Scope.Kinds().All() {
		if l.books[kind] == nil {
			l.books[kind] = newBook(l.window)
		}
		l.books[kind].apply(job, now, &effect)
	}
	return effect
}

// Withdraw takes back a write that was stored although its CBC was refused, as
// only the first release does. The ledger is then as if the write had never
// been, but for a Kill in case some replica sent it.
//
// It returns the Stop that stands for the withdrawal, or nil if the ledger does not have the write.
func (l *Ledger) Withdraw(reference cbs.Reference, id uuid.UUID, at time.Time, arrival uint64) (withdrawal *Job) {
	for _, b := range l.books {
		write := b.remove(reference, id)
		if write == nil {
			continue
		}
		if withdrawal == nil {
			withdrawal = &Job{
				ID: id, Action: withdraw, Reference: reference, Scope: write.Scope, At: at, Place: Place{Order: at},
				Sequence: write.Sequence, Arrival: arrival, TraceParent: write.TraceParent,
			}
		}
		b.warning(reference).addCut(withdrawal)
	}
	return withdrawal
}

// Lose notes that a job from about that time is lost. It may have been a Stop, so no earlier write is sent again.
func (l *Ledger) Lose(order time.Time) { l.lostBefore = later(l.lostBefore, order) }

// Holds reports whether a Stop or a Stop-All names a warning that may be on air.
func (l *Ledger) Holds(stop *Job, now time.Time) bool {
	for kind, b := range l.books {
		for reference, g := range b.warnings {
			if stop.Scope.Kinds().Has(kind) && (stop.Action == StopAll || reference == stop.Reference) && g.aired.covers(now) {
				return true
			}
		}
	}
	return false
}

// Load is what the warnings that are live and within the catch-up window amount to.
type Load struct {
	Warnings map[cbs.Reference]struct{}
	Octets   int // an estimate of their memory
}

// Load sums up the live warnings.
func (l *Ledger) Load(now time.Time) Load {
	load := Load{Warnings: map[cbs.Reference]struct{}{}}
	for _, b := range l.books {
		for reference, g := range b.warnings {
			if now.Before(g.liveUntil) {
				load.Warnings[reference] = struct{}{}
				load.Octets += g.octets
			}
		}
	}
	return load
}
