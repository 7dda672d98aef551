package api

import (
	"context"
	"net/http"
	"net/netip"
	"sync"
	"time"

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
	writeJSON(w, http.StatusOK, s.snapshot(nil))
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
	var report *health.Report
	if s.Check != nil {
		checking.Go(func() { report = new(s.Check(ctx)) })
	}
	s.Coverage.TakeCensus(ctx)
	checking.Wait()
	writeJSON(w, http.StatusOK, s.snapshot(report))
}

// snapshot asks Health unless it is given a report.
func (s *server) snapshot(report *health.Report) Status {
	if report == nil && s.Health != nil {
		report = new(s.Health())
	}
	status := Status{
		Node: s.Node, Version: s.Version, Time: time.Now().UTC(), Ready: true,
		Links: s.Links(), Health: report, Inventory: s.Coverage.Inventory(),
	}
	status.Links.CBCs = append([]netip.AddrPort{}, status.Links.CBCs...)
	if report != nil {
		report.CBCs = append([]netip.AddrPort{}, report.CBCs...)
		if report.Sites == nil {
			report.Sites = map[ran.SiteKind]int{}
		}
	}
	if err := s.Ready(); err != nil {
		status.Ready, status.NotReady = false, err.Error()
	}
	if store, err := s.History(); err != nil {
		status.History.Problem = err.Error()
	} else {
		status.History = store.Status()
	}
	return status
}
