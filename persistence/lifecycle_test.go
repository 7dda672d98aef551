package persistence_test

import (
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

func states(timeline []persistence.Moment) (entered []persistence.State) {
	for _, m := range timeline {
		if m.State != "" {
			entered = append(entered, m.State)
		}
	}
	return entered
}

func TestWarningFromRequestToStop(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 2), joined(3, 3))
	request := alert(1, "Flood: go uphill", 1, 2)
	request.OMCID = []byte("omc-7")
	request.Coordinates = []byte{0x30, 0x28, 0xb8, 0xe3, 0x8c, 0xe3, 0x8e, 0x30, 0x01, 0x40} // 5 km around 40N 100W
	write := a.accept(request)

	w := h.expect(write, persistence.StateAccepted, persistence.RoleStart)
	equal(t, "warning", w.Warning, persistence.Warning{
		ID: write.id(), Reference: reference(1), Class: cbs.MessageID(4370).Class().String(), State: persistence.StateAccepted, Live: true,
		LiveOn: []persistence.Radio{persistence.LTE},
		Text:   "Flood: go uphill", Language: "en", Concurrent: true, RepetitionPeriod: 60, ReceivedAt: write.Received.Truncate(time.Microsecond),
		CBC: "192.0.2.1:29168", OMCID: "omc-7", TraceID: traceID, ENodeBs: persistence.Counts{Targeted: 2, Pending: 2},
		Sites: persistence.Counts{Targeted: 2, Pending: 2},
	})
	if w.Coordinates == nil || len(w.Coordinates.Circles) != 1 || w.Coordinates.Circles[0].Radius != 5000 {
		t.Errorf("coordinates: %+v", w.Coordinates)
	}
	equal(t, "extent", w.Requests[0].Extent, persistence.Extent{TAIs: tais(1, 2), TAICount: 2, Kinds: []ran.SiteKind{ran.ENodeB}})
	equal(t, "PDU", must(h.Request(t.Context(), write.id()))(t).PDU, write.PDU)

	a.report(write.confirmed(1), write.outcome(queue.ResultSent, 1, 2), write.confirmed(2))
	equal(t, "counts", h.expect(write, persistence.StateBroadcasting, persistence.RoleStart).ENodeBs, persistence.Counts{Targeted: 2, Confirmed: 2})

	further := a.accept(alert(1, "ignored by eNodeBs that have the first", 3))
	partial := a.accept(stop(1, 1))
	a.report(further.confirmed(3), partial.confirmed(1))
	w = h.expect(write, persistence.StateBroadcasting, persistence.RoleStart, persistence.RoleReload, persistence.RolePartialStop)
	equal(t, "text", w.Text, "Flood: go uphill")
	equal(t, "counts", w.ENodeBs, persistence.Counts{Targeted: 3, Confirmed: 3, Stopped: 1})

	h.follow(a.streams) // what the first Stop left must be read back from the tables
	rest := a.accept(stop(1, 2, 3))
	h.expect(write, persistence.StateStopping, persistence.RoleStart, persistence.RoleReload, persistence.RolePartialStop, persistence.RoleStop)
	a.report(rest.confirmed(2, 3))
	w = h.expect(write, persistence.StateStopped, persistence.RoleStart, persistence.RoleReload, persistence.RolePartialStop, persistence.RoleStop)
	equal(t, "timeline", states(w.Timeline), []persistence.State{persistence.StateAccepted, persistence.StateBroadcasting, persistence.StateStopping, persistence.StateStopped})
	equal(t, "broadcasts", h.outcomes(write, persistence.OutcomeFilter{})[2].Stop.Broadcasts, 7)

	repeated := a.accept(stop(1))
	a.report(repeated.outcome(queue.ResultIdle, 1, 2, 3))
	again := a.accept(alert(1, "A new flood", 1))
	equal(t, "counts", h.expect(write, persistence.StateStopped, persistence.RoleStart, persistence.RoleReload, persistence.RolePartialStop, persistence.RoleStop, persistence.RoleStop).ENodeBs,
		persistence.Counts{Targeted: 3, Confirmed: 3, Stopped: 3})
	equal(t, "live", ids(h.warnings(persistence.WarningFilter{Live: true})), []persistence.ID{again.id()})
	equal(t, "requests", len(must(h.Requests(t.Context(), persistence.RequestFilter{Warning: write.id()}))(t).Requests), 5)
}

