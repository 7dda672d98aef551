package api

import (
	"context"
	"errors"
	"slices"
	"strings"

	"cbgw/internal/api/judge"
	"cbgw/internal/coverage"
	"cbgw/internal/coverage/meter"
	"cbgw/persistence"
)

// A ledgerQuery answers from the replica's own live warnings, or reports that it cannot.
type ledgerQuery[T any] func(live []Warning) (answer T, ok bool)

// fromLedger answers in the history's place if err says that it is unavailable. Otherwise it returns err.
// Someone who must end a false alarm needs its ID, whatever has become of Postgres.
func fromLedger[T any](ctx context.Context, s *server, err error, query ledgerQuery[T]) (none T, _ error) {
	if s.Live == nil || !errors.Is(err, persistence.ErrUnavailable) {
		return none, err
	}
	stored, ledgerErr := s.Live(ctx)
	if ledgerErr != nil {
		return none, err
	}
	uncounted := meter.Glance{Coverage: coverage.Summary{
		Figures: coverage.Figures{Basis: coverage.BasisNone, Results: map[coverage.Result]int{}}, Radios: []coverage.RadioFigures{},
	}}
	live := make([]Warning, len(stored))
	for i, w := range stored {
		w.Live, w.State = true, persistence.StateAccepted
		live[i] = Warning{w, Assessment{Meaning: meaningOf(&w), Glance: uncounted, Concerns: []judge.Concern{judge.WithoutHistory}}}
	}
	if answer, ok := query(live); ok {
		return answer, nil
	}
	return none, err
}

// listLive is listWarnings for the ledger, which knows only what is live. It gives them all on one page.
func listLive(p *params) ledgerQuery[WarningPage] {
	f := warningFilter(p)
	return func(live []Warning) (WarningPage, bool) {
		needsHistory := !f.Live || len(f.States) > 0 || f.Unstopped || f.Unreached || f.Search != "" || !f.Since.IsZero() || !f.Until.IsZero()
		return WarningPage{Warnings: slices.DeleteFunc(live, func(w Warning) bool {
			return f.Real && w.Test || f.MessageID.Or(w.MessageID) != w.MessageID || f.SerialNumber.Or(w.SerialNumber) != w.SerialNumber
		})}, !needsHistory && p.page().After == ""
	}
}

// getLive is getWarning for the ledger.
func (s *server) getLive(p *params) ledgerQuery[WarningDetail] {
	prefix := string(warningID(p))
	return func(live []Warning) (WarningDetail, bool) {
		live = slices.DeleteFunc(live, func(w Warning) bool { return !strings.HasPrefix(string(w.ID), prefix) })
		if len(live) != 1 {
			return WarningDetail{}, false
		}
		stored := persistence.WarningDetail{Warning: live[0].Warning, Requests: []persistence.Request{}, Timeline: []persistence.Moment{}}
		return s.detail(stored, live[0].Assessment), true
	}
}
