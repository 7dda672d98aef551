package describe

import (
	"fmt"

	"cbgw/internal/each"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/ran"
)

var ngapCodec = codec[ngap.Message]{"NGAP", ngap.Unmarshal, ngap.Append, 125, (*PDU).addNGAP}

// The mandatory IEs that an NGAP receiver does without.
var (
	ngapCause     = lenientIE{15, "Cause", "cause"}
	ngapPagingDRX = lenientIE{21, "Paging cycle", "paging_drx"}
	ngapCapacity  = lenientIE{86, "Relative capacity", "capacity"}
)

func (p *PDU) addNGAP(m ngap.Message) {
	s := &p.sheet
	switch m := m.(type) {
	case *ngap.WriteReplaceWarningRequest:
		p.addWrite(write{
			Reference: m.Reference, warningType: m.WarningType, security: m.SecurityInformation,
			dcs: m.DCS, content: m.Content, coordinates: m.Coordinates, area: m.Area,
			period: m.RepetitionPeriod, broadcasts: m.Broadcasts, concurrent: m.Concurrent,
		})
	case *ngap.WriteReplaceWarningResponse:
		p.addReference(m.Reference)
		s.report("Completed in", false, m.Completed)
		s.diagnostics(m.Diagnostics)
	case *ngap.PWSCancelRequest:
		p.addReference(m.Reference)
		s.area(m.Area)
		s.flag("Cancel all", m.CancelAll)
	case *ngap.PWSCancelResponse:
		p.addReference(m.Reference)
		s.report("Cancelled in", true, m.Cancelled)
		s.diagnostics(m.Diagnostics)
	case *ngap.PWSRestartIndication:
		s.restart(m.Site, m.Cells, each.Of(m.TAIs, ran.TAI5G.TrackingArea), m.EAIs)
	case *ngap.PWSFailureIndication:
		s.failure(m.Site, m.Cells)
	default:
		p.addNGManagement(m)
	}
}

// addNGManagement writes the messages of TS 38.413 8.7.
func (p *PDU) addNGManagement(m ngap.Message) {
	s := &p.sheet
	switch m := m.(type) {
	case *ngap.NGSetupRequest:
		if site, ok := m.Node.Site(); ok {
			s.site(site)
		} else {
			s.field("Node", "%v %d in %v, which has no cells", m.Node.Kind, m.Node.Number, m.Node.PLMN)
		}
		s.ngConfiguration(m.Name, m.SupportedTAs)
		addLenient(p, ngapPagingDRX, m.PagingDRX)
	case *ngap.NGSetupResponse:
		s.text("Name", m.Name)
		for _, guami := range m.GUAMIs {
			s.field("Serves", "PLMN %v; region %d; set %d; pointer %d", guami.PLMN, guami.Region, guami.Set, guami.Pointer)
			s.text("Backup AMF", guami.Backup)
		}
		addLenient(p, ngapCapacity, m.Capacity)
		s.lines("Supports", each.Of(m.PLMNs, slicesOf)...)
		s.diagnostics(m.Diagnostics)
	case *ngap.NGSetupFailure:
		p.addNGRefusal(m.Cause, m.TimeToWait, m.Diagnostics)
	case *ngap.RANConfigurationUpdate:
		if site, ok := m.Site.Get(); ok {
			s.site(site)
		}
		s.ngConfiguration(m.Name, m.SupportedTAs)
		maybe(s, ngapPagingDRX.label, m.PagingDRX)
	case *ngap.RANConfigurationUpdateAcknowledge:
		s.diagnostics(m.Diagnostics)
	case *ngap.RANConfigurationUpdateFailure:
		p.addNGRefusal(m.Cause, m.TimeToWait, m.Diagnostics)
	case *ngap.NGReset:
		addLenient(p, ngapCause, m.Cause)
		s.flag("Whole interface", len(m.Connections) == 0)
		s.ngConnections(m.Connections...)
	case *ngap.NGResetAcknowledge:
		s.ngConnections(m.Connections...)
		s.diagnostics(m.Diagnostics)
	case *ngap.ErrorIndication:
		s.ngConnections(m.UE)
		maybe(s, "Cause", m.Cause)
		s.diagnostics(m.Diagnostics)
	}
}

func (s *sheet) ngConfiguration(name string, areas []ngap.SupportedTA) {
	s.text("Name", name)
	for _, area := range areas {
		for _, network := range area.PLMNs {
			s.field("Tracking area", "%d in %s", area.TAC, slicesOf(network))
		}
	}
}

// slicesOf gives each slice as --amf-slice takes it.
func slicesOf(network ngap.PLMNSlices) string {
	return fmt.Sprintf("%v, slices %s", network.PLMN, join(each.Of(network.Slices, func(slice ngap.Slice) string {
		if sd, ok := slice.SD.Get(); ok {
			return fmt.Sprintf("%d:%#06x", slice.SST, sd)
		}
		return fmt.Sprint(slice.SST)
	}), " "))
}

func (p *PDU) addNGRefusal(cause ngap.Cause, wait optional.Value[ngap.TimeToWait], diagnostics ngap.Diagnostics) {
	addLenient(p, ngapCause, cause)
	maybe(&p.sheet, "Time to wait", wait)
	p.sheet.diagnostics(diagnostics)
}

func (s *sheet) ngConnections(connections ...ngap.UEConnection) {
	for _, c := range connections {
		maybe(s, "AMF UE NGAP ID", c.AMF)
		maybe(s, "RAN UE NGAP ID", c.RAN)
	}
}
