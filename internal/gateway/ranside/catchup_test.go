package ranside_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/station"
	"cbgw/internal/gateway/checkpoint"
	"cbgw/internal/gateway/ranside"
	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/gateway/siteset"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
)

// scene is one eNodeB on replica A, with a cell in tracking area 1 and one in 2. Replica B has no site.
type scene struct {
	*rig
	a, b *replica
	site *site
	link *link
}

func stage(t *testing.T, play func(*scene)) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 2)
		defer r.close()
		s := &scene{rig: r, a: r.replicas[0], b: r.replicas[1]}
		s.site = r.addSite(ran.ENBID{PLMN: home, Number: 1}.Site(), r.replicas[:1], areas(1), areas(2))
		s.link = r.connect(s.site, s.a)
		r.settle()
		play(s)
	})
}

func areas(tacs ...ran.TAC5G) (tais []ran.TrackingArea) {
	for _, tac := range tacs {
		tais = append(tais, tai(home, ran.ENodeB, tac))
	}
	return tais
}

func cells(ids ...ran.CellIdentity) (area ran.Area) {
	for _, id := range ids {
		area.Cells = append(area.Cells, ran.CGI{PLMN: home, Cell: id})
	}
	return area
}

func write(serial cbs.SerialNumber, area ran.Area) *order {
	return &order{Reference: cbs.Reference{MessageID: 4370, SerialNumber: serial}, area: area, concurrent: true, text: true, period: 10}
}

func stop(serial cbs.SerialNumber, area ran.Area) *order {
	return &order{Reference: cbs.Reference{MessageID: 4370, SerialNumber: serial}, area: area, stop: true}
}

func stopAll(serial cbs.SerialNumber) *order {
	o := stop(serial, everywhere)
	o.all = true
	return o
}

var everywhere ran.Area

// hears settles the pool, expects the site to have been sent some requests, and returns the outcomes.
func (s *scene) hears(want string) []*queue.Outcome {
	s.t.Helper()
	outcomes := s.settle()
	s.heardSoFar(want)
	return outcomes
}

func (s *scene) heardSoFar(want string) {
	s.t.Helper()
	if got := strings.ReplaceAll(s.link.heard(), "4370/", ""); got != want {
		s.t.Fatalf("the site heard %q, want %q\n%s", got, want, s.story.String())
	}
}

func (s *scene) reconnect() { s.link = s.connect(s.site, s.a) }

// restore stores both journals, B's first.
func (s *scene) restore() {
	time.Sleep(beyondDoubt)
	s.outage, s.stream = false, slices.Concat(s.stream, s.b.journal, s.a.journal)
	s.a.journal, s.b.journal = nil, nil
}

func TestAnAnsweredKillIsNotSentAgain(t *testing.T) {
	stage(t, func(s *scene) {
		s.accept(s.a, write(1, everywhere))
		s.accept(s.a, stop(1, everywhere))
		s.heardSoFar("write 1, kill 1")
		s.reconnect() // with both unanswered
		s.hears("kill 1")
		s.reconnect()
		s.hears("")
	})
}

func TestAnEarlierRunsAnswersCount(t *testing.T) {
	stage(t, func(s *scene) {
		s.accept(s.a, stop(1, everywhere))
		var answered siteset.Table[checkpoint.Kill]
		for _, outcome := range s.hears("kill 1") {
			if kill, done := checkpoint.KillOf(outcome.Subject, outcome.Result); done {
				answered.Add(kill, s.site.ID(), time.Now())
			}
		}
		s.crash(s.a)
		s.a.Recall(answered.Snapshot())
		s.reconnect()
		s.hears("")
	})
}

func TestALateKillIsReportedUnderItsStopUnlessTheWarningIsBack(t *testing.T) {
	stage(t, func(s *scene) {
		s.accept(s.a, write(1, everywhere))
		s.accept(s.a, write(2, everywhere))
		s.hears("write 1, write 2")
		s.disconnect(s.site, s.a)
		s.accept(s.a, stopAll(9))
		s.accept(s.a, write(2, everywhere))
		s.reconnect()
		told := 0
		for _, o := range s.hears("kill 2, write 2, kill 1") {
			if o.Procedure != queue.ProcedureKill || o.Result == queue.ResultSent {
				continue
			}
			if told++; o.Indicate != (o.Warning.SerialNumber == 1) || o.StopAll != optional.Of(stopAll(9).Reference) {
				s.t.Errorf("the answer is recorded as %+v", o.Subject)
			}
		}
		if told != 2 {
			s.t.Errorf("%d answers to Kills were recorded", told)
		}
	})
}

