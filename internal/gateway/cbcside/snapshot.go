package cbcside

import (
	"crypto/sha256"
	"maps"
	"time"

	"cbgw/internal/gateway/checkpoint"
)

// Snapshot returns what the side has made of the events, the last of which was stored at some time.
func (s *Side) Snapshot(stamp time.Time) checkpoint.CBCs {
	snapshot, r := checkpoint.CBCs{Stopped: s.indications.stopped.Snapshot()}, s.reports
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, held := range r.held {
		if r.unclaimed[held.ID] && stamp.Sub(held.at) < holdTime {
			snapshot.Held = append(snapshot.Held, checkpoint.Report{Report: held.PWSReport, At: held.at})
		}
	}
	for content, t := range r.copies.tallies {
		if stamp.Sub(t.last) <= copiesWithin {
			snapshot.Copies = append(snapshot.Copies, checkpoint.Copies{Content: content, ByNode: maps.Clone(t.byNode), Last: t.last})
		}
	}
	return snapshot
}

// Restore takes in a snapshot, before any event.
func (s *Side) Restore(snapshot checkpoint.CBCs) {
	s.indications.stopped.Restore(snapshot.Stopped)
	r := s.reports
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, stored := range snapshot.Held {
		held := heldReport{stored.Report, stored.At}
		r.held, r.items, r.unclaimed[held.ID] = append(r.held, held), r.items+held.items(), true
	}
	r.copies.tallies = make(map[[sha256.Size]byte]*tally, len(snapshot.Copies))
	for _, stored := range snapshot.Copies {
		t := &tally{byNode: map[string]int{}, last: stored.Last}
		for node, count := range stored.ByNode {
			t.byNode[node], t.most = count, max(t.most, count)
		}
		r.copies.tallies[stored.Content] = t
	}
}
