//go:build unix

package joblog

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/queue"
	"cbgw/queue/order"
)

// wantLoss checks that the replica knows of a loss that can have ended the first job, and not the second.
func (r *replica) wantLoss(before, after *queue.Job) {
	r.t.Helper()
	var bound time.Time
	for _, loss := range r.losses() {
		bound = order.Later(bound, loss.Stamp)
	}
	if bound.Before(before.Order) || !bound.Before(after.Order) {
		r.t.Errorf("want a loss from %v and before %v, got %v", before.Order, after.Order, r.losses())
	}
}

func TestADamagedRecordIsALossThatIsNotForgotten(t *testing.T) {
	t.Parallel()
	for _, killed := range []bool{false, true} {
		for damaged := 1; damaged <= 2; damaged++ {
			t.Run(fmt.Sprintf("record %d of 3, killed %v", damaged+1, killed), func(t *testing.T) {
				t.Parallel()
				dir, url := t.TempDir(), ""
				store, halt, resume := dir, func() {}, func() {}
				if killed {
					server := natstest.Start(t, "")
					url, store, halt, resume = server.URL(), server.Dir(), server.Kill, server.Start
				}
				r := startReplica(t, "gw", dir, url)
				jobs := []*queue.Job{r.store(queue.JobWrite, 1), r.store(queue.JobStop, 1), r.store(queue.JobStop, 2)}
				r.stop()
				halt()
				natstest.FlipBit(t, store, []byte(jobs[damaged].ID.String()))
				resume()

				r = startReplica(t, "gw", dir, url)
				r.settle()
				if first := r.having(func(d queue.Delivery) bool { return d.Job == nil })[0]; first.Lost == nil {
					t.Error("a ReadTo came before the loss")
				}
				next := r.store(queue.JobWrite, 3)
				r.wantLoss(jobs[0], next)

				r.stop()
				r = startReplica(t, "gw", dir, url)
				r.settle()
				r.wantLoss(jobs[0], next)
				r.await(next)
				if entries := r.stream(); entries[len(entries)-1].Record.ID != next.ID {
					t.Errorf("a follower read %+v", entries)
				}
			})
		}
	}
}

func TestARunningReplicaNoticesThatItsStreamWasCutShort(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t, "")
	r := startReplica(t, "gw", t.TempDir(), server.URL())
	write, stop := r.store(queue.JobWrite, 1), r.store(queue.JobStop, 1)
	server.Kill()
	natstest.FlipBit(t, server.Dir(), []byte(stop.ID.String()))
	during, _ := r.accept(queue.JobWrite, 2)
	server.Start()
	r.settle()
	next := r.store(queue.JobWrite, 3)
	r.wantJobs(write, stop, during, next)
	if !slices.ContainsFunc(r.stream(), func(e queue.Entry[queue.Job]) bool { return e.Record.ID == during.ID }) {
		t.Error("the stream lacks the journal's job")
	}
	r.wantLoss(write, next)
}

func TestAnUnreadableRecordIsALoss(t *testing.T) {
	t.Parallel()
	r := startReplica(t, "gw", t.TempDir(), "")
	write := r.store(queue.JobWrite, 1)
	must(jetStream(t, r.nats).Publish(t.Context(), jobsSubject, []byte(`{"v":2}`)))(t)
	r.settle()
	r.wantLoss(write, r.store(queue.JobWrite, 2))
	if loss := r.losses()[0]; loss.Sequence != 2 || !strings.Contains(loss.Lost.Error(), "newer") {
		t.Errorf("got %+v", loss)
	}
}

// deletable makes a jobs stream whose records an administrator can remove.
func deletable(t *testing.T, url string) jetstream.Stream {
	js := jetStream(t, queue.Options{URL: url})
	return must(js.CreateStream(t.Context(), jetstream.StreamConfig{Name: jobsStream, Subjects: []string{jobsSubject}}))(t)
}

func TestGapsAreLossesButAShorterStartIsNot(t *testing.T) {
	t.Parallel()
	url := natstest.Start(t, "").URL()
	stream, r := deletable(t, url), startReplica(t, "writer", t.TempDir(), url)
	var jobs []*queue.Job
	for serial := range cbs.SerialNumber(7) {
		jobs = append(jobs, r.store(queue.JobWrite, serial))
	}
	read := func(without ...uint64) *replica {
		for _, sequence := range without {
			if err := stream.DeleteMsg(t.Context(), sequence); err != nil {
				t.Fatal(err)
			}
		}
		r := startReplica(t, "reader", t.TempDir(), url)
		r.settle()
		return r
	}
	if losses := read(1).losses(); len(losses) > 0 {
		t.Errorf("as if by age, the first record went: %v", losses)
	}
	read(3, 4).wantLoss(jobs[3], jobs[4])

	r = read(7)
	r.wantJobs(jobs[1], jobs[4], jobs[5])
	r.wantLoss(jobs[6], &queue.Job{Order: time.Now()})
	var got []string
	entries := r.stream()
	for _, entry := range entries {
		got = append(got, fmt.Sprint(entry.Sequence, " ", entry.Err))
	}
	if want := []string{"2 <nil>", "4 records 3 to 4 are damaged or deleted", "5 <nil>", "6 <nil>", "7 record 7 is damaged or deleted"}; !slices.Equal(got, want) {
		t.Errorf("a follower read %q", got)
	}
	for entry, want := range map[int]queue.Sequence{0: 1, 2: 4, 3: 5} {
		if got := must(must(r.client.Queue(t.Context()))(t).Jobs.Before(t.Context(), entries[entry].Stamp))(t); got != want {
			t.Errorf("before record %d comes %d", entries[entry].Sequence, got)
		}
	}
}