func TestARestartReloadsOnlyItsCells(t *testing.T) {
	stage(t, func(s *scene) {
		s.accept(s.a, write(1, everywhere))
		s.accept(s.a, write(2, cells(0x101)))
		s.accept(s.a, write(3, ran.Area{TAIs: areas(1, 2)}))
		s.accept(s.a, write(4, ran.Area{TAIs: areas(2)}))
		s.accept(s.a, write(5, everywhere))
		s.accept(s.a, stop(5, cells(0x101)))
		s.settle()
		s.link.heard()
		s.restart(s.site, s.site.cells[0])
		s.hears("write 1 cell100, write 3 cell100, write 5 cell100")
	})
}

func TestANewTrackingAreaBringsOnlyItsWarnings(t *testing.T) {
	stage(t, func(s *scene) {
		s.accept(s.a, write(1, everywhere))
		s.accept(s.a, write(2, ran.Area{TAIs: areas(1, 3)}))
		only := write(3, everywhere)
		only.tais = areas(3)
		s.accept(s.a, only)
		s.accept(s.a, stop(4, everywhere))
		s.hears("write 1, write 2 ta1 ta3, kill 4")
		s.site.cells = append(s.site.cells, cells(0x102).Cells...)
		s.site.layout = append(s.site.layout, station.Cell{ID: s.site.cells[2], TAIs: areas(3)})
		s.link.say(s.site.Reconfigure(time.Now(), s.site.layout))
		s.hears("write 2 ta3, write 3")
	})
}

func TestAConcentratorGetsTheCellsThatNobodyOwns(t *testing.T) {
	stage(t, func(s *scene) {
		s.connect(s.addSite(ran.ENBID{PLMN: home, Number: 2}.Site(), s.replicas[:1], areas(1)), s.a)
		long := cells(0x200, 0xabc0001)
		for cell := range ran.CellIdentity(150) {
			long.Cells = append(long.Cells, cells(strangers+cell).Cells...)
		}
		s.accept(s.a, write(1, long))
		s.hears("")

		femto := ran.ENBID{PLMN: home, Kind: ran.HomeENB, Number: 0xabc0001}
		s.link.say(s1ap.Append(nil, &s1ap.PWSFailureIndication{ENB: femto, Cells: []ran.ECGI{{PLMN: home, Cell: 0xabc0001}}}))
		s.hears("write 1 cellabc0001")

		reload := write(2, everywhere)
		reload.site = optional.Of(femto.Site())
		s.accept(s.a, reload)
		s.hears("write 2 cellabc0001")

		s.accept(s.a, write(3, everywhere))
		s.accept(s.a, stop(3, cells(0xabc0001)))
		s.hears("write 3, kill 3 cellabc0001")
		s.reconnect()
		if s.hears("write 1 cellabc0001, write 2 cellabc0001"); !s.site.withheld[write(3, everywhere).Reference] {
			s.t.Error("the warning that was stopped in one of its cells is not recorded as withheld")
		}
	})
}

func TestALateStopAllEndsOnlyWhatCameBeforeIt(t *testing.T) {
	stage(t, func(s *scene) {
		s.accept(s.a, write(1, everywhere))
		s.settle()
		s.outage = true
		s.accept(s.b, write(2, everywhere))
		s.accept(s.b, stopAll(0))
		time.Sleep(beyondDoubt)
		s.accept(s.a, write(3, everywhere))
		s.hears("write 1, write 3")
		s.restore()
		s.hears("kill 1, kill 2")
	})
}

func TestACutOffReplicaReplaysOnlyItsJournalsKills(t *testing.T) {
	stage(t, func(s *scene) {
		s.disconnect(s.site, s.a)
		for _, o := range []*order{write(1, everywhere), write(2, everywhere), stop(3, everywhere)} {
			s.accept(s.a, o)
		}
		s.outage = true
		s.accept(s.a, stop(2, everywhere))
		s.pass(time.Minute)
		s.crash(s.a)
		s.reconnect()
		s.hears("")
		time.Sleep(plan.MaxHold)
		s.hears("kill 2")
		s.accept(s.a, write(4, everywhere))
		s.heardSoFar("write 4")
		s.restore()
		s.hears("write 1, kill 3")
	})
}

func TestNoWriteFromBeforeALostJobIsReplayed(t *testing.T) {
	stage(t, func(s *scene) {
		s.accept(s.a, write(1, everywhere))
		s.a.Take(s.t.Context(), queue.Delivery{Lost: errors.New("a gap"), Stamp: time.Now()})
		time.Sleep(time.Second)
		s.accept(s.a, write(2, everywhere))
		s.hears("write 1, write 2")
		s.reconnect()
		if s.hears("write 2"); !s.site.withheld[write(1, everywhere).Reference] {
			s.t.Error("the warning is not recorded as withheld")
		}
	})
}

