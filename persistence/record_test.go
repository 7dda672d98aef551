package persistence_test

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/ledger"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/pgtest"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// since returns a run of a replica that began some time ago, as its ID tells.
func (s *streams) since(node string, age time.Duration) *replica {
	r := s.replica(node)
	copy(r.Run[:6], binary.BigEndian.AppendUint64(nil, uint64(time.Now().Add(-age).UnixMilli()))[2:])
	return r
}

// lines returns the summaries of a timeline's entries of one kind.
func lines(w persistence.WarningDetail, kind persistence.MomentKind) (summaries []string) {
	for _, m := range w.Timeline {
		if m.Kind == kind {
			summaries = append(summaries, m.Summary)
		}
	}
	return summaries
}

func (h *history) unstopped(j *job) []uint32 {
	h.t.Helper()
	return slices.Sorted(maps.Keys(h.outcomes(j, persistence.OutcomeFilter{Unstopped: true})))
}

func (h *history) awaitFinal(j *job) persistence.WarningDetail {
	h.t.Helper()
	testenv.Eventually(h.t, "the warning to be final", func() bool { return h.warning(j).Final })
	return h.warning(j)
}

func TestEachRadioEndsByItself(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 2), joined5G(gnb(1), 1))
	write := a.accept(alert(1, "False alarm"))
	brief := alertNR(1, "False alarm")
	brief.Broadcasts = 5
	a.accept(brief)
	w := h.warning(write)
	equal(t, "at first", w.LiveOn, []persistence.Radio{persistence.LTE, persistence.NR})
	equal(t, "timeline", lines(w, persistence.MomentKind(persistence.RoleReload)), []string{"A request for all gNodeBs was accepted."})
	equal(t, "once NR has run out", h.after(6*time.Minute).warning(write).LiveOn, []persistence.Radio{persistence.LTE})

	a.accept(stop(1, 1))
	equal(t, "stopped in one area", h.at(0).warning(write).LiveOn, []persistence.Radio{persistence.LTE, persistence.NR})
	a.accept(stop(1, 2))
	equal(t, "stopped in both", h.warning(write).LiveOn, []persistence.Radio{persistence.NR})
	a.accept(stopNR(1))
	equal(t, "stopped on NR", h.warning(write).LiveOn, nil)
}

func TestASiteThatSetsUpAfreshHasLostTheWarning(t *testing.T) {
	a, b, h := startEarly(t)
	write := a.store(a.journal(time.Hour, alert(1, "Flood")))
	a.report(write.atOnce(write.confirmed(1, 2)))
	a.report(ago(time.Minute, left(1)))
	equal(t, "lost while it is dark", h.warning(write).Sites.Lost, 0)

	a.report(joined(1, 1))
	b.report(joined(2, 2)) // its first link is still up
	w := h.warning(write)
	equal(t, "lost", h.results(write, persistence.OutcomeFilter{Missed: true}), map[uint32]persistence.Result{1: persistence.ResultConfirmed})
	equal(t, "timeline", slices.Concat(lines(w, persistence.MomentWentDark), lines(w, persistence.MomentReturned)),
		[]string{"eNodeB 001-01:macro:1 went dark, with the warning on air.", "eNodeB 001-01:macro:1 set up again."})

	a.report(caughtUp(write.confirmed(1)))
	equal(t, "lost after catch-up", h.warning(write).Sites.Lost, 0)
}

func TestALateAnswerAddsALineAndMovesNone(t *testing.T) {
	a, _, h := startEarly(t)
	a.report(ago(10*time.Hour, joined(3, 1)))
	write, kill := a.store(a.journal(time.Hour, alert(1, "False alarm"))), a.store(a.journal(50*time.Minute, stop(1)))
	a.report(write.atOnce(write.confirmed(1, 2)), write.atOnce(write.outcome(queue.ResultSilent, 3)),
		kill.atOnce(kill.confirmed(1)), kill.atOnce(kill.outcome(queue.ResultSilent, 2, 3)))
	a.report()
	before := h.after(time.Second).awaitFinal(write)

	a.report(ago(time.Minute, write.confirmed(3)), ago(time.Minute, kill.confirmed(2)))
	after := h.warning(write)
	equal(t, "confirmed and final", []any{after.Sites.Confirmed, after.Final}, []any{2, true})
	equal(t, "the earlier lines", after.Timeline[:len(before.Timeline)], before.Timeline)
	equal(t, "the new lines", slices.Concat(lines(after, persistence.MomentStoppedLate), lines(after, persistence.MomentConfirmedTooLate)),
		[]string{"eNodeB 001-01:macro:2 answered the Stop late.", "eNodeB 001-01:macro:3 confirmed it after it had ended there."})
	equal(t, "unstopped", h.unstopped(write), []uint32{3})

	a.report(a.accept(stop(1)).confirmed(3))
	equal(t, "after a repeated Stop", lines(h.warning(write), persistence.MomentStoppedLate)[1:], []string{"eNodeB 001-01:macro:3 answered the Stop late."})
	equal(t, "the line of the Stop", moment(t, h.warning(write), persistence.MomentStopped), persistence.Moment{
		At: kill.atOnce(queue.Event{}).At, Kind: persistence.MomentStopped, State: persistence.StateStopped,
		Summary: "1 eNodeB reported stopping it. 2 eNodeBs did not answer in time.",
	})
	equal(t, "once it has stopped", []int{h.warning(write).Sites.Confirmed, h.warning(write).Unstopped}, []int{2, 0})
}

