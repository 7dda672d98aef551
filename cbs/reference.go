package cbs

import (
	"strconv"
	"time"
)

// Reference names one version of one warning, on every interface.
//
// It has no methods, so that the messages that embed it inherit none.
type Reference struct {
	MessageID    MessageID    `json:"message_id"`
	SerialNumber SerialNumber `json:"serial_number"`
}

// Seconds is a whole number of seconds, the unit of repetition periods.
type Seconds uint32

// Duration returns s as a [time.Duration].
func (s Seconds) Duration() time.Duration { return time.Duration(s) * time.Second }

// SerialNumber tells apart the messages that share a [MessageID], and their
// updates (TS 23.041 9.4.1.2.1). From its most significant bit it holds a
// 2-bit [Scope], a 10-bit message code and a 4-bit update number.
type SerialNumber uint16

const (
	serialScopeShift = 14
	serialCodeShift  = 4
	serialCodeMask   = 0x3ff
	serialUpdateMask = 0xf

	// In ETWS the two leading bits of the message code are instructions.
	serialAlert SerialNumber = 1 << 13
	serialPopup SerialNumber = 1 << 12
)

// NewSerialNumber joins the three fields. The code and the update number are
// counters, so they wrap: at 1024 and at 16.
func NewSerialNumber(scope Scope, code uint16, update uint8) SerialNumber {
	return SerialNumber(scope)<<serialScopeShift |
		SerialNumber(code&serialCodeMask)<<serialCodeShift |
		SerialNumber(update&serialUpdateMask)
}

// Scope returns the area within which s is unique.
func (s SerialNumber) Scope() Scope { return Scope(s >> serialScopeShift) }

// Code returns the message code, 0 to 1023.
func (s SerialNumber) Code() uint16 { return uint16(s>>serialCodeShift) & serialCodeMask }

// Update returns the update number, 0 to 15.
func (s SerialNumber) Update() uint8 { return uint8(s & serialUpdateMask) }

// NextUpdate returns the serial number of the message's next version. After
// update number 15 comes 0.
func (s SerialNumber) NextUpdate() SerialNumber {
	return NewSerialNumber(s.Scope(), s.Code(), s.Update()+1)
}

// Alert reports whether an ETWS warning asks for the emergency tone.
// It means nothing under other identifiers.
func (s SerialNumber) Alert() bool { return s&serialAlert != 0 }

// Popup reports whether an ETWS warning asks to be shown at once.
// It means nothing under other identifiers.
func (s SerialNumber) Popup() bool { return s&serialPopup != 0 }

// WithETWS returns s with the two ETWS instructions in its message code.
func (s SerialNumber) WithETWS(alert, popup bool) SerialNumber {
	s &^= serialAlert | serialPopup
	if alert {
		s |= serialAlert
	}
	if popup {
		s |= serialPopup
	}
	return s
}

// Scope is the geographical scope of a [SerialNumber]: outside it, a handset
// takes the same identifier and serial number for a new message.
type Scope uint8

// The geographical scopes of TS 23.041 table 9.4.1.2.1-2.
const (
	ScopeCellImmediate Scope = iota
	ScopePLMN
	ScopeTrackingArea
	ScopeCell
)

// String returns the scope's name, such as "tracking-area".
func (s Scope) String() string {
	switch s {
	case ScopeCellImmediate:
		return "cell-immediate"
	case ScopePLMN:
		return "plmn"
	case ScopeTrackingArea:
		return "tracking-area"
	case ScopeCell:
		return "cell"
	}
	return strconv.Itoa(int(s))
}
