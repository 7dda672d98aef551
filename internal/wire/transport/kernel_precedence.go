//go:build linux && !386

package transport

import (
	"math/rand/v2"
	"sync"

	"cbgw/internal/wire/transport/link"
)

// Go serves ready sockets first come, first served, so a CBC's request would
// wait behind every site that had something to say. A CBC's reader therefore
// waits on a bell, which the poller rings, and now and then a site's reader too.
// A goroutine woken by another runs next, and looks at its socket for itself.
// That takes no thread and no timer, and costs nothing while the sites are quiet.
//
// Without the bell, a request behind 1,000 answers takes eight times as long to
// be read (BenchmarkRequestInACrowd/answers).

// readsPerRing is how many sites' messages go before a CBC's, on average.
const readsPerRing = 64

var bells sync.Map // of *bell

type bell struct {
	rung   chan struct{}
	silent chan struct{} // closed when reading has been stopped
	err    error         // set before that
}

// newBell returns a bell that lasts until the link stops reading or is released.
func newBell(l *kernelLink) *bell {
	b := &bell{rung: make(chan struct{}, 1), silent: make(chan struct{})}
	bells.Store(b, nil)
	go func() {
		defer close(b.silent)
		defer bells.Delete(b)
		b.err = l.raw.Read(func(uintptr) bool {
			link.Signal(b.rung)
			return false
		})
	}()
	return b
}

// await stands in for the poller's Read.
func (b *bell) await(l *kernelLink) error {
	for {
		select {
		case <-b.silent:
			return b.err
		default:
		}
		var got bool
		if err := l.raw.Control(func(fd uintptr) { got = l.receive(fd) }); err != nil || got {
			return err
		}
		select {
		case <-b.rung:
		case <-b.silent:
		}
	}
}

// giveCBCsATurn draws lots, since a counter would be shared between the cores.
func giveCBCsATurn() {
	if rand.N(readsPerRing) == 0 {
		for b := range bells.Range {
			link.Signal(b.(*bell).rung)
		}
	}
}
