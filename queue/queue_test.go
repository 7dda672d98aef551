package queue

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/node/embedded"
	"cbgw/internal/testenv"
)

func startServer(t *testing.T) Options {
	t.Helper()
	server, err := embedded.StartNATS(t.TempDir(), slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	return Options{Connect: []nats.Option{server.Connect()}}
}

func open(t *testing.T, options Options) *Queue {
	t.Helper()
	q, err := Open(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(q.Close)
	return q
}

func newJob(kind JobKind, size int) *Job {
	return &Job{Request: Request{ID: NewID(), Kind: kind, PDU: make([]byte, size)}, Deadline: time.Now().Add(testenv.Patience)}
}

func submit(t *testing.T, q *Queue, job *Job) *Job {
	t.Helper()
	record := must(job.MarshalBinary())(t)
	testenv.Eventually(t, "the stream takes the job", func() bool { return q.Jobs.Append(job.ID.String(), record)(t.Context()) == nil })
	return job
}

// follow returns a function that waits for the next entry, and the follower's end.
func follow(t *testing.T, q *Queue, after Sequence) (next func() Entry[Job], ended <-chan error) {
	entries, end := make(chan Entry[Job], 100), make(chan error, 1)
	go func() { end <- q.Jobs.Follow(t.Context(), after, func(e Entry[Job]) { entries <- e }) }()
	return func() Entry[Job] {
		t.Helper()
		select {
		case entry := <-entries:
			return entry
		case <-time.After(testenv.Patience):
			t.Fatal("no entry came")
			return Entry[Job]{}
		}
	}, end
}

func TestFollowersGetEveryJobInOrder(t *testing.T) {
	q := open(t, startServer(t))
	var jobs []*Job
	for range 12 { // more than a follower reads ahead, and each the largest legal request
		jobs = append(jobs, submit(t, q, newJob(JobWrite, 930_000)))
	}
	next, _ := follow(t, q, 1)
	jobs = append(jobs, submit(t, q, newJob(JobStop, 20)))
	for i, job := range jobs[1:] {
		if got := next(); got.Err != nil || got.Sequence != Sequence(i+2) || got.Record.ID != job.ID || len(got.Record.PDU) != len(job.PDU) {
			t.Fatalf("entry %d is %v with %d octets (%v), want job %d", got.Sequence, got.Record.ID, len(got.Record.PDU), got.Err, i+2)
		}
	}
}

func TestAFollowerOutlivesItsConsumer(t *testing.T) {
	q := open(t, startServer(t))
	next, _ := follow(t, q, 0)
	submit(t, q, newJob(JobWrite, 1))
	next()
	for name := range q.Jobs.handle.ConsumerNames(t.Context()).Name() {
		if err := q.Jobs.handle.DeleteConsumer(t.Context(), name); err != nil {
			t.Fatal(err)
		}
	}
	if job := submit(t, q, newJob(JobWrite, 1)); next().Record.ID != job.ID {
		t.Error("the follower repeated or skipped a job")
	}
}

func TestAnUnreadableRecordDoesNotStopAFollower(t *testing.T) {
	q := open(t, startServer(t))
	if _, err := q.conn.js.Publish(t.Context(), jobsSubject, []byte("noise")); err != nil {
		t.Fatal(err)
	}
	job := submit(t, q, newJob(JobWrite, 1))
	next, _ := follow(t, q, 0)
	if first, second := next(), next(); first.Err == nil || second.Record.ID != job.ID {
		t.Errorf("got %+v and %+v", first, second)
	}
}

func TestABatchPublishedTwiceIsStoredOnce(t *testing.T) {
	q, replica := open(t, startServer(t)), Replica{"gw", NewID()}
	for _, number := range []uint64{1, 1, 2} {
		if err := q.Publish(t.Context(), &Batch{Replica: replica, Number: number}); err != nil {
			t.Fatal(err)
		}
	}
	if head, err := q.Events.Head(t.Context()); err != nil || head.Behind(0) != 2 || head.Behind(5) != 0 {
		t.Errorf("the head is %+v (%v)", head, err)
	}
}

func TestBeforeFindsATime(t *testing.T) {
	q := open(t, startServer(t))
	next, _ := follow(t, q, 0)
	var stamps []time.Time
	for range 5 {
		submit(t, q, newJob(JobWrite, 1))
		stamps = append(stamps, next().Stamp)
	}
	for want, stamp := range append(stamps, stamps[4].Add(time.Hour)) {
		if got, err := q.Jobs.Before(t.Context(), stamp); err != nil || got != Sequence(want) {
			t.Errorf("got %d (%v), want %d", got, err, want)
		}
	}
}

func TestAReplacedStreamEndsItsFollowers(t *testing.T) {
	options := startServer(t)
	q := open(t, options)
	next, ended := follow(t, q, 0)
	submit(t, q, newJob(JobWrite, 1))
	next()
	if err := q.conn.js.DeleteStream(t.Context(), jobsStream); err != nil {
		t.Fatal(err)
	}
	if open(t, options).Jobs.Epoch() == q.Jobs.Epoch() {
		t.Error("the new stream has the old epoch")
	}
	if err := <-ended; !errors.Is(err, ErrReplaced) {
		t.Errorf("the follower ended with %v", err)
	}
}

// A restored stream keeps its epoch, and gives sequences that were read already to new jobs.
func TestARewoundStreamEndsItsFollowers(t *testing.T) {
	options := startServer(t)
	submit(t, open(t, options), newJob(JobWrite, 1))
	q := open(t, options)
	next, ended := follow(t, q, 0)
	next()
	config := q.Jobs.handle.CachedInfo().Config
	if err := q.conn.js.DeleteStream(t.Context(), jobsStream); err != nil {
		t.Fatal(err)
	}
	if _, err := q.conn.js.CreateStream(t.Context(), config); err != nil {
		t.Fatal(err)
	}
	submit(t, q, newJob(JobStop, 1))
	select {
	case err := <-ended:
		if !errors.Is(err, ErrReplaced) {
			t.Errorf("the follower ended with %v", err)
		}
	case <-time.After(testenv.Patience):
		t.Error("the follower went on, and will never read the Stop")
	}
}

func TestUnsafeStreamsAreReported(t *testing.T) {
	options := startServer(t)
	js := open(t, options).conn.js
	for want, spoil := range map[string]func(*jetstream.StreamConfig){
		"storage must be file":        func(c *jetstream.StreamConfig) { c.Storage = jetstream.MemoryStorage },
		"retention must be limits":    func(c *jetstream.StreamConfig) { c.Retention = jetstream.InterestPolicy },
		"max_age must be 912h":        func(c *jetstream.StreamConfig) { c.MaxAge = 7 * 24 * time.Hour },
		"max_msgs":                    func(c *jetstream.StreamConfig) { c.MaxMsgsPerSubject = 1000 },
		"max_bytes must be unlimited": func(c *jetstream.StreamConfig) { c.MaxBytes = 1 << 30 },
		"must not be async":           func(c *jetstream.StreamConfig) { c.PersistMode = jetstream.AsyncPersistMode },
	} {
		config := jobsConfig()
		spoil(&config)
		if err := js.DeleteStream(t.Context(), jobsStream); err != nil {
			t.Fatal(err)
		}
		if _, err := js.CreateStream(t.Context(), config); err != nil {
			t.Fatal(err)
		}
		_, err := Open(t.Context(), options)
		if unsafe, ok := errors.AsType[*UnsafeError](err); !ok || len(unsafe.Faults) != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOpenNamesAMistakeInItsOptions(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), testenv.Patience)
	defer cancel()
	alone := startServer(t)
	alone.Replicas = 3
	if _, err := Open(ctx, alone); !errors.Is(err, errReplicasNeedCluster) {
		t.Errorf("three replicas on one server: %v", err)
	}
	if _, err := Open(ctx, Options{URL: "nats://user:hunter2@127.0.0.1:port"}); !errors.Is(err, errBadURL) || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("a bad URL: %v", err)
	}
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

func TestABookmarkIsVerifiedByItsStamp(t *testing.T) {
	q := open(t, startServer(t))
	next, _ := follow(t, q, 0)
	submit(t, q, newJob(JobWrite, 1))
	submit(t, q, newJob(JobWrite, 1))
	first, last := next(), next()
	for mark, want := range map[Bookmark]error{
		{}:               nil,
		{1, first.Stamp}: nil,
		{2, last.Stamp}:  nil,
		{1, last.Stamp}:  ErrReplaced,
		{2, first.Stamp}: ErrReplaced,
		{3, last.Stamp}:  ErrReplaced,
	} {
		if err := q.Jobs.Verify(t.Context(), mark); !errors.Is(err, want) {
			t.Errorf("%v: got %v, want %v", mark, err, want)
		}
	}
}

// A leader of NATS 2.10 without its followers answers a repeat in this way.
func TestAnAcknowledgementWithNoSequenceStoresNothing(t *testing.T) {
	q := open(t, startServer(t))
	leader := open(t, q.conn.options).conn.nats
	must(leader.Subscribe("uncommitted", func(m *nats.Msg) { _ = m.Respond([]byte(`{"stream":"CBGW_JOBS","seq":0,"duplicate":true}`)) }))(t)
	if err := leader.Flush(); err != nil {
		t.Fatal(err)
	}
	stream := &Stream[Job]{conn: q.conn, name: jobsStream, subject: "uncommitted"}
	if err := stream.Append("id", []byte("job"))(t.Context()); err == nil || !strings.Contains(err.Error(), "has not stored") {
		t.Errorf("got %v", err)
	}
}

func TestSupportedVersions(t *testing.T) {
	for version, supported := range map[string]bool{"2.9.10": false, "2.10.29": false, "2.11.0": true, "2.15.3-RC.1": true, "3.0.0": false, "noise": false} {
		if err := checkVersion(version); (err == nil) != supported {
			t.Errorf("%s: %v", version, err)
		}
	}
}
