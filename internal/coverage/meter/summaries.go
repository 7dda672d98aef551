package meter

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"cbgw/internal/coverage"
	"cbgw/internal/each"
	"cbgw/persistence"
)

// keptSummaries is several of the longest pages.
const keptSummaries = 4 * persistence.MaxLimit

type summary struct {
	basis
	coverage.Summary
}

// summaries is those that have been counted, and the warnings that wait to be.
type summaries struct {
	mu sync.Mutex
	// When current is full it becomes former, so that those which nobody asks for drop out.
	current, former map[persistence.ID]summary
	wanted          map[persistence.ID]*want
	wake            chan struct{}
}

type want struct {
	id    persistence.ID
	sites int
	// version is the latest that was asked about. A count that was under way may have reached it.
	version persistence.Version
	// alone reports that it was asked about by itself, so that its cells may be asked for next.
	alone bool
	done  chan struct{}
}

// Glance is a warning's figures for a list.
type Glance struct {
	// Cells has nothing confirmed until the warning has been counted once.
	Cells    coverage.Count   `json:"cells"`
	Coverage coverage.Summary `json:"coverage"`
}

// Glances returns each warning's figures. Those that are not counted by the time that patience ends are provisional.
func (m *Meter) Glances(ctx, patience context.Context, store *persistence.Store, warnings []persistence.Warning) ([]Glance, error) {
	versions, err := store.Versions(ctx, each.Of(warnings, func(w persistence.Warning) persistence.ID { return w.ID }))
	if err != nil {
		return nil, err
	}
	cells, _ := m.inventory.Current()
	fresh := func(w *persistence.Warning) (s summary, counted, fresh bool) {
		s, counted = m.summaries.get(w.ID)
		return s, counted, counted && s.holds(versions[w.ID], cells)
	}
	var waits []<-chan struct{}
	for i := range warnings {
		if _, _, ok := fresh(&warnings[i]); !ok {
			waits = append(waits, m.summaries.ask(&warnings[i], versions[warnings[i].ID], len(warnings) == 1))
		}
	}
	for _, done := range waits {
		select {
		case <-done:
		case <-patience.Done():
		}
	}
	glances := make([]Glance, len(warnings))
	for i := range warnings {
		s, counted, ok := fresh(&warnings[i])
		if glances[i] = (Glance{s.Count, s.Summary}); !counted {
			sites := bySites(&warnings[i])
			glances[i] = Glance{coverage.Count{Targeted: sites.Targeted}, sites}
		} else if !ok {
			glances[i].Coverage = s.AsProvisional()
		}
	}
	return glances, nil
}

func bySites(w *persistence.Warning) coverage.Summary {
	results := func(kinds ...persistence.Counts) map[coverage.Result]int {
		sum := map[coverage.Result]int{}
		for _, c := range kinds {
			lost := min(c.Lost, c.Confirmed) // some may be among the withheld
			sum[coverage.Confirmed] += c.Confirmed - lost
			sum[coverage.Lost] += lost
			sum[coverage.Pending] += c.Pending
			sum[coverage.Failed] += c.Failed
			sum[coverage.Silent] += c.Silent
			sum[coverage.Away] += c.Away
			sum[coverage.Withheld] += c.Withheld
		}
		return sum
	}
	return coverage.OfSites(results(w.ENodeBs, w.NgENBs), results(w.GNodeBs)).AsProvisional()
}

// countWanted counts the smallest first, so that a large warning holds up no others.
func (m *Meter) countWanted(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-m.summaries.wake:
		}
		for next := m.summaries.next(); next != nil; next = m.summaries.next() {
			cells, _ := m.inventory.Current()
			last, counted := m.summaries.get(next.id)
			if store, err := m.history(); err == nil && (!counted || !last.holds(next.version, cells)) {
				// After a fault, which the history reports, it stays provisional.
				if c, err := m.count(ctx, store, next.id); err == nil && next.alone {
					m.keep(c)
				}
			}
			close(next.done)
		}
	}
}

func (s *summaries) get(id persistence.ID) (summary, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	found, ok := s.current[id]
	if !ok {
		if found, ok = s.former[id]; ok {
			s.current[id] = found
		}
	}
	return found, ok
}

func (s *summaries) put(id persistence.ID, counted summary) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.current == nil || len(s.current) >= keptSummaries {
		s.current, s.former = map[persistence.ID]summary{}, s.current
	}
	s.current[id] = counted
}

// ask returns a channel that is closed once the version has been counted or the count has failed, or at once if too many wait.
func (s *summaries) ask(w *persistence.Warning, version persistence.Version, alone bool) <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if waiting := s.wanted[w.ID]; waiting != nil {
		if version.Revision > waiting.version.Revision || version.Heard.After(waiting.version.Heard) {
			waiting.version = version
		}
		return waiting.done
	}
	asked := &want{id: w.ID, sites: w.Sites.Targeted, version: version, alone: alone, done: make(chan struct{})}
	if len(s.wanted) >= keptSummaries {
		close(asked.done)
		return asked.done
	}
	s.wanted[w.ID] = asked
	select {
	case s.wake <- struct{}{}:
	default:
	}
	return asked.done
}

func (s *summaries) next() *want {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.wanted) == 0 {
		return nil
	}
	next := slices.MinFunc(slices.Collect(maps.Values(s.wanted)), func(a, b *want) int { return cmp.Compare(a.sites, b.sites) })
	delete(s.wanted, next.id)
	return next
}
