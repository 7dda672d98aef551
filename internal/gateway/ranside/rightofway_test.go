package ranside

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestASessionWaitsForOneFanOutAtMost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var way rightOfWay
		way.give() // with none in progress, waiting would be a deadlock

		var passed atomic.Bool
		release := way.take()
		go func() { way.give(); passed.Store(true) }()
		if synctest.Wait(); passed.Load() {
			t.Fatal("it went on during the fan-out")
		}
		release()
		defer way.take()()
		if synctest.Wait(); !passed.Load() {
			t.Fatal("it waits for the next fan-out too")
		}
	})
}
