// Package ledger folds the log of jobs into what should be on air, and says
// what an eNodeB is owed. It does no I/O and reads no clock, so every replica
// that folds the same jobs gives the same answers.
package ledger

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/sbcap"
)

// What the ledger keeps of warnings that are no longer live. Past either bound,
// those untouched for longest are forgotten, with the Kills owed for them.
const (
	maxPastWarnings = 4096
	maxPastOctets   = 64 << 20
	// Forgetting walks the whole ledger, so it is done only at every so many jobs, and at large ones.
	forgetEvery = 64
	largePDU    = 16 << 10
)

// Job is a request from the log, with Write or Stop set.
type Job struct {
	ID          uuid.UUID
	Sequence    uint64
	At          time.Time // the stream's stamp
	TraceParent string
	PDU         []byte
	Write       *sbcap.WriteReplaceWarningRequest
	Stop        *sbcap.StopWarningRequest
	Scope       *Scope
}

// Reference returns the identifier and serial number in the job's request.
func (j *Job) Reference() cbs.Reference {
	if j.Write != nil {
		return j.Write.Reference
	}
	return j.Stop.Reference
}

// octets estimates the memory that the job holds, decoded and indexed.
func (j *Job) octets() int { return 1024 + 6*len(j.PDU) }

// Ledger is the warnings that are live, may still be on air, or are owed a Kill.
type Ledger struct {
	window   time.Duration
	warnings map[cbs.Reference]*warning
}

// New returns an empty ledger that sends no warning again once it is older than window.
func New(window time.Duration) *Ledger {
	return &Ledger{window: window, warnings: map[cbs.Reference]*warning{}}
}

// Apply folds the next job in. It returns a write of each warning that the job stops or replaces.
func (l *Ledger) Apply(job *Job) (ended []*Job) {
	if job.Sequence%forgetEvery == 0 || len(job.PDU) > largePDU {
		l.forget(job.At)
	}
	if job.Write != nil {
		return l.write(job)
	}
	return l.stop(job)
}

func (l *Ledger) write(job *Job) (replaced []*Job) {
	w := newWrite(job)
	if !job.Write.Concurrent {
		for _, other := range l.warnings {
			if other.reference == job.Write.Reference {
				continue
			}
			if first := other.firstOnAir(job.At, byReplacement); first != nil {
				replaced = append(replaced, first.Job)
				other.addCut(&cut{Job: job, kind: byReplacement, cause: w}, l.window)
			}
		}
	}
	l.warning(job.Write.Reference, job.At).addWrite(w, l.window)
	return replaced
}

func (l *Ledger) stop(job *Job) (stopped []*Job) {
	targets := l.warnings
	if !job.Stop.StopAll {
		targets = map[cbs.Reference]*warning{job.Stop.Reference: l.warning(job.Stop.Reference, job.At)}
	}
	for _, target := range targets {
		first := target.firstOnAir(job.At, byStop)
		if first != nil {
			stopped = append(stopped, first.Job)
		}
		if first != nil || !job.Stop.StopAll {
			target.addCut(&cut{Job: job, kind: byStop}, l.window)
		}
	}
	return stopped
}

// Withdraw takes back a write that its CBC was refused, and what it replaced.
// A Kill is owed in case some replica sent it. It returns the write, or nil if
// the ledger never had it.
func (l *Ledger) Withdraw(reference cbs.Reference, id uuid.UUID, sequence uint64, at time.Time) *Job {
	target, ok := l.warnings[reference]
	if !ok {
		return nil
	}
	for w := range target.allWrites() {
		if w.ID != id || w.withdrawn {
			continue
		}
		w.withdrawn = true
		target.addCut(&cut{Job: w.Job, kind: byWithdrawal, sequence: sequence, at: at}, l.window)
		for _, other := range l.warnings {
			other.review(at, l.window)
		}
		return w.Job
	}
	return nil
}

func (l *Ledger) warning(reference cbs.Reference, now time.Time) *warning {
	if w, ok := l.warnings[reference]; !ok || now.After(w.forgetAt) {
		l.warnings[reference] = &warning{reference: reference}
	}
	return l.warnings[reference]
}

// forget runs on the log's time, not the replica's, so that it too is a function of the log.
func (l *Ledger) forget(now time.Time) {
	maps.DeleteFunc(l.warnings, func(_ cbs.Reference, w *warning) bool { return now.After(w.forgetAt) })
	var past []*warning
	var octets int
	for _, w := range l.warnings {
		if !now.Before(w.liveUntil) {
			past, octets = append(past, w), octets+w.octets
		}
	}
	if len(past) <= maxPastWarnings && octets <= maxPastOctets {
		return
	}
	slices.SortFunc(past, func(a, b *warning) int {
		return cmp.Or(cmp.Compare(a.touched, b.touched), compareReferences(a.reference, b.reference))
	})
	for ; len(past) > maxPastWarnings || octets > maxPastOctets; past = past[1:] {
		octets -= past[0].octets
		delete(l.warnings, past[0].reference)
	}
}

func compareReferences(a, b cbs.Reference) int {
	return cmp.Or(cmp.Compare(a.MessageID, b.MessageID), cmp.Compare(a.SerialNumber, b.SerialNumber))
}

// Load is what the live warnings amount to.
type Load struct {
	Warnings int
	Octets   int // an estimate of their memory
}

// Load returns the warnings that are live and within the catch-up window.
func (l *Ledger) Load(now time.Time) Load {
	var load Load
	for _, w := range l.warnings {
		if now.Before(w.liveUntil) {
			load.Warnings++
			load.Octets += w.octets
		}
	}
	return load
}
