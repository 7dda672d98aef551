package persistence_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/testenv/pgtest"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// journal returns a request that was accepted some time ago, and is not stored yet.
func (r *replica) journal(age time.Duration, message sbcap.Message) *job {
	j := r.receive(message)
	j.Received = j.Received.Add(-age).Truncate(time.Microsecond)
	j.Order, j.Deadline = j.Received, j.Received.Add(time.Second)
	return j
}

// atOnce dates an event just after the job's receipt.
func (j *job) atOnce(event queue.Event) queue.Event {
	event.At = j.Received.Add(5 * time.Millisecond)
	return event
}

func stopAll(in ...ran.TAC) *sbcap.StopWarningRequest {
	request := stop(99, in...)
	request.StopAll = true
	return request
}

// startEarly returns two replicas, and a history in which eNodeB n has long served tracking area n.
func startEarly(t *testing.T) (a, b *replica, h *history) {
	t.Helper()
	a, h = start(t)
	a.report(ago(10*time.Hour, joined(1, 1)), ago(10*time.Hour, joined(2, 2)))
	return a, a.replica("b"), h
}

func TestJournalledWriteKeepsItsReceiptAndAnswers(t *testing.T) {
	a, b, h := startEarly(t)
	write := b.journal(3*time.Hour, alert(1, "Held for hours"))
	a.report(write.atOnce(write.outcome(queue.ResultSent, 1, 2)), write.atOnce(write.confirmed(1, 2)))
	a.report(ago(time.Hour, pws(queue.PWSFailure, 2, cell(2, 1))))
	newer := a.accept(alert(2, "Stored first"))
	h.level().follow(a.streams) // the answers must wait in the tables
	b.store(b.store(write))

	w := h.expect(write, persistence.StateBroadcasting, persistence.RoleStart)
	equal(t, "receipt and trace", []any{w.ReceivedAt, w.TraceID}, []any{write.Received, traceID})
	equal(t, "counts", w.ENodeBs, persistence.Counts{Targeted: 2, Confirmed: 2, Lost: 1})
	equal(t, "answered", h.outcomes(write, persistence.OutcomeFilter{})[1].At, write.Received.Add(5*time.Millisecond))
	first := must(h.Warnings(t.Context(), persistence.WarningFilter{Page: persistence.Page{Limit: 1}}))(t)
	equal(t, "newest first", ids(append(first.Warnings, h.warnings(persistence.WarningFilter{Page: persistence.Page{After: first.Next}})...)), []persistence.ID{newer.id(), write.id()})
	equal(t, "requests and held answers", []int{h.count("requests"), h.count("held_answers")}, []int{2, 0})
}

func TestAgeCountsFromReceipt(t *testing.T) {
	a, b, h := startEarly(t)
	write := b.journal(time.Hour, exclusive(1, "Ten minutes, an hour ago"))
	a.report(write.atOnce(write.confirmed(1)))
	w := h.expect(b.store(write), persistence.StateFinished, persistence.RoleStart)
	equal(t, "end", w.EndedAt, write.Received.Add(10*time.Minute))
	equal(t, "counts", w.ENodeBs, persistence.Counts{Targeted: 2, Confirmed: 1, Away: 1})
	equal(t, "reason", h.outcomes(write, persistence.OutcomeFilter{})[2].Reason, "the warning was over before its replica heard of it")

	reload := b.store(b.journal(55*time.Minute, exclusive(1, "Sent again while it ran")))
	equal(t, "end", h.expect(write, persistence.StateFinished, persistence.RoleStart, persistence.RoleReload).EndedAt, reload.Received.Add(10*time.Minute))
}

func TestWriteStoredAfterItsStop(t *testing.T) {
	for name, request := range map[string]*sbcap.StopWarningRequest{"Stop": stop(1), "Stop-All": stopAll()} {
		t.Run(name, func(t *testing.T) {
			a, b, h := startEarly(t)
			write, kill := b.journal(time.Hour, alert(1, "False alarm")), a.store(a.journal(50*time.Minute, request))
			a.report(kill.atOnce(kill.confirmed(1)), kill.atOnce(kill.outcome(queue.ResultSilent, 2)))
			h.level()
			b.report(write.atOnce(write.confirmed(1, 2)))
			b.store(write)

			w := h.after(time.Minute).expect(write, persistence.StateStopped, persistence.RoleStart, persistence.RoleStop)
			equal(t, "warnings", ids(h.warnings(persistence.WarningFilter{})), []persistence.ID{write.id()})
			equal(t, "end", w.EndedAt, kill.Received)
			equal(t, "counts", w.ENodeBs, persistence.Counts{Targeted: 2, Confirmed: 2, Stopped: 1})
			equal(t, "unstopped", h.results(write, persistence.OutcomeFilter{Unstopped: true}), map[uint32]persistence.Result{2: persistence.ResultConfirmed})
		})
	}
}

