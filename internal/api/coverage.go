package api

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"cbgw/internal/coverage"
	"cbgw/internal/coverage/meter"
	"cbgw/persistence"
	"cbgw/ran"
)

// measured returns a warning with the count that its figures are from.
func (s *server) measured(ctx context.Context, store *persistence.Store, id persistence.ID) (WarningDetail, *coverage.Measurement, error) {
	detail, err := store.Warning(ctx, id)
	if err != nil {
		return WarningDetail{}, nil, err
	}
	m, err := s.Coverage.Measure(ctx, store, detail.ID)
	if err != nil {
		return WarningDetail{}, nil, err
	}
	return s.detail(detail, assess(&detail.Warning, meter.Glance{Cells: m.Summary().Count, Coverage: m.Summary()})), m, nil
}

// scan makes a query that goes through a warning's cells.
func scan[T any](s *server, id persistence.ID, view func(*coverage.Measurement) T) query[T] {
	return func(ctx context.Context, store *persistence.Store) (none T, err error) {
		_, m, err := s.measured(ctx, store, id)
		if err != nil {
			return none, err
		}
		if err := s.scans.take(ctx); err != nil {
			return none, err
		}
		defer s.scans.release()
		return view(m), nil
	}
}

func (s *server) getCoverage(p *params) query[coverage.Detail] {
	id := warningID(p)
	return func(ctx context.Context, store *persistence.Store) (coverage.Detail, error) {
		heard := store.Status().HeardUntil // taken first, so that the count has all up to then
		return scan(s, id, func(m *coverage.Measurement) coverage.Detail { return m.Detail(heard) })(ctx, store)
	}
}

func (s *server) getMap(p *params) query[coverage.Map] {
	return scan(s, warningID(p), (*coverage.Measurement).Map)
}

func cellFilter(p *params) coverage.Filter {
	return coverage.Filter{
		Missed:  p.flag("missed"),
		Results: many(p, "result", parseCellResult),
		TAI:     one(p, "tai", ran.ParseTrackingArea),
		Search:  p.text("search"),
	}
}

func parseCellResult(s string) (coverage.Result, error) {
	if !slices.Contains(coverage.Results(), coverage.Result(s)) {
		return "", fmt.Errorf("%q is none of %v", s, coverage.Results())
	}
	return coverage.Result(s), nil
}

func (s *server) listCells(p *params) query[CellPage] {
	id, filter := warningID(p), cellFilter(p)
	limit, from := p.places()
	return scan(s, id, func(m *coverage.Measurement) CellPage {
		page := CellPage{Cells: []coverage.Target{}}
		for place, target := range m.Targets(filter, from) {
			if len(page.Cells) == limit {
				page.Next = strconv.Itoa(place)
				break
			}
			page.Cells = append(page.Cells, target)
		}
		return page
	})
}
