// Package meter keeps warnings' coverage counted, from the history and the inventory.
//
// A warning of 300,000 cells takes a second or two to count, so counts are kept until their
// facts change, and at most two run at once: one for lists and gauges, one for a single warning.
package meter

import (
	"context"
	"slices"
	"sync"
	"time"
	"weak"

	"cbgw/internal/coverage"
	"cbgw/internal/coverage/inventory"
	"cbgw/persistence"
)

const (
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

	summaries summaries
	networks  networks
	survey    survey

	turn   chan struct{} // held while Measure counts
	mu     sync.Mutex
	recent []*count // the latest last
}

// New takes nil for no inventory, and prefixed if cells' identities begin with their sites' IDs.
// Little works until [Meter.Run] is called.
func New(history History, cells *inventory.File, prefixed bool) *Meter {
	return &Meter{
		history: history, inventory: cells, prefixed: prefixed, networks: networks{prefixed: prefixed}, turn: make(chan struct{}, 1),
		summaries: summaries{wanted: map[persistence.ID]*want{}, wake: make(chan struct{}, 1)},
		survey:    survey{Gauges: Gauges{Ratio: 1}},
	}
}

// Run follows the inventory and the history until ctx ends.
func (m *Meter) Run(ctx context.Context) {
	var running sync.WaitGroup
	if m.inventory != nil {
		running.Go(func() { m.inventory.Watch(ctx) })
		running.Go(func() { m.every(ctx, restAfterCounts, m.TakeCensus) })
	}
	running.Go(func() { m.countWanted(ctx) })
	running.Go(func() { m.every(ctx, 0, m.readAlarms) })
	running.Go(func() { m.every(ctx, restAfterCounts, m.readRatio) })
	running.Wait()
}

// basis is what a count rests on.
type basis struct {
	revision int64
	cells    weak.Pointer[inventory.Inventory]
	// until is the Heard at which an awaited answer becomes silence, if one is awaited.
	until time.Time
}

func (b basis) holds(version persistence.Version, cells *inventory.Inventory) bool {
	return b.revision >= version.Revision && b.cells == weak.Make(cells) && (b.until.IsZero() || version.Heard.Before(b.until))
}

// overdueAt returns when the first awaited answer reads as silence, or the zero time if none is awaited.
func overdueAt(record *persistence.Record) (first time.Time) {
	await := func(since time.Time) {
		if overdue := since.Add(persistence.AnswerOverdue); first.IsZero() || overdue.Before(first) {
			first = overdue
		}
	}
	for i := range record.Outcomes {
		o := &record.Outcomes[i]
		if o.Result == persistence.ResultPending {
			await(o.At)
		}
		if o.Stop != nil && o.Stop.Result == persistence.StopPending {
			await(o.Stop.At)
		}
	}
	return first
}

type count struct {
	id persistence.ID
	basis
	*coverage.Measurement
	at time.Time
}

// Measure returns a warning's coverage as it is now. It takes a whole ID.
func (m *Meter) Measure(ctx context.Context, store *persistence.Store, id persistence.ID) (*coverage.Measurement, error) {
	versions, err := store.Versions(ctx, []persistence.ID{id})
	if err != nil {
		return nil, err
	}
	if c := m.kept(id, versions[id]); c != nil {
		return c.Measurement, nil
	}
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	c := m.kept(id, versions[id]) // by whoever had the turn before
	if c == nil {
		if c, err = m.count(ctx, store, id); err != nil {
			return nil, err
		}
		m.keep(c)
	}
	return c.Measurement, nil
}

func (m *Meter) count(ctx context.Context, store *persistence.Store, id persistence.ID) (*count, error) {
	m.inventory.AwaitFirst(ctx)
	cells, _ := m.inventory.Current()
	record, err := store.Record(ctx, id, m.prefixed)
	if err != nil {
		return nil, err
	}
	// Read after the facts, it has every site that they name.
	network, err := m.networks.current(ctx, store, cells)
	if err != nil {
		return nil, err
	}
	c := &count{id, basis{record.Revision, weak.Make(cells), overdueAt(record)}, coverage.Measure(coverage.FactsOf(record), network), time.Now()}
	m.summaries.put(id, summary{c.basis, c.Summary()})
	return c, nil
}

func (m *Meter) kept(id persistence.ID, version persistence.Version) *count {
	cells, _ := m.inventory.Current()
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, c := range m.recent {
		if c.id == id && c.holds(version, cells) {
			return c
		}
	}
	return nil
}

// keep adds a count, unless it is nil, and drops those that are old or too many.
func (m *Meter) keep(latest *count) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.recent = slices.DeleteFunc(m.recent, func(c *count) bool { return time.Since(c.at) > keepFor || latest != nil && c.id == latest.id })
	if latest != nil {
		m.recent = append(slices.Delete(m.recent, 0, max(0, len(m.recent)+1-keptMeasurements)), latest)
	}
}

// networks keeps the last network that was put together.
type networks struct {
	prefixed bool

	mu      sync.Mutex
	edition persistence.Edition
	sites   []*coverage.Site
	cells   *inventory.Inventory
	network *coverage.Network
}

func (n *networks) current(ctx context.Context, store *persistence.Store, cells *inventory.Inventory) (*coverage.Network, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	sites, edition, err := store.Directory(ctx, n.edition)
	if err != nil {
		return nil, err
	}
	if edition != n.edition {
		n.sites, n.edition, n.network = sites, edition, nil
	}
	if n.network == nil || cells != n.cells {
		n.cells, n.network = cells, coverage.NewNetwork(n.sites, cells, n.prefixed)
	}
	return n.network, nil
}
