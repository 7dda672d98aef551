package queue

import (
	"context"
	"sync"
	"time"
)

// proofs is how recently the stream was read to its end.
type proofs struct {
	wanted signal

	mu      sync.Mutex
	level   time.Time
	raised  change
	overdue bool // someone has waited in vain since
}

func newProofs() *proofs { return &proofs{wanted: newSignal()} }

func (p *proofs) proved(level time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.level, p.overdue = level, false
	p.raised.announce()
}

// await waits for a level after t. Once one caller has waited in vain, the next do not.
func (p *proofs) await(ctx context.Context, t time.Time, limit time.Duration) bool {
	for end := time.Now().Add(limit); ; {
		p.mu.Lock()
		proved := !p.level.Before(t)
		p.overdue = p.overdue || !proved && time.Now().After(end)
		overdue, raised := p.overdue, p.raised.awaited()
		p.mu.Unlock()
		if proved || overdue || ctx.Err() != nil {
			return proved
		}
		p.wanted.raise()
		happens(ctx, raised, time.Until(end))
	}
}
