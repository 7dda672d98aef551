//go:build unix

package e2e

import (
	"regexp"
	"slices"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
)

func TestNATSLeaderKilled(t *testing.T) {
	t.Parallel()
	p, standing := startBusyPool(t)
	leader := p.nats.Leader(jobsStream)

	last := p.warn(p.replicas[0])
	leader.Kill()
	p.resume("the stream's leader was killed", time.Now(), p.replicas...)
	p.awaitOnAir(last, p.sites...)
	p.stop(p.replicas[2], standing)
	p.awaitOffAir(standing, p.sites...)

	leader.Start()
	p.audit()
}

func TestNATSLeaderFrozen(t *testing.T) {
	t.Parallel()
	p, standing := startBusyPool(t)
	leader := p.nats.Leader(jobsStream)

	leader.Freeze()
	p.resume("the stream's leader was frozen", time.Now(), p.replicas...)
	p.stop(p.replicas[2], standing)

	leader.Thaw() // it still holds jobs that the journals have sent again, and believes that it leads
	p.audit()
}

// A leader that is parted from its cluster goes on answering as leader for
// longer than the others take to elect a new one, and its clients hear of no Stop.
func TestNATSLeaderCutOff(t *testing.T) {
	t.Parallel()
	p, standing := startBusyPool(t)
	p.addReplica(p.nats.URL()) // nats.go forgets the servers that it only heard of from this one
	stranded := p.replicas[3]
	leader := p.nats.Serving("cbgw " + stranded.name)
	elsewhere := p.replicas[(slices.Index(p.nats, leader)+1)%len(p.nats)]
	p.moveLeader(func(s *natstest.Server) bool { return s == leader })
	p.broadcast(stranded)

	leader.CutOff()
	parted := time.Now()
	p.stopWith(tellTheOthers, elsewhere, standing)
	time.Sleep(time.Until(parted.Add(4 * time.Second))) // a leader is believed for 3 s
	stranded.awaitUnready()
	p.addSites(stranded.gateway)
	p.resume("the stream's leader was cut off", parted, elsewhere)
	p.resume("its own server was cut off", parted, stranded)

	leader.Rejoin()
	p.audit()
}

// The worst follower to lose is the cluster's own leader: the stream goes on
// taking jobs, but the consumers that were on it cannot be made anew.
func TestNATSFollowerKilled(t *testing.T) {
	t.Parallel()
	p, standing := startBusyPool(t)
	follower := p.nats.MetaLeader()
	p.moveLeader(func(s *natstest.Server) bool { return s != follower })
	p.broadcast(p.replicas[0])

	follower.Kill()
	p.resume("a follower was killed", time.Now(), p.replicas...)
	p.stop(p.replicas[2], standing)

	p.audit() // two servers are enough for all of it
}

func TestNATSAllKilled(t *testing.T) {
	t.Parallel()
	testNATSOutage(t, (*natstest.Server).Kill, (*natstest.Server).Start)
}

// A frozen server stores the jobs in its sockets once it thaws, and then gets them again from the journals.
func TestNATSAllFrozen(t *testing.T) {
	t.Parallel()
	testNATSOutage(t, (*natstest.Server).Freeze, (*natstest.Server).Thaw)
}

func testNATSOutage(t *testing.T, fail, mend func(*natstest.Server)) {
	p, standing := startBusyPool(t)
	p.stop(p.replicas[0], p.broadcast(p.replicas[1]))
	p.auditHistory(p.replicas[0])

	p.nats.Each(fail)
	for _, r := range p.replicas {
		p.awaitOnAir(p.warn(r), r.sites...)
	}
	p.awaitUnready()
	newcomers := p.addSites(p.replicas[1].gateway)
	for _, w := range p.warnings[len(p.warnings)-len(p.replicas):] {
		w.present = append(w.present, newcomers...) // so they may get them late or, within 2 s, as they stand
	}
	fresh := p.warn(p.replicas[1])
	p.awaitOnAir(fresh, newcomers...)
	for _, s := range newcomers {
		if s.onAir(standing.Reference) {
			t.Errorf("a replica that was cut off from NATS replayed a warning to %v", s.id)
		}
	}

	p.nats.Each(mend)
	p.resume("NATS came back", time.Now(), p.replicas...)
	p.awaitOnAir(standing, newcomers...)
	p.stop(p.replicas[2], standing)
	p.audit()
}