func TestReadingGoesOnInAStreamThatIsMadeAnew(t *testing.T) {
	t.Parallel()
	dir, url := t.TempDir(), natstest.Start(t, "").URL()
	r := startReplica(t, "gw", dir, url)
	write, old := r.store(queue.JobWrite, 1), must(r.client.Queue(t.Context()))(t)
	if err := jetStream(t, r.nats).DeleteStream(t.Context(), jobsStream); err != nil {
		t.Fatal(err)
	}
	testenv.Eventually(t, "the loss is told of", func() bool { return len(r.losses()) > 0 })
	next := r.store(queue.JobWrite, 2)
	r.wantLoss(write, next)
	if q := must(r.client.Queue(t.Context()))(t); q == old || q.Jobs.Epoch() == old.Jobs.Epoch() || len(r.stream()) != 1 {
		t.Error("the Queue is the old one")
	}
	r.stop()
	r = startReplica(t, "gw", dir, url)
	r.settle()
	r.wantLoss(write, next)
}

func TestANewEventsStreamLosesNoJob(t *testing.T) {
	t.Parallel()
	r := startReplica(t, "gw", t.TempDir(), "")
	write, old := r.store(queue.JobWrite, 1), must(r.client.Queue(t.Context()))(t)
	if err := jetStream(t, r.nats).DeleteStream(t.Context(), "CBGW_EVENTS"); err != nil {
		t.Fatal(err)
	}
	testenv.Eventually(t, "a new Queue", func() bool { return must(r.client.Queue(t.Context()))(t) != old })
	if r.wantJobs(write, r.store(queue.JobWrite, 2)); len(r.losses()) > 0 {
		t.Errorf("got %v", r.losses())
	}
}

func TestADamagedJournalRecordIsALoss(t *testing.T) {
	t.Parallel()
	dir, url := t.TempDir(), nowhere(t)
	r := startReplica(t, "gw", dir, url)
	write, _ := r.accept(queue.JobWrite, 1)
	stop, _ := r.accept(queue.JobStop, 1)
	other, _ := r.accept(queue.JobStop, 2)
	r.stop()
	path := filepath.Join(dir, "journal", "jobs")
	data := must(os.ReadFile(path))(t)
	data[bytes.Index(data, []byte(stop.ID.String()))] ^= 1
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}

	r = startReplica(t, "gw", dir, "")
	next := r.store(queue.JobWrite, 3)
	r.wantJobs(write, other, next)
	r.wantLoss(write, next)
	r.stop()
	r = startReplica(t, "gw", dir, "") // the journal has been emptied since
	r.settle()
	r.wantLoss(write, next)
}

func TestALossMayHaveEndedAWriteThatWasStoredAfterItButLate(t *testing.T) {
	t.Parallel()
	url := natstest.Start(t, "").URL()
	stream, r := deletable(t, url), startReplica(t, "writer", t.TempDir(), url)
	r.store(queue.JobWrite, 1)
	early := request(queue.JobWrite, 2)
	early.Received = early.Received.Add(-ledger.Freshness)
	r.store(queue.JobStop, 2)
	write, _ := r.submit(early, true)
	r.settle()
	if err := stream.DeleteMsg(t.Context(), 2); err != nil {
		t.Fatal(err)
	}
	r = startReplica(t, "reader", t.TempDir(), url)
	r.settle()
	r.wantLoss(write, &queue.Job{Order: time.Now()})
}

func TestAStreamThatNothingVouchesForMayHaveGoneBack(t *testing.T) {
	t.Parallel()
	url, dir := natstest.Start(t, "").URL(), t.TempDir()
	writer := startReplica(t, "writer", dir, url)
	write := writer.store(queue.JobWrite, 1)
	trusts := func(r *replica) {
		t.Helper()
		if r.settle(); len(r.losses()) > 0 {
			t.Errorf("%s: %v", r.options.Replica.Node, r.losses())
		}
		r.stop()
	}
	trusts(startReplica(t, "beside a running replica", t.TempDir(), url))
	writer.stop()
	trusts(startReplica(t, "with its journal", dir, url))

	restored := startReplica(t, "restored", t.TempDir(), url)
	restored.settle()
	next := restored.store(queue.JobWrite, 2)
	restored.wantLoss(write, next)
	if since, _ := restored.losses()[0].WentBackTo.Get(); !since.Equal(restored.stream()[0].Stamp) {
		t.Errorf("the stream is said to be whole up to %v", since)
	}

	// One that joins now takes the loss over, though the stream has been vouched for.
	joiner := startReplica(t, "joiner", t.TempDir(), url)
	joiner.settle()
	joiner.wantLoss(write, next)
}

func TestAJournalVouchesForAStreamThatWasEmpty(t *testing.T) {
	t.Parallel()
	url, dir := natstest.Start(t, "").URL(), t.TempDir()
	r := startReplica(t, "gw", dir, url)
	r.settle()
	r.stop()
	other := startReplica(t, "other", t.TempDir(), url)
	other.store(queue.JobWrite, 1)
	other.stop()
	r = startReplica(t, "gw", dir, url)
	if r.settle(); len(r.losses()) > 0 {
		t.Errorf("got %v", r.losses())
	}
}
