// Package ranside sends jobs to sites and records their answers, for any radio.
//
// One goroutine, the dispatcher, owns the planner and does what it says. Each
// association has a session that reads it. They share only a link's list of
// unanswered requests, and the rounds that those belong to.
package ranside

import (
	"context"
	"log/slog"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/trace"
	"golang.org/x/sync/semaphore"

	"cbgw/cbs"
	"cbgw/internal/coverage"
	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/ledger"
	"cbgw/internal/limits"
	"cbgw/ran"
)

const (
	// readAhead is how many deliveries may wait for the dispatcher before Deliver does.
	readAhead = 4096
	// tickInterval is how often the dispatcher does what needs no event.
	tickInterval = 500 * time.Millisecond
)

// Options are what the side uses.
type Options struct {
	Node          string
	PLMNs         []ran.PLMN
	MaxSites      int
	CatchUpWindow time.Duration
	TrimCellLists bool
	Started       time.Time

	// ReadToEnd asks the log to read the jobs stream to its end, and to say when it has. It does not block.
	ReadToEnd func()
	Directory *directory.Directory
	Outbox    *outbox.Outbox
	Health    *health.State
	Logger    *slog.Logger
	Tracer    trace.Tracer
	Metrics   metrics.Sites
	Coverage  *coverage.Latest // optional
}

// Side is safe for concurrent use.
type Side struct {
	options    Options
	dispatcher *dispatcher
	recorder   *recorder
	references references

	deliveries      chan delivery
	readAheadOctets *semaphore.Weighted
	calls           chan func()
	stopped         chan struct{}
}

// published is what the dispatcher tells other goroutines of its state.
type published struct {
	load    atomic.Pointer[ledger.Load]
	pending atomic.Int64 // deliveries that it has not finished with
	busy    atomic.Bool  // it has a catch-up to send, now or soon

	mu        sync.Mutex
	connected map[ran.SiteKind]int
}

// New returns a side that does nothing until it is Run.
func New(options Options) *Side {
	r := newRecorder(options)
	return &Side{
		options: options, recorder: r, dispatcher: newDispatcher(options, r),
		deliveries: make(chan delivery, readAhead), readAheadOctets: semaphore.NewWeighted(limits.ReadAhead),
		calls: make(chan func()), stopped: make(chan struct{}),
		references: references{known: map[cbs.Reference]referenceUse{}},
	}
}

// Connected counts this replica's sites.
func (s *Side) Connected() map[ran.SiteKind]int {
	p := &s.dispatcher.published
	p.mu.Lock()
	defer p.mu.Unlock()
	return maps.Clone(p.connected)
}

// Idle reports whether every job that was delivered has been sent and answered.
func (s *Side) Idle() bool {
	p := &s.dispatcher.published
	return p.pending.Load() == 0 && !p.busy.Load() && s.recorder.open.Load() == 0
}

// do runs call on the dispatcher's goroutine, after the deliveries made so far. It waits for that, unless Run has ended.
func (s *Side) do(call func()) {
	done := make(chan struct{})
	select {
	case s.calls <- func() { call(); close(done) }:
		<-done
	case <-s.stopped:
	}
}

// Run is the dispatcher's goroutine. It must outlive every Serve. A delivery always goes first.
func (s *Side) Run(ctx context.Context) {
	d, tick, alarm := s.dispatcher, time.NewTicker(tickInterval), time.NewTimer(0)
	hourly := time.Tick(time.Hour)
	defer close(s.stopped)
	defer d.sender.sealCatchUps(ctx)
	always := make(chan time.Time)
	close(always)
	take := func(next delivery) {
		d.take(ctx, next, time.Now())
		s.readAheadOctets.Release(next.octets())
		d.published.pending.Add(-1)
	}

	for {
		select {
		case next := <-s.deliveries:
			take(next)
			continue
		default:
		}

		var due <-chan time.Time
		if more, until := d.catchUp(ctx, time.Now()); more {
			due = always
		} else if !until.IsZero() {
			alarm.Reset(time.Until(until))
			due = alarm.C
		}
		select {
		case next := <-s.deliveries:
			take(next)
		case call := <-s.calls:
			for range len(s.deliveries) {
				take(<-s.deliveries)
			}
			call()
		case <-due:
		case <-tick.C:
			d.tick(ctx, time.Now())
		case now := <-hourly:
			s.references.forget(now)
			s.recorder.kills.forget(now)
		case <-ctx.Done():
			return
		}
	}
}
