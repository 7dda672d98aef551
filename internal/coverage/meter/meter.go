// Package meter counts warnings' coverage, from the history and the inventory.
//
// A warning of 300,000 cells takes a second or two to count. So a final warning's
// figures are stored in the history, and any other's are kept here until its facts change.
package meter

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/singleflight"

	"cbgw/internal/coverage"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/each"
	"cbgw/persistence"
	"cbgw/ran"
)

const (
	// concurrentCounts lets small warnings be counted beside a large one.
	concurrentCounts = 2
	// A page and its map, list and report ask for the same measurement in turn.
	keptMeasurements = 2
	keepFor          = time.Minute
)

// History returns the store, or why there is none now.
type History func() (*persistence.Store, error)

// Meter is safe for concurrent use.
type Meter struct {
	history   History
	inventory *inventory.File
	prefixed  bool

	networks networks
	survey   survey
	counting singleflight.Group // by ID and revision
	turns    chan struct{}

	mu        sync.Mutex
	counts    map[persistence.ID]*count
	measured  []*measured // the latest last
	connected *persistence.Connected
}

// New takes nil for no inventory, and prefixed if cells' identities begin with their sites' IDs.
func New(history History, cells *inventory.File, prefixed bool) *Meter {
	return &Meter{
		history: history, inventory: cells, prefixed: prefixed,
		turns: make(chan struct{}, concurrentCounts), counts: map[persistence.ID]*count{},
		survey: survey{Gauges: Gauges{Ratio: 1, OnAirRatio: 1}},
	}
}

// Run follows the inventory, and keeps the gauges up to date, until ctx ends.
func (m *Meter) Run(ctx context.Context) {
	var running sync.WaitGroup
	if m.inventory != nil {
		running.Go(func() { m.inventory.Watch(ctx) })
		running.Go(func() { m.every(ctx, restAfterCounts, m.TakeCensus) })
	}
	running.Go(func() { m.every(ctx, 0, m.readAlarms) })
	running.Go(func() { m.every(ctx, restAfterCounts, m.readRatios) })
	running.Go(func() { m.every(ctx, restAfterCounts, m.countFinal) })
	running.Wait()
}

// count is a warning's standing, with what that rests on.
type count struct {
	*coverage.Standing
	revision  int64
	inventory persistence.Digest
	overdueAt time.Time // as in [persistence.Record.OverdueAt]
	usedAt    time.Time
}

func (c *count) holds(v *persistence.Version, digest persistence.Digest) bool {
	return c.revision >= v.Revision && c.inventory == digest &&
		(c.overdueAt.IsZero() || v.Heard.Before(c.overdueAt)) && (c.Until.IsZero() || v.Now.Before(c.Until))
}

// measured is a count with all of its cells.
type measured struct {
	id persistence.ID
	*count
	cells *coverage.Measurement
}

// Measure returns a warning's coverage as it is now. It takes a whole ID.
func (m *Meter) Measure(ctx context.Context, store *persistence.Store, id persistence.ID) (*coverage.Measurement, error) {
	versions, err := store.Versions(ctx, id)
	if err != nil {
		return nil, err
	} else if versions[id] == nil {
		return nil, fmt.Errorf("warning %s: %w", id, persistence.ErrNotFound)
	}
	found := m.kept(versions[id])
	if found == nil {
		if found, err = m.await(ctx, store, versions[id]); err != nil {
			return nil, err
		}
		m.keep(found)
	}
	connected, err := m.connectedSites(ctx, store, found.Wanted > 0)
	return found.cells.With(connected), err
}

// Glance is a warning's figures for a list.
type Glance struct {
	Cells    coverage.Count   `json:"cells"`
	Coverage coverage.Summary `json:"coverage"`
	wanted   int
}

// Glances returns each warning's figures. Those that are not counted by the time that patience ends are provisional.
func (m *Meter) Glances(ctx, patience context.Context, store *persistence.Store, warnings []persistence.Warning) ([]Glance, error) {
	versions, err := store.Versions(ctx, each.Of(warnings, func(w persistence.Warning) persistence.ID { return w.ID })...)
	if err != nil {
		return nil, err
	}
	standings, fresh := map[persistence.ID]*coverage.Standing{}, map[persistence.ID]bool{}
	// The smallest go first, so that a large warning holds up no others.
	bySize := func(a, b persistence.Warning) int { return cmp.Compare(a.Sites.Targeted, b.Sites.Targeted) }
	for _, w := range slices.SortedFunc(slices.Values(warnings), bySize) {
		version := versions[w.ID]
		if version == nil {
			continue // it has just been pruned
		}
		if standings[w.ID], fresh[w.ID] = m.standing(version); fresh[w.ID] || patience.Err() != nil {
			continue
		}
		// After a fault, which the history reports, it stays provisional.
		if found, err := m.await(patience, store, version); err == nil {
			standings[w.ID], fresh[w.ID] = found.Standing, true
			if len(warnings) == 1 { // its cells may be asked for next
				m.keep(found)
			}
		}
	}
	connected, err := m.connectedSites(ctx, store, slices.ContainsFunc(warnings, func(w persistence.Warning) bool { return w.Live }))
	return each.Of(warnings, func(w persistence.Warning) Glance {
		standing := standings[w.ID]
		if standing == nil {
			return Glance{Coverage: coverage.Uncounted()}
		}
		summary := standing.Summary(connected)
		if !w.Live { // its last count may be from before its end
			summary = standing.Summary(nil)
		}
		if !fresh[w.ID] {
			summary = summary.AsProvisional()
		}
		return Glance{summary.Count, summary, standing.Wanted}
	}), err
}

