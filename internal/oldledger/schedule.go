package ledger

import (
	"time"

	"cbgw/sbcap"
)

const (
	day = 24 * time.Hour

	// Brief is how long a single broadcast or an ETWS primary notification is live.
	Brief = 60 * time.Second
	// Remembered is how long a warning that nobody stops is taken to be on air.
	Remembered = 30 * day
	// KillsOwed is how long after a Stop its Kill is still sent to an eNodeB that returns.
	KillsOwed = 7 * day
	// Horizon is the age past which no job affects the ledger.
	Horizon = Remembered + KillsOwed
)

// Schedule is how long a Write-Replace request asks to be broadcast (TS 36.413 8.12.1.2).
type Schedule struct {
	period  time.Duration // zero unless the content repeats
	count   uint16        // zero with a period: until stopped
	single  bool
	primary bool
}

// ScheduleOf reads a request's schedule.
func ScheduleOf(request *sbcap.WriteReplaceWarningRequest) Schedule {
	s := Schedule{count: request.Broadcasts, primary: request.WarningType.Present()}
	period := min(request.RepetitionPeriod, 4095) // as S1AP carries it
	if request.ExtendedRepetitionPeriod != 0 {
		period = request.ExtendedRepetitionPeriod
	}
	switch {
	case len(request.Content) == 0:
	case period == 0:
		s.single = s.count == 1
	case s.count > 0 || request.Concurrent:
		s.period = time.Duration(period) * time.Second
	}
	return s
}

// Lifetime returns how long the warning is live, or false if that is until it
// is stopped. It is zero for a request that asks for no broadcast.
func (s Schedule) Lifetime() (time.Duration, bool) {
	switch {
	case s.period > 0:
		return s.period * time.Duration(s.count), s.count > 0
	case s.single || s.primary:
		return Brief, true
	default:
		return 0, true
	}
}

// liveFor is the Lifetime as far as the ledger remembers it.
func (s Schedule) liveFor() time.Duration {
	if lifetime, ends := s.Lifetime(); ends {
		return min(lifetime, Remembered)
	}
	return Remembered
}

// onAirFor bounds how long some eNodeB could still be broadcasting. One that
// was caught up at the last moment runs a period longer, and no specification
// says when SIB10 ends.
func (s Schedule) onAirFor() time.Duration {
	const delivery = 2 * time.Second
	switch {
	case s.primary:
		return Remembered
	case s.single:
		return 2 * Brief
	default:
		return min(s.liveFor()+s.period+delivery, Remembered)
	}
}

// remaining returns the count to send for a warning that has been live for elapsed.
func (s Schedule) remaining(elapsed time.Duration) uint16 {
	if s.period == 0 || s.count == 0 {
		return s.count
	}
	return s.count - uint16(max(elapsed, 0)/s.period)
}
