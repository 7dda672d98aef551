package project

import (
	"context"
	"time"

	"cbgw/persistence/internal/postgres"
)

// horizon is the writer's reckoning of [persistence.Clock.Heard]: the last time at which it had read both streams to their end.
//
// The end of the streams proves nothing just after NATS has been away, when replicas still
// hold events for it. So after any sign of that, the horizon waits for them to settle.
type horizon struct {
	heard, saved time.Time
	settle       time.Duration
	waitsUntil   time.Time
}

// resumeHorizon takes a long pause since the last writer for such a sign.
func resumeHorizon(saved, now time.Time, settle time.Duration) horizon {
	h := horizon{heard: saved, saved: saved, settle: settle}
	if !saved.IsZero() && now.Sub(saved) > settle {
		h.waitsUntil = now.Add(settle)
	}
	return h
}

// see takes a batch that was stored long after its last event for another: more may wait behind it.
func (h *horizon) see(r record, now time.Time) {
	if r.events == nil || len(r.events.Events) == 0 {
		return
	}
	if last := r.events.Events[len(r.events.Events)-1].At; !last.IsZero() && r.stamp.Sub(last) > h.settle {
		h.waitsUntil = now.Add(h.settle)
	}
}

// reach notes that all which the streams held at a time has been applied.
func (h *horizon) reach(at time.Time) {
	if !at.Before(h.waitsUntil) {
		h.heard = at
	}
}

func (h *horizon) save(ctx context.Context, tx postgres.Tx) error {
	if h.heard.Equal(h.saved) {
		return nil
	}
	h.saved = h.heard
	_, err := tx.Exec(ctx, `UPDATE projection SET heard_until = $1`, h.heard)
	return err
}
