package ledger

import "time"

const (
	day = 24 * time.Hour

	// Freshness is how long after its receipt a job may be sent as the CBC sent it. Past that only the ledger says what to send.
	Freshness = 2 * time.Second
	// Brief is how long a single broadcast is live, and an ETWS primary notification at least.
	Brief = 60 * time.Second
	// Remembered is how long a warning that nobody stops is taken to be on air.
	Remembered = 30 * day
	// KillsOwed is how long after a Stop its Kill is still sent to a site that returns.
	KillsOwed = 7 * day
	// KnownFor is how long a site stays known after it was last connected, and a warning after it
	// has finished. A Stop for a warning that is not known is taken to be for one that another MME started.
	KnownFor = day
	// Horizon is the age past which no job affects the ledger.
	Horizon = Remembered + KillsOwed
)

// Schedule is how long a write asks to be broadcast (TS 36.413 8.12.1.2, TS 38.413 8.9.1.2).
type Schedule struct {
	Period  time.Duration // zero unless the text repeats
	Count   uint16        // zero with a Period: until stopped
	Single  bool          // the text is broadcast once
	Primary bool          // there is an ETWS primary notification
}

// Lifetime returns how long the warning is live, or false if that is until it
// is stopped. It is zero for a request that asks for no broadcast.
func (s Schedule) Lifetime() (time.Duration, bool) {
	lifetime := s.Period * time.Duration(s.Count)
	if s.Single || s.Primary {
		lifetime = max(lifetime, Brief)
	}
	return lifetime, s.Period == 0 || s.Count > 0
}

// liveFor is the Lifetime as far as the ledger remembers it.
func (s Schedule) liveFor() time.Duration {
	if lifetime, ends := s.Lifetime(); ends {
		return min(lifetime, Remembered)
	}
	return Remembered
}

// onAirFor bounds how long some site could still be broadcasting. One that was
// caught up at the last moment runs a period longer, and no specification says
// when a primary notification ends.
func (s Schedule) onAirFor() time.Duration {
	switch {
	case s.Primary:
		return Remembered
	case s.Single:
		return 2 * Brief
	default:
		return min(s.liveFor()+s.Period+Freshness, Remembered)
	}
}

// remaining returns the count to send for a warning that has been live for
// elapsed, and whether its text has finished.
func (s Schedule) remaining(elapsed time.Duration) (count uint16, finished bool) {
	if s.Period == 0 || s.Count == 0 {
		return s.Count, false
	}
	done := max(elapsed, 0) / s.Period
	if done >= time.Duration(s.Count) {
		return s.Count, true
	}
	return s.Count - uint16(done), false
}
