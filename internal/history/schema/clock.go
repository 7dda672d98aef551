package schema

import (
	"time"

	"cbgw/queue"
)

// Clock is the two times by which the history is read.
type Clock struct {
	// Now decides what needs no record, such as a warning's expiry.
	Now time.Time
	// Heard is the time up to which the history holds all that replicas have said. It decides
	// what is concluded from a record's absence: a site's silence, or a replica's death.
	Heard time.Time
}

// Behind reports whether the history trails by more than a burst of answers explains.
func (c Clock) Behind() bool { return c.Now.Sub(c.Heard) > queue.AnswerTimeout }
