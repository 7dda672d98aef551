//go:build unix

package e2e

import (
	"slices"
	"strings"
	"testing"
	"time"

	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/queue"
	"cbgw/sbcap"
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

	leader.Thaw() // it still holds the refused warnings, and believes that it leads
	p.audit()
}

// A leader that is parted from its cluster goes on answering as leader for
// longer than the others take to elect a new one and store a Stop.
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
	p.stop(elsewhere, standing)
	p.addSite(stranded.gateway)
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

// A frozen server stores the jobs in its sockets once it thaws, after their deadline.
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
		p.refuse(r)
	}
	p.awaitUnready()
	newcomer := p.addSite(p.replicas[1].gateway)
	p.refuse(p.replicas[1])
	if onAir := newcomer.broadcasts(); len(onAir) > 0 {
		t.Errorf("a replica that was cut off from NATS replayed %v", onAir)
	}

	p.nats.Each(mend)
	p.resume("NATS came back", time.Now(), p.replicas...)
	p.awaitOnAir(standing, newcomer)
	p.stop(p.replicas[2], standing)
	p.audit()
}

// A leader without its followers stamps a job in time but cannot confirm it. The
// job enters the stream when they return, and only a withdrawal keeps it off air.
func TestNATSQuorumFrozen(t *testing.T) {
	t.Parallel()
	p, standing := startBusyPool(t)
	leader := p.nats.Leader(jobsStream)
	followers := p.nats.Without(leader)
	beside := p.replicas[slices.Index(p.nats, leader)]

	followers.Each((*natstest.Server).Freeze)
	frozen := time.Now()
	unconfirmed := p.refuse(beside)
	p.awaitUnready()
	t.Logf("after the quorum was lost: no replica was ready at %.2f s", time.Since(frozen).Seconds())

	followers[0].Thaw() // the two together could elect a leader that lacks the job
	p.resume("the quorum came back", time.Now(), p.replicas...)
	followers[1].Thaw()
	p.stop(p.replicas[2], standing)
	p.auditWithdrawn(unconfirmed)
}

// Here NATS dies before the withdrawal can follow the job, so the other replicas may read the job first.
func TestNATSKilledWithAJobUnconfirmed(t *testing.T) {
	t.Parallel()
	p, standing := startBusyPool(t)
	leader := p.nats.Leader(jobsStream)
	followers := p.nats.Without(leader)
	beside := p.replicas[slices.Index(p.nats, leader)]

	followers.Each((*natstest.Server).Freeze)
	w := p.compose()
	answer := beside.send(w)
	testenv.Eventually(t, "the leader has the job on disk", func() bool { return leader.Holds(must(w.Request()).Content) })
	p.nats.Each((*natstest.Server).Kill)
	cause, answered := <-answer
	if !answered || cause == sbcap.CauseMessageAccepted {
		t.Fatalf("the unconfirmed warning was not refused: answered %v, cause %v", answered, cause)
	}
	unconfirmed := p.noteWrite(beside, w.Reference, cause)

	leader.Start()
	followers[0].Start()
	p.resume("NATS came back", time.Now(), p.replicas...)
	followers[1].Start()
	p.stop(p.replicas[2], standing)
	p.auditWithdrawn(unconfirmed)
}

// auditWithdrawn is an audit, with proof that the stream holds a refused warning.
func (p *pool) auditWithdrawn(w *warning) {
	p.t.Helper()
	p.addReplica(p.nats.URL()) // it reads the write too
	p.audit()
	if kinds := p.timelyJobs(w); !slices.Equal(kinds, []queue.JobKind{queue.JobWrite, queue.JobWithdraw}) {
		p.t.Errorf("the stream holds %v for the unconfirmed warning, want the write and its withdrawal", kinds)
	}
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

// awaitUnready waits until every replica lives but turns traffic away, and blames NATS.
func (p *pool) awaitUnready() {
	p.t.Helper()
	for _, r := range p.replicas {
		r.await(r.name+" is not ready", func() bool {
			_, err := get(r.url + "/readyz")
			return err != nil && strings.Contains(err.Error(), "503") && strings.Contains(err.Error(), "NATS")
		})
		if _, err := get(r.url + "/healthz"); err != nil {
			p.t.Errorf("without NATS, %s would be restarted: %v", r.name, err)
		}
	}
}

// timelyJobs returns the kinds of the stream's records on a warning that were stamped in time.
func (p *pool) timelyJobs(w *warning) (kinds []queue.JobKind) {
	p.t.Helper()
	stream := awaitStream(p.t, dialJetStream(p.t, p.nats.URL()), jobsStream)
	for sequence := range stream.CachedInfo().State.LastSeq {
		var job queue.Job
		message, err := stream.GetMsg(patient(p.t), sequence+1)
		if err == nil {
			err = job.UnmarshalBinary(message.Data)
		}
		if err != nil {
			p.t.Fatal(err)
		}
		if ref, _ := job.Reference.Get(); ref == w.Reference && !job.Late(message.Time) {
			kinds = append(kinds, job.Kind)
		}
	}
	return kinds
}

// Requests that wait behind one that NATS does not store share its fate. Accepted
// long after, they could be warnings that the CBC has since sent and stopped elsewhere.
func TestABurstIsRefusedWithinOneDeadline(t *testing.T) {
	t.Parallel()
	p := startPair(t)
	r := p.replicas[0]
	p.nats.Each((*natstest.Server).Freeze)
	var burst []<-chan sbcap.Cause
	for range 8 {
		burst = append(burst, r.send(p.compose()))
	}
	for i, answer := range burst {
		if cause := <-answer; cause != sbcap.CauseWarningBroadcastNotOperational {
			t.Errorf("request %d: %v", i, cause)
		}
	}
	r.awaitOutput("behind a request that NATS did not store")
	p.nats.Each((*natstest.Server).Thaw)
}
