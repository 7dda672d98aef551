//go:build unix

package queue

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"cbgw/cbs"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/sbcap"
)

func pair(t *testing.T, url string) (here, there *replica) {
	here, there = startReplica(t, "here", t.TempDir(), url), startReplica(t, "there", t.TempDir(), url)
	here.settle()
	there.settle()
	return here, there
}

func TestJobsFromManyCBCsAreStoredInTheirOrderAndDeliveredOnce(t *testing.T) {
	r := startReplica(t, "gw", t.TempDir(), "")
	var cbcs sync.WaitGroup
	for range 4 { // some come before NATS is up
		cbcs.Go(func() {
			for serial := range cbs.SerialNumber(25) {
				if job, receipt := r.accept(JobWrite, serial); receipt.Err != nil || !receipt.Shared || !slices.Contains(r.jobs(), job.ID) {
					t.Errorf("got %+v, or no delivery", receipt)
				}
			}
		})
	}
	cbcs.Wait()
	r.settle()
	entries := r.stream()
	if len(entries) != 100 || len(r.jobs()) != 100 {
		t.Fatalf("%d jobs are stored and %d delivered", len(entries), len(r.jobs()))
	}
	for i, entry := range entries[1:] {
		if job := entry.Record; !job.Order.After(entries[i].Record.Order) || job.Order.Before(job.Received) || !job.Deadline.Equal(job.Received.Add(2*time.Second)) {
			t.Fatalf("after %v comes %+v", entries[i].Record.Order, job)
		}
	}
}

func TestAcceptRefusesOnlyWhatCouldNeverBeStored(t *testing.T) {
	r := startReplica(t, "gw", t.TempDir(), nowhere(t))
	large, empty := request(JobWrite, 1), request(JobStop, 1)
	large.PDU, empty.PDU = make([]byte, maxPayload), nil
	if _, err := r.Accept(t.Context(), large); !errors.Is(err, ErrTooLarge) {
		t.Errorf("a job of 1 MiB: %v", err)
	}
	if _, err := r.Accept(t.Context(), empty); err == nil {
		t.Error("a job with no PDU was accepted")
	}
	r.wantJobs()
}

func TestAJobIsPlacedAfterAllThatItsReplicaKnew(t *testing.T) {
	here, there := pair(t, natstest.Start(t, "").URL())
	stop := request(JobStop, 1)
	stop.Received = time.Now().Add(time.Hour) // its clock is ahead
	must(there.Accept(t.Context(), stop))(t)
	here.await(stop)
	write, _ := here.accept(JobWrite, 1)
	if !write.Order.Equal(stop.Order.Add(1)) || len(write.Follows) != 1 || !write.Follows["there"].Equal(stop.Order) {
		t.Errorf("after a Stop at %v, the write is at %v and follows %v", stop.Order, write.Order, write.Follows)
	}
	next := request(JobWrite, 2)
	next.Received = stop.Order.Add(ClockSkew + 1)
	if must(here.Accept(t.Context(), next))(t); next.Follows != nil {
		t.Errorf("a write that no Stop can reach follows %v", next.Follows)
	}
}

func TestTheJournalOutlastsItsReplicaAndReachesTheStream(t *testing.T) {
	server, dir := natstest.Start(t, ""), t.TempDir()
	there := startReplica(t, "there", t.TempDir(), server.URL())
	there.settle()
	server.Kill()

	here := startReplica(t, "here", dir, server.URL())
	write, first := here.accept(JobWrite, 1)
	stop, second := here.accept(JobStop, 1)
	if want := (Receipt{Journalled: true}); first != want || second != want || !here.Away() {
		t.Errorf("got %+v and %+v; away: %v", first, second, here.Away())
	}
	if health := here.Check(t.Context()); health.Stream == nil || health.Journal != nil || health.Waiting != 2 {
		t.Errorf("got %+v", health)
	}
	here.stop()

	here = startReplica(t, "here", dir, server.URL())
	next, _ := here.accept(JobWrite, 2)
	here.wantJobs(write, stop, next)
	server.Start()
	here.settle()
	there.settle()
	here.wantJobs(write, stop, next)
	there.wantJobs(write, stop, next)
	if health := here.Check(t.Context()); health != (LogHealth{}) || here.Away() || len(here.stream()) != 3 {
		t.Errorf("got %+v and %d records", health, len(here.stream()))
	}
	here.stop()

	here = startReplica(t, "here", dir, nowhere(t))
	last, _ := here.accept(JobWrite, 3)
	here.wantJobs(last)
}

func TestAHungNATSHoldsUpNoJobAndDoublesNone(t *testing.T) {
	server := natstest.Start(t, "")
	here, there := pair(t, server.URL())
	server.Freeze()
	write, first := here.accept(JobWrite, 1)
	stop, second := here.accept(JobStop, 1)
	if !first.Journalled || !second.Journalled || second.Shared {
		t.Errorf("got %+v and %+v", first, second)
	}
	testenv.Eventually(t, "NATS is missed", func() bool { return here.Away() && here.Health().Stream != nil })
	server.Thaw()
	here.settle()
	there.settle()
	here.wantJobs(write, stop)
	there.wantJobs(write, stop)
}

