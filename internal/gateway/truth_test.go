package gateway_test

import (
	"encoding/hex"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/config"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

func TestCoverageCountsWhatShouldHaveBroadcast(t *testing.T) {
	l := newLab(t)
	e, cbc := l.enb(1, 1), l.cbc()
	l.enb(2, 2).Abort()
	l.awaitMetric("cbgw_enodebs_connected", 1)
	for serial, test := range []struct {
		edit    func(*sbcap.WriteReplaceWarningRequest)
		reaches bool
		want    float64
	}{
		{func(*sbcap.WriteReplaceWarningRequest) {}, true, 0.5},
		{func(w *sbcap.WriteReplaceWarningRequest) { w.TAIs = []ran.TAI{{PLMN: home, TAC: 2}} }, false, 0},
		{func(w *sbcap.WriteReplaceWarningRequest) { w.TAIs = []ran.TAI{{PLMN: home, TAC: 1}} }, true, 1},
		{func(w *sbcap.WriteReplaceWarningRequest) {
			w.Area.Cells = []ran.CGI{e.cell().CGI(), {PLMN: home, Cell: 0x101}, {PLMN: home, Cell: 0x200}, {PLMN: home, Cell: 0x900}}
		}, true, 0.25},
	} {
		request := warning(cbs.SerialNumber(serial))
		test.edit(request)
		if cbc.write(request, accepted); test.reaches {
			e.gets(request.SerialNumber)
			e.confirm(request.SerialNumber)
		}
		l.awaitMetric("cbgw_coverage_ratio", test.want)
	}
	l.awaitMetric("cbgw_warnings_without_sites_total", 1)
}

func TestASiteOutsideAnEmergencyAreaHasNotFailed(t *testing.T) {
	l := newLab(t)
	inside, outside, request := l.enb(1, 1), l.enb(2, 1), warning(1)
	request.Area.EAIs = []ran.EAI{7}
	l.cbc().write(request, accepted)
	inside.gets(1)
	outside.gets(1)
	inside.confirm(1)
	outside.send(&s1ap.WriteReplaceWarningResponse{Reference: reference(1)})
	l.awaitMetric(`cbgw_enodeb_outcomes_total{procedure="write",result="outside"}`, 1)
	same(t, l.metric(`cbgw_enodeb_outcomes_total{procedure="write",result="failed"}`), 0)
}

func TestContentThatNoHandsetCanShowIsRelayedAndCounted(t *testing.T) {
	l := newLab(t)
	e, request := l.enb(1, 1), warning(1)
	request.Content = []byte{0} // no pages
	l.cbc().write(request, accepted)
	same(t, is[*s1ap.WriteReplaceWarningRequest](t, e.receive()).Content, request.Content)
	e.confirm(1)
	l.awaitMetric("cbgw_unshowable_warnings_total", 1)
}

func TestRoutineProceduresAreCountedApart(t *testing.T) {
	l := newLab(t)
	lppa, _ := hex.DecodeString("002f400f000002009400010100930003020001")
	same(t, l.enb(1, 1).Send(lppa), nil)
	l.awaitMetric(`cbgw_routine_messages_total{interface="s1ap"}`, 1)
	same(t, l.metric(`cbgw_protocol_errors_total{interface="s1ap"}`), 0)
}

func TestAStopForUnknownAreasIsAcceptedIfItsWarningIsHeld(t *testing.T) {
	l := newLab(t)
	e, cbc, gone := l.enb(1, 1), l.cbc(), []ran.TAI{{PLMN: home, TAC: 9}}
	cbc.write(warning(1), accepted)
	e.gets(1)
	e.confirm(1)
	cbc.stop(&sbcap.StopWarningRequest{Reference: reference(1), TAIs: gone})
	same(t, is[*sbcap.StopWarningResponse](t, cbc.ask(&sbcap.StopWarningRequest{Reference: reference(2), TAIs: gone})).Cause, sbcap.CauseTrackingAreaNotValid)
	same(t, is[*s1ap.KillRequest](t, l.enb(2, 9).receive()).Reference, reference(1))
}

func TestALateKillsAnswerIsToldOnceThoughItIsEmpty(t *testing.T) {
	l := newLab(t)
	l.enb(1, 1).Abort()
	l.awaitMetric("cbgw_enodebs_connected", 0)
	cbc := l.cbc()
	cbc.write(warning(1), accepted)
	cbc.write(warning(2), accepted)
	cbc.stop(&sbcap.StopWarningRequest{Reference: reference(9), StopAll: true, SendIndication: true})
	e := l.enb(1, 1)
	for range 2 {
		e.send(&s1ap.KillResponse{Reference: is[*s1ap.KillRequest](t, e.receive()).Reference})
	}
	same(t, cbc.receive(), sbcap.Message(&sbcap.StopWarningIndication{Reference: reference(9), Empty: []ran.ENBID{e.id}}))
	cbc.write(warning(3), accepted) // the response is next, so there was no second Indication
	e.gets(3)
	e.confirm(3)
}

func TestReloadsAreNotRefusedForTheirRate(t *testing.T) {
	l := newLab(t, func(c *config.Config) { c.MaxRequestRate = 1 })
	e, cbc, request := l.enb(1, 1), l.cbc(), warning(1)
	e.Abort()
	cbc.write(request, accepted)
	l.awaitMetric("cbgw_live_warnings", 1)
	request.ENB = optional.Of(e.id)
	for range 50 {
		cbc.write(request, accepted)
	}
}

func TestALateKillsAnswerIsNotToldOnceItsWarningIsWrittenAgain(t *testing.T) {
	l := newLab(t)
	l.enb(1, 1).Abort()
	l.awaitMetric("cbgw_enodebs_connected", 0)
	cbc, again := l.cbc(), warning(1)
	cbc.write(warning(1), accepted)
	cbc.stop(&sbcap.StopWarningRequest{Reference: reference(1), SendIndication: true})
	e := l.enb(1, 1)
	is[*s1ap.KillRequest](t, e.receive())
	again.SendIndication = true
	cbc.write(again, accepted)
	e.gets(1)
	e.send(&s1ap.KillResponse{Reference: reference(1)})
	e.confirm(1)
	is[*sbcap.WriteReplaceWarningIndication](t, cbc.receive())
}

func TestReloadsUseUpNoRateAndDoNotUndoWhatEndsTheirWarning(t *testing.T) {
	const reloads = 500
	replacement := warning(2)
	replacement.Concurrent = false
	for name, end := range map[string]sbcap.Message{
		"a Stop":        &sbcap.StopWarningRequest{Reference: reference(1)},
		"a Stop-All":    &sbcap.StopWarningRequest{Reference: reference(9), StopAll: true},
		"a replacement": replacement,
	} {
		t.Run(name, func(t *testing.T) {
			l := newLab(t, func(c *config.Config) { c.MaxRequestRate = 1 })
			e, cbc, reload := l.enb(1, 1), l.cbc(), warning(1)
			reload.Concurrent, reload.Broadcasts = false, 1000
			cbc.write(reload, accepted)
			l.awaitMetric("cbgw_live_warnings", 1)
			reload.ENB = optional.Of(e.id)
			for range reloads {
				cbc.send(reload)
			}
			cbc.send(end)
			for range reloads {
				same(t, cbc.receive(), sbcap.Message(&sbcap.WriteReplaceWarningResponse{Reference: reference(1)}))
			}
			cbc.receive() // the response to what ends it

			cbc.write(warning(3), accepted)
			for ended := false; ; {
				write, ok := e.receive().(*s1ap.WriteReplaceWarningRequest)
				switch {
				case !ok || write.Reference == reference(2):
					ended = true
				case write.Reference == reference(3):
					same(t, ended, true)
					return
				case ended:
					t.Fatal("a reload put the warning back on air")
				}
			}
		})
	}
}
