package ranside_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/station"
	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/ledger"
	"cbgw/optional"
	"cbgw/ran"
)

// beyondDoubt is how far apart two replicas' jobs must be for their clocks to tell which came first.
const beyondDoubt = 2*ledger.ClockSkew + 100*time.Millisecond

// TestRandomHistories plays random requests and faults through two real RAN sides to
// emulated sites of every kind, on a fake clock. The judge is in oracle_test.go: it
// knows every cell, and shares no logic with the ledger or the planner.
func TestRandomHistories(t *testing.T) {
	histories := 2000
	if testing.Short() {
		histories = 300
	}
	var total tally
	for seed := range uint64(histories) {
		synctest.Test(t, func(t *testing.T) {
			h := newHistory(t, seed)
			h.oracle.tally = &total
			defer h.close()
			defer func() {
				if t.Failed() {
					t.Logf("seed %d:\n%s", seed, h.story.String())
				}
			}()
			h.play(40)
		})
		if t.Failed() {
			return
		}
	}
	// The limits must stay the exception, or the judge would be excusing everything.
	t.Logf("%+v", total)
	if total.required < 20*total.withheld || total.forbidden < 20*total.spared || min(total.starts, total.inOutage, total.single) < histories {
		t.Errorf("the histories prove too little: %+v", total)
	}
}

type history struct {
	*rig
	random *rand.Rand
	kinds  []ran.SiteKind // that its CBC addresses, the first most often
	// faultless histories have no outage, late job, slow read of the stream or withdrawal, so nothing excuses a repeat.
	faultless bool
}

func newHistory(t *testing.T, seed uint64) *history {
	h := &history{rig: newRig(t, 2), random: rand.New(rand.NewPCG(seed, 1)), faultless: seed%3 == 0}
	a, b := h.replicas[:1], h.replicas[1:]
	a[0].skew = pick(h.random, -slack, 0, slack)
	b[0].skew = -a[0].skew
	main := pick(h.random, ran.ENodeB, ran.ENodeB, ran.NgENB, ran.GNodeB)
	h.kinds = []ran.SiteKind{main, main, main, main, main, ran.ENodeB, ran.NgENB, ran.GNodeB}

	for kind, lengths := range [][4]uint8{ran.ENodeB: {20, 21, 18, 28}, ran.NgENB: {20, 21, 18, 20}, ran.GNodeB: {24, 32, 22, 28}} {
		kind := ran.SiteKind(kind)
		id := func(i int, number uint32) ran.SiteID {
			return ran.SiteID{PLMN: home, Kind: kind, Bits: lengths[i], Number: number}
		}
		in := func(tac ran.TAC5G) []ran.TrackingArea { return []ran.TrackingArea{tai(home, kind, tac)} }
		pool := func() []*replica { return pick(h.random, a, b, h.replicas) }
		h.addSite(id(0, 1), pool(), in(1), in(1))
		if kind == main {
			h.addSite(id(1, 9), pool(), in(1), append(in(2), tai(partner, kind, pick[ran.TAC5G](h.random, 1, 2))), in(3))
			h.addSite(id(2, 3), pool(), in(2), in(3))
			h.addSite(id(3, 0x90001), pool(), in(3))
		}
	}
	return h
}

func pick[T any](random *rand.Rand, items ...T) T { return items[random.IntN(len(items))] }

// some returns one or more of the items.
func some[T any](random *rand.Rand, items []T) []T {
	chosen := slices.DeleteFunc(slices.Clone(items), func(T) bool { return random.IntN(2) == 0 })
	if len(chosen) == 0 {
		return []T{pick(random, items...)}
	}
	return chosen
}

func (h *history) play(steps int) {
	for _, s := range h.sites {
		if h.random.IntN(4) > 0 {
			h.connectAll(s)
		}
	}
	for range steps {
		h.step(pick(h.random, h.sites...))
		h.judgeAll()
	}
	h.recover()
	for _, s := range h.sites {
		h.connectAll(s)
	}
	h.judgeAll()
	h.compareLedgers()
}

func (h *history) step(s *site) {
	switch n := h.random.IntN(100); {
	case n < 22:
		h.submit(h.randomWrite())
	case n < 27:
		h.repeat(s)
	case n < 29 && !h.faultless && !h.outage:
		h.submitAndWithdraw(h.randomWrite())
	case n < 42:
		h.submit(h.randomStop(false))
	case n < 45:
		h.submit(h.randomStop(true))
	case n < 52:
		h.disconnect(s, pick(h.random, s.pool...))
	case n < 68:
		h.connectAll(s)
		for range pick(h.random, 0, 0, 1, 3) { // jobs race its catch-up, which may be slow
			if !h.faultless {
				time.Sleep(pick(h.random, 0, 0, plan.MaxHold+time.Millisecond))
			}
			h.submit(pick(h.random, h.randomWrite(), h.randomStop(false)))
		}
	case n < 74:
		h.restartSome(s)
	case n < 76:
		h.reconfigure(s)
	case n < 78:
		h.crash(pick(h.random, h.replicas...))
	case n < 86 && h.outage:
		h.recover()
	case n < 83 && !h.faultless:
		h.tell("NATS goes away")
		h.outage = true
		time.Sleep(time.Millisecond) // or the last read of the stream would hold for what comes at the same instant
	default:
		h.pass(pick(h.random, time.Second, 7*time.Second, 45*time.Second, 10*time.Minute, 2*time.Hour))
	}
}

func (h *history) connectAll(s *site) {
	for _, p := range s.pool {
		if s.links[p] == nil || h.random.IntN(2) == 0 {
			h.connect(s, p)
		}
	}
}

