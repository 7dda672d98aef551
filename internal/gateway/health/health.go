package health

import (
	"errors"
	"sync"
	"time"
)

const (
	// levelFor is how long a replica counts as level after it last proved so.
	levelFor = 3 * time.Second

	// A process that did not run for frozenAfter has requests in its sockets of
	// unknown age. Their CBC may have gone through another replica since, and
	// stopped them, so writes are refused for thawTime.
	frozenAfter = 5 * time.Second
	thawTime    = 500 * time.Millisecond
)

// Why a replica is not ready.
var (
	ErrStarting = errors.New("starting: the log is not read yet")
	ErrStopping = errors.New("shutting down")
	ErrBehind   = errors.New("not level with the log: NATS cannot be reached, or this replica is behind")
	ErrThawing  = errors.New("the process was paused, and requests that waited meanwhile may be out of date")
)

// State is what the parts of a replica have said of its health. The zero value
// is a replica that is starting, and it is safe for concurrent use.
type State struct {
	mu        sync.Mutex
	stopping  bool
	levelAt   time.Time
	beat      time.Time
	thawed    time.Time
	lost      string
	lostUntil time.Time
}

// Level notes that the ledger has all that the stream held at some time.
func (s *State) Level(at time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.levelAt = at
}

// Stop notes that the replica is shutting down.
func (s *State) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopping = true
}

// Lose notes a lost record, for which warnings are withheld until some time.
func (s *State) Lose(what error, until time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if until.After(s.lostUntil) {
		s.lost, s.lostUntil = what.Error(), until
	}
}

// Lost describes the record for which warnings are being withheld, if there is one.
func (s *State) Lost(now time.Time) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if now.Before(s.lostUntil) {
		return s.lost
	}
	return ""
}

// Ready returns why the replica is not all that it should be, or nil. stream is the jobs stream's fault, if it has one.
func (s *State) Ready(now time.Time, stream error) error {
	thawing := s.Thawing(now)
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.stopping:
		return ErrStopping
	case thawing:
		return ErrThawing
	case stream != nil:
		return stream
	case s.levelAt.IsZero():
		return ErrStarting
	case now.Sub(s.levelAt) > levelFor:
		return ErrBehind
	default:
		return nil
	}
}

// Thawing reports whether the process has just woken from a pause. It also notes that the process is running now.
func (s *State) Thawing(now time.Time) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.beat.IsZero() && now.Sub(s.beat) > frozenAfter {
		s.thawed = now.Add(thawTime)
	}
	if now.After(s.beat) {
		s.beat = now
	}
	return now.Before(s.thawed)
}
