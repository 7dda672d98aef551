package gateway

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"cbgw/cbs"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

func TestAPausedProcessRefusesWritesForAMoment(t *testing.T) {
	h, now := newHealth(), time.Now()
	for _, step := range []struct {
		after   time.Duration
		thawing bool
	}{{0, false}, {frozenAfter, false}, {frozenAfter + time.Millisecond, true}, {thawTime / 2, true}, {thawTime / 2, false}} {
		if now = now.Add(step.after); h.thawing(now) != step.thawing {
			t.Fatalf("after a gap of %v, thawing is %v", step.after, !step.thawing)
		}
	}
}

func TestReadinessLapses(t *testing.T) {
	h, now := newHealth(), time.Now()
	if err := h.ready(now); !errors.Is(err, errStarting) {
		t.Errorf("at first: %v", err)
	}
	h.wasLevel(now)
	h.set(nil)
	if fresh, old := h.ready(now.Add(levelFor)), h.ready(now.Add(levelFor+time.Millisecond)); fresh != nil || !errors.Is(old, errBehind) {
		t.Errorf("got %v and then %v", fresh, old)
	}
}

// drain returns the outbox's batches.
func drain(o *outbox) (batches []queue.Batch) {
	for !o.empty() {
		events, _ := o.take()
		o.delivered()
		batches = append(batches, queue.Batch{Events: events})
	}
	return batches
}

func TestEveryBatchFitsNATS(t *testing.T) {
	o := newRig(t).dispatcher.outbox
	plmn := ran.PLMN{0x13, 0x40, 0x01}
	cell := ran.ReportedCell{Cell: ran.ECGI{PLMN: plmn, Cell: 1<<28 - 1}, Broadcasts: 65535}
	var largest ran.Report // the S1AP message that grows most as JSON, at 9 octets a cell
	for range maxS1APMessage / 9 {
		largest.Cells = append(largest.Cells, cell)
	}
	enb := ran.ENBID{PLMN: plmn, Kind: ran.ShortMacroENB, Number: 1<<18 - 1}
	for range 3 {
		o.add(queue.Event{Refusal: &queue.Refusal{Request: queue.Request{PDU: make([]byte, maxRefusedPDU)}}})
		o.addOutcome(queue.Subject{Procedure: queue.ProcedureKill}, queue.ResultConfirmed, "", queue.Answer{ENB: enb, Report: largest})
		for range 20_000 {
			o.addOutcome(queue.Subject{Procedure: queue.ProcedureKill}, queue.ResultSent, "", queue.Answer{ENB: enb})
		}
	}
	answers := 0
	for _, batch := range drain(o) {
		if data, err := batch.MarshalBinary(); err != nil || len(data) > 1000<<10 {
			t.Fatalf("a batch of %d octets (%v)", len(data), err)
		}
		for _, event := range batch.Events {
			if event.Outcome != nil {
				answers += len(event.Outcome.ENodeBs)
			}
		}
	}
	if answers != 3*20_001 {
		t.Errorf("%d answers came out", answers)
	}
}

func TestAFullOutboxDropsTheNewest(t *testing.T) {
	o, pdu := newRig(t).dispatcher.outbox, make([]byte, maxRefusedPDU)
	for size := range 500 {
		o.add(queue.Event{Refusal: &queue.Refusal{Request: queue.Request{PDU: pdu}, Size: size}})
	}
	batches := drain(o)
	if last := len(batches) - 1; last < 100 || last*maxRefusedPDU > maxOutboxOctets || batches[last].Events[0].Refusal.Size != last {
		t.Errorf("%d events were kept", len(batches))
	}
}

// deaf is an association whose peer never answers.
type deaf struct{ transport.Conn }

func (deaf) Send([]byte) error          { return nil }
func (deaf) RemoteAddr() netip.AddrPort { return netip.AddrPort{} }

