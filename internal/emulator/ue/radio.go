package ue

import (
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/rrc"
)

const (
	// partialLifetime is how long the segments of an incomplete warning are
	// kept (TS 36.331 5.2.2.18 and 5.2.2.19).
	partialLifetime = 3 * time.Hour

	// maxPartials bounds the CMAS warnings that are being joined at once.
	maxPartials = 32
)

// A message is a whole warning, as the radio layer passes it up.
type message struct {
	cbs.Reference
	kind                 Kind
	dcs                  optional.Value[cbs.DCS]
	content, coordinates []byte
}

// decode returns the blocks in a message, or nil for one that only wakes the
// handset. NR's have the fields and rules of LTE's, and are returned as those.
func decode(nr bool, ch rrc.Channel, pdu []byte) (*rrc.SystemInformation, error) {
	if !nr {
		m, err := rrc.Unmarshal(ch, pdu)
		si, _ := m.(*rrc.SystemInformation)
		return si, err
	}
	if ch != rrc.BCCH {
		return nil, nil
	}
	blocks, err := rrc.UnmarshalNR(pdu)
	if err != nil {
		return nil, err
	}
	var si rrc.SystemInformation
	if sib, ok := blocks.SIB6.Get(); ok {
		si.SIB10 = optional.Of(rrc.SIB10{Reference: sib.Reference, WarningType: sib.WarningType})
	}
	if sib, ok := blocks.SIB7.Get(); ok {
		si.SIB11 = optional.Of(rrc.SIB11{Segment: sib.Segment})
	}
	if sib, ok := blocks.SIB8.Get(); ok {
		si.SIB12 = optional.Of(rrc.SIB12{Segment: sib.Segment, Coordinates: sib.Coordinates})
	}
	return &si, nil
}

// radio joins the segments heard in one cell.
type radio struct {
	etws, cmas partials
}

// receive returns the messages that si completes.
func (r *radio) receive(now time.Time, si *rrc.SystemInformation) (whole []message) {
	if sib, ok := si.SIB11.Get(); ok {
		// There is one buffer, so another identifier or serial number empties it.
		if p := r.etws.add(now, rrc.SIB12{Segment: sib.Segment}, 1); p != nil {
			whole = append(whole, p.join(Secondary))
		}
	}
	if sib, ok := si.SIB12.Get(); ok {
		if p := r.cmas.add(now, sib, maxPartials); p != nil {
			whole = append(whole, p.join(CMAS))
		}
	}
	return whole
}

// A partial is the segments of one warning.
type partial struct {
	ref      cbs.Reference
	started  time.Time
	segments map[uint8]rrc.SIB12
	count    uint8 // 0 until the last segment is heard
}

// partials are in the order in which they were started.
type partials []*partial

// add stores a segment, in one of at most limit buffers. If that completes a
// warning, it frees the buffer and returns it.
func (ps *partials) add(now time.Time, s rrc.SIB12, limit int) *partial {
	*ps = slices.DeleteFunc(*ps, func(p *partial) bool { return now.Sub(p.started) >= partialLifetime })

	i := slices.IndexFunc(*ps, func(p *partial) bool { return p.ref == s.Reference })
	if i < 0 {
		if len(*ps) == limit {
			*ps = slices.Delete(*ps, 0, 1)
		}
		i = len(*ps)
		*ps = append(*ps, &partial{ref: s.Reference, started: now, segments: make(map[uint8]rrc.SIB12)})
	}

	p := (*ps)[i]
	p.segments[s.Number] = s
	if s.Last {
		p.count = s.Number + 1
	}
	if !p.complete() {
		return nil
	}
	*ps = slices.Delete(*ps, i, i+1)
	return p
}

func (p *partial) complete() bool {
	for number := range p.count {
		if _, ok := p.segments[number]; !ok {
			return false
		}
	}
	return p.count > 0
}

func (p *partial) join(kind Kind) message {
	m := message{Reference: p.ref, kind: kind, dcs: p.segments[0].DCS}
	for number := range p.count {
		m.content = append(m.content, p.segments[number].Data...)
		m.coordinates = append(m.coordinates, p.segments[number].Coordinates...)
	}
	return m
}
