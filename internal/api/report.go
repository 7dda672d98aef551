package api

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"cbgw/internal/api/judge"
	"cbgw/internal/api/report"
	"cbgw/internal/coverage"
	"cbgw/persistence"
)

// A document writes one form of a warning's report.
type document func(io.Writer) error

// A drafter gathers what a document needs, while an error can still be the answer.
type drafter func(context.Context, *persistence.Store, persistence.Status, WarningDetail, *coverage.Measurement) (document, error)

// download serves a warning's report as a file. route reads the parameters that its form takes.
func (s *server) download(extension, mediaType string, route func(*params) drafter) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, err := consult(s, r, func(p *params) query[struct{}] {
			id, draft := warningID(p), route(p)
			return func(ctx context.Context, store *persistence.Store) (done struct{}, err error) {
				// Each download keeps its own count in memory.
				if err := s.downloads.take(ctx); err != nil {
					return done, err
				}
				defer s.downloads.release()
				history := store.Status() // taken first, so that it claims no more than the count has
				warning, m, err := s.measured(ctx, store, id)
				if err != nil {
					return done, err
				}
				write, err := draft(ctx, store, history, warning, m)
				if err != nil {
					return done, err
				}
				w.Header().Set("Content-Type", mediaType+"; charset=utf-8")
				w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="warning-%s.%s"`, warning.ID, extension))
				_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(downloadTimeout)) // The usual one holds otherwise.
				if r.Method != http.MethodHead && write(w) != nil {
					panic(http.ErrAbortHandler) // Half a report must not pass for a whole one.
				}
				return done, nil
			}
		})
		if err != nil {
			s.fail(w, r, err)
		}
	})
}

func reportTable(p *params) drafter {
	filter := cellFilter(p)
	return func(_ context.Context, _ *persistence.Store, _ persistence.Status, _ WarningDetail, m *coverage.Measurement) (document, error) {
		return func(w io.Writer) error { return m.WriteCSV(w, filter) }, nil
	}
}

func (s *server) reportPage(*params) drafter {
	return func(ctx context.Context, store *persistence.Store, history persistence.Status, warning WarningDetail, m *coverage.Measurement) (document, error) {
		unstopped, err := store.Outcomes(ctx, warning.ID, persistence.OutcomeFilter{Unstopped: true, Page: persistence.Page{Limit: persistence.MaxLimit}})
		if err != nil {
			return nil, err
		}
		source := report.Source{Node: s.Node, Version: s.Version, At: time.Now(), History: history}
		source.Findings = slices.DeleteFunc(s.snapshot(ctx, s.Health(), poolWait).Findings, func(f judge.Finding) bool { return !f.Stale })
		if inventory := s.Coverage.Inventory(); inventory != nil {
			source.Inventory = &inventory.State
		}
		unconfirmed := coverage.Filter{Results: slices.DeleteFunc(coverage.Results(), func(r coverage.Result) bool { return r == coverage.Confirmed })}
		page := &report.Report{
			Warning: warning.WarningDetail, Test: warning.Test, Concerns: warning.Concerns, Coverage: m.Detail(history.HeardUntil), Map: m.Map(), Unstopped: unstopped.Sites, Source: source,
			Unconfirmed: func(yield func(coverage.Target) bool) {
				m.Targets(unconfirmed, 0)(func(_ int, target coverage.Target) bool { return yield(target) })
			},
		}
		return func(w io.Writer) error { return report.Write(w, page) }, nil
	}
}
