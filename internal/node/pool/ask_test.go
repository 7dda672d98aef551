package pool

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"cbgw/internal/gateway/health"
	"cbgw/queue"
)

func answering(node string, sites int) func(context.Context, Question) health.Answers {
	return func(context.Context, Question) health.Answers {
		time.Sleep(10 * time.Second)
		return health.Answers{Node: node, Answered: sites}
	}
}

func wantResults(t *testing.T, results []health.Answers, want string) {
	t.Helper()
	var got string
	for _, result := range results {
		got += fmt.Sprintf("[%s %d %s]", result.Node, result.Answered, result.Fault)
	}
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAQuestionAccountsForEveryReplica(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b, hung := replica("a", "1", "1h"), replica("b", "2", "1h"), replica("hung", "3", "1h")
		var here, there *Asker
		var outage error
		here = NewAsker(a, "a", answering("a", 1), func(m queue.PeerMessage) error { there.Hear(m); return outage })
		there = NewAsker(b, "b", answering("b", 2), func(m queue.PeerMessage) error { here.Hear(m); return nil })
		go there.Run(t.Context())

		for _, m := range []queue.PeerMessage{{Node: "killed", Says: queue.SaysHere}, {Node: "left", Says: queue.SaysHere}, {Node: "left", Says: queue.SaysGone}} {
			a.Hear(m, time.Now().Add(-time.Minute))
		}
		go func() {
			for ticks := time.Tick(beat); ; {
				a.Hear(heartbeat(b, time.Now()), time.Now())
				a.Hear(heartbeat(hung, time.Now()), time.Now())
				a.Hear(queue.PeerMessage{Node: "old", Says: queue.SaysHere}, time.Now())
				select {
				case <-ticks:
				case <-t.Context().Done():
					return
				}
			}
		}()
		synctest.Wait()
		wantResults(t, here.Ask(t.Context(), Question{Probe: true}), "[a 1 ][b 2 ][hung 0 it did not reply in time][killed 0 it cannot be heard][old 0 it runs an earlier release]")

		outage = errors.New("no NATS")
		wantResults(t, here.Ask(t.Context(), Question{Probe: true})[:2], "[a 1 ][b 0 it cannot be asked: no NATS]")
		synctest.Wait()
	})
}
