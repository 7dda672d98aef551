package queue

import (
	"time"

	"cbgw/optional"
)

// Delivery is one thing that a replica has learnt about the jobs: exactly one of Job, Lost and ReadTo.
type Delivery struct {
	// Job comes once, by whichever way was first, and must not be changed. Its
	// Received is on this process's monotonic clock, so a step of the wall clock
	// does not change its age. A write never comes after its withdrawal.
	Job *Job
	// Sequence is the job's or the loss's place in the stream, or 0 if it came another way.
	Sequence Sequence
	// Stamp is a job's Order or, if it has none, when the stream stored it.
	// For a loss, it is the latest Order that a lost job can have had.
	Stamp time.Time
	// Lost says that jobs are missing or cannot be read. It comes again after a restart.
	Lost error
	// WentBackTo is set on the one delivery of Lost that first finds that the stream has, or may
	// have, gone back. It is when the last record before the loss was stored, if there is one.
	WentBackTo optional.Value[time.Time]
	// ReadTo says that every job that the stream held at this instant has been
	// delivered, and that no running replica was known to be holding one back.
	ReadTo time.Time
}
