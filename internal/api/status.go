package api

import (
	"context"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"cbgw/internal/api/judge"
	"cbgw/internal/gateway/health"
	"cbgw/ran"
)

// checkTimeout bounds the writes that a check tries.
const checkTimeout = 3 * time.Second

func (s *server) status(w http.ResponseWriter, r *http.Request) {
	if err := newParams(r).err(); err != nil {
		s.fail(w, r, err)
		return
	}
	writeJSON(w, http.StatusOK, s.snapshot(r.Context(), s.Health(), poolWait))
}

// check is status after finding out afresh all that can be.
func (s *server) check(w http.ResponseWriter, r *http.Request) {
	if err := newParams(r).err(); err != nil {
		s.fail(w, r, err)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), checkTimeout)
	defer cancel()
	var checking sync.WaitGroup
	var report health.Report
	checking.Go(func() { report = s.Check(ctx) })
	s.Coverage.TakeCensus(ctx)
	checking.Wait()
	writeJSON(w, http.StatusOK, s.snapshot(r.Context(), report, checkTimeout))
}

// snapshot judges the replica. It waits for the history's overview of the pool no longer than wait.
func (s *server) snapshot(ctx context.Context, report health.Report, wait time.Duration) Status {
	pool := s.pool.overview(ctx, wait)
	// In JSON, these are empty and never null.
	report.CBCs = append([]netip.AddrPort{}, report.CBCs...)
	if report.Sites == nil {
		report.Sites = map[ran.SiteKind]int{}
	}
	status := Status{
		Node: s.Node, Version: s.Version, Time: time.Now().UTC(), Ready: true,
		Links: s.Links(), Health: report, Inventory: s.Coverage.Inventory(),
	}
	status.Links.CBCs = append([]netip.AddrPort{}, status.Links.CBCs...)
	if err := s.Ready(); err != nil {
		status.Ready, status.NotReady = false, err.Error()
	}
	if store, err := s.History(); err != nil {
		status.History.Problem = err.Error()
	} else {
		status.History = store.Status()
	}
	status.Findings = judge.Findings(judge.Gateway{
		Node: s.Node, Now: status.Time, NotReady: status.NotReady, Health: report, History: status.History, Inventory: status.Inventory, Pool: pool,
	})
	status.CanWarn = judge.CanWarn(status.Findings)
	return status
}
