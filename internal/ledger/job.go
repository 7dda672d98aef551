package ledger

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
)

// ClockSkew is how far replicas' clocks may differ.
const ClockSkew = time.Second

// Action is what a job asks for.
type Action uint8

// The actions.
const (
	Start   Action = iota // a warning beside the others
	Replace               // a warning in place of the others that are not concurrent
	Stop
	StopAll
	Test     // puts nothing on air, and ends nothing
	withdraw // ends nothing, and is kept for its Kill
)

// Writes reports whether the action puts a warning on air.
func (a Action) Writes() bool { return a == Start || a == Replace }

// Stops reports whether the action is a Stop or a Stop-All.
func (a Action) Stops() bool { return a == Stop || a == StopAll }

// TextDigest tells texts apart, within one process. It is zero for a request that has none.
type TextDigest uint64

// Job is an accepted request. It is not changed once [Ledger.Apply] has returned.
type Job struct {
	ID        uuid.UUID
	Action    Action
	Reference cbs.Reference
	Scope     *Scope
	Schedule  Schedule
	At        time.Time // of receipt, from which its age counts
	Place
	// PDU is what the ledger's user needs to send a write again. The ledger only compares, shares and weighs it.
	PDU  []byte
	Text TextDigest
	// Copy marks a write that the gateway made for NR from one for LTE, and ByOperator a Stop that no CBC sent.
	Copy, ByOperator bool

	sharesPDU, sharesArea bool // with another write, which accounts for their memory

	// The ledger carries these for its users, and reads none.
	Sequence    uint64 // in the stream, or zero if it came another way
	Arrival     uint64 // counts the jobs as they reached this replica
	Fresh       bool   // it was within Freshness when it did
	Indicate    bool
	TraceParent string
}

// Digest identifies a request's octets.
type Digest uint32

// Place is where a job stands among all jobs.
type Place struct {
	Order time.Time
	Node  string // that received the request
	// Digest is that of a Stop's octets.
	Digest Digest
	// Follows gives the Order of each other node's latest Stop that Node knew of when it
	// received this write. AfterStops are the Stops that Node itself had just taken.
	Follows    map[string]time.Time
	AfterStops []Digest
	// Certain is set if the stream gave the Order, which leaves no doubt of what came before.
	Certain bool
}

// Compare orders jobs.
func (j *Job) Compare(other *Job) int {
	return cmp.Or(j.Order.Compare(other.Order), bytes.Compare(j.ID[:], other.ID[:]))
}

// Ends reports whether j stops or replaces a write, where their scopes meet.
func (j *Job) Ends(write *Job) bool {
	switch j.Action {
	case Replace:
		return write.Action == Replace && write.Reference != j.Reference && write.Compare(j) < 0
	case Stop:
		return write.Reference == j.Reference && j.mayFollow(write)
	case StopAll:
		return j.mayFollow(write)
	default:
		return false
	}
}

// mayFollow reports whether j, a Stop, may have come after a write. Where two replicas' clocks leave
// that in doubt the Stop wins, unless the write's replica had heard of it or had just taken the
// same octets itself: a CBC may send each request to every replica.
func (j *Job) mayFollow(write *Job) bool {
	if write.Compare(j) < 0 {
		return true
	}
	inDoubt := !write.Certain && write.Node != j.Node && write.Order.Sub(j.Order) <= ClockSkew
	// Orders stand still after the clocks are set back, so only its receipt tells a copy from a later repeat.
	isCopy := slices.Contains(write.AfterStops, j.Digest) && j.At.Sub(write.At) <= ClockSkew
	return inDoubt && write.Follows[j.Node].Before(j.Order) && !isCopy
}

// supersedes reports whether j ends and kills all that an earlier job for its warning does, whatever writes there may be.
func (j *Job) supersedes(earlier *Job) bool {
	switch {
	case earlier.Compare(j) >= 0:
		return false
	case earlier.Action == Stop && j.Action == Stop:
		repeats := j.Node == earlier.Node && j.Digest == earlier.Digest
		return (j.Order.Sub(earlier.Order) > ClockSkew || repeats) && j.Scope.Covers(earlier.Scope)
	default:
		return earlier.Action == withdraw && (j.Action == Stop || j.Action == withdraw) && j.Scope.Covers(earlier.Scope)
	}
}

func (j *Job) endsAll(write *Job) bool { return j.Ends(write) && j.Scope.Covers(write.Scope) }

func (j *Job) onAirUntil() time.Time { return j.At.Add(j.Schedule.onAirFor()) }

func (j *Job) liveUntil(window time.Duration) time.Time {
	return j.At.Add(min(j.Schedule.liveFor(), window))
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}
