package describe

import (
	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
)

var s1apCodec = codec[s1ap.Message]{"S1AP", s1ap.Unmarshal, s1ap.Append, 116, (*PDU).addS1AP}

// The mandatory IEs that an S1AP receiver does without.
var (
	s1apCause     = lenientIE{2, "Cause", "cause"}
	s1apCapacity  = lenientIE{87, "Relative capacity", "capacity"}
	s1apPagingDRX = lenientIE{137, "Paging cycle", "paging_drx"}
)

func (p *PDU) addS1AP(m s1ap.Message) {
	s := &p.sheet
	switch m := m.(type) {
	case *s1ap.WriteReplaceWarningRequest:
		p.addWrite(write{
			Reference: m.Reference, warningType: m.WarningType, security: m.SecurityInformation,
			dcs: m.DCS, content: m.Content, coordinates: m.Coordinates, area: m.Area,
			period: m.RepetitionPeriod, extendedPeriod: m.ExtendedRepetitionPeriod, broadcasts: m.Broadcasts, concurrent: m.Concurrent,
		})
	case *s1ap.WriteReplaceWarningResponse:
		p.addReference(m.Reference)
		s.report("Completed in", false, m.Completed)
		s.diagnostics(m.Diagnostics)
	case *s1ap.KillRequest:
		p.addReference(m.Reference)
		s.area(m.Area)
		s.flag("Kill all", m.KillAll)
	case *s1ap.KillResponse:
		p.addReference(m.Reference)
		s.report("Cancelled in", true, m.Cancelled)
		s.diagnostics(m.Diagnostics)
	case *s1ap.PWSRestartIndication:
		s.restart(m.ENB.Site(), each.Of(m.Cells, ran.ECGI.CGI), each.Of(m.TAIs, ran.TAI.TrackingArea), m.EAIs)
	case *s1ap.PWSFailureIndication:
		s.failure(m.ENB.Site(), each.Of(m.Cells, ran.ECGI.CGI))
	default:
		p.addS1Management(m)
	}
}

// addS1Management writes the messages of TS 36.413 8.7.
func (p *PDU) addS1Management(m s1ap.Message) {
	s := &p.sheet
	switch m := m.(type) {
	case *s1ap.S1SetupRequest:
		s.site(m.ENB.Site())
		s.configuration(m.Name, m.SupportedTAs)
		addLenient(p, s1apPagingDRX, m.PagingDRX)
	case *s1ap.S1SetupResponse:
		s.text("Name", m.Name)
		for _, served := range m.ServedGUMMEIs {
			s.field("Serves", "PLMN %s; group %s; code %s", join(served.PLMNs, ", "), join(served.Groups, ", "), join(served.Codes, ", "))
		}
		addLenient(p, s1apCapacity, m.Capacity)
		s.diagnostics(m.Diagnostics)
	case *s1ap.S1SetupFailure:
		p.addS1Refusal(m.Cause, m.TimeToWait, m.Diagnostics)
	case *s1ap.ENBConfigurationUpdate:
		s.configuration(m.Name, m.SupportedTAs)
		maybe(s, s1apPagingDRX.label, m.PagingDRX)
	case *s1ap.ENBConfigurationUpdateAcknowledge:
		s.diagnostics(m.Diagnostics)
	case *s1ap.ENBConfigurationUpdateFailure:
		p.addS1Refusal(m.Cause, m.TimeToWait, m.Diagnostics)
	case *s1ap.Reset:
		addLenient(p, s1apCause, m.Cause)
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

func (s *sheet) configuration(name string, areas []s1ap.SupportedTA) {
	s.text("Name", name)
	for _, area := range areas {
		s.field("Tracking area", "%d in %s", area.TAC, join(area.PLMNs, ", "))
	}
}

func (p *PDU) addS1Refusal(cause s1ap.Cause, wait optional.Value[s1ap.TimeToWait], diagnostics s1ap.Diagnostics) {
	addLenient(p, s1apCause, cause)
	maybe(&p.sheet, "Time to wait", wait)
	p.sheet.diagnostics(diagnostics)
}

func (s *sheet) connections(connections ...s1ap.UEConnection) {
	for _, c := range connections {
		maybe(s, "MME UE S1AP ID", c.MME)
		maybe(s, "eNB UE S1AP ID", c.ENB)
	}
}
