package persistence_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/testenv/pgtest"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

var seeds = flag.Uint64("seeds", 2, "how many random histories to play")

// player publishes a random history, much of it in orders that only faults bring about.
type player struct {
	*rand.Rand
	replicas []*replica
	jobs     []*job
}

func pick[T any](p *player, from ...T) T { return from[p.IntN(len(from))] }

func (p *player) areas() []ran.TAC {
	return pick(p, nil, []ran.TAC{0}, []ran.TAC{1}, []ran.TAC{2}, []ran.TAC{0, 1})
}

func (p *player) request() sbcap.Message {
	serial := cbs.SerialNumber(p.IntN(5))
	if p.IntN(3) == 0 {
		request := stop(serial, p.areas()...)
		request.StopAll, request.Area.TAIs = p.IntN(6) == 0, each.Of(tais(p.areas()...), ran.TAI.TrackingArea)
		return request
	}
	request := pick(p, alert, exclusive)(serial, "Random", p.areas()...)
	if p.IntN(5) == 0 {
		request.ENB = optional.Of(enb(p.Uint32N(6)))
	} else if p.IntN(5) == 0 {
		request.NR, request.TAIs = true, nil
	}
	return request
}

func (p *player) step() {
	r, n := pick(p, p.replicas...), p.Uint32N(6)
	switch roll := p.IntN(20); {
	case roll < 3 || len(p.jobs) == 0:
		p.jobs = append(p.jobs, r.accept(p.request()))
	case roll < 5:
		j := r.journal(pick(p, 0, 300*time.Millisecond, time.Minute, time.Hour), p.request())
		r.report(j.outcome(pick(p, queue.ResultConfirmed, queue.ResultSilent), n))
		p.jobs = append(p.jobs, r.store(j))
	case roll < 8:
		r.report(pick(p, joined(n, p.areas()...), joined(n, ran.TAC(n%3)), left(n), joined5G(gnb(n), 1), ago(time.Minute, left(n))))
	case roll < 10:
		r.report(pws(pick(p, queue.PWSRestart, queue.PWSFailure), n, cell(n, 1+p.Uint32N(2))))
	default:
		j := pick(p, p.jobs[max(0, len(p.jobs)-4):]...)
		event := j.outcome(pick(p, queue.ResultSent, queue.ResultConfirmed, queue.ResultConfirmed, queue.ResultFailed,
			queue.ResultSilent, queue.ResultOutside, queue.ResultIdle, queue.ResultWithheld), n, p.Uint32N(6))
		event.Outcome.CatchUp = p.IntN(3) == 0
		switch {
		case roll == 10 && j.Kind == queue.JobWrite && j.Order.IsZero():
			r.withdraw(j)
		case roll == 11 && (j.Order.IsZero() || j.Kind == queue.JobStop):
			r.report(j.refused(sbcap.CauseWarningBroadcastNotOperational, "no answer from NATS"))
		default:
			r.report(event)
		}
	}
}

// Two replicas share one database and follow live, in small batches and with restarts.
// A third reads everything at the end, into a database of its own.
func TestLiveAndReplayedHistoriesAgree(t *testing.T) {
	t.Parallel()
	for seed := range *seeds {
		s, database := newStreams(t), pgtest.URL(t)
		p := &player{Rand: rand.New(rand.NewPCG(seed, 0)), replicas: []*replica{s.replica("a"), s.replica("b")}}
		// When a warning becomes final depends on when it is read, so a replica that is unheard keeps any from it.
		s.since("c", 2*time.Hour).report(ago(2*time.Hour, cbcEvent(queue.Connected, cbcAddress)))
		live := openHistory(t, database, project.Options{}).follow(s)
		for step := range 400 {
			if p.step(); step == 380 {
				openHistory(t, database, project.Options{}).follow(s)
				live.follow(s)
			} else if step%30 == 0 && step < 380 {
				live.level().follow(s)
			}
		}
		replayed := openHistory(t, pgtest.URL(t), project.Options{}).follow(s).level()
		live.level()
		live.halt()
		replayed.halt()
		live.at(replayed.now().Sub(live.opened))
		live.exec(fmt.Sprintf(`UPDATE projection SET heard_until = '%s'`, replayed.Status().HeardUntil.Format(time.RFC3339Nano)))
		got := readAll(t, live.Store)
		equal(t, "history", got, readAll(t, replayed.Store))
		checkSums(t, got)
		equal(t, "requests and gaps", []int{len(got.Requests), len(got.Overview.Gaps)}, []int{len(p.jobs), 0})
	}
}

// checkSums counts each warning's outcomes afresh, and checks that a reference has one live warning at most.
func checkSums(t *testing.T, c contents) {
	t.Helper()
	var live []cbs.Reference
	for i, w := range c.Warnings {
		count := func(holds func(persistence.Outcome) bool) int {
			return len(slices.DeleteFunc(slices.Clone(c.AtSites[i]), func(o persistence.Outcome) bool { return !holds(o) }))
		}
		with := func(result persistence.Result) int {
			return count(func(o persistence.Outcome) bool { return o.Result == result })
		}
		equal(t, "counts", w.Sites, persistence.Counts{
			Targeted: len(c.AtSites[i]), Confirmed: with(persistence.ResultConfirmed), Failed: with(persistence.ResultFailed), Silent: with(persistence.ResultSilent),
			Pending: with(persistence.ResultPending), Away: with(persistence.ResultAway), Withheld: with(persistence.ResultWithheld),
			Late:    count(func(o persistence.Outcome) bool { return o.Late && o.Result == persistence.ResultConfirmed }),
			Lost:    count(func(o persistence.Outcome) bool { return len(o.LostCells) > 0 }),
			Stopped: count(func(o persistence.Outcome) bool { return o.Stop != nil && o.Stop.Result == persistence.StopStopped }),
		})
		if w.Live && (w.Refusal != nil || slices.Contains(live, w.Reference)) {
			t.Errorf("warning %s should not be live: %+v", w.ID, w)
		} else if w.Live {
			live = append(live, w.Reference)
		}
	}
	equal(t, "live warnings", c.Overview.LiveWarnings, len(live))
}
