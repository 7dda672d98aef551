package gateway

import (
	"context"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	ledger "cbgw/internal/oldledger"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/ran"
)

const (
	// maxGivenUp is how many requests that were given up on a link keeps, in case their answers come late.
	maxGivenUp = 64
	// idleAwaiting is how many requests an idle link keeps room for.
	idleAwaiting = 4
	// maxAwaited is how many may be unanswered: a long catch-up, and more.
	maxAwaited = 16 << 10
)

// link is an association with an eNodeB.
type link struct {
	conn transport.Conn

	// The dispatcher's alone.
	site     *ledger.Site // nil unless the link is routed to
	name     string
	index    int           // in the dispatcher's list
	owed     time.Time     // since when it has waited for catch-up; zero if it is level
	missed   uint64        // the first job that it was not offered, while it waits
	lastJob  uint64        // that a fan-out sent it; none before that may follow as it stands
	catchUps *rate.Limiter // those that it asks for after its first
	// superseded is set once a newer association has taken its Global eNB ID.
	superseded bool

	mu       sync.Mutex
	awaiting []awaited // oldest first
	givenUp  int       // how many of them
}

// awaited is a request that has no answer yet.
type awaited struct {
	round   *round
	site    *ledger.Site
	givenUp bool // its round has counted it already
}

func (a awaited) resolve(ctx context.Context, result queue.Result, reason string, report ran.Report) {
	a.round.outbox.addOutcome(a.round.subject, result, reason, queue.Answer{ENB: a.site.ID, Report: report})
	if !a.givenUp {
		a.round.count(ctx, a.site.ID, result, reason)
	}
}

// expect notes a request, and returns how many are unanswered.
func (l *link) expect(r *round) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.awaiting = append(l.awaiting, awaited{round: r, site: l.site})
	return len(l.awaiting)
}

// claim removes the oldest matching request, preferring one that is still waited for.
func (l *link) claim(matches func(*round) bool) (awaited, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	i := l.find(matches, false)
	if i < 0 {
		i = l.find(matches, true)
	}
	if i < 0 {
		return awaited{}, false
	}
	return l.remove(i), true
}

func (l *link) remove(i int) awaited {
	a := l.awaiting[i]
	if a.givenUp {
		l.givenUp--
	}
	if l.awaiting = slices.Delete(l.awaiting, i, i+1); len(l.awaiting) == 0 && cap(l.awaiting) > idleAwaiting {
		l.awaiting = nil // a long catch-up leaves no memory behind
	}
	return a
}

// giveUp stops waiting for the oldest matching request, and returns it as it was.
func (l *link) giveUp(matches func(*round) bool) (awaited, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	i := l.find(matches, false)
	if i < 0 {
		return awaited{}, false
	}
	a := l.awaiting[i]
	l.awaiting[i].givenUp = true
	if l.givenUp++; l.givenUp > maxGivenUp {
		l.remove(slices.IndexFunc(l.awaiting, func(a awaited) bool { return a.givenUp }))
	}
	return a, true
}

func (l *link) find(matches func(*round) bool, givenUp bool) int {
	return slices.IndexFunc(l.awaiting, func(a awaited) bool { return a.givenUp == givenUp && matches(a.round) })
}

// abandon records every request that is still waited for as silent.
func (l *link) abandon(ctx context.Context, reason string) {
	l.mu.Lock()
	awaiting := l.awaiting
	l.awaiting, l.givenUp = nil, 0
	l.mu.Unlock()
	for _, a := range awaiting {
		if !a.givenUp {
			a.resolve(ctx, queue.ResultSilent, reason, ran.Report{})
		}
	}
}
