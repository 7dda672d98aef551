//go:build unix

package joblog

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"cbgw/internal/ledger"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/queue"
	"cbgw/queue/journal"
)

// seal has the stream refuse every job while NATS itself works.
func seal(t *testing.T, r *replica) (unseal func()) {
	js := jetStream(t, r.nats)
	config := must(js.Stream(t.Context(), jobsStream))(t).CachedInfo().Config
	config.MaxMsgSize = 1
	must(js.UpdateStream(t.Context(), config))(t)
	return func() {
		config.MaxMsgSize = -1
		must(js.UpdateStream(t.Context(), config))(t)
	}
}

func TestJobsArePassedOnOverPlainNATS(t *testing.T) {
	t.Parallel()
	url := natstest.Start(t, "").URL()
	here, there := pair(t, url)
	unseal := seal(t, here)
	write, _ := here.accept(queue.JobWrite, 1)
	there.await(write)
	testenv.Eventually(t, "a Stop is heard", func() bool {
		stop, got := here.accept(queue.JobStop, 1)
		if got.err == nil && !slices.Contains(there.jobs(), stop.ID) {
			t.Fatal("a Stop counts as heard, and was not")
		}
		return got == answer{}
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
	t.Parallel()
	url := natstest.Start(t, "").URL()
	here := startReplica(t, "here", t.TempDir(), url)
	here.settle()
	seal(t, here)
	write, _ := here.accept(queue.JobWrite, 1)
	conn := must(nats.Connect(url))(t)
	defer conn.Close()
	said := must(conn.SubscribeSync("cbgw.peers"))(t)
	if err := conn.PublishMsg(&nats.Msg{Subject: "cbgw.peers", Header: nats.Header{"Cbgw-Node": {"there"}, "Cbgw-Says": {"joined"}}}); err != nil {
		t.Fatal(err)
	}
	testenv.Eventually(t, "the job comes again", func() bool {
		var job queue.Job
		return job.UnmarshalBinary(must(said.NextMsg(testenv.Patience))(t).Data) == nil && job.ID == write.ID
	})
}

func TestAStopIsNotSharedWhileAReplicaIsSilent(t *testing.T) {
	t.Parallel()
	url := natstest.Start(t, "").URL()
	here := startReplica(t, "here", t.TempDir(), url)
	here.settle()
	seal(t, here)
	deaf := must(nats.Connect(url))(t)
	defer deaf.Close()
	says := func(what string, want error) {
		testenv.Eventually(t, "a Stop is answered rightly while the other replica is "+what, func() bool {
			_ = deaf.PublishMsg(&nats.Msg{Subject: "cbgw.peers", Header: nats.Header{"Cbgw-Node": {"deaf"}, "Cbgw-Says": {what}}})
			_, got := here.accept(queue.JobStop, 1)
			return got == answer{err: want}
		})
	}
	says("here", ErrNotShared)
	says("gone", nil)
}

func TestAJobThatWasHeardOutlivesBothReplicas(t *testing.T) {
	t.Parallel()
	url, dir := natstest.Start(t, "").URL(), t.TempDir()
	here, there := startReplica(t, "here", t.TempDir(), url), startReplica(t, "there", dir, url)
	here.settle()
	there.settle()
	unseal := seal(t, here)
	var stop *queue.Job
	testenv.Eventually(t, "a Stop is heard", func() bool {
		var got answer
		stop, got = here.accept(queue.JobStop, 1)
		return got == answer{}
	})
	here.stop()
	there.stop()

	unseal()
	there = startReplica(t, "there", dir, url)
	there.settle()
	if !slices.ContainsFunc(there.stream(), func(e queue.Entry[queue.Job]) bool { return e.Record.ID == stop.ID }) {
		t.Error("the stream lacks the Stop")
	}
}

func TestWithoutThePeersSubjectJobsGoByTheStream(t *testing.T) {
	t.Parallel()
	for name, may := range map[string][2]string{"neither": {}, "publish": {"cbgw.peers", ""}, "subscribe": {"", "cbgw.peers"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, url := natstest.StartRestricted(t, may[0], may[1])
			here, there := pair(t, url)
			there.await(here.store(queue.JobWrite, 1))
			unseal := seal(t, here)
			stop, got := here.accept(queue.JobStop, 1)
			if got != (answer{err: ErrNotShared}) {
				t.Errorf("got %+v", got)
			}
			unseal()
			there.await(stop)
			if logs := here.logs(); strings.Count(logs, "Permissions Violation") != 1 || !strings.Contains(logs, "publish and subscribe to cbgw.peers") {
				t.Errorf("want one warning, got:\n%s", logs)
			}
		})
	}
}

func TestNoReadToComesBeforeAStopThatWaitsInAnotherJournal(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t, "")
	here, there := pair(t, server.URL())
	server.Kill()
	stop, _ := here.accept(queue.JobStop, 1)
	late := startReplica(t, "late", t.TempDir(), server.URL())
	testenv.Eventually(t, "NATS is missed", func() bool { return errors.Is(late.Health().Stream, nats.ErrNoServers) })
	back := time.Now()
	server.Start()
	for _, r := range []*replica{there, late} {
		r.settle()
		if first := r.having(func(d queue.Delivery) bool { return d.Job != nil || d.ReadTo.After(back) })[0]; first.Job == nil || first.Job.ID != stop.ID {
			t.Errorf("%s would have replayed the stopped warning", r.options.Replica.Node)
		}
	}
}

