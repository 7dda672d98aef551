package describe

import (
	"cbgw/optional"
	"cbgw/s1ap"
)

func (p *PDU) addS1AP(m s1ap.Message) {
	s := &p.sheet
	switch m := m.(type) {
	case *s1ap.WriteReplaceWarningRequest:
		p.addWrite(m)
	case *s1ap.WriteReplaceWarningResponse:
		p.addReference(m.Reference)
		s.report("Completed in", m.Completed, false)
		s.diagnostics(m.Diagnostics)
	case *s1ap.KillRequest:
		p.addReference(m.Reference)
		s.area(m.Area)
		s.flag("Kill all", m.KillAll)
	case *s1ap.KillResponse:
		p.addReference(m.Reference)
		s.report("Cancelled in", m.Cancelled, true)
		s.diagnostics(m.Diagnostics)
	case *s1ap.PWSRestartIndication:
		s.restart(m.ENB, m.Cells, m.TAIs, m.EAIs)
	case *s1ap.PWSFailureIndication:
		s.failure(m.ENB, m.Cells)
	default:
		s.management(m)
	}
}

func (p *PDU) addWrite(m *s1ap.WriteReplaceWarningRequest) {
	s := &p.sheet
	p.addReference(m.Reference)
	if warningType, ok := m.WarningType.Get(); ok {
		p.addWarningType(warningType)
	}
	s.octets("Security information", m.SecurityInformation)
	p.addDCS(m.DCS)
	p.addContent(m.DCS, m.Content)
	p.addCoordinates(m.Coordinates)
	s.area(m.Area)
	s.field("Repetition period", "%d s", m.RepetitionPeriod)
	if m.ExtendedRepetitionPeriod != 0 {
		s.field("Extended period", "%d s", m.ExtendedRepetitionPeriod)
	}
	if m.Broadcasts == 0 && m.Concurrent {
		s.lines("Broadcasts", "0 (until stopped)")
	} else {
		s.field("Broadcasts", "%d", m.Broadcasts)
	}
	s.flag("Concurrent", m.Concurrent)
}

// management writes the messages of TS 36.413 8.7.
func (s *sheet) management(m s1ap.Message) {
	switch m := m.(type) {
	case *s1ap.S1SetupRequest:
		s.lines("eNodeB", m.ENB.String())
		s.configuration(m.Name, m.SupportedTAs, optional.Of(m.PagingDRX))
	case *s1ap.S1SetupResponse:
		s.text("Name", m.Name)
		for _, served := range m.ServedGUMMEIs {
			s.field("Serves", "PLMN %s; group %s; code %s", join(served.PLMNs, ", "), join(served.Groups, ", "), join(served.Codes, ", "))
		}
		s.field("Relative capacity", "%d", m.Capacity)
		s.diagnostics(m.Diagnostics)
	case *s1ap.S1SetupFailure:
		s.refusal(m.Cause, m.TimeToWait, m.Diagnostics)
	case *s1ap.ENBConfigurationUpdate:
		s.configuration(m.Name, m.SupportedTAs, m.PagingDRX)
	case *s1ap.ENBConfigurationUpdateAcknowledge:
		s.diagnostics(m.Diagnostics)
	case *s1ap.ENBConfigurationUpdateFailure:
		s.refusal(m.Cause, m.TimeToWait, m.Diagnostics)
	case *s1ap.Reset:
		s.lines("Cause", m.Cause.String())
		s.flag("Whole interface", len(m.Connections) == 0)
		s.connections(m.Connections...)
	case *s1ap.ResetAcknowledge:
		s.connections(m.Connections...)
		s.diagnostics(m.Diagnostics)
	case *s1ap.ErrorIndication:
		s.connections(m.UE)
		maybe(s, "Cause", m.Cause)
		s.diagnostics(m.Diagnostics)
	}
}

func (s *sheet) configuration(name string, areas []s1ap.SupportedTA, drx optional.Value[s1ap.PagingDRX]) {
	s.text("Name", name)
	for _, area := range areas {
		s.field("Tracking area", "%d in %s", area.TAC, join(area.PLMNs, ", "))
	}
	maybe(s, "Paging cycle", drx)
}

func (s *sheet) refusal(cause s1ap.Cause, wait optional.Value[s1ap.TimeToWait], diagnostics s1ap.Diagnostics) {
	s.lines("Cause", cause.String())
	maybe(s, "Time to wait", wait)
	s.diagnostics(diagnostics)
}

func (s *sheet) connections(connections ...s1ap.UEConnection) {
	for _, c := range connections {
		maybe(s, "MME UE S1AP ID", c.MME)
		maybe(s, "eNB UE S1AP ID", c.ENB)
	}
}
