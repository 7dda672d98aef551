//go:build unix

package gateway_test

import (
	"testing"

	"cbgw/cbs"
	"cbgw/internal/config"
	"cbgw/internal/testenv/natstest"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

func inPool(server *natstest.Server, node string) func(*config.Config) {
	return func(c *config.Config) { c.NodeID, c.NATSURL = node, config.Secret(server.URL()) }
}

func TestAWriteThatAiredIsAcceptedThoughTheStopForItsCopyIsNotShared(t *testing.T) {
	server := natstest.Start(t, "")
	l := newLab(t, withNG, withCopies, inPool(server, "east"))
	l.enb(1, 1)
	g, cbc := l.ngSite(gnb(1), 1), l.cbc()
	cbc.write(earthquake(1), accepted)
	g.getsAndAnswers(earthquake(1))
	server.Kill()
	l.awaitMetric("cbgw_stream_writable", 0)

	replacement := earthquake(2)
	replacement.TAIs = tais(1)
	cbc.write(replacement, accepted)
	g.getsCancel(earthquake(1).Reference)
}

// Each refusal waits for word of a new site. Were the next request to wait too, the last would be too old to send.
func TestRefusalsInAPoolHoldUpNoWarning(t *testing.T) {
	const refusals = 100
	server := natstest.Start(t, "")
	l := newLab(t, inPool(server, "east"))
	newLab(t, inPool(server, "west")).enb(2, 2)
	e, cbc := l.enb(1, 1), l.cbc()
	l.awaitMetric("cbgw_enodebs_known", 2)
	for serial := range cbs.SerialNumber(refusals) {
		nowhere := warning(serial)
		nowhere.TAIs = tais(9)
		cbc.send(nowhere)
	}
	cbc.send(earthquake(1))
	same(t, is[*s1ap.WriteReplaceWarningRequest](t, e.receive()).Reference, earthquake(1).Reference)
	for range refusals {
		same(t, is[*sbcap.WriteReplaceWarningResponse](t, cbc.receive()).Cause, sbcap.CauseTrackingAreaNotValid)
	}
	same(t, is[*sbcap.WriteReplaceWarningResponse](t, cbc.receive()).Cause, accepted)
}
