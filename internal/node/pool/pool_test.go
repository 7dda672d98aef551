package pool

import (
	"strings"
	"testing"
	"time"

	"cbgw/queue"
)

var start = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

const beat = 250 * time.Millisecond

func replica(node, code, window string, cbcs ...string) *Pool {
	p := new(Pool)
	p.Describe(Profile{
		Replica: queue.Replica{Node: node, Run: queue.NewID()}, CBCs: cbcs,
		Own: map[string]string{"node-id": node, "mme-code": code}, Shared: map[string]string{"catch-up-window": window},
	})
	return p
}

func heartbeat(from *Pool, clock time.Time) queue.PeerMessage {
	return queue.PeerMessage{Node: from.own.Replica.Node, Says: queue.SaysHere, Body: from.Say(clock)}
}

func want(t *testing.T, p *Pool, now time.Time, sentences string) {
	t.Helper()
	if got := strings.Join(p.Disagreements(now), " "); got != sentences {
		t.Errorf("got  %s\nwant %s", got, sentences)
	}
}

func TestEachDisagreementIsNamedUntilItsReplicaIsGone(t *testing.T) {
	for sentences, others := range map[string][]*Pool{
		"": {replica("b", "2", "1h"), replica("c", "3", "1h")},

		"Each replica needs its own mme-code, but a and b have 1.": {replica("b", "1", "1h")},
		"Each replica needs its own node-id, but a and a have a.":  {replica("a", "2", "1h")},
		"Each replica needs its own node-id, but b and b have b.":  {replica("b", "2", "1h"), replica("b", "3", "1h")},

		"The replicas must agree on catch-up-window, but it is 1h on a and c; 2h on b.": {replica("b", "2", "2h"), replica("c", "3", "1h")},
	} {
		a, now := replica("a", "1", "1h"), start
		for range 2 {
			for _, other := range append(others, a) {
				now = now.Add(beat)
				a.Hear(heartbeat(other, now), now)
			}
		}
		want(t, a, now, sentences)
		want(t, a, now.Add(forgetAfter+beat), "")
	}
}

func TestAReplicaThatRestartsDoesNotClashWithItself(t *testing.T) {
	a := replica("a", "1", "1h")
	a.Hear(heartbeat(replica("b", "2", "2h"), start), start)
	a.Hear(heartbeat(replica("b", "2", "1h"), start.Add(beat)), start.Add(beat))
	want(t, a, start.Add(beat), "")
}

func TestAClockIsJudgedByItsQuickestHeartbeat(t *testing.T) {
	a, b, now := replica("a", "1", "1h"), replica("b", "2", "1h"), start
	hear := func(times int, lead time.Duration) {
		for range times {
			now = now.Add(beat)
			a.Hear(heartbeat(b, now.Add(lead)), now)
		}
	}
	hear(1, 900*time.Millisecond)
	hear(clockSamples-1, -2*time.Second)
	want(t, a, now, "")
	hear(1, -2*time.Second)
	want(t, a, now, "The clocks must be within 1s, but that of a is 2s ahead of that of b.")
	hear(1, 1500*time.Millisecond)
	want(t, a, now, "The clocks must be within 1s, but that of b is 1.5s ahead of that of a.")
}

func TestACBCOnAnyReplicaCounts(t *testing.T) {
	a := replica("a", "1", "1h", "east")
	a.Hear(heartbeat(replica("b", "2", "1h", "west"), start), start)
	a.Hear(queue.PeerMessage{Node: "c", Says: queue.SaysHere}, start)
	if !a.HasCBC("east", start) || !a.HasCBC("west", start) || a.HasCBC("north", start) || a.HasCBC("west", start.Add(time.Minute)) {
		t.Error("want east here, and west for as long as b is heard")
	}
}
