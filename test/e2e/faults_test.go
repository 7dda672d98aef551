//go:build unix

package e2e

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"cbgw/internal/api"
	"cbgw/internal/testenv/natstest"
	"cbgw/persistence"
	"cbgw/ran"
	"cbgw/sbcap"
)

// startBusyPool returns a pool with two warnings on air and in the history. The
// test is to stop the one returned, and the other must outlast the fault.
func startBusyPool(t *testing.T) (*pool, *warning) {
	t.Helper()
	p := startPool(t)
	p.broadcast(p.replicas[0])
	standing := p.broadcast(p.replicas[1])
	p.auditHistory(p.replicas[2])
	return p, standing
}

// resume sends a warning through each replica, and waits until their sites
// broadcast it. It logs how long after an event that was, and asserts nothing about it.
func (p *pool) resume(event string, at time.Time, replicas ...*replica) {
	p.t.Helper()
	for _, r := range replicas {
		w := p.warn(r)
		accepted := time.Since(at)
		for _, other := range replicas {
			p.awaitOnAir(w, other.sites...)
		}
		p.t.Logf("after %s: %s accepted at %.2f s, on air at %.2f s", event, r.name, accepted.Seconds(), time.Since(at).Seconds())
	}
}

func TestReplicaKilled(t *testing.T) {
	t.Parallel()
	p, standing := startBusyPool(t)
	victim, survivors := p.replicas[0], p.replicas[1:] // the first to start writes the history

	// The stream has confirmed it, so this one outlives the replica that took it.
	last := p.warn(victim)
	victim.kill()
	killed := time.Now()
	p.awaitOnAir(last, sitesOf(survivors...)...)
	p.resume("a replica was killed", killed, survivors...)

	brief := p.warn(survivors[0])
	p.awaitOnAir(brief, sitesOf(survivors...)...)
	p.stop(survivors[1], brief)
	p.stop(survivors[1], standing)
	survivors[0].recorded(brief)

	restarted := time.Now()
	victim.restart()
	p.awaitOffAir(standing, victim.sites...)
	t.Logf("after the replica was started again: its sites caught up at %.2f s", time.Since(restarted).Seconds())
	p.audit()
}

func TestReplicaFrozen(t *testing.T) {
	t.Parallel()
	const freeze = 6 * time.Second // long enough for a CBC to give up on a replica
	p, standing := startBusyPool(t)
	victim, survivors := p.replicas[0], p.replicas[1:]
	shared := p.addSites(victim.gateway, survivors[0].gateway)
	p.broadcast(victim)
	p.auditHistory(victim)

	natstest.Freeze(t, victim.cmd.Process)
	frozen := time.Now()

	// A CBC gets no response, turns to another replica, and later stops the warning there.
	repeated := p.compose()
	stale := p.send(victim, repeated)
	brief := p.write(survivors[0], repeated)
	p.awaitOnAir(brief, append(sitesOf(survivors...), shared...)...)
	p.resume("a replica was frozen", frozen, survivors...)
	p.stop(survivors[1], brief)
	p.stop(survivors[1], standing)
	p.awaitOffAir(brief, shared...)

	time.Sleep(time.Until(frozen.Add(freeze)))
	victim.signal(syscall.SIGCONT)
	thawed := time.Now()
	causes := stale()
	if len(causes) < len(brief.radios) { // a slow machine drew the freeze out until the CBC dropped its association
		for _, radio := range brief.radios {
			if _, answered := causes[radio]; !answered {
				causes[radio] = sbcap.CauseWarningBroadcastNotOperational
			}
		}
		victim.dial()
	}
	if p.noteWrite(victim, repeated.Reference, causes, frozen).accepted() {
		t.Fatal("the thawed replica accepted a warning that had been stopped while it waited in the socket")
	}
	p.awaitOffAir(standing, victim.sites...)
	t.Logf("after the replica thawed: its sites caught up at %.2f s", time.Since(thawed).Seconds())
	p.audit()
}

func TestPostgresStopped(t *testing.T) {
	t.Parallel()
	p, standing := startBusyPool(t)

	p.postgres.Stop()
	p.resume("Postgres was stopped", time.Now(), p.replicas...)
	p.stop(p.replicas[0], standing)
	p.stop(p.replicas[1], p.broadcast(p.replicas[2]))
	for _, r := range p.replicas {
		r.await(r.name+" is ready, and says that the history is down", func() bool {
			status, err := getJSON[api.Status](r.url + "/api/v1/status")
			return err == nil && !status.History.Up && r.ready()
		})
		if _, err := get(r.url + "/api/v1/warnings"); err == nil || !strings.Contains(err.Error(), "503") {
			t.Errorf("without Postgres the API gave %v, want status 503", err)
		}
	}
	p.addReplica(p.nats.URL()) // nor does a start wait for it
	p.broadcast(p.replicas[3])

	p.postgres.Start()
	back := time.Now()
	p.auditHistory(p.replicas[3])
	t.Logf("after Postgres came back: the history was whole at %.2f s", time.Since(back).Seconds())
	p.audit()
}

func TestSitesStalled(t *testing.T) {
	t.Parallel()
	p, standing := startBusyPool(t)
	home := p.replicas[0]
	stalled := p.addSites(home.gateway)
	p.broadcast(home)

	forEach(stalled, (*site).Pause)
	p.resume("sites stalled", time.Now(), p.replicas...)
	p.stop(home, standing)
	p.awaitOffAir(standing, home.sites...)
	missed := p.warn(home)
	silent := map[ran.SiteID]persistence.Result{}
	for _, s := range stalled {
		silent[s.id] = persistence.ResultSilent
	}
	awaitEqual(t, "the sites that miss the warning", silent, func() (map[ran.SiteID]persistence.Result, error) {
		outcomes, err := home.outcomes(home.recorded(missed).ID, "missed=true")
		results := map[ran.SiteID]persistence.Result{}
		for _, outcome := range outcomes {
			results[outcome.Site] += outcome.Result // a double shows
		}
		return results, err
	})

	forEach(stalled, (*site).Resume)
	p.audit()
}
