package api

import (
	"context"
	"slices"
	"time"

	"cbgw/internal/api/judge"
	"cbgw/persistence"
)

// attentionLimit is the most warnings that are judged from each of the lists that may hold trouble.
const attentionLimit = 50

// Attention is the warnings that someone must act on, those that may still be on air first.
type Attention struct {
	Warnings []Warning `json:"warnings"`
	// More reports that there may be others, which the filters of /warnings find.
	More bool `json:"more"`
}

// suspects selects every warning to which the judge may give a fault.
func suspects(now time.Time) []persistence.WarningFilter {
	recent := now.Add(-judge.Recent)
	return []persistence.WarningFilter{
		{Unstopped: true},
		{Live: true},
		{Unreached: true, States: []persistence.State{persistence.StateFailed, persistence.StateFinished}},
		{Real: true, Since: recent, States: []persistence.State{persistence.StateRefused}},
		{Real: true, Since: recent, States: []persistence.State{persistence.StateStopping, persistence.StateStopped}},
	}
}

func (s *server) attention(*params) query[Attention] {
	return func(ctx context.Context, store *persistence.Store) (Attention, error) {
		found, seen := Attention{Warnings: []Warning{}}, map[persistence.ID]bool{}
		for _, filter := range suspects(time.Now()) {
			filter.Limit = attentionLimit
			page, err := s.warningPage(ctx, store, filter)
			if err != nil {
				return Attention{}, err
			}
			troubled := slices.DeleteFunc(page.Warnings, func(w Warning) bool { return !judge.NeedsAttention(w.Concerns) })
			found.More = found.More || page.Next != "" && len(troubled) > 0
			for _, w := range troubled {
				if !seen[w.ID] {
					seen[w.ID], found.Warnings = true, append(found.Warnings, w)
				}
			}
		}
		return found, nil
	}
}
