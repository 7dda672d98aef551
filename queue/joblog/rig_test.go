//go:build unix

package joblog

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/cbs"
	"cbgw/internal/node/embedded"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/optional"
	"cbgw/queue"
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
	t      testing.TB
	client *queue.Client
	nats   queue.Options
	stop   func()

	mu        sync.Mutex
	delivered []queue.Delivery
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
	r := &replica{t: t}
	log, alone, stopServer := slog.New(slog.NewTextHandler(r, nil)), url == "", func() {}
	if r.nats = (queue.Options{URL: url, Logger: log}); alone {
		server := must(embedded.StartNATS(filepath.Join(dir, "nats"), log))(t)
		r.nats.Connect, r.nats.Unwritable, stopServer = []nats.Option{server.Connect()}, server.Fault, server.Close
	}
	r.client = queue.NewClient(r.nats)
	r.Log = must(Open(Options{
		Replica: queue.Replica{Node: node, Run: queue.NewID()}, Alone: alone, NATS: Shared{r.client}, Logger: log,
		OpenJournal: JournalIn(filepath.Join(dir, "journal"), !alone, log),
	}))(t)
	stopClient := background(r.client.Run)
	stopLog := background(func(ctx context.Context) {
		r.Run(ctx, func(d queue.Delivery) {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.delivered = append(r.delivered, d)
		})
	})
	r.stop = sync.OnceFunc(func() {
		stopLog()
		stopClient()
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

func background(run func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { run(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}

const jobsStream, jobsSubject = "CBGW_JOBS", "cbgw.jobs"

// jetStream connects to a NATS as an administrator would.
func jetStream(t testing.TB, options queue.Options) jetstream.JetStream {
	conn := must(nats.Connect(options.URL, options.Connect...))(t)
	t.Cleanup(conn.Close)
	return must(jetstream.New(conn))(t)
}

// request makes one for the warning with the given serial number. No Log decodes its PDU.
func request(kind queue.JobKind, serial cbs.SerialNumber) queue.Request {
	reference := cbs.Reference{MessageID: 4370, SerialNumber: serial}
	return queue.Request{ID: queue.NewID(), Kind: kind, Reference: optional.Of(reference), Received: time.Now(), PDU: fmt.Append(nil, kind, reference)}
}

// answer is what a ticket's Wait returns.
type answer struct {
	stored bool
	err    error
}

// submit accepts a request, and returns its job once it has been answered. sentHere is as in [Ticket.Wait].
func (r *replica) submit(request queue.Request, sentHere bool) (*queue.Job, answer) {
	r.t.Helper()
	ticket := must(r.Accept(request))(r.t)
	receipt, err := ticket.Wait(sentHere)
	if errors.Is(err, ErrReachedNobody) {
		ticket.Withdraw()
	}
	return r.having(func(d queue.Delivery) bool { return d.Job != nil && d.Job.ID == request.ID })[0].Job, answer{receipt.Stored, err}
}

// accept submits a request that is for a site of the replica's.
func (r *replica) accept(kind queue.JobKind, serial cbs.SerialNumber) (*queue.Job, answer) {
	r.t.Helper()
	return r.submit(request(kind, serial), true)
}

// store accepts a job, and waits until the replica has read it from the stream.
func (r *replica) store(kind queue.JobKind, serial cbs.SerialNumber) *queue.Job {
	r.t.Helper()
	job, _ := r.accept(kind, serial)
	r.settle()
	return job
}

func (r *replica) having(wanted func(queue.Delivery) bool) []queue.Delivery {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(r.delivered), func(d queue.Delivery) bool { return !wanted(d) })
}

func (r *replica) losses() []queue.Delivery {
	return r.having(func(d queue.Delivery) bool { return d.Lost != nil })
}

func (r *replica) jobs() (ids []queue.ID) {
	for _, d := range r.having(func(d queue.Delivery) bool { return d.Job != nil }) {
		ids = append(ids, d.Job.ID)
	}
	return ids
}

func (r *replica) await(job *queue.Job) {
	r.t.Helper()
	testenv.Eventually(r.t, "the job is delivered", func() bool { return slices.Contains(r.jobs(), job.ID) })
}

// settle waits until the replica is healthy, has stored its jobs, and has read the stream to its end.
func (r *replica) settle() {
	r.t.Helper()
	testenv.Eventually(r.t, "the stream has every job", func() bool { return r.streamFault(0) == nil && r.Backlog() == 0 })
	now := time.Now()
	r.ReadToEnd()
	testenv.Eventually(r.t, "a ReadTo", func() bool { return len(r.having(func(d queue.Delivery) bool { return d.ReadTo.After(now) })) > 0 })
}

func (r *replica) wantJobs(jobs ...*queue.Job) {
	r.t.Helper()
	var want []queue.ID
	for _, job := range jobs {
		want = append(want, job.ID)
	}
	if got := r.jobs(); !slices.Equal(got, want) {
		r.t.Errorf("%s delivered %v, want %v", r.options.Replica.Node, got, want)
	}
}

func (r *replica) wantJobsInAnyOrder(jobs ...*queue.Job) {
	r.t.Helper()
	if got := r.jobs(); len(got) != len(jobs) || slices.ContainsFunc(jobs, func(job *queue.Job) bool { return !slices.Contains(got, job.ID) }) {
		r.t.Errorf("%s delivered %v, want %d others", r.options.Replica.Node, got, len(jobs))
	}
}

// stream returns every entry of the jobs stream.
func (r *replica) stream() (entries []queue.Entry[queue.Job]) {
	r.t.Helper()
	q := must(r.client.Queue(r.t.Context()))(r.t)
	head := must(q.Jobs.Head(r.t.Context()))(r.t)
	ctx, cancel := context.WithTimeout(r.t.Context(), testenv.Patience)
	defer cancel()
	if head.Behind(0) > 0 {
		_ = q.Jobs.Follow(ctx, 0, func(entry queue.Entry[queue.Job]) {
			if entries = append(entries, entry); entry.Sequence == head.Last {
				cancel()
			}
		})
	}
	return entries
}
