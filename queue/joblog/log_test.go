//go:build unix

package joblog

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"cbgw/cbs"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/queue"
)

func pair(t *testing.T, url string) (here, there *replica) {
	here, there = startReplica(t, "here", t.TempDir(), url), startReplica(t, "there", t.TempDir(), url)
	here.settle()
	there.settle()
	return here, there
}

func TestJobsFromManyCBCsAreStoredAndDeliveredOnce(t *testing.T) {
	t.Parallel()
	r := startReplica(t, "gw", t.TempDir(), "")
	var cbcs sync.WaitGroup
	for range 4 { // some come before NATS is up
		cbcs.Go(func() {
			var last time.Time
			for serial := range cbs.SerialNumber(25) {
				job, got := r.accept(queue.JobWrite, serial)
				if got.err != nil || !job.Order.After(last) {
					t.Errorf("got %+v, and the place %v after %v", got, job.Order, last)
				}
				last = job.Order
			}
		})
	}
	cbcs.Wait()
	r.settle()
	entries := r.stream()
	if len(entries) != 100 || len(r.jobs()) != 100 {
		t.Fatalf("%d jobs are stored and %d delivered", len(entries), len(r.jobs()))
	}
	for _, entry := range entries {
		if job := entry.Record; job.Order.Before(job.Received) || !job.Deadline.Equal(job.Received.Add(2*time.Second)) {
			t.Fatalf("the stream has %+v", job)
		}
	}
}

func TestAcceptRefusesWhatCouldNeverBeStored(t *testing.T) {
	t.Parallel()
	r := startReplica(t, "gw", t.TempDir(), nowhere(t))
	large := request(queue.JobWrite, 1)
	large.PDU = make([]byte, 1<<20)
	if _, err := r.Accept(large); !errors.Is(err, queue.ErrTooLarge) {
		t.Errorf("a job of 1 MiB: %v", err)
	}
	r.wantJobs()
}

func TestAWriteThatReachedNobodyIsWithdrawnForGood(t *testing.T) {
	t.Parallel()
	server, dir := natstest.Start(t, ""), t.TempDir()
	server.Kill()
	r := startReplica(t, "gw", dir, server.URL())
	write, got := r.submit(request(queue.JobWrite, 1), false)
	if !errors.Is(got.err, ErrReachedNobody) {
		t.Errorf("got %+v", got)
	}
	r.stop()

	server.Start()
	r = startReplica(t, "gw", dir, server.URL())
	r.settle()
	if entries := r.stream(); len(entries) != 1 || entries[0].Record.Kind != queue.JobWithdraw || entries[0].Record.ID != write.ID {
		t.Errorf("the stream has %+v", entries)
	}
}

func TestAWriteThatComesAfterItsWithdrawalIsDropped(t *testing.T) {
	t.Parallel()
	r := startReplica(t, "gw", t.TempDir(), "")
	r.settle()
	write := queue.Job{Request: request(queue.JobWrite, 1), Order: time.Now(), Deadline: time.Now()}
	withdrawal := write
	withdrawal.Kind, withdrawal.PDU = queue.JobWithdraw, nil
	for _, job := range []queue.Job{withdrawal, write} {
		must(jetStream(t, r.nats).Publish(t.Context(), jobsSubject, must(job.MarshalBinary())(t)))(t)
	}
	r.settle()
	if got := r.having(func(d queue.Delivery) bool { return d.Job != nil }); len(got) != 1 || got[0].Job.Kind != queue.JobWithdraw {
		t.Errorf("got %+v", got)
	}
}

func TestTheJournalOutlastsItsReplicaAndReachesTheStream(t *testing.T) {
	t.Parallel()
	server, dir := natstest.Start(t, ""), t.TempDir()
	there := startReplica(t, "there", t.TempDir(), server.URL())
	there.settle()
	server.Kill()

	here := startReplica(t, "here", dir, server.URL())
	write, first := here.accept(queue.JobWrite, 1)
	stop, second := here.accept(queue.JobStop, 1)
	if first != (answer{}) || second != (answer{err: ErrNotShared}) {
		t.Errorf("got %+v and %+v", first, second)
	}
	testenv.Eventually(t, "NATS is missed", func() bool { return here.Away() && here.Health().Waiting == 2 })
	if health := here.Check(t.Context()); health.Stream == nil || health.Journal != nil || health.Waiting != 2 {
		t.Errorf("got %+v", health)
	}
	here.stop()

	here = startReplica(t, "here", dir, server.URL())
	next, _ := here.accept(queue.JobWrite, 2)
	here.wantJobs(write, stop, next)
	server.Start()
	here.settle()
	there.settle()
	here.wantJobs(write, stop, next)
	there.wantJobsInAnyOrder(write, stop, next)
	if health := here.Check(t.Context()); health != (Health{}) || here.Away() || len(here.stream()) != 3 {
		t.Errorf("got %+v and %d records", health, len(here.stream()))
	}
	here.stop()

	here = startReplica(t, "here", dir, nowhere(t))
	last, _ := here.accept(queue.JobWrite, 3)
	here.wantJobs(last)
}

