package meter

import (
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"cbgw/internal/coverage"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/wait"
	"cbgw/persistence"
	"cbgw/queue"
)

const (
	surveyInterval = time.Second
	// restAfterCounts keeps counting that nobody asked for to a tenth of one core, however large the network.
	restAfterCounts = 10
)

// Gauges is what the history said when it was last asked.
type Gauges struct {
	persistence.Alarms
	// Ratio is the lowest coverage among the live warnings for the public whose first answers are in, or 1.
	Ratio float64
	// OnAirRatio is the lowest share, among those warnings, that is on air of what confirmed and should be, or 1.
	OnAirRatio float64
}

// InventoryStatus is the state of the inventory's file, and its sites against those that have connected.
type InventoryStatus struct {
	inventory.State
	// Sites is nil while the history is unavailable, and for a moment after the file has changed.
	Sites *coverage.Census `json:"sites,omitempty"`
}

type survey struct {
	mu sync.Mutex
	Gauges
	census   *coverage.Census
	censusOf persistence.Digest // of the inventory
}

func (s *survey) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
}

// Gauges never waits for Postgres.
func (m *Meter) Gauges() Gauges {
	m.survey.mu.Lock()
	defer m.survey.mu.Unlock()
	return m.survey.Gauges
}

// Inventory returns nil if none is configured. It never waits for Postgres.
func (m *Meter) Inventory() *InventoryStatus {
	if m.inventory == nil {
		return nil
	}
	_, state := m.inventory.Current()
	m.survey.mu.Lock()
	defer m.survey.mu.Unlock()
	if m.survey.censusOf != persistence.Digest(state.Digest) {
		return &InventoryStatus{State: state}
	}
	return &InventoryStatus{state, m.survey.census}
}

// every repeats a step until ctx ends, resting for at least so many times as long as it took.
func (m *Meter) every(ctx context.Context, rest int, step func(context.Context)) {
	for pause := time.Duration(0); wait.For(ctx, pause); {
		began := time.Now()
		step(ctx)
		pause = max(surveyInterval, min(time.Duration(rest)*time.Since(began), 30*surveyInterval))
		m.forget()
	}
}

// readAlarms keeps the last figures if the history is down: an outage there stops no warning on air.
func (m *Meter) readAlarms(ctx context.Context) {
	store, err := m.history()
	if err != nil {
		return
	}
	if alarms, err := store.Alarms(ctx); err == nil {
		m.survey.update(func() { m.survey.Alarms = alarms })
	}
}

// readRatios keeps the last figures while the history is behind too, as answers that it has yet to read would count as misses.
func (m *Meter) readRatios(ctx context.Context) {
	store, err := m.history()
	if err != nil {
		return
	}
	clock, err := store.Clock(ctx)
	if err != nil || clock.Behind() {
		return
	}
	page, err := store.Warnings(ctx, persistence.WarningFilter{Live: true, Real: true, Page: persistence.Page{Limit: persistence.MaxLimit}})
	if err != nil {
		return
	}
	glances, err := m.Glances(ctx, ctx, store, slices.DeleteFunc(page.Warnings, func(w persistence.Warning) bool {
		return w.Sites.Pending > 0 && clock.Heard.Sub(w.ReceivedAt) < 2*queue.AnswerTimeout
	}))
	if err != nil {
		return
	}
	lowest, onAir := 100.0, 1.0
	for _, glance := range glances {
		if glance.Coverage.Provisional {
			return // a fault cut its count short
		}
		if lowest = min(lowest, glance.Coverage.Percent); glance.wanted > 0 {
			onAir = min(onAir, float64(glance.Cells.OnAir)/float64(glance.wanted))
		}
	}
	m.survey.update(func() { m.survey.Ratio, m.survey.OnAirRatio = math.Round(lowest*100)/10_000, onAir })
}

// countFinal stores the figures of the warnings that have just become final, before any list asks for them.
func (m *Meter) countFinal(ctx context.Context) {
	store, err := m.history()
	if err != nil {
		return
	}
	ids, _ := store.Uncounted(ctx) // the history reports its own faults
	for _, id := range ids {
		if _, err := m.count(ctx, store, id); err != nil {
			return
		}
	}
}

// TakeCensus brings the sites in [Meter.Inventory] up to date.
func (m *Meter) TakeCensus(ctx context.Context) {
	census, of := m.census(ctx)
	if ctx.Err() == nil {
		m.survey.update(func() { m.survey.census, m.survey.censusOf = census, of })
	}
}

func (m *Meter) census(ctx context.Context) (*coverage.Census, persistence.Digest) {
	store, err := m.history()
	if cells, _ := m.inventory.Current(); err != nil || cells == nil {
		return nil, ""
	}
	connected, err := m.connectedSites(ctx, store, true)
	if err != nil {
		return nil, ""
	}
	network, digest, err := m.networkOf(ctx, store, today)
	if err != nil {
		return nil, ""
	}
	return new(network.Census(connected)), digest
}

// NeverSeen returns the sites of today's inventory that have never connected.
func (m *Meter) NeverSeen(ctx context.Context, store *persistence.Store) ([]coverage.ListedSite, error) {
	network, _, err := m.networkOf(ctx, store, today)
	if err != nil {
		return nil, err
	}
	return network.NeverSeen(), nil
}