func TestANewJobDoesNotWaitForACatchUpAndIsNotRepeated(t *testing.T) {
	stage(t, func(s *scene) {
		s.accept(s.a, write(1, everywhere))
		s.settle()
		time.Sleep(time.Millisecond)
		s.outage = true // so that the catch-up waits
		s.reconnect()
		s.accept(s.a, write(2, everywhere))
		s.heardSoFar("write 2")
		s.restore()
		s.hears("write 1")
	})
}

// The site would ignore the new write, and go on with the text that was stopped while it was away.
func TestAReusedReferenceGoesBehindItsKillWithOrWithoutTheStream(t *testing.T) {
	for _, outage := range []bool{false, true} {
		stage(t, func(s *scene) {
			s.accept(s.a, write(1, everywhere))
			s.hears("write 1")
			s.disconnect(s.site, s.a)
			s.accept(s.a, stop(1, everywhere))
			s.accept(s.a, stop(2, everywhere))
			s.settle()
			time.Sleep(time.Millisecond)
			s.outage = true
			s.reconnect()
			s.accept(s.a, write(1, everywhere))
			s.hears("")
			if outage {
				time.Sleep(plan.MaxHold)
				s.hears("kill 1, write 1")
				s.restore()
				s.hears("kill 2")
			} else {
				s.restore()
				s.hears("kill 1, write 1, kill 2")
			}
		})
	}
}

func TestASiteThatReturnsInAnOutageGetsOnlyTheKillsOfThatOutage(t *testing.T) {
	stage(t, func(s *scene) {
		s.disconnect(s.site, s.a)
		s.accept(s.a, write(3, everywhere))
		s.outage = true
		s.accept(s.a, stop(1, everywhere)) // it comes before the stream has it, as every job of its own replica does
		s.restore()
		s.settle()
		s.outage = true
		s.pass(time.Minute)
		s.accept(s.a, stop(2, everywhere))
		s.pass(time.Minute)
		s.reconnect()
		time.Sleep(plan.MaxHold)
		s.hears("kill 2")
		s.restore()
		s.hears("write 3, kill 1")
	})
}

func TestAJobBetweenTwoConfigurationUpdatesIsNotLost(t *testing.T) {
	stage(t, func(s *scene) {
		time.Sleep(time.Millisecond)
		s.outage = true
		s.link.say(s.site.Reconfigure(time.Now(), s.site.layout[:1]))
		second := write(1, everywhere)
		second.tais = areas(2)
		s.accept(s.a, second)
		s.link.say(s.site.Reconfigure(time.Now(), s.site.layout))
		s.restore()
		s.hears("write 1")
	})
}

func TestASiteCannotAskForCatchUpWithoutEnd(t *testing.T) {
	stage(t, func(s *scene) {
		s.accept(s.a, write(1, everywhere))
		s.hears("write 1")
		for range 100 {
			s.restart(s.site, s.site.cells[0])
			s.settle()
		}
		s.heardSoFar(strings.Repeat(", write 1 cell100", 5)[2:])
		s.accept(s.a, write(2, everywhere))
		s.heardSoFar("write 2") // its last request holds no new job back
		time.Sleep(time.Second)
		s.hears("write 1 cell100, write 2 cell100") // and is not forgotten
	})
}

func TestSilenceIsRecordedAndALateAnswerStillCounts(t *testing.T) {
	stage(t, func(s *scene) {
		results := func() string {
			var all []string
			for _, outcome := range s.a.outcomes(s.t.Context()) {
				all = append(all, string(outcome.Result))
			}
			return strings.Join(all, " ")
		}
		s.accept(s.a, stop(1, everywhere))
		time.Sleep(queue.AnswerTimeout - time.Millisecond)
		if got := results(); got != "sent" {
			s.t.Errorf("before the timeout: %q", got)
		}
		time.Sleep(time.Second)
		if got := results(); got != "silent" || !s.a.Idle() {
			s.t.Errorf("after it: %q, and idle is %v", got, s.a.Idle())
		}
		if s.link.answer(); results() != "idle" {
			s.t.Error("the late answer was dropped")
		}

		for range 100 {
			s.accept(s.a, stop(1, everywhere))
		}
		time.Sleep(time.Minute)
		synctest.Wait()
		if kept := s.link.Unanswered(); kept > ranside.MaxGivenUp {
			s.t.Errorf("%d requests are kept for a site that never answers", kept)
		}
	})
}
