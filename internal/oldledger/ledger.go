// Package ledger folds the log of jobs into what should be on air, and says
// what an eNodeB is owed. It does no I/O and reads no clock, so every replica
// that folds the same jobs gives the same answers.
package ledger

import (
	"iter"
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/sbcap"
)

// How much of the log's end a withdrawal can rewrite.
const (
	maxTailSteps  = 256
	maxTailOctets = 32 << 20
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
	current *fold
	// The same fold without the latest steps, from which they can be replayed less one.
	settled    *fold
	tail       []step
	tailOctets int
}

// step is a job, or the withdrawal of one.
type step struct {
	job        *Job
	withdrawal *moment
}

// moment is a place in the log.
type moment struct {
	sequence uint64
	at       time.Time
}

// New returns an empty ledger that sends no warning again once it is older than window.
func New(window time.Duration) *Ledger {
	return &Ledger{current: newFold(window), settled: newFold(window)}
}

// Apply folds the next job in. It returns a write of each warning that the job stops or replaces.
func (l *Ledger) Apply(job *Job) (ended []*Job) { return l.take(step{job: job}) }

func (l *Ledger) take(s step) (ended []*Job) {
	l.tail, l.tailOctets = append(l.tail, s), l.tailOctets+s.job.octets()
	for len(l.tail) > maxTailSteps || l.tailOctets > maxTailOctets {
		oldest := l.tail[0]
		l.settled.apply(oldest)
		l.tail[0], l.tail, l.tailOctets = step{}, l.tail[1:], l.tailOctets-oldest.job.octets()
	}
	return l.current.apply(s)
}

// Withdraw takes back a write that its CBC was refused. The ledger is then as if
// the write had never been, but for a Kill in case some replica sent it. A write
// that many jobs have followed is removed too, but what it replaced stays replaced.
//
// It returns the write, or nil if the ledger never had it.
func (l *Ledger) Withdraw(reference cbs.Reference, id uuid.UUID, sequence uint64, at time.Time) *Job {
	job := l.current.find(reference, id)
	if i := slices.IndexFunc(l.tail, func(s step) bool { return s.job.ID == id && s.withdrawal == nil }); i >= 0 {
		job = l.tail[i].job
		l.tail, l.tailOctets = slices.Delete(l.tail, i, i+1), l.tailOctets-job.octets()
		l.current = l.settled.clone()
		for _, s := range l.tail {
			l.current.apply(s)
		}
	}
	if job != nil {
		l.take(step{job, &moment{sequence, at}})
	}
	return job
}

// Repeats reports whether a job that is about to be applied writes a warning that may be on air already.
func (l *Ledger) Repeats(job *Job) bool {
	g, ok := l.current.warnings[job.Reference()]
	return ok && job.Write != nil && job.At.Before(g.onAirUntil)
}

// Load is what the live warnings amount to.
type Load struct {
	Warnings int
	Octets   int // an estimate of their memory
}

// Load sums up the warnings that are live and within the catch-up window.
func (l *Ledger) Load(now time.Time) Load {
	var load Load
	for _, g := range l.current.warnings {
		if g.live(now) {
			load.Warnings++
			load.Octets += g.octets
		}
	}
	return load
}

// Live yields the warnings that Load counts.
func (l *Ledger) Live(now time.Time) iter.Seq[cbs.Reference] {
	return func(yield func(cbs.Reference) bool) {
		for reference, g := range l.current.warnings {
			if g.live(now) && !yield(reference) {
				return
			}
		}
	}
}
