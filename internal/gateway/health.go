package gateway

import (
	"context"
	"errors"
	"sync"
	"time"

	"cbgw/internal/wait"
	"cbgw/queue"
)

const (
	monitorInterval = 250 * time.Millisecond
	// levelFor is how long a replica counts as level after it last proved so.
	levelFor = 3 * time.Second

	// A process that did not run for frozenAfter has requests in its sockets of
	// unknown age. Their CBC may have gone through another replica since, and
	// stopped them, so writes are refused for thawTime.
	frozenAfter = 5 * time.Second
	thawTime    = 500 * time.Millisecond

	// rollCallInterval is how often a replica says again which eNodeBs it has.
	rollCallInterval = time.Hour
)

var (
	errStarting = errors.New("starting: the log is not read yet")
	errStopping = errors.New("shutting down")
	errBehind   = errors.New("not level with the log: NATS cannot be reached, or this replica is behind")
	errThawing  = errors.New("the process was paused, and requests that waited meanwhile may be out of date")
)

// health is whether the replica is fit for traffic.
type health struct {
	level chan struct{} // closed once the log has been read to its end

	mu      sync.Mutex
	state   error // nil while serving
	levelAt time.Time
	beat    time.Time
	thawed  time.Time
}

func newHealth() *health { return &health{level: make(chan struct{}), state: errStarting} }

func (h *health) set(state error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.state = state
}

func (h *health) ready(now time.Time) error {
	if h.thawing(now) {
		return errThawing
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.state == nil && now.Sub(h.levelAt) > levelFor {
		return errBehind
	}
	return h.state
}

// thawing also notes that the process is running now.
func (h *health) thawing(now time.Time) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !h.beat.IsZero() && now.Sub(h.beat) > frozenAfter {
		h.thawed = now.Add(thawTime)
	}
	if now.After(h.beat) {
		h.beat = now
	}
	return now.Before(h.thawed)
}

func (h *health) wasLevel(at time.Time) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.levelAt.IsZero() {
		close(h.level)
	}
	h.levelAt = at
}

// monitor keeps the health and the gauges current, and does the hourly chores.
func (g *Gateway) monitor(ctx context.Context, events *eventReader) {
	// Under a steady flow of jobs the newest head is never reached, so each is kept until it is.
	target := g.queue.Jobs.RecentHead()
	rollCall := time.Now()
	for pause := monitorInterval / 16; wait.For(ctx, pause); pause = min(2*pause, monitorInterval) {
		now, head, folded := time.Now(), g.queue.Jobs.RecentHead(), g.dispatcher.position()
		if head.Behind(folded) == 0 {
			target = head
		}
		if target.Behind(folded) == 0 {
			if events.replayed.Load() && g.dispatcher.settled(now) {
				g.health.wasLevel(target.Asked)
			}
			target = head
		}
		g.metrics.ready.Set(truth(g.health.ready(now) == nil))
		g.metrics.queueLag.WithLabelValues("jobs").Set(float64(head.Behind(folded)))
		g.metrics.queueLag.WithLabelValues("events").Set(float64(g.queue.Events.RecentHead().Behind(queue.Sequence(events.position.Load()))))
		g.directory.expire(now)
		if now.Sub(rollCall) > rollCallInterval {
			rollCall = now
			g.dispatcher.rollCall.raise()
		}
	}
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