func TestAWarningIsFinalOnceEveryReplicaHasReported(t *testing.T) {
	a, _, h := startEarly(t)
	b := a.since("b", time.Hour)
	b.report(ago(time.Hour, cbcEvent(queue.Connected, cbcAddress)))
	ended := func(serial cbs.SerialNumber, age time.Duration) *job {
		write := a.store(a.journal(age+time.Minute, alert(serial, "Flood", 9)))
		a.store(a.journal(age, stop(serial)))
		return write
	}
	old, recent, live := ended(1, 2*time.Hour), ended(2, time.Minute), a.accept(alert(3, "Live", 9))
	a.report()
	h.awaitFinal(old)
	equal(t, "while a replica is unheard", h.warning(recent).Final, false)
	b.report(cbcEvent(queue.Present, cbcAddress))
	h.awaitFinal(recent)
	equal(t, "a live one", h.warning(live).Final, false)
}

func TestASiteThatConfirmsAfterItsKillIsUnstopped(t *testing.T) {
	a, b, h := startEarly(t)
	write, kill := a.store(a.journal(time.Minute, alert(1, "False alarm"))), a.store(a.journal(5*time.Second, stop(1)))
	a.report(write.atOnce(write.confirmed(1, 2)), kill.atOnce(kill.confirmed(1, 2)))
	b.report(write.atOnce(write.confirmed(1)), caughtUp(write.confirmed(2))) // a copy of an old answer, and a new one
	equal(t, "unstopped", h.unstopped(write), []uint32{2})
	b.report(kill.atOnce(kill.outcome(queue.ResultIdle, 2)))
	equal(t, "after a copy of the old answer to the Kill", h.unstopped(write), []uint32{2})
	b.report(kill.confirmed(2))
	equal(t, "after a new one", h.unstopped(write), nil)
}

func TestASiteThatNamesNoCellMayHaveTheWarning(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1), joined(2, 1))
	request := alert(1, "Emergency area")
	request.Area.EAIs = []ran.EAI{7}
	write := a.accept(request)
	a.report(write.outcome(queue.ResultFailed, 1), write.outcome(queue.ResultOutside, 2))
	kill := a.accept(stop(1))
	a.report(kill.outcome(queue.ResultSilent, 1, 2))
	equal(t, "unstopped", h.unstopped(write), []uint32{1, 2})
	a.report(kill.outcome(queue.ResultIdle, 1, 2))
	equal(t, "once they answer", h.unstopped(write), nil)
}

func TestNoKillIsAwaitedForAStopAllThatFoundTheWarningReplaced(t *testing.T) {
	for _, order := range []string{"wrs", "wsr", "swr", "srw"} { // in which the write, its replacement and the Stop-All are stored
		t.Run(order, func(t *testing.T) {
			a, _, h := startEarly(t)
			write, replacement := a.journal(40*time.Second, exclusive(1, "First")), a.journal(35*time.Second, exclusive(2, "Second"))
			all := a.journal(30*time.Second, stopAll())
			for _, step := range order {
				switch step {
				case 'w':
					write = a.store(write)
					a.report(write.atOnce(write.confirmed(1, 2)))
				case 'r':
					a.store(replacement)
				case 's':
					a.store(all)
				}
				h.level().follow(a.streams)
			}
			equal(t, "unstopped", h.after(time.Minute).unstopped(write), nil)
		})
	}
}

