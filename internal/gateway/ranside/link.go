package ranside

import (
	"context"
	"net/netip"
	"slices"
	"sync"
	"time"

	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/ledger"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/ran"
)

const (
	// maxGivenUp is how many requests that were given up on a link keeps, in case their answers come late.
	maxGivenUp = 64
	// idleAwaiting is how many requests an idle link keeps memory for.
	idleAwaiting = 4
	// maxAwaited is how many may be unanswered: a long catch-up, and more.
	maxAwaited = 16 << 10
)

// link is an association with a site.
type link struct {
	conn    transport.Conn
	address netip.Addr // the peer's, without the port, which changes when a site reconnects
	radio   Radio
	unanswered
	lastAnswer, lastProbeAnswer sharedTime

	// Only the dispatcher's methods use these.
	route      plan.Link[*link]
	name       string
	addedTo    ran.SiteID // the site that it last added itself to
	tookID     time.Time  // when it took its ID from an association that was up, if it did
	superseded bool       // a newer association has taken its ID
}

func newLink(conn transport.Conn, radio Radio) *link {
	l := &link{conn: conn, address: conn.RemoteAddr().Addr(), radio: radio}
	l.route.Peer, l.awaiting = l, make([]awaited, 0, 1) // so that its first fan-out allocates nothing
	return l
}

// sharedTime is a time that is safe for concurrent use.
type sharedTime struct {
	mu sync.Mutex
	at time.Time
}

func (s *sharedTime) set(at time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.at = at
}

func (s *sharedTime) get() time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.at
}

// hangUp ends the association without waiting. It does not abort it, which crashes some sites.
func (l *link) hangUp() {
	go func() { _ = l.conn.Close() }() // a close that fails has aborted, which does as well
}

// unanswered is the requests that a site has been sent and has not answered. It is safe for concurrent use.
type unanswered struct {
	mu              sync.Mutex
	awaiting        []awaited // oldest first
	givenUp, writes int       // how many of them
}

// awaited is one request to one site.
type awaited struct {
	round     *round
	link      *link
	site      *ledger.Site
	givenUp   bool // its round has counted it already
	rewritten bool // it is a Kill that was answered late, and the site has been sent the warning since
}

// expect notes a request, and returns how many are unanswered.
func (u *unanswered) expect(request awaited) int {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.awaiting = append(u.awaiting, request)
	if request.round.isWrite() {
		u.writes++
	}
	return len(u.awaiting)
}

// claim removes the oldest matching request, preferring one that is still waited for.
func (u *unanswered) claim(matches func(*round) bool) (awaited, bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	i := u.find(matches, false)
	if i < 0 {
		i = u.find(matches, true)
	}
	if i < 0 {
		return awaited{}, false
	}
	return u.remove(i), true
}

func (u *unanswered) remove(i int) awaited {
	a := u.awaiting[i]
	if a.givenUp {
		u.givenUp--
	}
	if a.round.isWrite() {
		u.writes--
	}
	// Sites answer in order, so the gap is closed from the front, where there is little to move.
	if len(u.awaiting) > idleAwaiting {
		copy(u.awaiting[1:], u.awaiting[:i])
		u.awaiting[0], u.awaiting = awaited{}, u.awaiting[1:]
		if len(u.awaiting) == idleAwaiting {
			u.awaiting = slices.Clone(u.awaiting) // a long catch-up leaves no memory behind
		}
	} else {
		u.awaiting = slices.Delete(u.awaiting, i, i+1)
	}
	return a
}

// giveUp stops waiting for the oldest matching request, and returns it as it was.
func (u *unanswered) giveUp(matches func(*round) bool) (awaited, bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	i := u.find(matches, false)
	if i < 0 {
		return awaited{}, false
	}
	a := u.awaiting[i]
	u.awaiting[i].givenUp = true
	if u.givenUp++; u.givenUp > maxGivenUp {
		u.remove(slices.IndexFunc(u.awaiting, func(a awaited) bool { return a.givenUp }))
	}
	return a, true
}

func (u *unanswered) find(matches func(*round) bool, givenUp bool) int {
	return slices.IndexFunc(u.awaiting, func(a awaited) bool { return a.givenUp == givenUp && matches(a.round) })
}

// awaitsWrite reports whether a matching write is unanswered.
func (u *unanswered) awaitsWrite(matches func(*round) bool) bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.writes > 0 && slices.ContainsFunc(u.awaiting, func(a awaited) bool { return a.round.isWrite() && matches(a.round) })
}

// abandon records every request that is still waited for as silent.
func (u *unanswered) abandon(ctx context.Context, reason string) {
	u.mu.Lock()
	awaiting := u.awaiting
	u.awaiting, u.givenUp, u.writes = nil, 0, 0
	u.mu.Unlock()
	for _, a := range awaiting {
		if !a.givenUp {
			a.resolve(ctx, queue.ResultSilent, reason, ran.Report{})
		}
	}
}
