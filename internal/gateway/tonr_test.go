package gateway_test

import (
	"testing"

	"cbgw/cbs"
	"cbgw/internal/config"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

func withCopies(c *config.Config) { c.CopyToNR = true }

func (p ngPeer) getsCancel(warning cbs.Reference) {
	p.Helper()
	same(p, p.receive(), ngap.Message(&ngap.PWSCancelRequest{Reference: warning}))
	p.send(&ngap.PWSCancelResponse{Reference: warning})
}

func TestOnlyAWarningForEverywhereIsCopiedToNR(t *testing.T) {
	l := newLab(t, withNG, withCopies)
	e, g, cbc := l.enb(1, 1), l.ngSite(gnb(1), 1), l.cbc()
	e.Abort()
	byTAI, byArea, bySite, everywhere := warning(1), warning(2), warning(3), warning(4)
	byTAI.TAIs, byArea.Area.EAIs, bySite.ENB = tais(1), []ran.EAI{1}, optional.Of(e.id)
	for _, request := range []*sbcap.WriteReplaceWarningRequest{byTAI, byArea, bySite, everywhere} {
		cbc.write(request, accepted)
	}
	g.getsAndAnswers(everywhere)
	cbc.stop(&sbcap.StopWarningRequest{Reference: everywhere.Reference})
	g.getsCancel(everywhere.Reference)
}

func TestANetworkOfGNodeBsAloneTakesAnLTERequest(t *testing.T) {
	l := newLab(t, withNG, withCopies)
	g, cbc := l.ngSite(gnb(1), 1), l.cbc()
	cbc.write(warning(1), accepted)
	g.getsAndAnswers(warning(1))
	cbc.stop(&sbcap.StopWarningRequest{Reference: reference(1), TAIs: tais(9)})
	g.getsCancel(reference(1))
}

func TestWhateverTouchesACopiedWarningEndsTheWholeCopy(t *testing.T) {
	replacement := earthquake(2)
	replacement.TAIs = tais(1)
	for name, end := range map[string]sbcap.Message{
		"a Stop for one area":        &sbcap.StopWarningRequest{Reference: earthquake(1).Reference, TAIs: tais(1)},
		"a Stop-All for one area":    &sbcap.StopWarningRequest{StopAll: true, TAIs: tais(1)},
		"a replacement for one area": replacement,
	} {
		for when, later := range map[string]func(*config.Config){"": withCopies, ", once copying is off": func(*config.Config) {}} {
			t.Run(name+when, func(t *testing.T) {
				t.Parallel()
				dir := t.TempDir()
				sameDisk := func(c *config.Config) { c.DataDir = dir }
				l := newLab(t, withNG, withCopies, sameDisk)
				l.enb(1, 1).Abort()
				g := l.ngSite(gnb(1), 1)
				l.cbc().write(earthquake(1), accepted)
				g.getsAndAnswers(earthquake(1))
				l.stop()

				l = newLab(t, withNG, later, sameDisk)
				g = l.ngSite(gnb(1), 1)
				g.getsAndAnswers(earthquake(1))
				l.cbc().ask(end)
				g.getsCancel(earthquake(1).Reference)
			})
		}
	}
}

func TestAStopForAnUnknownAreaIsRefusedUnlessItEndsACopy(t *testing.T) {
	l := newLab(t, withNG, withCopies)
	l.enb(1, 1).Abort()
	l.ngSite(gnb(1), 1).Abort()
	response := l.cbc().ask(&sbcap.StopWarningRequest{Reference: reference(1), TAIs: tais(9)})
	same(t, is[*sbcap.StopWarningResponse](t, response).Cause, sbcap.CauseTrackingAreaNotValid)
}
