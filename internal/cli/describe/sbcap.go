package describe

import (
	"cbgw/ran"
	"cbgw/sbcap"
	"cbgw/translate"
)

func (p *PDU) addSBcAP(m sbcap.Message) {
	s := &p.sheet
	switch m := m.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		relayed := translate.WriteReplace(m)
		relayed.RepetitionPeriod = m.RepetitionPeriod // as it was sent
		p.addWrite(relayed)
		maybe(s, "To eNodeB", m.ENB)
		s.forMME(m.TAIs, m.OMCID, m.SendIndication)
	case *sbcap.StopWarningRequest:
		p.addReference(m.Reference)
		s.area(m.Area)
		s.flag("Stop all", m.StopAll)
		s.forMME(m.TAIs, m.OMCID, m.SendIndication)
	case *sbcap.WriteReplaceWarningResponse:
		p.addReference(m.Reference)
		s.response(m.Cause, m.UnknownTAIs, m.Diagnostics)
	case *sbcap.StopWarningResponse:
		p.addReference(m.Reference)
		s.response(m.Cause, m.UnknownTAIs, m.Diagnostics)
	case *sbcap.WriteReplaceWarningIndication:
		p.addReference(m.Reference)
		s.report("Scheduled in", m.Scheduled, false)
		list(s, "Empty eNodeBs", m.Empty)
	case *sbcap.StopWarningIndication:
		p.addReference(m.Reference)
		s.report("Cancelled in", m.Cancelled, true)
		list(s, "Empty eNodeBs", m.Empty)
	case *sbcap.PWSRestartIndication:
		s.restart(m.ENB, m.Cells, m.TAIs, m.EAIs)
	case *sbcap.PWSFailureIndication:
		s.failure(m.ENB, m.Cells)
	case *sbcap.ErrorIndication:
		if cause, ok := m.Cause.Get(); ok {
			s.cause(cause)
		}
		s.diagnostics(m.Diagnostics)
	}
}

// forMME writes the parts of a request that no eNodeB sees.
func (s *sheet) forMME(tais []ran.TAI, omcID []byte, sendIndication bool) {
	list(s, "To eNodeBs in TAIs", tais)
	s.octets("OMC ID", omcID)
	s.flag("Send indication", sendIndication)
}

func (s *sheet) cause(cause sbcap.Cause) { s.field("Cause", "%d (%v)", cause, cause) }

func (s *sheet) response(cause sbcap.Cause, unknown []ran.TAI, diagnostics sbcap.Diagnostics) {
	s.cause(cause)
	list(s, "Unknown TAIs", unknown)
	s.diagnostics(diagnostics)
}
