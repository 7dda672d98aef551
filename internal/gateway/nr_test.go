package gateway_test

import (
	"testing"

	"cbgw/internal/config"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

type ngPeer struct {
	peer[ngap.Message]
	id ran.SiteID
}

func withNG(c *config.Config) { c.AMFSet, c.NGAPListen = 7, addresses("mem://"+queue.NewID().String()) }

func gnb(number uint32) ran.SiteID {
	return ran.SiteID{PLMN: home, Kind: ran.GNodeB, Bits: 24, Number: number}
}

func serving5G(tac ran.TAC5G) []ngap.SupportedTA {
	return []ngap.SupportedTA{{TAC: tac, PLMNs: []ngap.PLMNSlices{{PLMN: home, Slices: []ngap.Slice{{SST: 1}}}}}}
}

func (l *lab) ngAssociation(id ran.SiteID) ngPeer {
	p := ngPeer{peer[ngap.Message]{l, l.dial(l.NGAP()[0], transport.NGAP), ngap.Append, ngap.Unmarshal}, id}
	l.Cleanup(p.Abort)
	return p
}

func (l *lab) ngSite(id ran.SiteID, tac ran.TAC5G) ngPeer {
	l.Helper()
	p := l.ngAssociation(id)
	is[*ngap.NGSetupResponse](l, p.ask(&ngap.NGSetupRequest{Node: ngap.NodeOf(id), SupportedTAs: serving5G(tac)}))
	return p
}

func (l *lab) cbc5G() cbcPeer {
	p := l.cbc()
	p.decode = sbcap.Unmarshal5GS
	return p
}

func (p ngPeer) getsAndAnswers(want *sbcap.WriteReplaceWarningRequest) {
	p.Helper()
	same(p, is[*ngap.WriteReplaceWarningRequest](p, p.receive()).Reference, want.Reference)
	p.send(&ngap.WriteReplaceWarningResponse{Reference: want.Reference})
}

func TestEachKindOfSiteGetsOnlyItsOwnAndNoneGetsATest(t *testing.T) {
	l := newLab(t, withNG)
	e, ngENB, g, cbc := l.enb(1, 1), l.ngSite(ran.ENBID{PLMN: home, Number: 1}.NgSite(), 1), l.ngSite(gnb(1), 1), l.cbc5G()
	test, nr, ngLTE, bare, last := warning(1), warning(2), warning(3), warning(4), warning(5)
	test.NR, test.Test5GS, nr.NR, last.NR = true, true, true, true
	ngLTE.TAIs5GS = []ran.TAI5G{{PLMN: home, TAC: 1}}
	for _, request := range []*sbcap.WriteReplaceWarningRequest{test, nr, ngLTE, bare, last} {
		cbc.write(request, accepted)
	}
	g.getsAndAnswers(nr)
	g.getsAndAnswers(last)
	ngENB.getsAndAnswers(ngLTE)
	ngENB.getsAndAnswers(bare)
	e.gets(4)
	e.confirm(4)
	l.awaitMetric(`cbgw_sites_connected{kind="gnb"}`, 1)
	same(t, l.metric("cbgw_enodebs_connected"), 1)
}

func TestATrackingAreaOfAnotherKindIsUnknown(t *testing.T) {
	l := newLab(t, withNG)
	l.enb(1, 2)
	l.ngSite(ran.ENBID{PLMN: home, Number: 1}.NgSite(), 2)
	g, cbc, request := l.ngSite(gnb(1), 1), l.cbc5G(), warning(1)
	request.NR, request.TAIs5GS = true, []ran.TAI5G{{PLMN: home, TAC: 2}, {PLMN: home, TAC: 1}}
	same(t, is[*sbcap.WriteReplaceWarningResponse](t, cbc.ask(request)).UnknownTAIs5GS, request.TAIs5GS[:1])
	g.getsAndAnswers(request)
	request.TAIs5GS = request.TAIs5GS[:1]
	cbc.write(request, sbcap.CauseTrackingAreaNotValid)
	request.TAIs5GS, request.Site5GS = nil, optional.Of(gnb(2))
	cbc.write(request, sbcap.CauseParameterValueInvalid)
}

func TestWithoutNGA5GRequestIsRefused(t *testing.T) {
	l := newLab(t)
	e, cbc, request := l.enb(1, 1), l.cbc(), warning(1)
	request.NR = true
	if response, ok := cbc.ask(request).(*sbcap.WriteReplaceWarningResponse); ok && response.Cause == accepted {
		t.Fatal("it was accepted")
	}
	cbc.write(warning(2), accepted)
	e.gets(2)
	e.confirm(2)
}

func TestAFurtherAssociationSpeaksForItsSite(t *testing.T) {
	l := newLab(t, withNG)
	first, further := l.ngSite(gnb(1), 1), l.ngAssociation(gnb(1))
	is[*ngap.RANConfigurationUpdateFailure](t, further.ask(&ngap.RANConfigurationUpdate{Site: optional.Of(gnb(2))}))
	is[*ngap.RANConfigurationUpdateAcknowledge](t, further.ask(&ngap.RANConfigurationUpdate{Site: optional.Of(gnb(1)), SupportedTAs: serving5G(2)}))
	further.Abort()
	request := warning(1)
	request.NR, request.TAIs5GS = true, []ran.TAI5G{{PLMN: home, TAC: 2}}
	l.cbc5G().write(request, accepted)
	first.getsAndAnswers(request)
}

func TestANodeWithoutCellsFailsItsSetup(t *testing.T) {
	node := ngap.Node{PLMN: home, Kind: ngap.N3IWF, Bits: 16, Number: 1}
	is[*ngap.NGSetupFailure](t, newLab(t, withNG).ngAssociation(ran.SiteID{}).ask(&ngap.NGSetupRequest{Node: node, SupportedTAs: serving5G(1)}))
}

func TestAFurtherAssociationTakesOverFromALostOne(t *testing.T) {
	l := newLab(t, withNG)
	join := func() ngPeer {
		p := l.ngAssociation(gnb(1))
		is[*ngap.RANConfigurationUpdateAcknowledge](t, p.ask(&ngap.RANConfigurationUpdate{Site: optional.Of(gnb(1))}))
		return p
	}
	first, request := l.ngSite(gnb(1), 1), warning(1)
	second, third := join(), join()
	first.Abort()
	request.NR = true
	l.cbc5G().write(request, accepted)
	second.getsAndAnswers(request)
	same(t, l.metric(`cbgw_sites_connected{kind="gnb"}`), 1)

	l.ngSite(gnb(1), 1).getsAndAnswers(request)
	second.isDropped()
	third.isDropped()
}

func TestFurtherAssociationsAreLimitedForEachSiteAndKeepNoOtherOut(t *testing.T) {
	l := newLab(t, withNG, func(c *config.Config) { c.MaxPendingENodeBs = 2 })
	update := &ngap.RANConfigurationUpdate{Site: optional.Of(gnb(1))}
	l.ngSite(gnb(1), 1)
	for range 31 {
		is[*ngap.RANConfigurationUpdateAcknowledge](t, l.ngAssociation(gnb(1)).ask(update))
	}
	l.ngSite(gnb(2), 1)
	surplus := l.ngAssociation(gnb(1))
	defer surplus.Abort()
	is[*ngap.RANConfigurationUpdateFailure](t, surplus.ask(update))
}

func TestARadioWithoutSitesIsRefusedForWhatItNames(t *testing.T) {
	l := newLab(t, withNG)
	cbc, everywhere, byTAI, bySite := l.cbc5G(), warning(1), warning(2), warning(3)
	everywhere.NR, byTAI.NR, bySite.NR = true, true, true
	byTAI.TAIs5GS, bySite.Site5GS = []ran.TAI5G{{PLMN: home, TAC: 1}}, optional.Of(gnb(1))
	cbc.write(byTAI, sbcap.CauseWarningBroadcastNotOperational)
	l.enb(1, 1)
	cbc.write(everywhere, sbcap.CauseWarningBroadcastNotOperational)
	cbc.write(byTAI, sbcap.CauseTrackingAreaNotValid)
	cbc.write(bySite, sbcap.CauseParameterValueInvalid)
}
