package persistence_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
	"cbgw/ran"
)

// nation returns a replica with many eNodeBs, their numbers in batches, and a history paced as in production.
func nation(b *testing.B, sites int) (*replica, [][]uint32, *history) {
	a := newStreams(b).replica("a")
	h := openPaced(b, pgtest.URL(b), project.Options{}, project.Pace{})
	numbers := make([]uint32, sites)
	for i := range numbers {
		numbers[i] = uint32(i)
	}
	groups := slices.Collect(slices.Chunk(numbers, 1000))
	for _, group := range groups {
		a.report(each.Of(group, func(n uint32) queue.Event { return joined(n, ran.TAC(n/100)) })...)
	}
	return a, groups, h.follow(a.streams).level()
}

// BenchmarkAnswersReadable is the time from the last answer being stored until a query shows them all. Each site has three cells.
func BenchmarkAnswersReadable(b *testing.B) {
	for _, sites := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(sites), func(b *testing.B) { answersReadable(b, sites) })
	}
}

func answersReadable(b *testing.B, sites int) {
	a, groups, h := nation(b, sites)
	var total, worst time.Duration
	for serial := cbs.SerialNumber(0); b.Loop(); serial++ {
		write := a.accept(alert(serial, "National"))
		for _, group := range groups {
			confirmed := write.confirmed(group...)
			for i, n := range group {
				report := &confirmed.Outcome.Sites[i].Report
				report.Cells = append(report.Cells, ran.CellCount{Cell: cell(n, 3)})
			}
			a.report(write.outcome(queue.ResultSent, group...), confirmed)
		}
		last := time.Now()
		for {
			if w, err := h.Warning(b.Context(), write.id()); err == nil && w.ENodeBs.Confirmed == sites {
				break
			} else if time.Since(last) > time.Minute {
				b.Fatalf("%+v, %v", w.ENodeBs, err)
			}
			time.Sleep(50 * time.Millisecond)
		}
		total, worst = total+time.Since(last), max(worst, time.Since(last))
	}
	b.ReportMetric(float64(total.Nanoseconds())/float64(b.N), "ns/op")
	b.ReportMetric(float64(worst.Milliseconds()), "worst-ms")
}

// BenchmarkQueries reads a history of 50 warnings with 10,000 outcomes each.
func BenchmarkQueries(b *testing.B) {
	a, groups, h := nation(b, 10_000)
	var write *job
	for serial := range cbs.SerialNumber(50) {
		write = a.accept(alert(serial, "National"))
		for _, group := range groups {
			a.report(write.outcome(queue.ResultSilent, group[0]), write.confirmed(group[1:]...))
		}
		h.level()
	}
	ctx := b.Context()
	for _, query := range []struct {
		name string
		run  func() error
	}{
		{"warnings", func() error { _, err := h.Warnings(ctx, persistence.WarningFilter{}); return err }},
		{"warning", func() error { _, err := h.Warning(ctx, write.id()); return err }},
		{"missed", func() error {
			_, err := h.Outcomes(ctx, write.id(), persistence.OutcomeFilter{Missed: true})
			return err
		}},
		{"search", func() error {
			_, err := h.Outcomes(ctx, write.id(), persistence.OutcomeFilter{Search: "site 99"})
			return err
		}},
		{"enodebs", func() error { _, err := h.Sites(ctx, persistence.SiteFilter{}); return err }},
		{"unstopped", func() error { _, err := h.Warnings(ctx, persistence.WarningFilter{Unstopped: true}); return err }},
		{"silent", func() error { _, err := h.Sites(ctx, persistence.SiteFilter{Silent: true}); return err }},
		{"site", func() error { _, err := h.SiteWarnings(ctx, enb(7).Site(), persistence.Page{}); return err }},
		{"overview", func() error { _, err := h.Overview(ctx); return err }},
	} {
		b.Run(query.name, func(b *testing.B) {
			for b.Loop() {
				if err := query.run(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkOvertakenReloads is the time for the history to take in a reload for each of 10,000 sites, which a Stop has passed.
func BenchmarkOvertakenReloads(b *testing.B) {
	a, groups, h := nation(b, 10_000)
	for serial := cbs.SerialNumber(0); b.Loop(); serial++ {
		a.store(a.journal(time.Minute, alert(serial, "National")))
		a.store(a.journal(0, stop(serial)))
		for _, number := range slices.Concat(groups...) {
			a.store(a.journal(30*time.Second, reloadAt(alert(serial, "National"), number)))
		}
		h.level()
	}
}

// BenchmarkManyWarnings is the time to write a backlog of 20,000 warnings, each confirmed and stopped at three sites, and then to list a page of them.
func BenchmarkManyWarnings(b *testing.B) {
	a := newStreams(b).replica("a")
	a.report(joined(1, 1), joined(2, 1), joined(3, 1))
	for serial := range cbs.SerialNumber(20_000) {
		write, kill := a.accept(alert(serial, "One of many")), a.accept(stop(serial))
		a.report(write.confirmed(1, 2, 3), kill.confirmed(1, 2, 3))
	}
	var h *history
	b.Run("write", func(timed *testing.B) {
		for timed.Loop() {
			h = openPaced(b, pgtest.URL(b), project.Options{}, project.Pace{}).follow(a.streams)
			for status := h.Status(); status.HeardUntil.IsZero() || status.Lag > 0; status = h.Status() {
				time.Sleep(50 * time.Millisecond)
			}
		}
	})
	h.exec(`ANALYZE`)
	b.Run("list", func(b *testing.B) {
		for b.Loop() {
			must(h.Warnings(b.Context(), persistence.WarningFilter{}))(b)
		}
	})
}
