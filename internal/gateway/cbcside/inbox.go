package cbcside

import (
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/sbcap"
)

// Past these, a CBC's messages wait in its association. Reloads have more
// room, so that a warning is read although a storm of them came before it.
const (
	maxFirst, maxFirstOctets   = 64, 4 << 20
	maxBehind, maxBehindOctets = 1 << 16, 32 << 20
)

// arrival is a message, or why it was discarded.
type arrival struct {
	octets  int
	message sbcap.Message
	err     error
	request *incoming // if it is one
}

// inbox is what a CBC has sent and has yet to be answered, for one reader and one taker. Messages
// keep their order, but that one may pass reloads if their order makes no difference on air.
type inbox struct {
	mu      sync.Mutex
	changed sync.Cond
	closed  bool

	first, behind line
	// Of those behind: the reloads of each warning, those that replace, and what had to wait for them.
	reloads   map[cbs.Reference]int
	replacing int
	waiting   int
}

type line struct {
	arrivals []arrival
	octets   int
}

func (l *line) push(a arrival) { l.arrivals, l.octets = append(l.arrivals, a), l.octets+a.octets }

func (l *line) pop() (a arrival) {
	a, l.arrivals[0] = l.arrivals[0], arrival{}
	l.arrivals, l.octets = l.arrivals[1:], l.octets-a.octets
	return a
}

func newInbox() *inbox {
	b := &inbox{reloads: map[cbs.Reference]int{}}
	b.changed.L = &b.mu
	return b
}

// put returns once there is room for another.
func (b *inbox) put(a arrival) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if in := a.request; in != nil && in.readable && (in.decoded.IsReload() || b.mustWait(in)) {
		b.behind.push(a)
		b.count(in, 1)
	} else {
		b.first.push(a)
	}
	b.changed.Broadcast()
	for len(b.first.arrivals)+b.waiting >= maxFirst || b.first.octets >= maxFirstOctets || len(b.behind.arrivals) >= maxBehind || b.behind.octets >= maxBehindOctets {
		b.changed.Wait()
	}
}

func (b *inbox) mustWait(in *incoming) bool {
	switch action := in.decoded.Action(); {
	case b.waiting > 0 || b.reloads[in.decoded.Reference()] > 0:
		return true
	case action == ledger.StopAll:
		return len(b.reloads) > 0
	default:
		return action == ledger.Replace && b.replacing > 0
	}
}

func (b *inbox) count(in *incoming, n int) {
	if !in.decoded.IsReload() {
		b.waiting += n
		return
	}
	reference := in.decoded.Reference()
	if b.reloads[reference] += n; b.reloads[reference] == 0 {
		delete(b.reloads, reference)
	}
	if in.decoded.Action() == ledger.Replace {
		b.replacing += n
	}
}

// take returns the next message, or false once the inbox is closed and empty.
func (b *inbox) take() (arrival, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	defer b.changed.Broadcast()
	for ; len(b.first.arrivals)+len(b.behind.arrivals) == 0; b.changed.Wait() {
		if b.closed {
			return arrival{}, false
		}
	}
	if len(b.first.arrivals) > 0 {
		return b.first.pop(), true
	}
	// It counts as received now, as it would if it had waited in its association.
	a, now := b.behind.pop(), time.Now()
	a.request.Received, a.request.queued = now, now.Sub(a.request.Received)
	b.count(a.request, -1)
	return a, true
}

func (b *inbox) close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closed = true
	b.changed.Broadcast()
}
