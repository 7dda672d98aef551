package meter_test

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"time"

	"cbgw/internal/coverage"
	"cbgw/internal/coverage/meter"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/apitest"
	"cbgw/persistence"
	"cbgw/queue"
)

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func glanceAt(t testing.TB, m *meter.Meter, store *persistence.Store, id persistence.ID) meter.Glance {
	w := must(store.Warning(t.Context(), id))(t)
	return must(m.Glances(t.Context(), t.Context(), store, []persistence.Warning{w.Warning}))(t)[0]
}

func TestOnAirFollowsTheSitesAndTheRecordStays(t *testing.T) {
	t.Parallel()
	gateway, sites := apitest.Start(t), apitest.Sites(4)
	store, _ := gateway.Store()
	gateway.SetInventory(apitest.Inventory(sites))
	gateway.Connect(sites[:3])
	request := gateway.Alert(4370, 1, "Flood", "en")
	write := gateway.Write(request)
	gateway.Report(write, queue.ResultConfirmed, "", sites[:3])
	id, m := persistence.ID(write.Job.String()), meter.New(gateway.Store, nil, true)
	expect := func(when string, want coverage.Count) {
		t.Helper()
		gateway.Settle()
		if got := glanceAt(t, m, store, id).Cells; got != want {
			t.Errorf("%s: %+v, want %+v", when, got, want)
		}
	}
	expect("at first", coverage.Count{Targeted: 12, Confirmed: 9, OnAir: 9})
	gateway.Disconnect(sites[:2], "it lost power")
	expect("with two sites dark", coverage.Count{Targeted: 12, Confirmed: 9, OnAir: 3})
	gateway.Connect(sites[:1])
	expect("with one back, and not caught up", coverage.Count{Targeted: 12, Confirmed: 6, OnAir: 3})
	gateway.Report(gateway.Stop(request.Reference), queue.ResultConfirmed, "", sites[2:3])
	expect("once stopped", coverage.Count{Targeted: 12, Confirmed: 6})

	testenv.Eventually(t, "the warning to be final", func() bool { return must(store.Warning(t.Context(), id))(t).Final })
	record := func() string { // as another replica, or this one after a restart, would give it
		var text strings.Builder
		cells := must(meter.New(gateway.Store, nil, true).Measure(t.Context(), store, id))(t)
		if err := errors.Join(cells.WriteCSV(&text, coverage.Filter{}), json.NewEncoder(&text).Encode([]any{cells.Detail(time.Now()), cells.Map()})); err != nil {
			t.Fatal(err)
		}
		return text.String()
	}
	before := record()
	gateway.SetInventory(apitest.Inventory(sites[:3]))
	sites[2].Name = "Renamed"
	gateway.Connect(sites)
	gateway.Report(write, queue.ResultConfirmed, "", sites[3:])
	expect("after the network changed and a site confirmed late", coverage.Count{Targeted: 12, Confirmed: 6})
	if after := record(); after != before {
		t.Errorf("the record was\n%s\nand is\n%s", before, after)
	}

	impatient, cancel := context.WithCancel(t.Context())
	cancel()
	w := must(store.Warning(t.Context(), id))(t)
	stored := must(meter.New(gateway.Store, nil, true).Glances(t.Context(), impatient, store, []persistence.Warning{w.Warning}))(t)[0]
	if stored.Coverage.Provisional || stored.Cells.Confirmed != 6 || w.Unstopped != 3 {
		t.Errorf("stored figures: %+v, with %d unstopped", stored, w.Unstopped)
	}
}

// BenchmarkOnAirFollowsALoss is the time from a site's loss until its cells have left "on air", of 300,000.
// Nothing is counted again for it, and no part of it runs on the gateway's way to its sites.
func BenchmarkOnAirFollowsALoss(b *testing.B) {
	gateway, sites := apitest.Start(b), apitest.Sites(100_000)
	store, _ := gateway.Store()
	gateway.SetInventory(apitest.Inventory(sites))
	gateway.Connect(sites)
	gateway.Settle()
	write := gateway.Write(gateway.Alert(4370, 1, "National", "en"))
	gateway.Report(write, queue.ResultConfirmed, "", sites)
	gateway.Settle()
	id, m := persistence.ID(write.Job.String()), meter.New(gateway.Store, nil, true)
	await := func(sites int) {
		testenv.Eventually(b, "the cells on air", func() bool { return glanceAt(b, m, store, id).Cells.OnAir == 3*sites })
	}
	await(len(sites))
	for b.Loop() {
		gateway.Disconnect(sites[:1], "it lost power")
		sites = sites[1:]
		await(len(sites))
	}
}
