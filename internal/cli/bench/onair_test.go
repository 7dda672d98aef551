package bench

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"cbgw/internal/api"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// writeInventory lists the cells of the eNodeBs numbered from 1, and returns the file's path.
func writeInventory(t testing.TB, sites int) string {
	table := []byte("tac,cell\n")
	for number := 1; number <= sites; number++ {
		id := siteID(ran.ENodeB, number)
		for _, cell := range cellsOf(id) {
			table = fmt.Appendf(table, "%d,%d\n", tacOf(id), cell.Cell)
		}
	}
	path := filepath.Join(t.TempDir(), "cells.csv")
	if err := os.WriteFile(path, table, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// awaitOnAir asks, as a console would, until a warning is on air in so many cells.
func (g *gateway) awaitOnAir(t testing.TB, w warning, cells int) {
	url := fmt.Sprint(g.HTTP(), api.Prefix, "/warnings?serial_number=", uint16(w.request.SerialNumber))
	await(t, fmt.Sprint(cells, " cells to be on air"), func() bool {
		var page api.WarningPage
		body, _ := get(t.Context(), url)
		return json.Unmarshal(body, &page) == nil && len(page.Warnings) == 1 && page.Warnings[0].Cells.OnAir == cells && !page.Warnings[0].Coverage.Provisional
	})
}

// BenchmarkOnAir has a warning live in 300,000 cells. By turns, it times a new warning in calm,
// and one that is sent while the loss of a site is being worked into the live warning's figures.
func BenchmarkOnAir(b *testing.B) {
	const rounds = 5
	o := Options{Sites: scaled(10 * national), Network: transport.Memory, History: true}
	c := settings(o)
	c.Cells = writeInventory(b, o.Sites+rounds)
	g := must(startReplica(b.Context(), o, c))(b)
	l := newLab(b, g, ran.ENodeB, o.Sites)
	defer l.close()
	doomed := must(dialFleet(b.Context(), ran.ENodeB, o.Sites+1, rounds, func(int) {}, g.address(ran.ENodeB)))(b)
	defer doomed.close()

	live, cells := l.nextWarning(), cellsPerSite*(o.Sites+rounds)
	live.request.RepetitionPeriod, live.request.Broadcasts, live.pdu = 60, 0, nil
	l.race(live, false)
	g.awaitOnAir(b, live, cells)
	fanOut := func(meanwhile func()) time.Duration {
		l.rest()
		var other sync.WaitGroup
		other.Go(meanwhile)
		w := l.nextWarning()
		elapsed := l.race(w, true)
		other.Wait()
		l.answer(w.request.Reference)
		await(b, "the history to be whole", func() bool { return confirmed(b, g.HTTP(), w) >= o.Sites })
		return elapsed
	}

	var calm, counting, followed []time.Duration
	for _, lost := range doomed.sites {
		calm = append(calm, fanOut(func() {}))
		counting = append(counting, fanOut(func() {
			began := time.Now()
			lost.conn.Abort()
			cells -= cellsPerSite
			g.awaitOnAir(b, live, cells)
			followed = append(followed, time.Since(began))
		}))
	}
	b.Logf("calm %v; while counting %v; followed in %v", calm, counting, followed)
	b.ReportMetric(milliseconds(median(calm)), "calm-ms")
	b.ReportMetric(float64(median(counting))/float64(median(calm)), "ratio")
	b.ReportMetric(slices.Max(followed).Seconds(), "slowest-loss-s")
}