func TestOneAnswerSettlesAStopThatWentToTwoReplicas(t *testing.T) {
	for name, request := range map[string]*sbcap.StopWarningRequest{"Stop-All": stopAll(), "partial Stop": stop(1, 1)} {
		// The first and the second Stop are stored, and the site answers the first, in each of these orders.
		for _, order := range []string{"12a", "1a2", "21a", "2a1"} {
			t.Run(name+" "+order, func(t *testing.T) {
				a, b, h := startEarly(t)
				write := a.store(a.journal(time.Hour, alert(1, "False alarm")))
				a.report(write.atOnce(write.confirmed(1, 2)), ago(time.Minute, left(1)))
				first, second := a.journal(30*time.Second, request), b.journal(29*time.Second, request)
				answer := caughtUp(first.outcome(queue.ResultIdle, 1, 2))
				answer.Outcome.Warning = reference(1)
				for _, step := range order {
					map[rune]func(){'1': func() { a.store(first) }, '2': func() { b.store(second) }, 'a': func() { a.report(answer) }}[step]()
					h.level().follow(a.streams)
				}
				equal(t, "unstopped", h.after(time.Minute).unstopped(write), nil)
			})
		}
	}
}

func TestAKillSettlesOnlyTheAddressThatAnsweredIt(t *testing.T) {
	a, h := start(t)
	a.report(joined(1, 1))
	write := a.accept(alert(1, "False alarm"))
	a.report(write.confirmed(1))
	kill := a.accept(stop(1))
	from := func(address string) queue.Event {
		answer := kill.outcome(queue.ResultIdle, 1)
		answer.Outcome.Sites[0].Address = netip.MustParseAddr(address)
		return answer
	}
	a.report(from("192.0.2.66"))
	equal(t, "after another address answered", h.after(20*time.Second).unstopped(write), []uint32{1})
	a.report(from("192.0.2.2"))
	equal(t, "after its own did", h.unstopped(write), nil)
}

func TestAnswersThatDiedWithTheirReplicaAreNotKnown(t *testing.T) {
	t.Parallel()
	s := newStreams(t)
	h := openHistory(t, pgtest.URL(t), project.Options{}).follow(s)
	dead, other := s.since("a", 2*time.Hour), s.since("b", 2*time.Hour)
	dead.report(ago(time.Hour, joined(1, 1)))
	other.report(ago(time.Hour, joined(2, 2)), ago(time.Hour, left(2)), cbcEvent(queue.Connected, cbcAddress))
	restarted := s.since("a", 10*time.Minute)
	restarted.report()
	equal(t, "gaps while no request came meanwhile", h.level().Status().Gaps, 0)

	lost, elsewhere := dead.store(dead.journal(30*time.Minute, alert(1, "Lost"))), other.store(other.journal(30*time.Minute, alert(2, "Elsewhere", 2)))
	since := restarted.store(restarted.journal(time.Minute, alert(3, "Since the restart")))
	known := func(j *job) []bool { return []bool{h.warning(j).Gap, h.warning(j).Unreached} }
	equal(t, "gap and unreached", [][]bool{known(lost), known(elsewhere), known(since)}, [][]bool{{true, false}, {false, true}, {false, true}})
	equal(t, "gaps", each.Of(h.overview().Gaps, func(g persistence.Gap) persistence.GapKind { return g.Kind }), []persistence.GapKind{persistence.GapLost})

	restarted.accept(stopAll())
	equal(t, "unstopped", [][]uint32{h.unstopped(lost), h.unstopped(elsewhere), h.unstopped(since)}, [][]uint32{{1}, nil, nil})
}

func TestASiteBehindASilentReplicaIsInDoubtUntilThatReports(t *testing.T) {
	t.Parallel()
	s := newStreams(t)
	h := openHistory(t, pgtest.URL(t), project.Options{}).follow(s)
	a, cutOff := s.since("a", time.Hour), s.since("b", time.Hour)
	cutOff.report(ago(time.Minute, joined(1, 1)), ago(time.Minute, left(1)))
	write := a.accept(alert(1, "False alarm"))
	a.accept(stop(1))
	a.report(cbcEvent(queue.Connected, cbcAddress))
	h.after(time.Minute)
	equal(t, "in doubt", []any{h.unstopped(write), h.warning(write).Gap, h.overview().Replicas[1].Lost}, []any{[]uint32{1}, true, true})
	cutOff.report(cbcEvent(queue.Connected, cbcAddress))
	equal(t, "once it has reported", []any{h.unstopped(write), h.warning(write).Gap}, []any{[]uint32(nil), false})
}