func TestStatesThatComeWithTime(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 2), left(2))
	finishing, unanswered := a.accept(exclusive(1, "Ten minutes", 1)), a.accept(alert(2, "Unanswered", 1))
	stopping, waiting := a.accept(alert(3, "Stopped", 1)), a.accept(alert(4, "For an eNodeB that is away", 2))
	kill := a.accept(stop(3))
	a.report(finishing.confirmed(1), unanswered.outcome(queue.ResultSent, 1), stopping.confirmed(1), kill.outcome(queue.ResultSent, 1))
	current := func() []persistence.State {
		return each.Of(h.warnings(persistence.WarningFilter{}), func(w persistence.Warning) persistence.State { return w.State })
	}

	equal(t, "at first", current(), []persistence.State{persistence.StateAccepted, persistence.StateStopping, persistence.StateAccepted, persistence.StateBroadcasting})
	h.after(20 * time.Second)
	equal(t, "after 20 s", current(), []persistence.State{persistence.StateAccepted, persistence.StateStopped, persistence.StateFailed, persistence.StateBroadcasting})
	equal(t, "counts", h.warning(unanswered).ENodeBs, persistence.Counts{Targeted: 1, Silent: 1})
	equal(t, "counts", h.warning(waiting).ENodeBs, persistence.Counts{Targeted: 1, Away: 1})
	equal(t, "silent", h.results(unanswered, persistence.OutcomeFilter{Results: []persistence.Result{persistence.ResultSilent}}), map[uint32]persistence.Result{1: persistence.ResultSilent})
	equal(t, "Kill", h.outcomes(stopping, persistence.OutcomeFilter{})[1].Stop.Result, persistence.StopSilent)
	h.after(11 * time.Minute)
	equal(t, "finished", ids(h.warnings(persistence.WarningFilter{States: []persistence.State{persistence.StateFinished}})), []persistence.ID{finishing.id()})
	w := h.warning(finishing)
	equal(t, "timeline", states(w.Timeline), []persistence.State{persistence.StateAccepted, persistence.StateBroadcasting, persistence.StateFinished})
	equal(t, "end", w.EndedAt, w.ExpiresAt)
}

func TestReferenceIsFreeOnceItsWarningHasFinished(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	request := exclusive(1, "One second")
	request.RepetitionPeriod, request.Broadcasts = 1, 1
	first := a.accept(request)
	a.report(first.confirmed(1))
	<-time.After(time.Until(h.warning(first).ExpiresAt)) // jobs are judged by the stream's clock
	a.accept(stop(1))
	second := a.accept(request)
	h.after(time.Minute).expect(first, persistence.StateFinished, persistence.RoleStart, persistence.RoleStop)
	h.expect(second, persistence.StateFailed, persistence.RoleStart)
}

func TestSecondaryNotificationJoinsItsPrimary(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	primary := a.accept(&sbcap.WriteReplaceWarningRequest{Reference: reference(1), Broadcasts: 1, WarningType: optional.Of[cbs.WarningType](0x0180)})
	a.accept(exclusive(1, "Drop and cover"))
	w := h.expect(primary, persistence.StateAccepted, persistence.RoleStart, persistence.RoleReload)
	equal(t, "text", w.Text, "Drop and cover")
	equal(t, "type", w.WarningType, optional.Of[cbs.WarningType](0x0180))
	if lifetime := w.ExpiresAt.Sub(w.ReceivedAt); lifetime < 10*time.Minute {
		t.Errorf("it lives for %v, not the secondary's ten minutes", lifetime)
	}
}

func TestReplacement(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 2), joined(3, 3))
	old, concurrent := a.accept(exclusive(1, "Old", 1, 2)), a.accept(alert(2, "Concurrent"))
	a.accept(exclusive(3, "Elsewhere", 3))
	a.accept(exclusive(4, "Half", 1))
	h.expect(old, persistence.StateAccepted, persistence.RoleStart, persistence.RolePartialReplace)
	rest := a.accept(exclusive(5, "The rest", 2))
	equal(t, "successor", h.expect(old, persistence.StateReplaced, persistence.RoleStart, persistence.RolePartialReplace, persistence.RoleReplace).ReplacedBy, rest.id())
	h.expect(concurrent, persistence.StateAccepted, persistence.RoleStart)

	a.withdraw(rest)
	equal(t, "counts", h.expect(rest, persistence.StateRefused, persistence.RoleRefused).ENodeBs, persistence.Counts{})
	equal(t, "live", h.expect(old, persistence.StateAccepted, persistence.RoleStart, persistence.RolePartialReplace).Live, true)
}

func TestStopAll(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 2), joined(3, 1))
	inside, across, outside := a.accept(alert(1, "Inside", 1)), a.accept(alert(2, "Across")), a.accept(alert(3, "Outside", 2))
	a.report(inside.confirmed(1, 3), across.confirmed(1, 2), across.outcome(queue.ResultFailed, 3), outside.confirmed(2), left(3))
	request := stop(99, 1)
	request.StopAll = true
	all := a.accept(request)
	a.report(all.confirmed(1))

	equal(t, "counts", h.expect(inside, persistence.StateStopped, persistence.RoleStart, persistence.RoleStop).ENodeBs, persistence.Counts{Targeted: 2, Confirmed: 2, Stopped: 1})
	equal(t, "counts", h.expect(across, persistence.StateBroadcasting, persistence.RoleStart, persistence.RolePartialStop).ENodeBs.Stopped, 1)
	h.expect(outside, persistence.StateBroadcasting, persistence.RoleStart)
	equal(t, "warnings", len(h.warnings(persistence.WarningFilter{})), 3)
	equal(t, "away", h.outcomes(inside, persistence.OutcomeFilter{})[3].Reason, "it was not connected for the Stop, and may still be broadcasting")

	single := caughtUp(all.confirmed(3))
	single.Outcome.Warning = reference(1)
	a.report(joined(3, 1), single)
	late := h.outcomes(inside, persistence.OutcomeFilter{})[3].Stop
	equal(t, "late Kill", []any{late.Result, late.Late, late.Broadcasts}, []any{persistence.StopStopped, true, uint16(7)})
	equal(t, "the other warning", h.warning(across).ENodeBs, persistence.Counts{Targeted: 3, Confirmed: 2, Failed: 1, Stopped: 1})
}