func (h *history) submit(o *order) {
	p := pick(h.random, h.replicas...)
	if !h.outage {
		h.accept(p, o)
		if !h.faultless && h.random.IntN(5) == 0 {
			o.unordered = true
			h.pass(3 * time.Second) // the other reads it late
		}
		for _, other := range h.replicas {
			h.read(other)
		}
		return
	}

	// Only a Stop may follow so closely that the clocks have it first. It must win all the same.
	if last := len(h.oracle.orders) - 1; !o.stop || last >= 0 && h.oracle.orders[last].stop {
		time.Sleep(beyondDoubt)
		h.observe()
	}
	o.unordered = true
	h.accept(p, o)
	time.Sleep(plan.MaxHold)
	h.settle()
	h.judgeAlone(p, o)
}

// submitAndWithdraw is a write that the first release stored although its CBC was refused.
func (h *history) submitAndWithdraw(o *order) {
	time.Sleep(beyondDoubt)
	o.released, o.unordered = true, true
	h.submit(o)
	h.observe()
	h.tell("it is withdrawn")
	h.stream = append(h.stream, o.withdrawal())
	h.oracle.add(h.stream[len(h.stream)-1])
}

// recover brings NATS back. Each journal keeps its order, but they merge in any, and are read as they do.
func (h *history) recover() {
	if !h.outage {
		return
	}
	time.Sleep(pick(h.random, 0, beyondDoubt))
	h.tell("NATS is back")
	for h.outage = false; len(h.replicas[0].journal)+len(h.replicas[1].journal) > 0; {
		if p := pick(h.random, h.replicas...); len(p.journal) > 0 {
			h.stream, p.journal = append(h.stream, p.journal[0]), p.journal[1:]
		}
		if h.random.IntN(3) == 0 {
			h.observe()
		}
	}
}

// repeat sends an earlier write again: whole, or for one site as a CBC does after a restart.
func (h *history) repeat(s *site) {
	for _, o := range slices.Backward(h.oracle.orders) {
		if !o.writes() || o.kind != s.ID().Kind {
			continue
		}
		again := *o
		again.released, again.unordered = false, false
		if n := h.random.IntN(3); n > 0 {
			if again.site, again.tais = optional.Of(s.ID()), nil; n == 1 {
				again.area = ran.Area{Cells: some(h.random, s.cells)}
			}
		}
		h.submit(&again)
		return
	}
}

// restartSome restarts some of a site's cells, which asks for nothing in the others.
func (h *history) restartSome(s *site) {
	time.Sleep(time.Second) // it may ask for a catch-up that often
	h.settle()
	for _, l := range s.linked() {
		l.heard()
	}
	cells := some(h.random, s.cells)
	h.restart(s, cells...)
	h.settle()
	for _, l := range s.linked() {
		for _, m := range l.got {
			if m.Kind != station.Write || m.Area.IsZero() || slices.ContainsFunc(m.Area.Cells, func(cell ran.CGI) bool { return !slices.Contains(cells, cell) }) {
				h.t.Errorf("the restart brought %s", show(m))
			}
		}
	}
}

// reconfigure has a site repeat its tracking areas, which asks for nothing.
func (h *history) reconfigure(s *site) {
	h.settle()
	h.tell("%v sends a Configuration Update", s.ID())
	for _, l := range s.linked() {
		l.heard()
		l.say(s.Reconfigure(time.Now(), s.layout))
		h.settle()
		if got := l.heard(); got != "" {
			h.t.Errorf("it brought %s", got)
		}
	}
}

func (h *history) randomOrder() *order {
	o := &order{
		Reference: cbs.Reference{MessageID: pick[cbs.MessageID](h.random, 4370, 4352), SerialNumber: cbs.SerialNumber(h.random.IntN(3))},
		kind:      pick(h.random, h.kinds...), marker: marker(len(h.oracle.orders)),
	}
	tais := []ran.TrackingArea{tai(home, o.kind, 1), tai(home, o.kind, 2), tai(home, o.kind, 3), tai(partner, o.kind, 2)}
	var cells []ran.CGI
	for _, s := range h.sites {
		if s.ID().Kind == o.kind {
			cells = append(cells, s.cells...)
		}
	}
	if h.random.IntN(3) == 0 {
		o.tais = some(h.random, tais)
	}
	switch h.random.IntN(9) {
	case 0, 1:
		if o.area.TAIs = some(h.random, tais); o.kind != ran.ENodeB {
			o.area.TAIs = o.area.TAIs[:1] // all that SBc-AP carries
		}
	case 2:
		o.area.Cells = some(h.random, cells)
	case 3: // long enough to be trimmed
		o.area.Cells = some(h.random, cells)
		for cell := range ran.CellIdentity(150) {
			o.area.Cells = append(o.area.Cells, ran.CGI{PLMN: home, NR: o.kind == ran.GNodeB, Cell: strangers + cell})
		}
	case 4:
		o.area.EAIs = some(h.random, []ran.EAI{1, 2, 3})
	}
	return o
}

func (h *history) randomWrite() *order {
	o := h.randomOrder()
	o.concurrent, o.text = o.MessageID == 4370, true
	o.period, o.count = pick[cbs.Seconds](h.random, 2, 30), pick[uint16](h.random, 3, 40, 2000)
	switch n := h.random.IntN(6); {
	case n == 0:
		o.period, o.count = 0, 1
	case n < 4 && o.concurrent:
		o.count = 0
	case n < 3:
		o.primary, o.text = true, n == 2
	}
	return o
}

func (h *history) randomStop(all bool) *order {
	o := h.randomOrder()
	o.stop, o.all = true, all
	return o
}
