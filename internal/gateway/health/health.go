package health

import (
	"cmp"
	"errors"
	"sync"
	"time"
)

const (
	// currentFor is how long a replica counts as up to date after it last read the stream to its end.
	currentFor = 3 * time.Second

	// A process that did not run for frozenAfter may have requests in its sockets that the
	// kernel has not dated truly. Their CBC may have gone through another replica since, and
	// stopped them, so writes are refused for thawTime.
	frozenAfter = 5 * time.Second
	thawTime    = 500 * time.Millisecond
)

// Why a replica is not ready.
var (
	ErrStarting = errors.New("starting: the log is not read yet")
	ErrStopping = errors.New("the gateway is shutting down")
	ErrBehind   = errors.New("the jobs stream has not been read to its end: NATS cannot be reached, or this replica is behind")
	ErrThawing  = errors.New("the process was paused, and requests that waited meanwhile may be out of date")
)

// State is what the parts of a replica have said of its health. The zero value
// is a replica that is starting, and it is safe for concurrent use.
type State struct {
	mu        sync.Mutex
	stopping  bool
	readTo    time.Time
	beat      time.Time
	thawed    time.Time
	lost      string
	lostUntil time.Time
}

// ReadTo notes that the ledger has all that the stream held at some time.
func (s *State) ReadTo(at time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.readTo = at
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

// Unfit returns why the replica must take no new warning just now, or nil. It also notes that the process is running.
func (s *State) Unfit(now time.Time) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.beat.IsZero() && now.Sub(s.beat) > frozenAfter {
		s.thawed = now.Add(thawTime)
	}
	if now.After(s.beat) {
		s.beat = now
	}
	switch {
	case s.stopping:
		return ErrStopping
	case now.Before(s.thawed):
		return ErrThawing
	default:
		return nil
	}
}

// Ready returns why the replica is not all that it should be, or nil. stream is the jobs stream's fault, if it has one.
func (s *State) Ready(now time.Time, stream error) error {
	if err := cmp.Or(s.Unfit(now), stream); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.readTo.IsZero():
		return ErrStarting
	case now.Sub(s.readTo) > currentFor:
		return ErrBehind
	default:
		return nil
	}
}