func TestLateStopEndsOnlyWhatCameBefore(t *testing.T) {
	a, b, h := startEarly(t)
	before, ranOut := a.store(a.journal(time.Hour, alert(1, "Before"))), a.store(a.journal(35*time.Minute, exclusive(2, "Would have run out")))
	after := a.store(a.journal(time.Minute, alert(3, "After")))
	a.report(before.atOnce(before.confirmed(1, 2)), ranOut.atOnce(ranOut.confirmed(1, 2)), after.atOnce(after.confirmed(1, 2)))
	h.expect(ranOut, persistence.StateFinished, persistence.RoleStart)

	all, single := b.store(b.journal(30*time.Minute, stopAll())), b.store(b.journal(20*time.Minute, stop(3)))
	a.report(all.atOnce(all.confirmed(1, 2)), single.atOnce(single.outcome(queue.ResultIdle, 1, 2)))
	h.after(time.Minute)
	equal(t, "end", h.expect(before, persistence.StateStopped, persistence.RoleStart, persistence.RoleStop).EndedAt, all.Received)
	equal(t, "end", h.expect(ranOut, persistence.StateStopped, persistence.RoleStart, persistence.RoleStop).EndedAt, all.Received)
	equal(t, "counts", h.expect(after, persistence.StateBroadcasting, persistence.RoleStart).ENodeBs, persistence.Counts{Targeted: 2, Confirmed: 2})
	equal(t, "foreign", h.expect(single, persistence.StateStopped, persistence.RoleStop).Foreign, true)
	equal(t, "unstopped", h.overview().UnstoppedSites, 0)
}

func TestLateStopBetweenTwoWrites(t *testing.T) {
	a, b, h := startEarly(t)
	first, second := a.store(a.journal(time.Hour, alert(1, "Flood"))), a.store(a.journal(time.Minute, alert(1, "Flood", 1)))
	a.report(first.atOnce(first.confirmed(1, 2)), second.atOnce(second.confirmed(1)))
	kill := b.store(b.journal(30*time.Minute, stop(1)))
	b.report(kill.atOnce(kill.confirmed(1, 2)))

	w := h.after(time.Minute).expect(first, persistence.StateBroadcasting, persistence.RoleStart, persistence.RoleStop, persistence.RoleReload)
	outcomes := h.outcomes(first, persistence.OutcomeFilter{})
	equal(t, "stopped", []int{w.ENodeBs.Stopped, len(outcomes[2].Stop.Cells), w.Unstopped}, []int{1, 2, 0})
}

func TestLateWriteAmongReplacements(t *testing.T) {
	a, b, h := startEarly(t)
	oldest, newest := a.store(a.journal(3*time.Minute, exclusive(1, "Oldest"))), a.store(a.journal(time.Minute, exclusive(3, "Newest")))
	middle := b.store(b.journal(2*time.Minute, exclusive(2, "Middle")))
	equal(t, "successor", h.expect(middle, persistence.StateReplaced, persistence.RoleStart, persistence.RoleReplace).ReplacedBy, newest.id())
	equal(t, "successor", h.expect(oldest, persistence.StateReplaced, persistence.RoleStart, persistence.RoleReplace).ReplacedBy, middle.id())
	h.expect(newest, persistence.StateAccepted, persistence.RoleStart)
}

func TestStopWinsWhereOrderIsInDoubt(t *testing.T) {
	a, b, h := startEarly(t)
	pair := func(serial cbs.SerialNumber) (kill, write *job) {
		kill, write = a.journal(time.Minute, stop(serial)), b.journal(time.Minute, alert(serial, "In doubt"))
		write.Order = kill.Order.Add(500 * time.Millisecond)
		write.Received = write.Order
		return kill, write
	}
	kill, write := pair(1)
	a.store(kill)
	h.expect(b.store(write), persistence.StateStopped, persistence.RoleStop, persistence.RoleStart)

	kill, write = pair(2)
	b.store(write)
	a.store(kill)
	h.expect(write, persistence.StateStopped, persistence.RoleStop, persistence.RoleStart)

	kill, write = pair(3)
	write.Follows = map[string]time.Time{"a": kill.Order}
	b.store(write)
	a.store(kill)
	h.expect(write, persistence.StateAccepted, persistence.RoleStart)
}

