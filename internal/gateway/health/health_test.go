package health

import (
	"errors"
	"testing"
	"time"
)

func TestAPausedProcessRefusesWritesForAMoment(t *testing.T) {
	var s State
	now := time.Now()
	for _, step := range []struct {
		after   time.Duration
		thawing bool
	}{{0, false}, {frozenAfter, false}, {frozenAfter + time.Millisecond, true}, {thawTime / 2, true}, {thawTime / 2, false}} {
		if now = now.Add(step.after); errors.Is(s.Unfit(now), ErrThawing) != step.thawing {
			t.Fatalf("after a gap of %v, thawing is %v", step.after, !step.thawing)
		}
	}
}

func TestReadinessLapses(t *testing.T) {
	var s State
	now, full := time.Now(), errors.New("no space left on device")
	if err := s.Ready(now, nil); !errors.Is(err, ErrStarting) {
		t.Errorf("at first: %v", err)
	}
	s.ReadTo(now)
	if err := s.Ready(now, full); !errors.Is(err, full) {
		t.Errorf("with a stream that cannot be written: %v", err)
	}
	if fresh, old := s.Ready(now.Add(currentFor), nil), s.Ready(now.Add(currentFor+time.Millisecond), nil); fresh != nil || !errors.Is(old, ErrBehind) {
		t.Errorf("got %v and then %v", fresh, old)
	}
}

func TestALossIsToldWhileItMatters(t *testing.T) {
	var s State
	now := time.Now()
	s.Lose(errors.New("record 9"), now.Add(time.Hour))
	s.Lose(errors.New("record 2"), now.Add(-time.Hour))
	if during, after := s.Lost(now), s.Lost(now.Add(time.Hour)); during != "record 9" || after != "" {
		t.Errorf("got %q and then %q", during, after)
	}
}
