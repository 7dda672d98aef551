package rrc

import (
	"cbgw/cbs"
	"cbgw/internal/wire/per"
)

// SIB6 is NR's ETWS primary notification (TS 38.331 6.3.1).
type SIB6 struct {
	cbs.Reference
	WarningType cbs.WarningType `json:"warning_type"`

	// Late is nil, or the late non-critical extension, which no release has filled.
	Late []byte `json:"late,omitzero"`
}

// SIB7 is a segment of NR's ETWS secondary notification (TS 38.331 6.3.1).
type SIB7 struct {
	Segment
	Late []byte `json:"late,omitzero"` // as in [SIB6]
}

// SIB8 is a segment of NR's CMAS notification (TS 38.331 6.3.1).
type SIB8 struct {
	Segment
	Coordinates []byte `json:"coordinates,omitzero"` // as in [SIB12]
	Late        []byte `json:"late,omitzero"`        // as in [SIB6]
}

func (s *SIB6) encode(w *per.Writer) {
	w.Bool(false) // no extension additions
	w.Bool(s.Late != nil)
	encodeReference(w, s.Reference)
	w.Bits(uint64(s.WarningType), 16)
	encodeIfAny(w, s.Late)
}

func decodeSIB6(r *per.Reader) (s SIB6) {
	extended, hasLate := r.Bool(), r.Bool()
	s.Reference = decodeReference(r)
	field(r, "warningType", func() { s.WarningType = cbs.WarningType(r.Bits(16)) })
	s.Late = decodeTail(r, hasLate, extended)
	return s
}

func (s *SIB7) encode(w *per.Writer) {
	w.Bool(false) // no extension additions
	w.Bool(s.DCS.Present())
	w.Bool(s.Late != nil)
	encodeSegment(w, &s.Segment)
	encodeIfAny(w, s.Late)
}

func decodeSIB7(r *per.Reader) (s SIB7) {
	extended, hasDCS, hasLate := r.Bool(), r.Bool(), r.Bool()
	s.Segment = decodeSegment(r, hasDCS)
	s.Late = decodeTail(r, hasLate, extended)
	return s
}

func (s *SIB8) encode(w *per.Writer) {
	w.Bool(false) // no extension additions
	w.Bool(s.DCS.Present())
	w.Bool(s.Coordinates != nil)
	w.Bool(s.Late != nil)
	encodeSegment(w, &s.Segment)
	encodeIfAny(w, s.Coordinates)
	encodeIfAny(w, s.Late)
}

func decodeSIB8(r *per.Reader) (s SIB8) {
	extended, hasDCS, hasCoordinates, hasLate := r.Bool(), r.Bool(), r.Bool(), r.Bool()
	s.Segment = decodeSegment(r, hasDCS)
	if hasCoordinates {
		field(r, "warningAreaCoordinatesSegment", func() { s.Coordinates = r.Octets() })
	}
	s.Late = decodeTail(r, hasLate, extended)
	return s
}

func encodeIfAny(w *per.Writer, octets []byte) {
	if octets != nil {
		w.Octets(octets)
	}
}

// decodeTail reads what ends each block: its late extension, and additions to skip.
func decodeTail(r *per.Reader, hasLate, extended bool) (late []byte) {
	if hasLate {
		field(r, "lateNonCriticalExtension", func() { late = r.Octets() })
	}
	if extended {
		r.Additions(nil)
	}
	return late
}