// A leader without its followers takes a job but cannot confirm it. The job
// enters the stream when they return, and comes from the journal too.
func TestNATSQuorumFrozen(t *testing.T) {
	t.Parallel()
	p, standing := startBusyPool(t)
	leader := p.nats.Leader(jobsStream)
	followers := p.nats.Without(leader)
	beside := p.replicas[slices.Index(p.nats, leader)]

	followers.Each((*natstest.Server).Freeze)
	p.awaitOnAir(p.warn(beside), beside.sites...)
	p.awaitUnready()

	followers[0].Thaw() // the two together could elect a leader that lacks the job
	p.resume("the quorum came back", time.Now(), p.replicas...)
	followers[1].Thaw()
	p.stop(p.replicas[2], standing)
	p.addReplica(p.nats.URL()) // it has only the stream to read
	p.audit()
}

// Here NATS dies with the job on one server's disk.
func TestNATSKilledWithAJobUnconfirmed(t *testing.T) {
	t.Parallel()
	p, standing := startBusyPool(t)
	leader := p.nats.Leader(jobsStream)
	followers := p.nats.Without(leader)
	beside := p.replicas[slices.Index(p.nats, leader)]

	followers.Each((*natstest.Server).Freeze)
	w := p.compose()
	p.awaitOnAir(p.write(beside, w), beside.sites...)
	testenv.Eventually(t, "the leader has the job on disk", func() bool { return leader.Holds(must(w.Request()).Content) })
	p.nats.Each((*natstest.Server).Kill)

	leader.Start()
	followers[0].Start()
	p.resume("NATS came back", time.Now(), p.replicas...)
	followers[1].Start()
	p.stop(p.replicas[2], standing)
	p.addReplica(p.nats.URL())
	p.audit()
}

// moveLeader has leaders of the jobs stream step down until one suits.
func (p *pool) moveLeader(suits func(*natstest.Server) bool) {
	p.t.Helper()
	conn := dialJetStream(p.t, p.nats.URL()).Conn()
	testenv.Eventually(p.t, "the right server leads", func() bool {
		if suits(p.nats.Leader(jobsStream)) {
			return true
		}
		_, _ = conn.Request("$JS.API.STREAM.LEADER.STEPDOWN."+jobsStream, nil, 5*time.Second) // the next round checks
		return false
	})
}

func (p *pool) awaitUnready() {
	p.t.Helper()
	for _, r := range p.replicas {
		r.awaitUnready()
	}
}

// awaitUnready waits until the replica lives but is not ready, and blames NATS or its stream.
func (r *replica) awaitUnready() {
	r.t.Helper()
	r.await(r.name+" is not ready", func() bool {
		_, err := get(r.url + "/readyz")
		return err != nil && regexp.MustCompile(`503.*(NATS|nats|CBGW_)`).MatchString(err.Error())
	})
	if _, err := get(r.url + "/healthz"); err != nil {
		r.t.Errorf("without NATS, %s would be restarted: %v", r.name, err)
	}
}

// Were each to wait for NATS, the last would be too old to accept.
func TestABurstWaitsForAHungNATSOnlyOnce(t *testing.T) {
	t.Parallel()
	p := startPair(t, gatewayOptions{ng: true})
	r := p.replicas[0]
	p.nats.Each((*natstest.Server).Freeze)
	sent := time.Now()
	burst := map[cbs.Reference]func() responses{}
	for range 12 {
		w := p.compose()
		burst[w.Reference] = p.send(r, w)
	}
	for ref, answer := range burst {
		if w := p.noteWrite(r, ref, answer(), sent); !w.accepted() {
			t.Errorf("%v was refused", ref)
		}
	}
	p.nats.Each((*natstest.Server).Thaw)
	p.audit()
}
