package peers

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"cbgw/queue"
)

type quietBus struct{ Bus }

func (quietBus) Listen(func(queue.PeerMessage)) {}

func newPeers() *Peers { return New(Options{Bus: quietBus{}, Hear: func(queue.PeerMessage) {}}) }

func TestCatchUpWaitsForAReplicaThatIsBehindButNotForEver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPeers()
		emptiedAfter := func(pause time.Duration, says queue.Statement, want bool) {
			t.Helper()
			p.hear(queue.PeerMessage{Node: "there", Says: says})
			if time.Sleep(pause); p.JournalsEmptied(time.Now()) != want {
				t.Errorf("%v after %q: want %v", pause, says, want)
			}
		}
		emptiedAfter(0, queue.SaysBehind, false)
		emptiedAfter(time.Second, queue.SaysBehind, false)
		emptiedAfter(time.Millisecond, queue.SaysHere, true)
		p.ExpectJournals()
		emptiedAfter(0, queue.SaysBehind, false)
		emptiedAfter(2*time.Second, queue.SaysBehind, false)
		emptiedAfter(time.Second, queue.SaysBehind, true)
	})
}

func TestASilentReplicaIsNotAwaitedButStillLacksTheJob(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPeers()
		reaches := func(heardBy []string, want Reach) {
			t.Helper()
			if got := p.Reach(heardBy); !cmp.Equal(got, want, cmpopts.SortSlices(strings.Compare)) {
				t.Errorf("heard by %v: got %+v, want %+v", heardBy, got, want)
			}
		}
		p.noteBeat(time.Now(), nil)
		reaches(nil, Reach{}) // who is running is not known yet
		p.hear(queue.PeerMessage{Node: "a", Says: queue.SaysHere})
		p.hear(queue.PeerMessage{Node: "b", Says: queue.SaysHere})
		reaches([]string{"a"}, Reach{Some: true, Lacking: []string{"b"}, Awaited: true})
		reaches([]string{"a", "b"}, Reach{Some: true, All: true})
		p.JournalsEmptied(time.Now())
		time.Sleep(2 * MaxSilence)
		p.noteBeat(time.Now(), nil)
		reaches(nil, Reach{Lacking: []string{"a", "b"}})
		p.JournalsEmptied(time.Now()) // the stream has worked all this time, so they are gone
		reaches(nil, Reach{All: true})
		time.Sleep(MaxSilence / 2) // the link to NATS stalls, and another replica may start unheard
		reaches(nil, Reach{})
	})
}
