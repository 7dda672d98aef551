package persistence_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"cbgw/internal/testenv/pgtest"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/persistence/project"
	"cbgw/queue"
)

const (
	awaited = "accepted, pending, stopping; 0 silent, 0 unreached, 0 unstopped; 1 connected, 1 listed, replica up"
	settled = "broadcasting, confirmed, stopped; 0 silent, 0 unreached, 0 unstopped; 1 connected, 1 listed, replica up"
)

// awaiting is a site that has yet to answer a write, and the Stop of an earlier warning.
type awaiting struct {
	*history
	replica              *replica
	write, earlier, kill *job
}

func startAwaiting(t *testing.T) awaiting {
	t.Helper()
	t.Parallel()
	a := newStreams(t).replica("a")
	h := openPaced(t, pgtest.URL(t), project.Options{}, project.Pace{Gather: time.Millisecond, Settle: 5 * time.Second})
	a.report(joined(1, 1))
	earlier := a.accept(alert(1, "Stopped"))
	a.report(earlier.confirmed(1))
	kill, write := a.accept(stop(1)), a.accept(alert(2, "Awaited"))
	h.after(0).follow(a.streams).level()
	return awaiting{h, a, write, earlier, kill}
}

// reads is what every query makes of it, whether or not the history is level.
func (s awaiting) reads() string {
	ctx, t := s.t.Context(), s.t
	o, write := must(s.Overview(ctx))(t), must(s.Warning(ctx, s.write.id()))(t)
	outcome := must(s.Outcomes(ctx, s.write.id(), persistence.OutcomeFilter{}))(t).Sites[0]
	record := must(s.Record(ctx, s.write.id(), true))(t)
	silent := must(s.Outcomes(ctx, s.write.id(), persistence.OutcomeFilter{Results: []persistence.Result{persistence.ResultSilent}}))(t).Sites
	equal(t, "coverage's result and the silent", []any{record.Outcomes[0].Result, len(silent)}, []any{outcome.Result, write.Sites.Silent})
	return fmt.Sprintf("%s, %s, %s; %d silent, %d unreached, %d unstopped; %d connected, %d listed, replica %s",
		write.State, outcome.Result, must(s.Warning(ctx, s.earlier.id()))(t).State, len(silent), o.UnreachedWarnings, o.UnstoppedSites,
		o.ConnectedSites, len(must(s.Sites(ctx, persistence.SiteFilter{Connected: optional.Of(true)}))(t).Sites),
		map[bool]string{true: "up", false: "down"}[o.Replicas[0].Up])
}

// passes waits until the writer has been to the end of the streams, and has since stored what it made of that.
func (h *history) passes() {
	h.t.Helper()
	for range 3 {
		h.streams.replica("b").report()
		h.applied()
	}
}

func TestWhatTheHistoryHasNotReadIsNoSilence(t *testing.T) {
	s := startAwaiting(t)
	s.halt()
	s.replica.report(s.write.confirmed(1), s.kill.confirmed(1))
	s.after(20 * time.Second)
	equal(t, "behind", []any{s.reads(), s.Status().Behind}, []any{awaited, true})

	s.follow(s.streams).passes()
	s.after(27 * time.Second).level()
	equal(t, "caught up", []any{s.reads(), s.Status().Behind}, []any{settled, false})
}

func TestADeadReplicasSitesFallSilentOnceTheHistoryIsLevel(t *testing.T) {
	s := startAwaiting(t)
	s.halt()
	s.after(time.Minute)
	equal(t, "behind", s.reads(), awaited)

	s.follow(s.streams).passes()
	s.after(time.Minute + 5*time.Second).level()
	equal(t, "level", s.reads(), "failed, silent, stopped; 1 silent, 0 unreached, 1 unstopped; 0 connected, 0 listed, replica down")
}

// NATS is back, and the writer has read all that it holds. The answers are still with their replica.
func TestReplicasHaveTimeToStoreWhatTheyHeld(t *testing.T) {
	s := startAwaiting(t)
	s.halt()
	s.after(time.Minute).follow(s.streams).passes()
	equal(t, "at its return", []any{s.reads(), s.Status().Behind}, []any{awaited, true})

	s.after(time.Minute + 3*time.Second)
	s.replica.report(ago(time.Minute, cbcEvent(queue.Connected, cbcAddress)))
	s.applied().elapsed.Add(int64(4 * time.Second))
	s.passes()
	equal(t, "while old events still come", s.reads(), awaited)
}

// After a long outage a job can be stored before its replica's heartbeat, so that every site seems away for it.
func TestSitesThatSeemAwayRaiseNoAlarmWhileTheHistoryIsBehind(t *testing.T) {
	s := startAwaiting(t)
	s.replica.report(s.write.confirmed(1), s.kill.confirmed(1), left(1))
	s.replica.accept(stop(2))
	s.replica.accept(alert(3, "To nobody"))
	s.applied().halt()
	alarms := func() string { return strings.Split(s.reads(), "; ")[1] }
	equal(t, "current", alarms(), "0 silent, 1 unreached, 1 unstopped")
	s.after(time.Minute)
	equal(t, "behind", alarms(), "0 silent, 0 unreached, 0 unstopped")
}
