package gateway_test

import (
	"testing"

	"cbgw/cbs"
	"cbgw/internal/config"
	"cbgw/internal/testenv"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

func TestAnotherTextUnderALiveWarningsSerialIsRefused(t *testing.T) {
	l := newLab(t)
	e, elsewhere, cbc := l.enb(1, 1), l.enb(2, 2), l.cbc()
	first, correction := warning(1), warning(1)
	first.TAIs, correction.Content = tais(1), []byte("another text")
	cbc.write(first, accepted)
	e.gets(1)
	e.confirm(1)

	cbc.write(correction, sbcap.CauseMessageReferenceAlreadyUsed)
	l.awaitMetric(`cbgw_refusals_total{cause="message-reference-already-used"}`, 1)
	correction.TAIs = tais(2) // a further area has no text yet
	cbc.write(correction, accepted)
	elsewhere.gets(1)
	elsewhere.confirm(1)

	cbc.stop(&sbcap.StopWarningRequest{Reference: reference(1)})
	correction.TAIs = nil
	cbc.write(correction, accepted)
	is[*s1ap.KillRequest](t, e.receive())
	same(t, string(is[*s1ap.WriteReplaceWarningRequest](t, e.receive()).Content), "another text")
}

func TestAnETWSTextMayFollowItsPrimaryNotification(t *testing.T) {
	l := newLab(t)
	l.enb(1, 1).Abort()
	cbc, text := l.cbc(), earthquake(1)
	primary := *text
	primary.DCS, primary.Content = optional.Value[cbs.DCS]{}, nil
	cbc.write(&primary, accepted)
	cbc.write(text, accepted)
}

func TestAnEarthquakeWarningIsNotRefusedForMemory(t *testing.T) {
	l := newLab(t, func(c *config.Config) { c.MaxLiveWarnings = 1 })
	l.enb(1, 1).Abort()
	cbc := l.cbc()
	cbc.write(warning(1), accepted)
	l.awaitMetric("cbgw_live_warnings", 1)
	cbc.write(warning(2), sbcap.CauseMMEMemoryExceeded)
	cbc.write(earthquake(1), accepted)
}

func tais(tac ran.TAC) []ran.TAI { return []ran.TAI{{PLMN: home, TAC: tac}} }

func earthquake(serial cbs.SerialNumber) *sbcap.WriteReplaceWarningRequest {
	w := warning(serial)
	w.MessageID, w.Concurrent, w.Broadcasts, w.WarningType = 0x1100, false, 10, optional.Of[cbs.WarningType](0x0180)
	return w
}

func TestARequestForAMissingKindIsNoFailureIfAnotherKindIsWarned(t *testing.T) {
	const refused = `cbgw_requests_total{procedure="write",result="refused"}`
	forNR := func(serial cbs.SerialNumber, tac ran.TAC5G) *sbcap.WriteReplaceWarningRequest {
		w := warning(serial)
		if w.NR = true; tac != 0 {
			w.TAIs5GS = []ran.TAI5G{{PLMN: home, TAC: tac}}
		}
		return w
	}
	forLTE := func(serial cbs.SerialNumber, tac ran.TAC) *sbcap.WriteReplaceWarningRequest {
		w := warning(serial)
		w.TAIs = tais(tac)
		return w
	}
	isRefused := func(cbc cbcPeer, w *sbcap.WriteReplaceWarningRequest) {
		cbc.Helper()
		same(cbc, is[*sbcap.WriteReplaceWarningResponse](cbc, cbc.ask(w)).Cause != accepted, true)
	}

	for name, settings := range map[string]func(*config.Config){"NG is on": withNG, "NG is off": func(*config.Config) {}} {
		t.Run("the network has no 5G, and "+name, func(t *testing.T) {
			t.Parallel()
			l := newLab(t, settings)
			l.enb(1, 1).Abort()
			cbc := l.cbc()
			isRefused(cbc, forNR(1, 0))
			cbc.write(warning(1), accepted)
			isRefused(cbc, forNR(2, 0)) // this one goes to nobody
			l.awaitMetric(refused, 1)
			same(t, l.metric(`cbgw_protocol_errors_total{interface="sbcap"}`), 0)
		})
	}

	t.Run("a CBC that keeps trying is still noticed", func(t *testing.T) {
		t.Parallel()
		l := newLab(t, withNG)
		l.enb(1, 1).Abort()
		cbc := l.cbc()
		testenv.Eventually(t, "a refusal is counted", func() bool {
			isRefused(cbc, forNR(1, 0))
			return l.metric(refused) > 0
		})
	})

	t.Run("each area has one kind", func(t *testing.T) {
		t.Parallel()
		l := newLab(t, withNG)
		l.enb(1, 1).Abort()
		l.ngSite(gnb(1), 2).Abort()
		cbc := l.cbc()
		cbc.write(forLTE(1, 1), accepted)
		isRefused(cbc, forLTE(1, 2))
		isRefused(cbc, forNR(1, 1))
		cbc.write(forNR(1, 2), accepted)

		cbc.write(forLTE(2, 1), accepted)
		isRefused(cbc, forLTE(2, 2)) // nothing warns the gNodeB there
		isRefused(cbc, forLTE(2, 3)) // no kind serves this
		l.awaitMetric(refused, 2)
	})
}
