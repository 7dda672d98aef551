package meter_test

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"cbgw/internal/coverage/meter"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/apitest"
	"cbgw/persistence"
)

func TestFiguresAreProvisionalUntilCountedAndGaugesOutlastPostgres(t *testing.T) {
	t.Parallel()
	gateway := apitest.Start(t)
	scene := gateway.StageCoverage(10)
	store, _ := gateway.Store()
	m := meter.New(gateway.Store, nil, true)
	id := persistence.ID(scene.Unstopped.String())
	impatient, cancel := context.WithCancel(t.Context())
	cancel()
	glance := func(patience context.Context, id persistence.ID, want string) {
		t.Helper()
		w, err := store.Warning(t.Context(), id)
		if err != nil {
			t.Fatal(err)
		}
		glances, err := m.Glances(t.Context(), patience, store, []persistence.Warning{w.Warning})
		if err != nil {
			t.Fatal(err)
		}
		g := glances[0]
		if got := fmt.Sprintf("%v, %s %v, provisional %t, complete %t", g.Cells, g.Coverage.Basis, g.Coverage.Count, g.Coverage.Provisional, g.Coverage.Complete); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}

	glance(impatient, id, "{0 0 0}, sites {0 0 0}, provisional true, complete false")
	first, err := m.Measure(t.Context(), store, id)
	if again, _ := m.Measure(t.Context(), store, id); err != nil || again.Standing() != first.Standing() {
		t.Errorf("an unchanged warning was counted again: %v", err)
	}
	glance(impatient, id, "{9 9 0}, named {9 9 0}, provisional false, complete true")

	live := persistence.ID(scene.Unshowable.String())
	if _, err := m.Measure(t.Context(), store, live); err != nil {
		t.Fatal(err)
	}
	gateway.FailCell(scene.Sites[6])
	gateway.Settle()
	glance(impatient, live, "{3 3 3}, named {3 3 3}, provisional true, complete false")

	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	running.Go(func() { m.Run(ctx) })
	glance(t.Context(), live, "{3 2 2}, named {3 2 2}, provisional false, complete false")

	alarmed := func() bool {
		g := m.Gauges()
		return g.UnstoppedSites == 2 && g.UnreachedWarnings == 1 && g.Ratio == 0 && g.OnAirRatio == 2.0/3
	}
	testenv.Eventually(t, "the gauges to alarm", alarmed)
	gateway.StopPostgres()
	testenv.Eventually(t, "the history to be down", func() bool { return !store.Status().Up })
	if !alarmed() {
		t.Errorf("without Postgres the gauges read %+v", m.Gauges())
	}
}

func TestTheRatioStandsWhileTheHistoryIsBehind(t *testing.T) {
	t.Parallel()
	gateway := apitest.Start(t)
	gateway.StageCoverage(10)
	store, _ := gateway.Store()
	m := meter.New(gateway.Store, nil, true)
	ratio := func() float64 {
		meter.ReadRatio(m, t.Context())
		return m.Gauges().Ratio
	}

	release := gateway.HoldHistory()
	testenv.Eventually(t, "the history to be behind", func() bool {
		clock, err := store.Clock(t.Context())
		return err == nil && clock.Behind()
	})
	if got := ratio(); got != 1 {
		t.Errorf("the ratio moved to %v", got)
	}
	release()
	testenv.Eventually(t, "the ratio to fall", func() bool { return ratio() == 0 })
}
