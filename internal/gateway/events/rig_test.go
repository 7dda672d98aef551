package events

import (
	"bytes"
	"context"
	"log/slog"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/gateway/checkpoint"
	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/siteset"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/queue"
	"cbgw/ran"
)

var home = ran.PLMN{0x00, 0xf1, 0x10}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func enb(number uint32) ran.SiteID { return ran.ENBID{PLMN: home, Number: number}.Site() }

func connected(number uint32) queue.Event {
	return queue.Event{Link: &queue.Link{Change: queue.Connected, ID: enb(number), TAIs: []ran.TrackingArea{{PLMN: home, TAC: 1}}}}
}

var siteAddress = netip.MustParseAddr("192.0.2.1")

func killed(job queue.ID, number uint32) queue.Event {
	return queue.Event{Outcome: &queue.Outcome{
		Subject: queue.Subject{Job: job, Procedure: queue.ProcedureKill}, Result: queue.ResultIdle, Sites: []queue.Answer{{Site: enb(number), Address: siteAddress}},
	}}
}

// pool is a NATS server, and the events that a test publishes to it.
type pool struct {
	*testing.T
	nats    *natstest.Server
	url     string // for the readers
	options queue.Options
	q       *queue.Queue
	js      jetstream.JetStream
	runs    map[string]*queue.Batch
}

func newPool(t *testing.T, settings string, options queue.Options) *pool {
	t.Parallel()
	p := &pool{T: t, nats: natstest.Start(t, settings), options: options, runs: map[string]*queue.Batch{}}
	p.url = p.nats.URL()
	p.q = p.open(p.url)
	conn := must(nats.Connect(p.url, nats.MaxReconnects(-1), nats.ReconnectWait(50*time.Millisecond)))
	t.Cleanup(conn.Close)
	p.js = must(jetstream.New(conn))
	return p
}

func (p *pool) open(url string) *queue.Queue {
	options := p.options
	options.URL = url
	q := must(queue.Open(p.Context(), options))
	p.Cleanup(q.Close)
	return q
}

// publish stores a node's next batch.
func (p *pool) publish(node string, events ...queue.Event) {
	if p.runs[node] == nil {
		p.runs[node] = &queue.Batch{Replica: queue.Replica{Node: node, Run: queue.NewID()}}
	}
	batch := p.runs[node]
	batch.Number, batch.Events = batch.Number+1, nil
	for _, event := range events {
		event.At = time.Now()
		batch.Events = append(batch.Events, event)
	}
	if err := p.q.Publish(p.Context(), batch); err != nil {
		p.Fatal(err)
	}
}

// fill publishes as much as makes a checkpoint due.
func (p *pool) fill() {
	for range 4 {
		p.publish("filler", make([]queue.Event, markEvery/2)...)
	}
}

func (p *pool) awaitCheckpoint() (stored queue.Checkpoint) {
	testenv.Eventually(p, "a checkpoint that can be read", func() bool {
		stored, _ = p.q.LoadCheckpoint(p.Context())
		_, err := checkpoint.Unmarshal(stored.State)
		return err == nil
	})
	return stored
}

// replica is a Reader with a real directory, and sides that note what they are given.
type replica struct {
	*Reader
	stop                func()
	outcomes, siteLists atomic.Int64
	restored, replayed  atomic.Bool
	recalled            siteset.Table[checkpoint.Kill]

	mu  sync.Mutex
	log bytes.Buffer
}

func (p *pool) start(node string) *replica {
	r, q := &replica{}, p.open(p.url)
	r.Reader = NewReader(Options{
		Replica: queue.Replica{Node: node, Run: queue.NewID()}, Started: time.Now(), Directory: directory.New(), CBCs: r, Sites: r,
		Logger: slog.New(slog.NewTextHandler(r, nil)), ReadToEnd: func() {},
		Queue: func(ctx context.Context) (*queue.Queue, error) {
			if _, err := q.Events.Head(ctx); err != nil && ctx.Err() == nil {
				q = p.open(p.url)
			}
			return q, ctx.Err()
		},
	})
	ctx, cancel := context.WithCancel(p.Context())
	var running sync.WaitGroup
	running.Go(func() { r.Run(ctx) })
	r.stop = func() { cancel(); running.Wait() }
	p.Cleanup(r.stop)
	testenv.Eventually(p, "the events to be read", r.replayed.Load)
	return r
}

func (r *replica) Write(line []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Write(line)
}

func (r *replica) warnings() (lines []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for line := range strings.Lines(r.log.String()) {
		if !strings.Contains(line, "level=INFO") {
			lines = append(lines, line)
		}
	}
	return lines
}

func (r *replica) Outcome(*queue.Outcome, time.Time)                                      { r.outcomes.Add(1) }
func (r *replica) Report(context.Context, *queue.PWSReport, time.Time, time.Time, string) {}
func (r *replica) Forwarded(queue.ID)                                                     {}
func (r *replica) Replayed(context.Context)                                               { r.replayed.Store(true) }
func (r *replica) Snapshot(time.Time) checkpoint.CBCs                                     { return checkpoint.CBCs{} }
func (r *replica) Restore(checkpoint.CBCs)                                                { r.restored.Store(true) }
func (r *replica) Recall(kills siteset.Snapshot[checkpoint.Kill])                         { r.recalled.Restore(kills) }
func (r *replica) Redescribe([]ran.SiteID)                                                {}
func (r *replica) ListSites(context.Context)                                              { r.siteLists.Add(1) }
