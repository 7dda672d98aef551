package gateway

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

// TestRandomHistories plays random requests and faults through the real
// dispatcher and ledger to emulated eNodeBs, on a fake clock. The judge is in
// oracle_test.go: it knows every cell, and shares no logic with the ledger.
func TestRandomHistories(t *testing.T) {
	histories := 2500
	if testing.Short() {
		histories = 300
	}
	var total tally
	for seed := range uint64(histories) {
		synctest.Test(t, func(t *testing.T) {
			h := &history{rig: newRig(t), random: rand.New(rand.NewPCG(seed, 1))}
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
	if total.required < 20*total.withheld || total.forbidden < 20*total.spared || total.starts < histories {
		t.Errorf("the histories prove too little: %+v", total)
	}
}

type history struct {
	*rig
	random *rand.Rand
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
			h.connect(s)
		}
	}
	for range steps {
		s := pick(h.random, h.sites...)
		switch n := h.random.IntN(100); {
		case n < 25:
			h.submit(h.randomWrite(), h.randomDelay())
		case n < 30:
			h.reload(s)
		case n < 33:
			h.submitAndWithdraw(h.randomWrite(), h.randomDelay())
		case n < 47:
			h.submit(h.randomStop(false), h.randomDelay())
		case n < 50:
			h.submit(h.randomStop(true), h.randomDelay())
		case n < 60:
			h.disconnect(s)
		case n < 75:
			h.connect(s)
			for range pick(h.random, 0, 0, 1, 3) { // jobs race its catch-up, which may be slow
				time.Sleep(pick(h.random, 0, 0, 0, rushAfter+time.Millisecond))
				h.submit(pick[sbcap.Message](h.random, h.randomWrite(), h.randomStop(false)), 0)
			}
		case n < 82:
			h.restart(s, some(h.random, s.cells))
		case n < 84:
			h.restartGateway()
		default:
			h.pass(pick(h.random, time.Second, 7*time.Second, 45*time.Second, 10*time.Minute, 2*time.Hour))
		}
		h.settle()
	}
}

// randomDelay is how late the replica reads a job.
func (h *history) randomDelay() time.Duration { return pick(h.random, 0, 0, 0, 0, 3*time.Second) }

// randomReference gives three CMAS warnings and three ETWS ones.
func (h *history) randomReference() cbs.Reference {
	return cbs.Reference{MessageID: pick[cbs.MessageID](h.random, 4370, 4352), SerialNumber: cbs.SerialNumber(h.random.IntN(3))}
}

func (h *history) randomPlace() (tais []ran.TAI, area ran.Area) {
	if h.random.IntN(3) == 0 {
		tais = some(h.random, h.tais)
	}
	switch h.random.IntN(9) {
	case 0, 1:
		area.TAIs = some(h.random, h.tais)
	case 2:
		area.Cells = some(h.random, h.cells)
	case 3: // long enough to be trimmed
		area.Cells = some(h.random, h.cells)
		for cell := range ran.CellID(150) {
			area.Cells = append(area.Cells, ran.ECGI{PLMN: home, Cell: 0xf000000 + cell})
		}
	case 4:
		area.EAIs = some(h.random, []ran.EAI{1, 2, 3})
	}
	return tais, area
}

func (h *history) randomWrite() *sbcap.WriteReplaceWarningRequest {
	w := &sbcap.WriteReplaceWarningRequest{Reference: h.randomReference(), DCS: optional.Of[cbs.DCS](0x0f), Content: []byte("content")}
	w.TAIs, w.Area = h.randomPlace()
	w.Concurrent = w.MessageID == 4370
	w.RepetitionPeriod, w.Broadcasts = pick[cbs.Seconds](h.random, 2, 30), pick[uint16](h.random, 3, 40, 2000)
	switch n := h.random.IntN(6); {
	case n == 0:
		w.RepetitionPeriod, w.Broadcasts = 0, 1
	case n < 4 && w.Concurrent:
		w.Broadcasts = 0
	case n == 1:
		w.WarningType, w.DCS, w.Content = optional.Of[cbs.WarningType](0x0180), optional.Value[cbs.DCS]{}, nil
	}
	return w
}

func (h *history) randomStop(all bool) *sbcap.StopWarningRequest {
	stop := &sbcap.StopWarningRequest{Reference: h.randomReference(), StopAll: all}
	stop.TAIs, stop.Area = h.randomPlace()
	return stop
}

// reload repeats an earlier write for one eNodeB, as a CBC does after a restart.
func (h *history) reload(s *site) {
	for _, o := range slices.Backward(h.oracle.orders) {
		if o.write != nil {
			again := *o.write
			again.ENB, again.TAIs = optional.Of(s.ID()), nil
			if h.random.IntN(2) == 0 {
				again.Area = ran.Area{Cells: some(h.random, s.cells)}
			}
			h.submit(&again, 0)
			return
		}
	}
}

func describe(message sbcap.Message) string {
	short := func(area ran.Area) ran.Area {
		area.Cells = slices.DeleteFunc(slices.Clone(area.Cells), func(c ran.ECGI) bool { return c.Cell >= 0xf000000 })
		return area
	}
	if w, ok := message.(*sbcap.WriteReplaceWarningRequest); ok {
		return fmt.Sprintf("write %v enb %v tais %v area %v, %d x %d s, primary %v",
			w.Reference, w.ENB, w.TAIs, short(w.Area), w.Broadcasts, w.RepetitionPeriod, w.WarningType.Present())
	}
	stop := message.(*sbcap.StopWarningRequest)
	return fmt.Sprintf("stop %v all %v tais %v area %v", stop.Reference, stop.StopAll, stop.TAIs, short(stop.Area))
}
