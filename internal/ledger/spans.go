package ledger

import (
	"slices"
	"time"
)

// spans is the times at which a warning may have been on air, in order and with gaps between.
type spans []span

type span struct{ from, until time.Time }

// add takes in a span, and joins it with those that it overlaps.
func (s *spans) add(from, until time.Time) {
	*s = slices.DeleteFunc(*s, func(old span) bool {
		joins := !old.from.After(until) && !from.After(old.until)
		if joins {
			from, until = earlier(from, old.from), later(until, old.until)
		}
		return joins
	})
	i, _ := slices.BinarySearchFunc(*s, from, func(old span, from time.Time) int { return old.from.Compare(from) })
	*s = slices.Insert(*s, i, span{from, until})
}

// covers reports whether the warning may be on air at some time or later.
func (s spans) covers(t time.Time) bool { return len(s) > 0 && t.Before(s[len(s)-1].until) }

// lastBefore returns the span that a Stop at some time is for: the last to begin before it.
// It returns false if there is none, or that ended so long ago that the Stop is for another MME's warning.
func (s spans) lastBefore(at time.Time) (span, bool) {
	for _, candidate := range slices.Backward(s) {
		if candidate.from.Sub(at) <= ClockSkew {
			return candidate, at.Sub(candidate.until) < KnownFor
		}
	}
	return span{}, false
}

// killOwedUntil returns until when a site may need an ending's Kill.
func (s spans) killOwedUntil(ending *Job) time.Time {
	if meant, ok := s.lastBefore(ending.At); ok {
		return earlier(ending.At.Add(KillsOwed), meant.until)
	}
	return ending.At.Add(KillsOwed)
}
