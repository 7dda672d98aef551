package rrc

import (
	"cbgw/cbs"
	"cbgw/internal/wire/per"
	"cbgw/optional"
)

// MaxSegments is the most segments that a warning can be cut into.
const MaxSegments = 64

const dummySize = 50

// SIB10 is an ETWS primary notification (TS 36.331 6.3.1).
type SIB10 struct {
	cbs.Reference
	WarningType cbs.WarningType `json:"warning_type"`

	// Dummy is nil, or the 50 octets that once held the Warning Security
	// Information. Handsets ignore it.
	Dummy []byte `json:"dummy,omitzero"`
}

// Segment is one slice of a warning's CB data.
type Segment struct {
	cbs.Reference
	Number uint8                   `json:"number"` // from 0, below [MaxSegments]
	Last   bool                    `json:"last"`
	Data   []byte                  `json:"data"`
	DCS    optional.Value[cbs.DCS] `json:"dcs,omitzero"` // in segment 0, and only there
}

// SIB11 is a segment of an ETWS secondary notification (TS 36.331 6.3.1).
type SIB11 struct {
	Segment
}

// SIB12 is a segment of a CMAS notification (TS 36.331 6.3.1).
type SIB12 struct {
	Segment

	// Coordinates is nil, or a slice of the Warning Area Coordinates, to which
	// the segment's number and last flag also apply.
	Coordinates []byte `json:"coordinates,omitzero"`
}

func (s *SIB10) encode(w *per.Writer) {
	w.Bool(false) // no extension additions
	w.Bool(s.Dummy != nil)
	encodeReference(w, s.Reference)
	w.Bits(uint64(s.WarningType), 16)
	if s.Dummy != nil {
		field(w, "dummy", func() { w.FixedOctets(s.Dummy, dummySize) })
	}
}

func decodeSIB10(r *per.Reader) (s SIB10) {
	extended, hasDummy := r.Bool(), r.Bool()
	s.Reference = decodeReference(r)
	field(r, "warningType", func() { s.WarningType = cbs.WarningType(r.Bits(16)) })
	if hasDummy {
		field(r, "dummy", func() { s.Dummy = r.FixedOctets(dummySize) })
	}
	if extended {
		r.Additions(nil)
	}
	return s
}

func (s *SIB11) encode(w *per.Writer) {
	w.Bool(false) // no extension additions
	w.Bool(s.DCS.Present())
	encodeSegment(w, &s.Segment)
}

func decodeSIB11(r *per.Reader) (s SIB11) {
	extended, hasDCS := r.Bool(), r.Bool()
	s.Segment = decodeSegment(r, hasDCS)
	if extended {
		r.Additions(nil)
	}
	return s
}

func (s *SIB12) encode(w *per.Writer) {
	w.Bool(s.Coordinates != nil) // extension additions
	w.Bool(s.DCS.Present())
	w.Bool(false) // lateNonCriticalExtension
	encodeSegment(w, &s.Segment)
	if s.Coordinates != nil {
		w.Additions(func() {
			w.Bool(true) // warningAreaCoordinatesSegment-r15
			w.Octets(s.Coordinates)
		})
	}
}

func decodeSIB12(r *per.Reader) (s SIB12) {
	extended, hasDCS, hasLate := r.Bool(), r.Bool(), r.Bool()
	s.Segment = decodeSegment(r, hasDCS)
	if hasLate {
		field(r, "lateNonCriticalExtension", func() { r.Octets() })
	}
	if extended {
		r.Additions(func(index int) {
			if index == 0 && r.Bool() {
				field(r, "warningAreaCoordinatesSegment", func() { s.Coordinates = r.Octets() })
			}
		})
	}
	return s
}

func encodeSegment(w *per.Writer, s *Segment) {
	encodeReference(w, s.Reference)
	w.Bool(s.Last)
	field(w, "warningMessageSegmentNumber", func() { w.Int(int64(s.Number), 0, MaxSegments-1) })
	w.Octets(s.Data)
	if dcs, ok := s.DCS.Get(); ok {
		w.Bits(uint64(dcs), 8)
	}
}

func decodeSegment(r *per.Reader, hasDCS bool) (s Segment) {
	s.Reference = decodeReference(r)
	field(r, "warningMessageSegmentType", func() { s.Last = r.Bool() })
	field(r, "warningMessageSegmentNumber", func() { s.Number = uint8(r.Int(0, MaxSegments-1)) })
	field(r, "warningMessageSegment", func() { s.Data = r.Octets() })
	if hasDCS {
		field(r, "dataCodingScheme", func() { s.DCS = optional.Of(cbs.DCS(r.Bits(8))) })
	}
	return s
}

// The leading bit of each BIT STRING is bit 7 of the first octet of the
// TS 23.041 parameter, which makes it a plain big-endian number.
func encodeReference(w *per.Writer, ref cbs.Reference) {
	w.Bits(uint64(ref.MessageID), 16)
	w.Bits(uint64(ref.SerialNumber), 16)
}

func decodeReference(r *per.Reader) (ref cbs.Reference) {
	field(r, "messageIdentifier", func() { ref.MessageID = cbs.MessageID(r.Bits(16)) })
	field(r, "serialNumber", func() { ref.SerialNumber = cbs.SerialNumber(r.Bits(16)) })
	return ref
}
