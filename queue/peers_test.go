//go:build unix

package queue

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nats-io/nats.go"

	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
)

// seal has the stream refuse every job while NATS itself works.
func seal(t *testing.T, r *replica) (unseal func()) {
	q := must(r.Queue(t.Context()))(t)
	config := q.Jobs.handle.CachedInfo().Config
	config.MaxMsgSize = 1
	must(q.js.UpdateStream(t.Context(), config))(t)
	return func() {
		config.MaxMsgSize = -1
		must(q.js.UpdateStream(t.Context(), config))(t)
	}
}

func TestJournalledJobsArePassedOnOverPlainNATS(t *testing.T) {
	url := natstest.Start(t, "").URL()
	here, there := pair(t, url)
	unseal := seal(t, here)
	write, _ := here.accept(JobWrite, 1)
	there.await(write)
	testenv.Eventually(t, "a Stop is heard", func() bool {
		stop, receipt := here.accept(JobStop, 1)
		if receipt.Shared && !slices.Contains(there.jobs(), stop.ID) {
			t.Fatal("a Stop counts as heard, and was not")
		}
		return receipt.Journalled && receipt.Shared
	})
	testenv.Eventually(t, "the fault has NATS's own words", func() bool {
		err := here.Health().Stream
		return err != nil && strings.Contains(err.Error(), "message size exceeds maximum")
	})
	if here.Away() {
		t.Error("NATS counts as away")
	}
	unseal()
	here.settle()
	there.settle()
	if !slices.Equal(here.jobs(), there.jobs()) {
		t.Errorf("delivered %v here and %v there", here.jobs(), there.jobs())
	}
}

func TestAReplicaThatJoinsIsPassedWhatWaits(t *testing.T) {
	url := natstest.Start(t, "").URL()
	here := startReplica(t, "here", t.TempDir(), url)
	here.settle()
	seal(t, here)
	write, _ := here.accept(JobWrite, 1)
	conn := must(nats.Connect(url))(t)
	defer conn.Close()
	said := must(conn.SubscribeSync("cbgw.peers"))(t)
	if err := conn.PublishMsg(&nats.Msg{Subject: "cbgw.peers", Header: nats.Header{"Cbgw-Node": {"there"}, "Cbgw-Says": {"joined"}}}); err != nil {
		t.Fatal(err)
	}
	testenv.Eventually(t, "the job comes again", func() bool {
		var job Job
		return job.UnmarshalBinary(must(said.NextMsg(testenv.Patience))(t).Data) == nil && job.ID == write.ID
	})
}

func TestAStopIsNotSharedWhileAReplicaIsSilent(t *testing.T) {
	url := natstest.Start(t, "").URL()
	here := startReplica(t, "here", t.TempDir(), url)
	here.settle()
	seal(t, here)
	deaf := must(nats.Connect(url))(t)
	defer deaf.Close()
	says := func(what string, running int) {
		testenv.Eventually(t, "the other replica is "+what, func() bool {
			_ = deaf.PublishMsg(&nats.Msg{Subject: "cbgw.peers", Header: nats.Header{"Cbgw-Node": {"deaf"}, "Cbgw-Says": {what}}})
			here.peers.roll.mu.Lock()
			defer here.peers.roll.mu.Unlock()
			return len(here.peers.roll.nodes) == running
		})
	}
	says("here", 1)
	if _, receipt := here.accept(JobStop, 1); receipt.Shared {
		t.Error("a Stop that nobody heard counts as shared")
	}
	says("gone", 0)
	testenv.Eventually(t, "a lone replica's Stop is shared", func() bool {
		_, receipt := here.accept(JobStop, 1)
		return receipt.Shared
	})
}

func TestNoLevelComesBeforeAStopThatWaitsInAnotherJournal(t *testing.T) {
	server := natstest.Start(t, "")
	here, there := pair(t, server.URL())
	server.Kill()
	stop, _ := here.accept(JobStop, 1)
	late := startReplica(t, "late", t.TempDir(), server.URL())
	testenv.Eventually(t, "NATS is missed", func() bool { return errors.Is(late.Health().Stream, nats.ErrNoServers) })
	back := time.Now()
	server.Start()
	for _, r := range []*replica{there, late} {
		r.settle()
		if first := r.having(func(d Delivery) bool { return d.Job != nil || d.Level.After(back) })[0]; first.Job == nil || first.Job.ID != stop.ID {
			t.Errorf("%s would have replayed the stopped warning", r.options.Replica.Node)
		}
	}
}

func TestALevelWaitsForAReplicaThatIsBehindButNotForEver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRoll()
		vouchesAfter := func(pause time.Duration, says string, want bool) {
			t.Helper()
			r.hear("there", says, nil)
			if time.Sleep(pause); r.vouches(time.Now()) != want {
				t.Errorf("%v after %q: want %v", pause, says, want)
			}
		}
		vouchesAfter(0, saysHere, true)
		r.interrupt()
		vouchesAfter(0, saysHere, false)
		vouchesAfter(time.Second, saysBehind, false)
		vouchesAfter(time.Millisecond, saysHere, true)
		r.interrupt()
		vouchesAfter(0, saysBehind, false)
		vouchesAfter(2*time.Second, saysBehind, false)
		vouchesAfter(time.Second, saysBehind, true)
	})
}

func TestALevelWaitsForWhatFollowsAJobThatWasStoredLate(t *testing.T) {
	url := natstest.Start(t, "").URL()
	q, r, write := open(t, Options{URL: url}), startReplica(t, "gw", t.TempDir(), url), request(JobWrite, 1)
	r.settle()
	write.Received = write.Received.Add(-time.Minute)
	write.Order, write.Deadline = write.Received, write.Received.Add(jobLife)
	must(q.js.Publish(t.Context(), jobsSubject, must(write.MarshalBinary())(t)))(t)
	r.await(write)
	r.settle()
	stored, after := r.stream()[0].Stamp, false
	for _, d := range r.having(func(Delivery) bool { return true }) {
		if after = after || d.Job != nil; after && d.Level.After(stored) && d.Level.Sub(stored) < regroupTime/2 {
			t.Errorf("a level came %v after it", d.Level.Sub(stored))
		}
	}
}
