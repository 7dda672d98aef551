//go:build unix

package joblog

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/queue"
)

// acceptLarge takes a write that no file has room for in its last page.
func (r *replica) acceptLarge() (*queue.Job, answer) {
	r.t.Helper()
	large := request(queue.JobWrite, 1)
	large.PDU = make([]byte, 100_000)
	return r.submit(large, true)
}

func noSpace(err error) bool { return err != nil && strings.Contains(err.Error(), "no space left") }

func TestAFullDiskRefusesNoJobAndMendsByItself(t *testing.T) {
	t.Parallel()
	disk := natstest.NewDisk(t, 48)
	r := startReplica(t, "gw", disk.Dir, "")
	first, q := r.store(queue.JobWrite, 1), must(r.client.Queue(t.Context()))(t)

	disk.Fill()
	write, written := r.acceptLarge()
	testenv.Eventually(t, "the stream fails", func() bool { return r.streamFault(0) != nil })
	stop, stopped := r.accept(queue.JobStop, 1)
	if written != (answer{}) || stopped != (answer{}) {
		t.Errorf("got %+v and %+v", written, stopped)
	}
	testenv.Eventually(t, "the fault is the disk's", func() bool { return noSpace(r.Health().Stream) && r.Health().Waiting == 2 })
	if health := r.Check(t.Context()); !noSpace(health.Stream) || health.Journal != nil || health.Waiting != 2 || r.Away() {
		t.Errorf("got %+v", health)
	}
	disk.Free()
	r.settle()
	r.wantJobs(first, write, stop)
	if entries := r.stream(); len(entries) != 3 || entries[2].Record.ID != stop.ID || len(r.losses()) > 0 {
		t.Errorf("the stream has %d records, and the losses are %v", len(entries), r.losses())
	}
	if err := q.Publish(t.Context(), &queue.Batch{Number: 1}); err != nil {
		t.Errorf("the Queue from before the restart: %v", err)
	}
}

// nats-server spends a sequence on a failed write that would have begun a new file.
func TestAWriteThatFailedIsNoLoss(t *testing.T) {
	t.Parallel()
	disk := natstest.NewDisk(t, 48)
	r := startReplica(t, "gw", disk.Dir, "")
	r.settle()
	for i := range 10 { // nine fill a file
		if i == 9 {
			r.settle()
			disk.Fill()
		}
		large := request(queue.JobWrite, 1)
		large.PDU = make([]byte, 900_000)
		r.submit(large, true)
	}
	testenv.Eventually(t, "the gap is passed", func() bool {
		return r.journal.currentNote().EmptyGaps[0].Sequence >= 10 || len(r.losses()) > 0
	})
	disk.Free()
	for range 2 {
		if r.settle(); len(r.jobs()) != 10 || len(r.losses()) > 0 {
			t.Errorf("%d jobs, and the losses %v", len(r.jobs()), r.losses())
		}
		r.stop()
		r = startReplica(t, "gw", disk.Dir, "")
	}
}

func TestARestartOnAFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	disk := natstest.NewDisk(t, 48)
	r := startReplica(t, "gw", disk.Dir, "")
	first := r.store(queue.JobWrite, 1)
	disk.Fill()
	write, _ := r.acceptLarge()
	r.stop()

	r = startReplica(t, "gw", disk.Dir, "")
	stop, _ := r.accept(queue.JobStop, 1)
	if err := r.Health().Journal; err != nil {
		t.Error(err)
	}
	disk.Free()
	r.settle()
	if r.wantJobsInAnyOrder(first, write, stop); len(r.losses()) > 0 || len(r.stream()) != 3 {
		t.Errorf("the stream has %d records, and the losses are %v", len(r.stream()), r.losses())
	}
}

func TestAFirstStartOnAFullDiskServesFromMemory(t *testing.T) {
	t.Parallel()
	disk := natstest.NewDisk(t, 48)
	disk.Fill()
	r := startReplica(t, "gw", disk.Dir, "")
	write, got := r.acceptLarge()
	if got != (answer{}) {
		t.Errorf("got %+v", got)
	}
	testenv.Eventually(t, "both faults are the disk's", func() bool { return noSpace(r.Health().Stream) && noSpace(r.Health().Journal) })
	disk.Free()
	r.settle()
	testenv.Eventually(t, "all is well", func() bool { return r.Health() == Health{} })
	if entries := r.stream(); len(entries) != 1 || entries[0].Record.ID != write.ID || len(r.losses()) > 0 {
		t.Errorf("the stream has %d records, and the losses are %v", len(entries), r.losses())
	}
}

func TestAnExternalServersFullDiskShowsBeforeAnyJob(t *testing.T) {
	t.Parallel()
	disk := natstest.NewDisk(t, 8)
	server := natstest.StartJetStream(t, fmt.Sprintf("store_dir: %q", disk.Dir))
	r := startReplica(t, "gw", t.TempDir(), server.URL())
	first, q := r.store(queue.JobWrite, 1), must(r.client.Queue(t.Context()))(t)

	disk.Fill()
	go func() { _ = q.Publish(t.Context(), &queue.Batch{Number: 1}) }()
	testenv.Eventually(t, "a fault", func() bool { return r.Health().Stream != nil })
	write, got := r.acceptLarge()
	if got != (answer{}) {
		t.Errorf("got %+v", got)
	}
	disk.Free()
	server.Kill()
	server.Start()
	r.settle()
	testenv.Eventually(t, "all is well", func() bool { return r.Health() == Health{} })
	other := startReplica(t, "other", t.TempDir(), server.URL())
	other.settle()
	other.wantJobs(first, write)
}

func TestAStreamWithDamagedSettingsKeepsItsJobs(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	r := startReplica(t, "gw", dir, "")
	first := r.store(queue.JobWrite, 1)
	r.stop()
	if err := os.WriteFile(filepath.Join(dir, "nats/jetstream/$G/streams/CBGW_JOBS/meta.inf"), []byte("noise"), 0o600); err != nil {
		t.Fatal(err)
	}
	r = startReplica(t, "gw", dir, "")
	r.settle()
	r.wantJobs(first, r.store(queue.JobWrite, 2))
}