func TestStopThatOtherReplicasCouldNotHear(t *testing.T) {
	a, _, h := startEarly(t)
	write := a.store(a.journal(time.Hour, alert(1, "False alarm")))
	kill := a.journal(time.Minute, stop(1))
	a.report(write.atOnce(write.confirmed(1, 2)), kill.refused(sbcap.CauseWarningBroadcastNotOperational, "NATS is away"), kill.atOnce(kill.confirmed(1, 2)))
	h.level()
	a.store(kill)
	w := h.expect(write, persistence.StateStopped, persistence.RoleStart, persistence.RoleStop)
	equal(t, "counts", w.ENodeBs, persistence.Counts{Targeted: 2, Confirmed: 2, Stopped: 2})
	equal(t, "refusal", w.Requests[1].Refusal.Reason, "NATS is away")
}

// The same jobs are stored in order, and again shuffled among their answers. Each reference is written once.
func TestOrderOfStoringDoesNotMatter(t *testing.T) {
	t.Parallel()
	for seed := range *seeds {
		p := &player{Rand: rand.New(rand.NewPCG(seed, 1))}
		const count = 40
		var jobs []*job
		receiver := &replica{streams: &streams{t: t}}
		for i := range count {
			serial := cbs.SerialNumber(i)
			all, one := stopAll(ran.TAC(p.IntN(3))), stop(cbs.SerialNumber(p.IntN(i+1)), p.areas()...)
			request := pick[sbcap.Message](p, alert(serial, "Random", p.areas()...), exclusive(serial, "Random", p.areas()...), one, all)
			receiver.Node = pick(p, "a", "b")
			jobs = append(jobs, receiver.journal(time.Duration(count-i)*50*time.Second, request))
		}
		play := func(order []int) map[persistence.ID]string {
			a := newStreams(t).replica("a")
			h := openHistory(t, pgtest.URL(t), project.Options{}).follow(a.streams)
			a.report(ago(time.Hour, joined(0, 0)), ago(time.Hour, joined(1, 1)), ago(time.Hour, joined(2, 2)))
			for step, i := range order {
				if j := *jobs[i%count]; i >= count {
					a.store(&j)
				} else if j.Kind == queue.JobWrite {
					a.report(j.atOnce(j.confirmed(0, 1, 2)))
				}
				if step%25 == 24 {
					h.level().follow(a.streams)
				}
			}
			read := map[persistence.ID]string{}
			for _, w := range h.level().after(time.Minute).warnings(persistence.WarningFilter{}) {
				if !w.Foreign {
					requests := slices.DeleteFunc(must(h.Warning(t.Context(), w.ID))(t).Requests, func(r persistence.Request) bool {
						return !w.Live && r.ReceivedAt.After(w.EndedAt) // it changed nothing
					})
					read[w.ID] = fmt.Sprintln(w.State, w.EndedAt.Sub(jobs[0].Received), w.ENodeBs.Confirmed,
						each.Of(requests, func(r persistence.Request) string {
							return fmt.Sprint(r.Role, " ", r.ReceivedAt.Sub(jobs[0].Received).Round(time.Second))
						}))
				}
			}
			h.halt()
			return read
		}
		inOrder := make([]int, 2*count)
		for i := range inOrder {
			inOrder[i] = i
		}
		equal(t, fmt.Sprint("seed ", seed), play(p.Perm(2*count)), play(inOrder))
	}
}

// reloadAt returns a warning for one eNodeB.
func reloadAt(request *sbcap.WriteReplaceWarningRequest, number uint32) *sbcap.WriteReplaceWarningRequest {
	request.ENB = optional.Of(enb(number))
	return request
}

func TestReloadsThatAStopPassedDoNotUndoIt(t *testing.T) {
	for name, test := range map[string]struct {
		stop  *sbcap.StopWarningRequest
		state persistence.State
		role  persistence.Role
	}{
		"Stop":         {stop(1), persistence.StateStopped, persistence.RoleStop},
		"Stop-All":     {stopAll(), persistence.StateStopped, persistence.RoleStop},
		"partial Stop": {stop(1, 1), persistence.StateBroadcasting, persistence.RolePartialStop},
	} {
		t.Run(name, func(t *testing.T) {
			a, _, h := startEarly(t)
			write := a.store(a.journal(time.Minute, alert(1, "False alarm")))
			a.report(write.atOnce(write.confirmed(1, 2)))
			kill := a.store(a.journal(time.Second, test.stop))
			a.report(kill.atOnce(kill.confirmed(1, 2)))
			for _, number := range []uint32{1, 2} {
				a.store(a.journal(20*time.Second, reloadAt(alert(1, "False alarm"), number)))
			}
			h.expect(write, test.state, persistence.RoleStart, persistence.RoleReload, persistence.RoleReload, test.role)
			equal(t, "warnings", ids(h.warnings(persistence.WarningFilter{})), []persistence.ID{write.id()})
		})
	}
}
