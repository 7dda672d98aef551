package describe

import (
	"errors"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/rrc"
	"cbgw/translate/showable"
)

func (p *PDU) addRRC(m rrc.Message) {
	s := &p.sheet
	switch m := m.(type) {
	case *rrc.Paging:
		s.flag("ETWS indication", m.ETWS)
		s.flag("CMAS indication", m.CMAS)
		s.flag("SI modification", m.SystemInfoModification)
	case *rrc.SystemInformation:
		if sib, ok := m.SIB10.Get(); ok {
			s.title("SIB10 (ETWS primary notification)")
			p.addReference(sib.Reference)
			p.addWarningType(sib.WarningType)
			s.octets("Dummy", sib.Dummy)
		}
		if sib, ok := m.SIB11.Get(); ok {
			s.title("SIB11 (ETWS secondary notification)")
			p.addSegment("SIB11", sib.Segment, nil)
		}
		if sib, ok := m.SIB12.Get(); ok {
			s.title("SIB12 (CMAS notification)")
			p.addSegment("SIB12", sib.Segment, sib.Coordinates)
		}
	}
}

// NRRRC decodes an NR SI message. A single octet can only be a Short Message.
func NRRRC(b []byte) (*PDU, error) {
	if len(b) == 1 {
		m := rrc.ShortMessage(b[0])
		p := newPDU("NR RRC", &m)
		p.sheet.flag("ETWS and CMAS", m&rrc.ETWSAndCMAS != 0)
		p.sheet.flag("SI modification", m&rrc.SystemInfoModification != 0)
		p.sheet.flag("Stop monitoring", m&rrc.StopPagingMonitoring != 0)
		p.sheet.flag("SI modification, eDRX", m&rrc.SystemInfoModificationEDRX != 0)
		return p, nil
	}
	m, err := rrc.UnmarshalNR(b)
	if err != nil {
		return nil, err
	}
	p := newPDU("NR RRC", m)
	if sib, ok := m.SIB6.Get(); ok {
		p.sheet.title("SIB6 (ETWS primary notification)")
		p.addReference(sib.Reference)
		p.addWarningType(sib.WarningType)
	}
	if sib, ok := m.SIB7.Get(); ok {
		p.sheet.title("SIB7 (ETWS secondary notification)")
		p.addSegment("SIB7", sib.Segment, nil)
	}
	if sib, ok := m.SIB8.Get(); ok {
		p.sheet.title("SIB8 (CMAS notification)")
		p.addSegment("SIB8", sib.Segment, sib.Coordinates)
	}
	return p, nil
}

// addSegment shows the text of a segment that is a whole warning. Slices of a
// longer one mean nothing alone, and are shown as octets until [Segments] has them all.
func (p *PDU) addSegment(sib string, segment rrc.Segment, coordinates []byte) {
	p.addReference(segment.Reference)
	p.addDCS(segment.DCS)
	defer p.addSegmentFaults(segment, coordinates)
	if segment.Number == 0 && segment.Last {
		p.sheet.lines("Segment", "0, the whole warning")
		p.addWhole(segment, coordinates)
		return
	}
	p.slices = append(p.slices, slice{sib, segment, coordinates})
	place := "more follow"
	if segment.Last {
		place = "the last"
	}
	p.sheet.field("Segment", "%d, %s", segment.Number, place)
	p.sheet.octets("Slice of text", segment.Data)
	p.sheet.octets("Slice of coordinates", coordinates)
}

func (p *PDU) addWhole(segment rrc.Segment, coordinates []byte) {
	p.addContent(segment.DCS, segment.Data)
	p.addUnshowable(showable.CheckContent(segment.MessageID, optional.Value[cbs.WarningType]{}, segment.DCS, segment.Data))
	p.addCoordinates(coordinates)
}

// addSegmentFaults names what the ASN.1 allows and the text forbids (TS 36.331 and 38.331, 6.3.1).
func (p *PDU) addSegmentFaults(segment rrc.Segment, coordinates []byte) {
	if len(segment.Data) == 0 {
		p.addFault(errors.New("the text slice is empty"))
	}
	if coordinates != nil && len(coordinates) == 0 {
		p.addFault(errors.New("the coordinates slice is empty"))
	}
	switch first := segment.Number == 0; {
	case !first && segment.DCS.Present():
		p.addFault(errors.New("there is a coding scheme outside segment 0"))
	case first && !segment.DCS.Present():
		p.addFault(errors.New("segment 0 has no coding scheme"))
	}
}