// The last release drops a job that is stored after its Deadline, and applies the rest in the stream's order.
func TestALateStopIsRenewedUnlessItWouldEndALaterWrite(t *testing.T) {
	url, dir := natstest.Start(t, "").URL(), t.TempDir()
	here := startReplica(t, "here", dir, nowhere(t))
	jobs := []*Job{request(JobWrite, 1), request(JobStop, 2), request(JobStop, 3)}
	for _, job := range jobs {
		job.Received = job.Received.Add(-time.Minute)
		must(here.Accept(t.Context(), job))(t)
	}
	here.stop()
	startReplica(t, "there", t.TempDir(), url).store(JobWrite, 3)

	here = startReplica(t, "here", dir, url)
	here.settle()
	for i, entry := range here.stream()[1:] {
		if inTime := entry.Stamp.Before(entry.Record.Deadline); entry.Record.ID != jobs[i].ID || inTime != (i == 1) || !entry.Record.Order.Equal(jobs[i].Order) {
			t.Errorf("job %d is stored at %v as %+v", i, entry.Stamp, entry.Record)
		}
	}
}

func TestOldJobsKeepTheirOldRules(t *testing.T) {
	url := natstest.Start(t, "").URL()
	q := open(t, Options{URL: url})
	write, late := newJob(JobWrite, 1), newJob(JobWrite, 1)
	late.Deadline = time.Now().Add(-time.Second)
	withdrawal := &Job{Request: Request{ID: write.ID, Kind: JobWithdraw}}
	for _, job := range []*Job{write, late, withdrawal, write} {
		must(q.js.Publish(t.Context(), jobsSubject, must(job.MarshalBinary())(t)))(t)
	}
	r := startReplica(t, "gw", t.TempDir(), url)
	r.settle()
	r.wantJobs(write, withdrawal)
	if got := r.having(func(d Delivery) bool { return d.Job != nil }); got[1].Job.Kind != JobWithdraw || !got[0].Stamp.Equal(r.stream()[0].Stamp) {
		t.Errorf("got %+v", got)
	}
}

func TestAJournalThatCannotBeOpenedIsAFaultThatMends(t *testing.T) {
	dir, url := t.TempDir(), nowhere(t)
	obstacle := filepath.Join(dir, "journal")
	if err := os.WriteFile(obstacle, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	r := startReplica(t, "gw", dir, url)
	job, receipt := r.accept(JobStop, 1)
	if receipt.Err == nil || r.Health().Journal == nil {
		t.Errorf("got %+v and %+v", receipt, r.Health())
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
	dir, url := t.TempDir(), nowhere(t)
	first, second := startReplica(t, "first", dir, url), startReplica(t, "second", dir, url)
	if _, err := OpenLog(LogOptions{Dir: filepath.Join(dir, "journal"), Alone: true}); err == nil || !strings.Contains(err.Error(), "--data-dir") {
		t.Errorf("a gateway with an embedded NATS: %v", err)
	}
	one, _ := first.accept(JobWrite, 1)
	two, _ := second.accept(JobWrite, 2)
	first.stop()
	second.stop()
	startReplica(t, "first", dir, url).await(one)
	startReplica(t, "second", dir, url).await(two)
}

func TestAMistakeEndsOnlyAReplicaThatHasNotServed(t *testing.T) {
	server := natstest.Start(t, "authorization {user: gw, password: right}")
	url := "nats://gw:wrong@" + server.Address
	if err := <-startReplica(t, "gw", t.TempDir(), url).ended; !errors.Is(err, nats.ErrAuthorization) {
		t.Errorf("at the start: %v", err)
	}
	server.Kill()
	r := startReplica(t, "gw", t.TempDir(), url)
	testenv.Eventually(t, "NATS is missed", func() bool { return errors.Is(r.unopened.lasted(2*time.Second), nats.ErrNoServers) })
	server.Start()
	testenv.Eventually(t, "the mistake is a fault", func() bool { return errors.Is(r.Health().Stream, nats.ErrAuthorization) })
	if _, receipt := r.accept(JobStop, 1); !receipt.Journalled || len(r.ended) > 0 {
		t.Errorf("got %+v, or Run has ended", receipt)
	}
}

func TestAWriteStaysBeforeWhatOvertookIt(t *testing.T) {
	here, there := pair(t, natstest.Start(t, "").URL())
	stopAll := func() *Job {
		job := request(JobStop, 9)
		job.PDU = must(sbcap.Append(nil, &sbcap.StopWarningRequest{StopAll: true}))(t)
		return job
	}
	for name, test := range map[string]struct {
		newer          func() *Job
		reload, before bool
	}{
		"its Stop":                   {newer: func() *Job { return request(JobStop, 1) }, before: true},
		"a Stop-All":                 {newer: stopAll, before: true},
		"another Stop":               {newer: func() *Job { return request(JobStop, 2) }},
		"another write":              {newer: func() *Job { return request(JobWrite, 2) }},
		"another write, of a reload": {newer: func() *Job { return request(JobWrite, 2) }, reload: true, before: true},
	} {
		for _, through := range []*replica{here, there} {
			write := request(JobWrite, 1)
			newer := test.newer()
			must(through.Accept(t.Context(), newer))(t)
			if here.await(newer); test.reload {
				write.Turn = time.Now()
			}
			must(here.Accept(t.Context(), write))(t)
			dropped := write.Deadline.Before(newer.Received) // by the last release, which goes by the stream's order
			if write.Order.Before(newer.Order) != test.before || dropped != test.before || test.before && write.Follows != nil {
				t.Errorf("after %s through %s at %v comes %+v", name, through.options.Replica.Node, newer.Order, write)
			}
			here.settle()
			there.settle()
		}
	}
}
