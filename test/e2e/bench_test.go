//go:build unix

package e2e

import (
	"slices"
	"strings"
	"testing"
	"time"

	"cbgw/internal/testenv/natstest"
	"cbgw/sbcap"
)

// BenchmarkLeaderKilled has three replicas, each on its own server of three, take a
// warning and a Stop in turn while the stream's leader is killed and replaced. It fails
// if a request is refused, or a warning takes more than 500 ms to the sites of every replica.
func BenchmarkLeaderKilled(b *testing.B) {
	p := &pool{t: b, nats: natstest.StartCluster(b)}
	for _, server := range p.nats {
		p.addReplica(server.URL())
	}
	var delays []time.Duration
	var refused int
	var elections time.Duration
	turn := func(r *replica) {
		sent := time.Now()
		w := p.broadcast(r)
		var delay time.Duration
		for _, s := range p.sites {
			delay = max(delay, s.startTimes(w.Reference)[0].Sub(sent))
		}
		delays = append(delays, delay)
		if p.stop(r, w)[lte] != sbcap.CauseMessageAccepted {
			refused++
		}
		p.awaitOffAir(w, p.sites...)
	}
	recovered := func() bool {
		return !slices.ContainsFunc(p.replicas, func(r *replica) bool {
			metrics, _ := get(r.url + "/metrics")
			return !r.ready() || !strings.Contains(string(metrics), "\ncbgw_journal_jobs 0\n")
		})
	}

	for b.Loop() {
		wantCopies(b, dialJetStream(b, p.nats.URL()), 3)
		leader := p.nats.Leader(jobsStream)
		leader.Kill()
		killed := time.Now()
		for pace, first := time.Tick(100*time.Millisecond), slices.Index(p.nats, leader); ; first++ { // its own replica first
			turn(p.replicas[first%len(p.replicas)])
			if <-pace; time.Since(killed) > time.Second && recovered() {
				break
			}
		}
		elections += time.Since(killed)
		leader.Start()
	}

	slices.Sort(delays)
	slowest := delays[len(delays)-1]
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(elections.Seconds()/float64(b.N), "s/election")
	b.ReportMetric(float64(len(delays)), "warnings")
	b.ReportMetric(float64(refused), "refused")
	b.ReportMetric(delays[len(delays)/2].Seconds()*1000, "ms-median")
	b.ReportMetric(slowest.Seconds()*1000, "ms-slowest")
	if refused > 0 || slowest > 500*time.Millisecond {
		b.Errorf("%d Stops were not answered with cause 0, and the slowest warning took %v", refused, slowest)
	}
}
