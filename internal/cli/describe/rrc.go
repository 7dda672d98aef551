package describe

import "cbgw/rrc"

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
			p.addSegment(sib.Segment, nil)
		}
		if sib, ok := m.SIB12.Get(); ok {
			s.title("SIB12 (CMAS notification)")
			p.addSegment(sib.Segment, sib.Coordinates)
		}
	}
}

// addSegment shows the text of a segment that is a whole warning. Slices of a
// longer one mean nothing alone, and are shown as octets.
func (p *PDU) addSegment(segment rrc.Segment, coordinates []byte) {
	p.addReference(segment.Reference)
	p.addDCS(segment.DCS)
	if segment.Number == 0 && segment.Last {
		p.sheet.lines("Segment", "0, the whole warning")
		p.addContent(segment.DCS, segment.Data)
		p.addCoordinates(coordinates)
		return
	}
	place := "more follow"
	if segment.Last {
		place = "the last"
	}
	p.sheet.field("Segment", "%d, %s", segment.Number, place)
	p.sheet.octets("Slice of text", segment.Data)
	p.sheet.octets("Slice of coordinates", coordinates)
}