func TestAReadToWaitsForWhatFollowsAJobThatWasStoredLate(t *testing.T) {
	t.Parallel()
	url := natstest.Start(t, "").URL()
	r, write := startReplica(t, "gw", t.TempDir(), url), &queue.Job{Request: request(queue.JobWrite, 1)}
	r.settle()
	write.Received = write.Received.Add(-time.Minute)
	write.Order, write.Deadline = write.Received, write.Received.Add(ledger.Freshness)
	must(jetStream(t, r.nats).Publish(t.Context(), jobsSubject, must(write.MarshalBinary())(t)))(t)
	r.await(write)
	r.settle()
	stored, after := r.stream()[0].Stamp, false
	for _, d := range r.having(func(queue.Delivery) bool { return true }) {
		if after = after || d.Job != nil; after && d.ReadTo.After(stored) && d.ReadTo.Sub(stored) < queue.WatchInterval {
			t.Errorf("a ReadTo came %v after it", d.ReadTo.Sub(stored))
		}
	}
}

func TestAJobThatTheStreamRefusesHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	r := startReplica(t, "gw", t.TempDir(), natstest.Start(t, "").URL())
	r.settle()
	js := jetStream(t, r.nats)
	config := must(js.Stream(t.Context(), jobsStream))(t).CachedInfo().Config
	config.MaxMsgSize = 10_000
	must(js.UpdateStream(t.Context(), config))(t)
	r.acceptLarge()
	testenv.Eventually(t, "the stream refuses it", func() bool { return r.streamFault(0) != nil })
	r.accept(queue.JobStop, 1)
	testenv.Eventually(t, "the stream has the Stop", func() bool { return len(r.stream()) == 1 })
}

func TestDamageToOneJournalIsNoLossToThePool(t *testing.T) {
	t.Parallel()
	here, there := pair(t, natstest.Start(t, "").URL())
	here.recover(journal.Contents{Damage: errors.New("a torn record")})
	if there.await(here.store(queue.JobWrite, 1)); len(here.losses()) != 1 || !here.heartbeat().LostBefore.IsZero() {
		t.Errorf("it has the losses %v, and says %+v", here.losses(), here.heartbeat())
	}
}

func TestAWithdrawalIsNeverPassedOnWithoutItsWrite(t *testing.T) {
	t.Parallel()
	r := startReplica(t, "gw", t.TempDir(), nowhere(t))
	if _, got := r.submit(request(queue.JobWrite, 1), false); got.err == nil || r.backlog.unstoredCount() != 1 || len(r.backlog.toPassAgain()) > 0 {
		t.Errorf("got %+v, and a replica that joins would be passed %q", got, r.backlog.toPassAgain())
	}
}