func TestSilenceIsRecordedAndALateAnswerStillCounts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		d := r.dispatcher
		l := &link{conn: deaf{}}
		d.join(t.Context(), l, &profile{id: r.sites[0].ID(), tais: r.tais}, queue.Connected, nil)
		r.settle()
		results := func() (all string) {
			for _, batch := range drain(d.outbox) {
				for _, event := range batch.Events {
					all += string(event.Outcome.Result) + " "
				}
			}
			return strings.TrimSpace(all)
		}

		r.submit(&sbcap.StopWarningRequest{}, 0)
		time.Sleep(queue.AnswerTimeout - time.Millisecond)
		if got := results(); got != "sent" {
			t.Errorf("before the timeout: %q", got)
		}
		time.Sleep(time.Second)
		if got := results(); got != "silent" || d.unfinished.Load() != 0 {
			t.Errorf("after it: %q, with %d rounds open", got, d.unfinished.Load())
		}
		session := &enbSession{ranSide: &ranSide{d.core, d}, link: l}
		if !session.answer(t.Context(), queue.ProcedureKill, cbs.Reference{}, ran.Report{}) || results() != "idle" {
			t.Error("the late answer was dropped")
		}

		for range 100 {
			r.submit(&sbcap.StopWarningRequest{}, 0)
		}
		time.Sleep(time.Minute)
		synctest.Wait()
		if len(l.awaiting) > maxGivenUp {
			t.Errorf("%d requests are kept for an eNodeB that never answers", len(l.awaiting))
		}
	})
}

// counting is a deaf association that counts what it is sent.
type counting struct {
	deaf
	sent int
}

func (c *counting) Send([]byte) error { c.sent++; return nil }

func TestAnENodeBCannotAskForCatchUpWithoutEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, conn := newRig(t), &counting{}
		d, l := r.dispatcher, &link{conn: conn}
		r.submit(&sbcap.StopWarningRequest{}, 0)
		d.join(t.Context(), l, &profile{id: r.sites[0].ID(), tais: r.tais}, queue.Connected, nil)
		for range 100 {
			r.settle()
			d.oweSoon(l)
		}
		if want := 1 + 1 + catchUpBurst; conn.sent != want { // the Setup Response, and a Kill for each catch-up
			t.Errorf("it was sent %d messages, want %d", conn.sent, want)
		}
		if _, deferred := d.deferred[l]; !deferred || !l.owed.IsZero() {
			t.Error("its last request was forgotten, or holds new jobs back")
		}
		r.close()
	})
}

func TestANewJobDoesNotWaitForABacklogOfCatchUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, conn := newRig(t), &counting{}
		r.dispatcher.join(t.Context(), &link{conn: conn}, &profile{id: r.sites[0].ID(), tais: r.tais}, queue.Connected, nil)
		if r.submit(&sbcap.StopWarningRequest{}, 0); conn.sent != 1 {
			t.Error("a job passed a catch-up that had only just been asked for")
		}
		time.Sleep(2 * rushAfter)
		if r.submit(&sbcap.StopWarningRequest{}, 0); conn.sent != 2 {
			t.Error("a job waited for a catch-up that is slow to come")
		}
	})
}

func TestNothingIsReplayedWithoutProofOfBeingLevel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		d := r.dispatcher
		r.submit(&sbcap.StopWarningRequest{}, 0)
		before := time.Now()
		time.Sleep(time.Second)
		r.connect(r.sites[0])
		for why, test := range map[string]struct {
			proof queue.Head
			due   bool
		}{
			"asked before the S1 Setup": {queue.Head{First: 1, Last: 1, Asked: before}, false},
			"a job is not folded":       {queue.Head{First: 1, Last: 2, Asked: time.Now()}, false},
			"level":                     {queue.Head{First: 1, Last: 1, Asked: time.Now()}, true},
		} {
			if d.proof = test.proof; d.catchUpDue() != test.due {
				t.Errorf("%s: due is %v", why, !test.due)
			}
		}
		d.proof = queue.Head{First: 1, Last: 1, Asked: time.Now()}
		if time.Sleep(jobLife + time.Millisecond); d.catchUpDue() {
			t.Error("an old proof is trusted")
		}
	})
}
