package ranside

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/ledger"
	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/ran"
)

var errStopNotHeard = errors.New("the Stop has not reached this replica")

// operatorStops follows the answers to operators' Stops, by job, so that an operator is told of them without the history.
type operatorStops struct {
	mu    sync.Mutex
	stops map[queue.ID]*operatorStop
}

type operatorStop struct {
	began             time.Time
	reach             ledger.Reach // of the warning, before the Stop
	unanswered        map[ran.SiteID]struct{}
	answered, stopped int
}

// begin must come before the job is sent, and before the ledger drops the writes that it ends.
func (o *operatorStops) begin(job *ledger.Job, planner *plan.Planner[*link], now time.Time) {
	stop := &operatorStop{began: now, reach: planner.Ledger().Reach(job.Reference), unanswered: map[ran.SiteID]struct{}{}}
	for _, route := range planner.Links() {
		if job.Scope.Routes(route.Site) {
			stop.unanswered[route.Site.ID] = struct{}{}
		}
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.stops[job.ID] = stop
}

func (o *operatorStops) note(job queue.ID, site ran.SiteID, result queue.Result) {
	o.mu.Lock()
	defer o.mu.Unlock()
	stop := o.stops[job]
	if stop == nil || result != queue.ResultConfirmed && result != queue.ResultIdle {
		return
	}
	if _, awaited := stop.unanswered[site]; awaited {
		delete(stop.unanswered, site)
		stop.answered++
		if result == queue.ResultConfirmed {
			stop.stopped++
		}
	}
}

// settled reports whether the jobs have all come, and been answered by every site.
func (o *operatorStops) settled(jobs []queue.ID) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return !slices.ContainsFunc(jobs, func(job queue.ID) bool { return o.stops[job] == nil || len(o.stops[job].unanswered) > 0 })
}

func (o *operatorStops) sum(jobs []queue.ID) (result ProbeResult, reach ledger.Reach, err error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, job := range jobs {
		stop := o.stops[job]
		if stop == nil {
			return ProbeResult{}, reach, errStopNotHeard
		}
		result.Answered, result.Stopped = result.Answered+stop.answered, result.Stopped+stop.stopped
		result.Silent, reach = slices.AppendSeq(result.Silent, maps.Keys(stop.unanswered)), reach.With(stop.reach)
	}
	return result, reach, nil
}

// forget drops the Stops that nobody can be waiting for any more.
func (o *operatorStops) forget(now time.Time) {
	o.mu.Lock()
	defer o.mu.Unlock()
	maps.DeleteFunc(o.stops, func(_ queue.ID, stop *operatorStop) bool { return now.Sub(stop.began) > 2*queue.AnswerTimeout })
}

// AwaitKills waits until this replica's sites have answered the jobs of an operator's Stop, for
// [queue.AnswerTimeout] at most. It may be called shortly before or after the jobs are delivered, and
// fails if they never are. Of the sites that are away, it names those that may have had the warning.
func (s *Side) AwaitKills(ctx context.Context, jobs []queue.ID) (ProbeResult, error) {
	stops := &s.recorder.operatorStops
	wait.Until(queue.AnswerTimeout, func() bool { return stops.settled(jobs) || ctx.Err() != nil })
	result, reach, err := stops.sum(jobs)
	if err != nil {
		return result, err
	}
	result.Away = s.options.Directory.Away(time.Now(), reach.Includes)
	away := map[ran.SiteID]bool{}
	for _, site := range result.Away {
		away[site] = true
	}
	result.Silent = slices.DeleteFunc(result.Silent, func(site ran.SiteID) bool { return away[site] }) // it left meanwhile
	return result, ctx.Err()
}
