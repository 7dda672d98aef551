package api

import (
	"context"
	"io"
	"slices"
	"time"

	"cbgw/internal/api/judge"
	"cbgw/internal/api/report"
	"cbgw/internal/coverage"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/ran"
)

func (s *server) reportTable(p *params) query[document] {
	id, filter := warningID(p), cellFilter(p)
	return func(ctx context.Context, store *persistence.Store) (document, error) {
		warning, m, err := s.measured(ctx, store, id)
		return document{"warning-" + string(warning.ID) + ".csv", csvType, func(w io.Writer) error { return m.WriteCSV(w, filter) }}, err
	}
}

func (s *server) reportPage(p *params) query[document] {
	id := warningID(p)
	return func(ctx context.Context, store *persistence.Store) (document, error) {
		status := s.snapshot(ctx, s.Health(), poolWait) // taken first, so that it claims no more than the count has
		warning, m, err := s.measured(ctx, store, id)
		if err != nil {
			return document{}, err
		}
		// Which warning a Stop was meant for, and which sites may broadcast at this moment, change with the day.
		// The record has the sites that did not answer the Stop, in its timeline and in a list.
		if warning.Final {
			warning.Meant, warning.Unstopped, warning.StopsAwaited = nil, 0, 0
		}
		unconfirmed := coverage.Filter{Results: slices.DeleteFunc(coverage.Results(), func(r coverage.Result) bool { return r == coverage.Confirmed })}
		page := &report.Report{
			Warning: warning.WarningDetail, Test: warning.Test, Concerns: assess(&warning.Warning, warning.Glance).Concerns,
			Coverage: m.Detail(status.History.HeardUntil), Map: m.Map(), StopUnanswered: stopUnanswered(m), Printed: time.Now(),
			Unconfirmed: func(yield func(coverage.Target) bool) {
				m.Targets(unconfirmed, 0)(func(_ int, target coverage.Target) bool { return yield(target) })
			},
		}
		if !warning.Final {
			doubts := slices.DeleteFunc(status.Findings, func(f judge.Finding) bool { return !f.Stale })
			page.Interim = &report.Interim{HeardUntil: status.History.HeardUntil, Findings: doubts}
		}
		return document{"warning-" + string(warning.ID) + ".html", htmlType, func(w io.Writer) error { return report.Write(w, page) }}, nil
	}
}

// stopUnanswered returns one target for each site that was owed a Kill and has not answered it.
func stopUnanswered(m *coverage.Measurement) (sites []coverage.Target) {
	unanswered := []persistence.StopResult{persistence.StopPending, persistence.StopSilent, persistence.StopFailed}
	listed := map[optional.Value[ran.SiteID]]bool{}
	for _, target := range m.Targets(coverage.Filter{}, 0) {
		if slices.Contains(unanswered, persistence.StopResult(target.Stop)) && !listed[target.Site] {
			listed[target.Site], sites = true, append(sites, target)
		}
	}
	return sites
}
