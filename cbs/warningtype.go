package cbs

import (
	"encoding/binary"
	"fmt"
	"strconv"
)

// WarningType is the whole of an ETWS primary notification (TS 23.041 9.3.24).
// From its most significant bit it holds a 7-bit [Hazard], the alert and popup
// instructions, and padding.
type WarningType uint16

const (
	hazardShift             = 9
	typeAlert   WarningType = 1 << 8
	typePopup   WarningType = 1 << 7

	// The early form is one octet: popup, alert, and a 6-bit hazard.
	earlyPopup      = 1 << 7
	earlyAlert      = 1 << 6
	earlyHazardMask = 0x3f
)

// NewWarningType joins the three fields. Only the hazard's low 7 bits are used.
func NewWarningType(hazard Hazard, alert, popup bool) WarningType {
	t := WarningType(hazard) << hazardShift
	if alert {
		t |= typeAlert
	}
	if popup {
		t |= typePopup
	}
	return t
}

// ParseWarningType reads the two-octet form, or the one-octet form of the early
// drafts, which it converts.
func ParseWarningType(b []byte) (WarningType, error) {
	switch len(b) {
	case 1:
		return NewWarningType(Hazard(b[0]&earlyHazardMask), b[0]&earlyAlert != 0, b[0]&earlyPopup != 0), nil
	case 2:
		return WarningType(binary.BigEndian.Uint16(b)), nil
	}
	return 0, fmt.Errorf("warning type has %d octets: want 2, or 1 in the early form", len(b))
}

// Hazard returns what the warning is about.
func (t WarningType) Hazard() Hazard { return Hazard(t >> hazardShift) }

// Alert reports whether the handset is to sound its emergency tone.
func (t WarningType) Alert() bool { return t&typeAlert != 0 }

// Popup reports whether the handset is to show the warning at once.
func (t WarningType) Popup() bool { return t&typePopup != 0 }

// String returns the hazard and the instructions, such as "tsunami, alert, popup".
func (t WarningType) String() string {
	s := t.Hazard().String()
	if t.Alert() {
		s += ", alert"
	}
	if t.Popup() {
		s += ", popup"
	}
	return s
}

// Hazard is the warning type value of a [WarningType].
type Hazard uint8

// The values of TS 23.041 table 9.3.24-1. The rest are reserved.
const (
	HazardEarthquake Hazard = iota
	HazardTsunami
	HazardEarthquakeTsunami
	HazardTest
	HazardOther
)

// String returns the hazard's name, or its number if it is reserved.
func (h Hazard) String() string {
	switch h {
	case HazardEarthquake:
		return "earthquake"
	case HazardTsunami:
		return "tsunami"
	case HazardEarthquakeTsunami:
		return "earthquake and tsunami"
	case HazardTest:
		return "test"
	case HazardOther:
		return "other"
	}
	return strconv.Itoa(int(h))
}

// Hazard returns the value that a primary notification of this class carries.
// Only the ETWS classes have one.
func (c Class) Hazard() (Hazard, bool) {
	if c < ClassEarthquake || c > ClassETWSOther {
		return 0, false
	}
	return Hazard(c - ClassEarthquake), true
}
