package queue

import (
	"context"
	"time"
)

// A signal wakes one goroutine without ever blocking. Several calls may wake it once.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// happens reports whether event is raised or closed within the limit, and before ctx ends.
func happens(ctx context.Context, event <-chan struct{}, limit time.Duration) bool {
	select {
	case <-event:
		return true
	default:
	}
	select {
	case <-event:
		return true
	case <-time.After(limit):
	case <-ctx.Done():
	}
	return false
}

// A change wakes all who wait for some state to change. The state's own lock guards it.
type change struct{ next chan struct{} }

func (c *change) awaited() <-chan struct{} {
	if c.next == nil {
		c.next = make(chan struct{})
	}
	return c.next
}

func (c *change) announce() {
	if c.next != nil {
		close(c.next)
		c.next = nil
	}
}