// standing returns the last count of a warning, or nil, and whether it still holds.
func (m *Meter) standing(v *persistence.Version) (_ *coverage.Standing, fresh bool) {
	digest := m.inventoryOf(v)
	var stored coverage.Summary
	if v.Figures.Inventory == digest && json.Unmarshal(v.Figures.Summary, &stored) == nil {
		return coverage.StandingOf(stored), true
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	c := m.counts[v.ID]
	if c == nil {
		return nil, false
	}
	c.usedAt = time.Now()
	return c.Standing, c.holds(v, digest)
}

// await has a warning counted. A count that has begun is finished and kept even if ctx ends, or a large warning might never be.
func (m *Meter) await(ctx context.Context, store *persistence.Store, v *persistence.Version) (*measured, error) {
	for {
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case done := <-m.counting.DoChan(fmt.Sprint(v.ID, v.Revision), func() (any, error) { return m.count(ctx, store, v.ID) }):
			if !errors.Is(done.Err, errNoTurn) {
				found, _ := done.Val.(*measured)
				return found, done.Err
			}
		}
	}
}

var errNoTurn = errors.New("whoever asked for the count left before its turn")

func (m *Meter) count(ctx context.Context, store *persistence.Store, id persistence.ID) (*measured, error) {
	select {
	case m.turns <- struct{}{}:
		defer func() { <-m.turns }()
	case <-ctx.Done():
		return nil, errNoTurn
	}
	ctx = context.WithoutCancel(ctx) // each query has its own time limit
	record, err := store.Record(ctx, id, m.prefixed)
	if err != nil {
		return nil, err
	}
	network, digest := coverage.NewNetwork(nil, nil, m.prefixed), m.inventoryOf(record.Version)
	if len(record.Writes) > 0 {
		// Read after the record, it has every site that the record names.
		if network, digest, err = m.networkOf(ctx, store, record.Version); err != nil {
			return nil, err
		}
	}
	cells := coverage.Measure(coverage.FactsOf(record), network)
	found := &measured{id, &count{cells.Standing(), record.Revision, digest, record.OverdueAt(), time.Now()}, cells}
	stored := record.Final && save(ctx, store, record.Version, found) == nil

	m.mu.Lock()
	defer m.mu.Unlock()
	if stored {
		delete(m.counts, id)
	} else if last := m.counts[id]; last == nil || last.revision <= found.revision {
		m.counts[id] = found.count
	}
	return found, nil
}

func save(ctx context.Context, store *persistence.Store, v *persistence.Version, found *measured) error {
	summary, err := json.Marshal(found.Summary(nil))
	if err != nil {
		return err
	}
	return store.SaveFigures(ctx, v, persistence.Figures{Inventory: found.inventory, Summary: summary})
}

func (m *Meter) kept(v *persistence.Version) *measured {
	digest := m.inventoryOf(v)
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, found := range m.measured {
		if found.id == v.ID && found.holds(v, digest) {
			return found
		}
	}
	return nil
}

func (m *Meter) keep(latest *measured) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.measured = slices.DeleteFunc(m.measured, func(found *measured) bool { return found.id == latest.id })
	m.measured = append(slices.Delete(m.measured, 0, max(0, len(m.measured)+1-keptMeasurements)), latest)
}

// forget drops the counts that nobody has asked for lately.
func (m *Meter) forget() {
	m.mu.Lock()
	defer m.mu.Unlock()
	maps.DeleteFunc(m.counts, func(_ persistence.ID, c *count) bool { return time.Since(c.usedAt) > keepFor })
	m.measured = slices.DeleteFunc(m.measured, func(found *measured) bool { return time.Since(found.usedAt) > keepFor })
}

// connectedSites returns those that are connected now, or none if they are not needed.
func (m *Meter) connectedSites(ctx context.Context, store *persistence.Store, needed bool) (map[ran.SiteID]bool, error) {
	if !needed {
		return nil, nil
	}
	m.mu.Lock()
	held := m.connected
	m.mu.Unlock()
	now, err := store.Connected(ctx, held)
	if err != nil {
		return nil, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.connected = now
	return now.Sites, nil
}
