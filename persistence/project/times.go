package project

import (
	"time"

	"cbgw/internal/ledger"
	"cbgw/queue"
)

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// earlier takes the zero time for unset.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || b.Before(a) {
		return b
	}
	return a
}

// expired takes the zero time for never.
func expired(expires, now time.Time) bool { return !expires.IsZero() && !now.Before(expires) }

// tooLate reports whether an answer came longer after a time than a site has to answer. It takes the zero time for never.
func tooLate(since, answered time.Time) bool {
	return !since.IsZero() && answered.Sub(since) > queue.AnswerTimeout
}

// predates reports whether a is before b by more than replicas' clocks differ.
// Nearer than that, events are taken in the order in which the stream has them.
func predates(a, b time.Time) bool { return b.Sub(a) > ledger.ClockSkew }
