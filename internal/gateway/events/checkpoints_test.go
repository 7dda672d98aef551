package events

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"cbgw/internal/gateway/checkpoint"
	"cbgw/internal/testenv"
	"cbgw/queue"
)

func TestAStartReadsOnlyWhatFollowsTheCheckpoint(t *testing.T) {
	p, stop := newPool(t, "", queue.Options{}), queue.NewID()
	p.publish("east", connected(1), killed(stop, 1))
	p.publish("west", connected(2), killed(stop, 2))
	p.fill()
	first := p.start("north")
	p.awaitCheckpoint()
	first.stop()
	repeat := must(p.runs["west"].MarshalBinary())
	must(p.js.Publish(t.Context(), "cbgw.events", repeat))
	p.publish("east", connected(3), killed(stop, 3))

	r := p.start("east")
	if !r.restored.Load() || r.outcomes.Load() != 1 || len(first.warnings())+len(r.warnings()) > 0 {
		t.Errorf("restored: %v; %d outcomes were read; logged %q, %q", r.restored.Load(), r.outcomes.Load(), first.warnings(), r.warnings())
	}
	heard := p.runs["west"].Events[0].At
	for number, own := range map[uint32]bool{1: true, 2: false, 3: true} {
		linked, recalled := r.Directory.Links(enb(number), heard) > 0, r.recalled.HasAt(checkpoint.Kill{Job: stop}, enb(number), siteAddress)
		if r.recalled.HasAt(checkpoint.Kill{Job: stop}, enb(number), siteAddress.Next()) {
			t.Errorf("site %d: its Kill is settled for another address", number)
		}
		if !r.Directory.Knows(enb(number)) || linked == own || recalled != own {
			t.Errorf("site %d: linked %v, Kill recalled %v", number, linked, recalled)
		}
	}
}

func TestAShutdownStoresTheCheckpointThatIsDue(t *testing.T) {
	p := newPool(t, "", queue.Options{})
	r := p.start("east")
	p.fill()
	testenv.Eventually(t, "the events to be read", func() bool { return r.position.Load() == 4 })
	r.stop()
	if stored := must(p.q.LoadCheckpoint(t.Context())); stored.Sequence < 2 {
		t.Errorf("the checkpoint is at record %d; logged %q", stored.Sequence, r.warnings())
	}
}

func TestACheckpointThatIsFarEnoughIsLeft(t *testing.T) {
	p := newPool(t, "", queue.Options{})
	p.fill()
	p.start("east")
	stored, taken := p.awaitCheckpoint(), errors.New("taken")
	for enough, want := range map[queue.Sequence]error{stored.Sequence: nil, stored.Sequence + 1: taken} {
		if err := p.q.SaveCheckpoint(t.Context(), enough, func() (queue.Checkpoint, error) { return stored, taken }); !errors.Is(err, want) {
			t.Errorf("with one at %d and %d wanted: %v", stored.Sequence, enough, err)
		}
	}
}

func TestAUselessCheckpointIsPassedOverAndReplaced(t *testing.T) {
	overwrite := func(edit func(*queue.Checkpoint)) func(*pool, queue.Checkpoint) {
		return func(p *pool, stored queue.Checkpoint) {
			edit(&stored)
			if err := p.q.SaveCheckpoint(p.Context(), math.MaxUint64, func() (queue.Checkpoint, error) { return stored, nil }); err != nil {
				p.Fatal(err)
			}
		}
	}
	for name, test := range map[string]struct {
		spoil func(*pool, queue.Checkpoint)
		says  string
	}{
		"damaged":                {overwrite(func(c *queue.Checkpoint) { c.State = c.State[:len(c.State)-1] }), "damaged"},
		"newer":                  {overwrite(func(c *queue.Checkpoint) { c.State[0]++ }), "newer"},
		"past the end":           {overwrite(func(c *queue.Checkpoint) { c.Sequence += 100 }), "restored"},
		"of a record that's not": {overwrite(func(c *queue.Checkpoint) { c.Stamp = c.Stamp.Add(-time.Second) }), "restored"},
		"of another stream":      {func(p *pool, _ queue.Checkpoint) { p.replaceEvents(); p.fill() }, "replaced"},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPool(t, "", queue.Options{})
			p.fill()
			first := p.start("east")
			stored := p.awaitCheckpoint()
			first.stop()
			test.spoil(p, stored)
			p.publish("west", connected(1))

			r := p.start("east")
			p.awaitCheckpoint()
			if logged := r.warnings(); r.restored.Load() || !r.Directory.Knows(enb(1)) || len(logged) != 1 || !strings.Contains(logged[0], test.says) {
				t.Errorf("restored: %v; the site is known: %v; logged %q", r.restored.Load(), r.Directory.Knows(enb(1)), logged)
			}
		})
	}
}

func (p *pool) replaceEvents() {
	if err := p.js.DeleteStream(p.Context(), "CBGW_EVENTS"); err != nil {
		p.Fatal(err)
	}
	p.q = p.open(p.nats.URL())
}

func TestPermissions(t *testing.T) {
	released := []string{"cbgw.jobs", "cbgw.events"}
	for _, stream := range []string{"CBGW_JOBS", "CBGW_EVENTS"} {
		for _, call := range []string{"STREAM.INFO.%s", "STREAM.CREATE.%s", "STREAM.UPDATE.%s", "STREAM.MSG.GET.%s", "CONSUMER.CREATE.%s.*", "CONSUMER.DELETE.%s.*", "CONSUMER.MSG.NEXT.%s.*"} {
			released = append(released, "$JS.API."+fmt.Sprintf(call, stream))
		}
	}
	added := []string{
		"$O.CBGW_STATE.>", "$JS.API.STREAM.INFO.OBJ_CBGW_STATE", "$JS.API.STREAM.CREATE.OBJ_CBGW_STATE", "$JS.API.STREAM.PURGE.OBJ_CBGW_STATE",
		"$JS.API.DIRECT.GET.OBJ_CBGW_STATE.>", "$JS.API.CONSUMER.CREATE.OBJ_CBGW_STATE.>", "$JS.API.CONSUMER.DELETE.OBJ_CBGW_STATE.*", "$JS.FC.>",
	}
	restricted := func(t *testing.T, subjects []string) *pool {
		p := newPool(t, fmt.Sprintf(`no_auth_user: test
			authorization {timeout: 30, users: [{user: test, password: p}, {user: gateway, password: p, permissions {publish: ["%s"], subscribe: "_INBOX.>"}}]}`,
			strings.Join(subjects, `", "`)), queue.Options{})
		p.url = "nats://gateway:p@" + p.nats.Address
		p.publish("west", connected(1))
		p.fill()
		return p
	}
	t.Run("the first release's", func(t *testing.T) {
		r := restricted(t, released).start("east")
		r.stop()
		if logged := r.warnings(); !r.Directory.Knows(enb(1)) || len(logged) != 1 || !strings.Contains(logged[0], "OBJ_CBGW_STATE") {
			t.Errorf("the site is known: %v; logged %q", r.Directory.Knows(enb(1)), logged)
		}
	})
	t.Run("those of the manual", func(t *testing.T) {
		p := restricted(t, append(added, released...))
		first := p.start("east")
		before := p.awaitCheckpoint()
		p.fill()
		testenv.Eventually(t, "a second checkpoint", func() bool { return p.awaitCheckpoint().Sequence > before.Sequence })
		first.stop()
		if r := p.start("east"); !r.restored.Load() || strings.Contains(p.nats.Log(), "Violation") {
			t.Errorf("logged %q, %q, and NATS %s", first.warnings(), r.warnings(), p.nats.Log())
		}
	})
}