func TestStopOfAWarningNeverSeen(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 1))
	kill := a.accept(stop(1))
	h.expect(kill, persistence.StateStopping, persistence.RoleStop)
	a.report(kill.confirmed(1), kill.outcome(queue.ResultIdle, 2))
	w := h.expect(kill, persistence.StateStopped, persistence.RoleStop)
	equal(t, "foreign", w.Foreign, true)
	equal(t, "counts", w.ENodeBs, persistence.Counts{Targeted: 1, Confirmed: 1, Stopped: 1})
}

func TestStopInAnotherAreaFormLeavesTheWarningLive(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	write := a.accept(alert(1, "Everywhere"))
	request := stop(1)
	request.Area.Cells = []ran.CGI{cell(1, 1)}
	a.accept(request)
	equal(t, "live", h.expect(write, persistence.StateAccepted, persistence.RoleStart, persistence.RolePartialStop).Live, true)
}

func TestWarningResumesWhereItsStopDidNotReach(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	write := a.accept(alert(1, "Two areas, one of them unknown", 1, 2))
	a.report(write.confirmed(1))
	a.report(a.accept(stop(1, 1)).confirmed(1), caughtUp(write.confirmed(1)))
	h.expect(write, persistence.StateStopped, persistence.RoleStart, persistence.RoleStop)
	a.report(joined(2, 2), caughtUp(write.confirmed(2)))
	h.expect(write, persistence.StateBroadcasting, persistence.RoleStart, persistence.RoleStop)
}

func TestRefusedWritesAreNeverLive(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	const cause = sbcap.CauseWarningBroadcastNotOperational
	late := func(j *job) { j.Deadline = time.Now().Add(-time.Second); a.store(j) }
	refuse := func(j *job) { a.report(j.refused(cause, "its own words")) }
	store := func(j *job) { a.store(j) }
	for i, c := range []struct {
		steps  []func(*job)
		reason string
	}{
		{[]func(*job){refuse}, "its own words"},
		{[]func(*job){late}, queue.ErrNotStored.Error()},
		{[]func(*job){late, refuse}, "its own words"},
		{[]func(*job){refuse, late, a.withdraw}, "its own words"},
		{[]func(*job){store, a.withdraw}, queue.ErrNotStored.Error()},
		{[]func(*job){store, refuse, a.withdraw}, "its own words"},
		{[]func(*job){a.withdraw, refuse}, "its own words"},
		{[]func(*job){a.withdraw, store}, queue.ErrNotStored.Error()},
	} {
		j := a.receive(alert(cbs.SerialNumber(i), "Refused"))
		for _, step := range c.steps {
			step(j)
		}
		w := h.expect(j, persistence.StateRefused, persistence.RoleRefused)
		equal(t, "refusal", w.Refusal, &persistence.Refusal{Cause: cause.String(), Reason: c.reason})
		equal(t, "text and counts", []any{w.Text, w.ENodeBs}, []any{"Refused", persistence.Counts{}})
		equal(t, "requests", len(must(h.Requests(t.Context(), persistence.RequestFilter{Refused: optional.Of(true)}))(t).Requests), i+1)
		equal(t, "warnings", len(h.warnings(persistence.WarningFilter{})), i+1)
	}
	equal(t, "live", h.overview().LiveWarnings, 0)
}

func TestRetryOutlivesTheWithdrawalOfTheFirstAttempt(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	first, retry := a.accept(alert(1, "First")), a.accept(alert(1, "Retry"))
	a.report(retry.confirmed(1))
	h.level()
	a.withdraw(first)
	equal(t, "the warning that the first attempt finds", h.warning(first).ID, retry.id())
	equal(t, "text", h.expect(retry, persistence.StateBroadcasting, persistence.RoleRefused, persistence.RoleStart).Text, "Retry")
}

func TestRefusedStops(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	write := a.accept(alert(1, "Live"))
	late := a.receive(stop(1))
	late.Deadline = time.Now().Add(-time.Second)
	a.store(late)
	h.expect(write, persistence.StateAccepted, persistence.RoleStart, persistence.RoleRefused)

	unconfirmed := a.receive(stop(1))
	a.report(unconfirmed.refused(sbcap.CauseWarningBroadcastNotOperational, "no answer from NATS"))
	a.store(unconfirmed)
	w := h.expect(write, persistence.StateStopping, persistence.RoleStart, persistence.RoleRefused, persistence.RoleStop)
	equal(t, "reason", w.Requests[2].Refusal.Reason, "no answer from NATS")
}
