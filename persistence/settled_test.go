package persistence_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"cbgw/internal/each"
	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/persistence"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

var settledSeeds = flag.Uint64("settled-seeds", 60, "how many histories TestASiteThatAnswersAllItIsOwedIsStopped plays")

// randomRequests returns a write of serial number 1, and requests that stop it, replace it or send it again.
func randomRequests(dice *rand.Rand) []sbcap.Message {
	areas := [][]ran.TAC{nil, {1, 2}, {1}, {2}}
	area := func() []ran.TAC { return areas[dice.IntN(len(areas))] }
	write := alert(1, "False alarm", areas[dice.IntN(2)]...)
	if dice.IntN(2) == 0 {
		write = exclusive(1, "False alarm", areas[dice.IntN(2)]...)
	}
	requests := []sbcap.Message{write}
	if dice.IntN(2) == 0 { // these end it at every known site, while something is left for a site that may yet join
		requests = append(requests, stop(1, 1), stop(1, 2))
	}
	for range 1 + dice.IntN(3) {
		choices := []sbcap.Message{stop(1, area()...), stopAll(), stopAll(area()...), exclusive(2, "Another"), write}
		toEachReplica := slices.Repeat([]sbcap.Message{choices[dice.IntN(len(choices))]}, 1+dice.IntN(2))
		requests = append(requests, toEachReplica...)
	}
	for _, message := range requests {
		if s, ok := message.(*sbcap.StopWarningRequest); ok { // with no area, a Kill would be for all of a site's cells
			s.Area.TAIs = each.Of(s.TAIs, ran.TAI.TrackingArea)
		}
	}
	return requests
}

// The ledger leaves out the Kills that other jobs make needless, and the history must not wait for
// those, in whatever order the jobs were stored. The sites name no cell, which tells the history least.
func TestASiteThatAnswersAllItIsOwedIsStopped(t *testing.T) {
	t.Parallel()
	for seed := range *settledSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			a, _, h := startEarly(t)
			dice, owed := rand.New(rand.NewPCG(seed, 0)), ledger.New(time.Hour)
			var jobs []*job
			for i, message := range randomRequests(dice) {
				j := a.journal(5*time.Minute-time.Duration(i)*10*time.Second, message)
				decoded := must(request.Decode(j.PDU))(t)
				owed.Apply(decoded.Job(&j.Job, 0, j.Order, true), time.Now())
				jobs = append(jobs, j)
				t.Logf("job %d: %v of %v in %v", i, decoded.Action(), decoded.Reference(), persistence.Outline(decoded.Target()))
			}
			a.report(jobs[0].atOnce(jobs[0].confirmed(1, 2)), ago(5*time.Minute-time.Second, left(1)), ago(5*time.Minute-time.Second, left(2)))
			order := dice.Perm(len(jobs))
			t.Log("stored in the order", order)
			for _, i := range order {
				a.store(jobs[i])
				h.applied()
			}

			for _, n := range []uint32{1, 2} {
				a.report(joined(n, ran.TAC(n)))
				site := &ledger.Site{ID: enb(n).Site(), TAIs: each.Of(tais(ran.TAC(n)), ran.TAI.TrackingArea)}
				for _, step := range owed.Owed(ledger.Question{Site: site, Now: time.Now()}) {
					j := jobs[slices.IndexFunc(jobs, func(j *job) bool { return j.ID == step.Job.ID })]
					answer := caughtUp(j.confirmed(n))
					if step.Kind == ledger.Kill {
						answer = caughtUp(j.outcome(queue.ResultIdle, n))
						answer.Outcome.Procedure, answer.Outcome.Warning = queue.ProcedureKill, step.Reference
					}
					a.report(answer)
				}
			}
			for _, w := range h.after(time.Minute).warnings(persistence.WarningFilter{Unstopped: true}) {
				t.Errorf("serial number %d has %d unstopped sites", w.SerialNumber, w.Unstopped)
			}
		})
	}
}
