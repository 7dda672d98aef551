package cbcside

import (
	"sync"
	"time"

	"cbgw/sbcap"
)

// Past these, a CBC's messages wait in its association. Reloads have more
// room, so that a warning is read although a storm of them came before it.
const (
	maxFirst, maxFirstOctets     = 64, 4 << 20
	maxReloads, maxReloadsOctets = 1 << 16, 32 << 20
)

// arrival is a message, or why it was discarded.
type arrival struct {
	octets  int
	message sbcap.Message
	err     error
	request *incoming // if it is one
}

// inbox is what a CBC has sent and has yet to be answered, for one reader and one taker. Messages keep
// their order, but reloads give way to the rest. The log puts them back in their place.
type inbox struct {
	mu             sync.Mutex
	changed        sync.Cond
	closed         bool
	first, reloads line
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

func (l *line) reaches(count, octets int) bool { return len(l.arrivals) >= count || l.octets >= octets }

func newInbox() *inbox {
	b := &inbox{}
	b.changed.L = &b.mu
	return b
}

// put returns once there is room for another.
func (b *inbox) put(a arrival) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if in := a.request; in != nil && in.readable && in.decoded.IsReload() {
		b.reloads.push(a)
	} else {
		b.first.push(a)
	}
	b.changed.Broadcast()
	for b.first.reaches(maxFirst, maxFirstOctets) || b.reloads.reaches(maxReloads, maxReloadsOctets) {
		b.changed.Wait()
	}
}

// take returns the next message, or false once the inbox is closed and empty.
func (b *inbox) take() (arrival, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	defer b.changed.Broadcast()
	for ; len(b.first.arrivals)+len(b.reloads.arrivals) == 0; b.changed.Wait() {
		if b.closed {
			return arrival{}, false
		}
	}
	if len(b.first.arrivals) > 0 {
		return b.first.pop(), true
	}
	a := b.reloads.pop()
	a.request.Turn = time.Now()
	return a, true
}

func (b *inbox) close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closed = true
	b.changed.Broadcast()
}
