//go:build unix

package queue

import (
	"context"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"cbgw/cbs"
	"cbgw/internal/node/embedded"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/optional"
	"cbgw/sbcap"
)

// nowhere is the URL of a NATS that is down.
func nowhere(t testing.TB) string {
	server := natstest.Start(t, "")
	server.Kill()
	return server.URL()
}

// A replica is a running Log, with what it has delivered and logged.
type replica struct {
	*Log
	t     testing.TB
	stop  func()
	ended chan error

	mu        sync.Mutex
	delivered []Delivery
	logged    strings.Builder
}

func (r *replica) Write(line []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.logged.Write(line)
}

func (r *replica) logs() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.logged.String()
}

// startReplica runs a Log with its files in dir, on an embedded NATS if the URL is empty.
func startReplica(t testing.TB, node, dir, url string) *replica {
	t.Helper()
	r := &replica{t: t, ended: make(chan error, 1)}
	log := slog.New(slog.NewTextHandler(r, nil))
	options := LogOptions{Options: Options{URL: url, Logger: log}, Replica: Replica{node, NewID()}, Dir: filepath.Join(dir, "journal"), Alone: url == ""}
	stopServer := func() {}
	if options.Alone {
		server := must(embedded.StartNATS(filepath.Join(dir, "nats"), log))(t)
		options.Connect, options.Unwritable, stopServer = []nats.Option{server.Connect()}, server.Fault, server.Close
	}
	r.Log = must(OpenLog(options))(t)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		r.ended <- r.Run(ctx, func(d Delivery) {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.delivered = append(r.delivered, d)
		})
	})
	r.stop = sync.OnceFunc(func() {
		cancel()
		running.Wait()
		r.Close()
		stopServer()
	})
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("%s: %+v\n%s", node, r.Health(), r.logs())
		}
		r.stop()
	})
	return r
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// request makes a job for the warning with the given serial number.
func request(kind JobKind, serial cbs.SerialNumber) *Job {
	reference := cbs.Reference{MessageID: 4370, SerialNumber: serial}
	pdu := []byte("a write, which no Log decodes")
	if kind == JobStop {
		pdu, _ = sbcap.Append(nil, &sbcap.StopWarningRequest{Reference: reference})
	}
	return &Job{Request: Request{ID: NewID(), Kind: kind, Reference: optional.Of(reference), Received: time.Now(), PDU: pdu}}
}

func (r *replica) accept(kind JobKind, serial cbs.SerialNumber) (*Job, Receipt) {
	r.t.Helper()
	job := request(kind, serial)
	return job, must(r.Accept(r.t.Context(), job))(r.t)
}

// store accepts a job, and waits until the replica has read it from the stream.
func (r *replica) store(kind JobKind, serial cbs.SerialNumber) *Job {
	r.t.Helper()
	job, _ := r.accept(kind, serial)
	r.settle()
	return job
}

func (r *replica) having(wanted func(Delivery) bool) []Delivery {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(r.delivered), func(d Delivery) bool { return !wanted(d) })
}

func (r *replica) losses() []Delivery {
	return r.having(func(d Delivery) bool { return d.Lost != nil })
}

func (r *replica) jobs() (ids []ID) {
	for _, d := range r.having(func(d Delivery) bool { return d.Job != nil }) {
		ids = append(ids, d.Job.ID)
	}
	return ids
}

func (r *replica) await(job *Job) {
	r.t.Helper()
	testenv.Eventually(r.t, "the job is delivered", func() bool { return slices.Contains(r.jobs(), job.ID) })
}

// settle waits until the replica is healthy, has stored its jobs, and has read the stream to its end.
func (r *replica) settle() {
	r.t.Helper()
	testenv.Eventually(r.t, "the stream has every job", func() bool { return r.streamFault(0) == nil && r.backlog.oldest() == nil })
	now := time.Now()
	r.Prove()
	testenv.Eventually(r.t, "a level", func() bool { return len(r.having(func(d Delivery) bool { return d.Level.After(now) })) > 0 })
}

func (r *replica) wantJobs(jobs ...*Job) {
	r.t.Helper()
	var want []ID
	for _, job := range jobs {
		want = append(want, job.ID)
	}
	if got := r.jobs(); !slices.Equal(got, want) {
		r.t.Errorf("%s delivered %v, want %v", r.options.Replica.Node, got, want)
	}
}

// stream returns every entry of the jobs stream.
func (r *replica) stream() (entries []Entry[Job]) {
	r.t.Helper()
	q := must(r.Queue(r.t.Context()))(r.t)
	head := must(q.Jobs.Head(r.t.Context()))(r.t)
	ctx, cancel := context.WithTimeout(r.t.Context(), testenv.Patience)
	defer cancel()
	if head.Behind(0) > 0 {
		_ = q.Jobs.Follow(ctx, 0, func(entry Entry[Job]) {
			if entries = append(entries, entry); entry.Sequence == head.Last {
				cancel()
			}
		})
	}
	return entries
}
