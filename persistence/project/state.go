package project

import (
	"context"
	"time"

	"cbgw/cbs"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
)

// state is what the writer keeps in memory between transactions. All of it can be read back from the tables.
type state struct {
	*network
	// tracked holds the warnings that a job which comes in order may still change.
	tracked     map[cbs.Reference]*warning
	lastWarning persistence.WarningKey
	lastRequest persistence.RequestKey
	prefixed    bool
	bursts      map[burstKey]*burst // alone in not being read back: a new writer keeps a few refusals more

	// A job that comes after these need not ask the tables what it has missed.
	lastStop, lastReplacement time.Time
	lastRefused               time.Time // the receipt of the latest refused warning
	lastUntracked             time.Time // the latest end of a warning that is no longer tracked
}

func loadState(ctx context.Context, tx postgres.Tx, prefixed bool) (*state, error) {
	net, err := loadNetwork(ctx, tx)
	if err != nil {
		return nil, err
	}
	s := &state{network: net, tracked: map[cbs.Reference]*warning{}, prefixed: prefixed, bursts: map[burstKey]*burst{}}
	if err := tx.Scan(ctx, []any{&s.lastWarning, &s.lastRequest, orNull(&s.lastStop), orNull(&s.lastUntracked), orNull(&s.lastRefused)}, `SELECT
		(SELECT coalesce(max(key), 0) FROM warnings), (SELECT coalesce(max(key), 0) FROM requests),
		(SELECT max(stored_at) FROM requests WHERE cuts), (SELECT max(coalesce(ended_at, expires_at)) FROM warnings WHERE NOT tracked),
		(SELECT max(received_at) FROM warnings WHERE ending = 'refused')`); err != nil {
		return nil, err
	}
	s.lastReplacement = s.lastStop
	warnings, err := postgres.Select[warning](ctx, tx, `warnings WHERE tracked`)
	if err != nil {
		return nil, err
	}
	for _, w := range warnings {
		requests, err := newBatch(tx, s).requestsShaping(ctx, w)
		if err != nil {
			return nil, err
		}
		for _, r := range requests {
			if r.writes(w) {
				w.add(r.job)
			} else {
				w.subtract(r.job)
			}
			if r.job.Action.Stops() {
				w.noteStop(r)
			}
		}
		if w.Inventory == nil && w.Radios == nil { // an earlier release recorded it
			w.Radios = w.radios(s.routes(w.latest))
		}
		s.tracked[w.Reference], w.stopsLoaded = w, true
	}
	return s, nil
}

// live returns the live warning with a reference, or nil.
func (s *state) live(reference cbs.Reference) *warning {
	if w := s.tracked[reference]; w != nil && w.Ending == "" {
		return w
	}
	return nil
}