func TestAHungNATSHoldsUpNoJobAndDoublesNone(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t, "")
	here, there := pair(t, server.URL())
	server.Freeze()
	write, first := here.accept(queue.JobWrite, 1)
	stop, second := here.accept(queue.JobStop, 1)
	if first != (answer{}) || second != (answer{err: ErrNotShared}) {
		t.Errorf("got %+v and %+v", first, second)
	}
	testenv.Eventually(t, "NATS is missed", func() bool { return here.Away() && here.Health().Stream != nil })
	server.Thaw()
	here.settle()
	there.settle()
	here.wantJobs(write, stop)
	there.wantJobsInAnyOrder(write, stop)
}

func TestOldJobsKeepTheirOldRules(t *testing.T) {
	t.Parallel()
	r := startReplica(t, "gw", t.TempDir(), "")
	r.settle()
	write := &queue.Job{Request: request(queue.JobWrite, 1), Deadline: time.Now().Add(time.Hour)}
	late := &queue.Job{Request: request(queue.JobWrite, 1), Deadline: time.Now().Add(-time.Second)}
	withdrawal := &queue.Job{Request: queue.Request{ID: write.ID, Kind: queue.JobWithdraw}}
	for _, job := range []*queue.Job{write, late, withdrawal, write} {
		must(jetStream(t, r.nats).Publish(t.Context(), jobsSubject, must(job.MarshalBinary())(t)))(t)
	}
	r.settle()
	r.wantJobs(write, withdrawal)
	if got := r.having(func(d queue.Delivery) bool { return d.Job != nil }); got[1].Job.Kind != queue.JobWithdraw || !got[0].Stamp.Equal(r.stream()[0].Stamp) {
		t.Errorf("got %+v", got)
	}
}

func TestAJournalThatCannotBeOpenedIsAFaultThatMends(t *testing.T) {
	t.Parallel()
	dir, url := t.TempDir(), nowhere(t)
	obstacle := filepath.Join(dir, "journal")
	if err := os.WriteFile(obstacle, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	r := startReplica(t, "gw", dir, url)
	job, got := r.accept(queue.JobStop, 1)
	if got.err == nil || r.Health().Journal == nil {
		t.Errorf("got %+v and %+v", got, r.Health())
	}
	r.wantJobs(job)

	// Then, a journal that is deleted while it is open.
	for range 2 {
		if err := os.RemoveAll(obstacle); err != nil {
			t.Fatal(err)
		}
		testenv.Eventually(t, "the journal works", func() bool { return r.Check(t.Context()).Journal == nil })
	}
	r.stop()
	r = startReplica(t, "gw", dir, url)
	r.await(job)
}

func TestTwoGatewaysNeverShareAJournal(t *testing.T) {
	t.Parallel()
	dir, url := t.TempDir(), nowhere(t)
	first, second := startReplica(t, "first", dir, url), startReplica(t, "second", dir, url)
	if _, err := Open(Options{OpenJournal: JournalIn(filepath.Join(dir, "journal"), false, nil)}); err == nil || !strings.Contains(err.Error(), "--data-dir") {
		t.Errorf("a gateway with an embedded NATS: %v", err)
	}
	one, _ := first.accept(queue.JobWrite, 1)
	two, _ := second.accept(queue.JobWrite, 2)
	first.stop()
	second.stop()
	startReplica(t, "first", dir, url).await(one)
	startReplica(t, "second", dir, url).await(two)
}

func TestARefusedPasswordIsAFaultThatIsLoggedOnce(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t, "authorization {user: gw, password: right, timeout: 30}")
	r := startReplica(t, "gw", t.TempDir(), "nats://gw:wrong@"+server.Address)
	testenv.Eventually(t, "several attempts are refused", func() bool { return strings.Count(server.Log(), "authentication error") > 3 })
	if _, got := r.accept(queue.JobWrite, 1); got.err != nil || !errors.Is(r.Health().Stream, nats.ErrAuthorization) {
		t.Errorf("got %+v and %+v", got, r.Health())
	}
	if logs := r.logs(); strings.Count(logs, "Authorization Violation") != 1 {
		t.Errorf("want one line, got:\n%s", logs)
	}
}

func TestTheJournalIsEmptiedOfWhatTheStreamHas(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	r := startReplica(t, "gw", dir, "")
	r.store(queue.JobWrite, 1)
	r.stop()
	file, contents, err := JournalIn(filepath.Join(dir, "journal"), false, nil)()
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if len(contents.Records) > 0 || !strings.Contains(string(contents.Note), `"sequence":1`) {
		t.Errorf("it has %d records, and the note %s", len(contents.Records), contents.Note)
	}
}
