package gateway

import (
	"context"
	"sync"
	"time"
)

// within polls holds until it is true or the time is up.
func within(limit time.Duration, holds func() bool) bool {
	for deadline := time.Now().Add(limit); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}

// crew is goroutines that are stopped together.
type crew struct {
	ctx     context.Context
	cancel  context.CancelFunc
	members sync.WaitGroup
}

func newCrew(values context.Context) *crew {
	ctx, cancel := context.WithCancel(context.WithoutCancel(values))
	return &crew{ctx: ctx, cancel: cancel}
}

func (c *crew) start(work func(context.Context)) { c.members.Go(func() { work(c.ctx) }) }

func (c *crew) stop() {
	c.cancel()
	c.members.Wait()
}

// signal wakes a goroutine without ever blocking. Several calls may wake it once.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// wait reports whether the signal came before ctx ended.
func (s signal) wait(ctx context.Context) bool {
	select {
	case <-s:
		return true
	case <-ctx.Done():
		return false
	}
}
