package describe

import (
	"slices"

	"cbgw/internal/each"
	"cbgw/ran"
	"cbgw/sbcap"
)

var sbcapCodec = codec[sbcap.Message]{"SBc-AP", sbcap.Unmarshal5GS, sbcap.Append, 18, (*PDU).addSBcAP}

func (p *PDU) addSBcAP(m sbcap.Message) {
	s := &p.sheet
	switch m := m.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		p.addWrite(write{
			Reference: m.Reference, warningType: m.WarningType, security: m.SecurityInformation,
			dcs: m.DCS, content: m.Content, coordinates: m.Coordinates, area: eitherArea(m.Area, m.Area5GS),
			period: m.RepetitionPeriod, extendedPeriod: m.ExtendedRepetitionPeriod, broadcasts: m.Broadcasts, concurrent: m.Concurrent,
		})
		maybe(s, "To eNodeB", m.ENB)
		if site, ok := m.Site5GS.Get(); ok {
			s.lines("To "+kindNames[site.Kind], site.String())
		}
		s.routing(m.Kinds(), m.TAIs, m.TAIs5GS)
		if m.Test5GS {
			s.lines("Test flag", "yes: answered, but sent to no site")
		}
		s.forMME(m.OMCID, m.SendIndication)
	case *sbcap.StopWarningRequest:
		p.addReference(m.Reference)
		s.area(eitherArea(m.Area, m.Area5GS))
		s.flag("Stop all", m.StopAll)
		s.routing(m.Kinds(), m.TAIs, m.TAIs5GS)
		s.forMME(m.OMCID, m.SendIndication)
	case *sbcap.WriteReplaceWarningResponse:
		p.addResponse(m)
	case *sbcap.StopWarningResponse:
		p.addResponse((*sbcap.WriteReplaceWarningResponse)(m))
	case *sbcap.WriteReplaceWarningIndication:
		p.addReference(m.Reference)
		s.report("Scheduled in", false, m.Scheduled, m.Scheduled5GS)
		s.empty(m.Empty, m.Empty5GS)
	case *sbcap.StopWarningIndication:
		p.addReference(m.Reference)
		s.report("Cancelled in", true, m.Cancelled, m.Cancelled5GS)
		s.empty(m.Empty, m.Empty5GS)
	case *sbcap.PWSRestartIndication:
		// Beside 5GS IEs, the mandatory 4G ones are dummies (TS 29.168 4.3.4.2.7).
		site, tais := m.ENB.Site(), each.Of(m.TAIs, ran.TAI.TrackingArea)
		if len(m.TAIs5GS) > 0 {
			site, tais = m.ENB.NgSite(), each.Of(m.TAIs5GS, ran.TAI5G.TrackingArea)
		}
		s.restart(m.GNB.Or(site), eitherCells(m.Cells, m.NRCells), tais, m.EAIs)
	case *sbcap.PWSFailureIndication:
		s.failure(m.GNB.Or(m.ENB.Site()), eitherCells(m.Cells, m.NRCells))
	case *sbcap.ErrorIndication:
		if cause, ok := m.Cause.Get(); ok {
			s.cause(cause)
		}
		s.diagnostics(m.Diagnostics)
	}
}

func eitherArea(eps ran.Area, fiveG ran.Area) ran.Area {
	if fiveG.IsZero() {
		return eps
	}
	return fiveG
}

func eitherCells(lte []ran.ECGI, nr []ran.NCGI) []ran.CGI {
	if len(nr) == 0 {
		return each.Of(lte, ran.ECGI.CGI)
	}
	return each.Of(nr, ran.NCGI.CGI)
}

// routing says which sites a request picks. One with no 5GS IE needs no comment.
func (s *sheet) routing(kinds ran.SiteKinds, tais []ran.TAI, tais5GS []ran.TAI5G) {
	list(s, "To eNodeBs in TAIs", tais)
	if kinds.Has(ran.ENodeB) {
		return
	}
	for kind := range kinds.All() {
		s.lines("For", kindNames[kind]+"s")
		list(s, "To "+kindNames[kind]+"s in TAIs", each.Of(tais5GS, ran.TAI5G.TrackingArea))
	}
}

// forMME writes the rest of what no site sees.
func (s *sheet) forMME(omcID []byte, sendIndication bool) {
	s.octets("OMC ID", omcID)
	s.flag("Send indication", sendIndication)
}

func (s *sheet) empty(enbs []ran.ENBID, sites5GS []ran.SiteID) {
	list(s, "Empty eNodeBs", enbs)
	list(s, "Empty 5G sites", sites5GS)
}

func (s *sheet) cause(cause sbcap.Cause) { s.field("Cause", "%d (%v)", cause, cause) }

func (p *PDU) addResponse(m *sbcap.WriteReplaceWarningResponse) {
	p.addReference(m.Reference)
	p.sheet.cause(m.Cause)
	list(&p.sheet, "Unknown TAIs", slices.Concat(each.Of(m.UnknownTAIs, ran.TAI.TrackingArea), each.Of(m.UnknownTAIs5GS, ran.TAI5G.TrackingArea)))
	p.sheet.diagnostics(m.Diagnostics)
}