func TestARestoredStreamIsAGap(t *testing.T) {
	a, h := start(t)
	write := a.store(a.journal(time.Hour, alert(1, "Perhaps stopped since")))
	a.report(queue.Event{Gap: &queue.Gap{Since: time.Now().Add(-time.Minute), Reason: "nothing vouches for the stream"}})
	after := a.accept(alert(2, "After"))
	equal(t, "gaps", []any{h.warning(write).Gap, h.warning(after).Gap, h.overview().Gaps[0].Detail}, []any{true, false, "nothing vouches for the stream"})
}

func TestAWarningIsTheSumOfItsRequests(t *testing.T) {
	const cause = sbcap.CauseTrackingAreaNotValid
	for refused := range 3 {
		t.Run(fmt.Sprint("request ", refused, " is refused"), func(t *testing.T) {
			a, h := start(t)
			a.report(joined5G(gnb(1), 1))
			var jobs []*job
			var want []string
			for i, text := range []string{"Flood", "Flood", "Flood on the coast"} {
				j := a.receive(alertNR(1, text, ran.TAC5G(i+1)))
				if jobs = append(jobs, j); i == refused {
					a.report(j.refused(cause, "unknown"))
				} else {
					a.store(j)
				}
				want = append(want, fmt.Sprintf("nr [001-01:5gs:%d] %t", i+1, i == refused))
			}
			w := h.warning(jobs[refused])
			equal(t, "warnings", len(h.warnings(persistence.WarningFilter{})), 1)
			equal(t, "asked", each.Of(w.Asked, func(a persistence.Ask) string {
				return fmt.Sprintf("%s %v %t", a.Radio, a.Extent.TAIs5G, a.Refusal != nil)
			}), want)
			equal(t, "texts and refusals", []any{w.Asked[1].Text, w.Asked[2].Text, w.RefusedRequests, w.Live}, []any{"", "Flood on the coast", 1, true})

			h.follow(a.streams)
			a.accept(alertNR(1, "Flood", ran.TAC5G(refused+1)))
			equal(t, "once a retry is accepted", h.warning(jobs[refused]).RefusedRequests, 0)
		})
	}
}

func TestAFloodOfRefusalsIsCounted(t *testing.T) {
	a, h := start(t)
	flood := func(from, to cbs.SerialNumber) (first *job) {
		var refusals []queue.Event
		for serial := from; serial < to; serial++ {
			j := a.receive(alert(serial, "Malformed"))
			j.PDU, first = j.PDU[:20], cmp.Or(first, j)
			refusals = append(refusals, j.refused(13, "cut short"))
		}
		a.report(refusals...)
		h.level()
		return first
	}
	first := flood(0, 500)
	flood(500, 1000)
	other := a.receive(alert(5000, "Refused for another cause", 9))
	a.report(other.refused(sbcap.CauseTrackingAreaNotValid, "unknown"))
	equal(t, "counted", h.warning(first).Refusal.Repeats, 980)
	equal(t, "kept", []int{h.count("warnings"), h.count("requests"), h.warning(other).Refusal.Repeats}, []int{21, 21, 0})
}

func TestARequestKeepsWhereItCameFrom(t *testing.T) {
	a, h := start(t)
	link := cbcEvent(queue.Connected, cbcAddress)
	link.CBC.Name = "north"
	a.report(link)
	write, copied, kill := a.receive(alert(1, "Flood")), a.receive(alertNR(1, "Flood")), a.receive(stop(1))
	write.CBCName, copied.CopyOf, kill.Operator = "north", write.ID, optional.Of[queue.UserID](0)
	for _, j := range []*job{write, copied, kill} {
		a.store(j)
	}
	w := h.warning(write)
	equal(t, "origins", []any{w.CBCName, w.Requests[0].CopyOf, w.Requests[0].Operator, w.Requests[1].CopyOf, w.Requests[2].Operator},
		[]any{"north", persistence.ID(""), (*queue.UserID)(nil), write.id(), new(queue.UserID)})
	equal(t, "link", must(h.CBCs(t.Context(), persistence.CBCFilter{}))(t).CBCs[0].Name, "north")
}

// A CBC sends a Stop-All and then a correction to both replicas. The second replica's copy of the Stop-All must not end the correction.
func TestAWriteFollowsTheStopThatItsReplicaHadTaken(t *testing.T) {
	a, b, h := startEarly(t)
	copyAtB, correction := b.journal(time.Minute, stopAll()), a.journal(time.Minute, alert(1, "Correction"))
	correction.Order = copyAtB.Order.Add(100 * time.Millisecond)
	correction.AfterStops = []ledger.Digest{copyAtB.Digest()}
	a.store(correction)
	h.level().follow(a.streams)
	b.store(copyAtB)
	equal(t, "live", h.warning(correction).Live, true)
}
