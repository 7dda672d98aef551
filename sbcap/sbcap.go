// Package sbcap encodes and decodes SBc-AP, the protocol between a Cell
// Broadcast Centre and an MME or, for 5G, a PWS-IWF (3GPP TS 29.168).
//
// It has all seven procedures and every IE. In a message, an absent list or
// octet string is nil, a flag is a bool, and any other optional IE is an
// [cbgw/optional.Value] or has a zero value that cannot be sent.
package sbcap

import (
	"errors"
	"fmt"

	"cbgw/internal/wire/ie"
)

// Message is a pointer to one of this package's message structs.
type Message interface {
	form() *ie.Form
	ies(t *ie.Table, with5GS bool)
}

// The procedures of TS 29.168 4.4.7.
const (
	ProcedureWriteReplaceWarning ProcedureCode = iota
	ProcedureStopWarning
	ProcedureErrorIndication
	ProcedureWriteReplaceWarningIndication
	ProcedureStopWarningIndication
	ProcedurePWSRestartIndication
	ProcedurePWSFailureIndication
)

func newMessage(h ie.Header) Message {
	switch {
	case writeReplaceRequest.Is(h):
		return new(WriteReplaceWarningRequest)
	case writeReplaceResponse.Is(h):
		return new(WriteReplaceWarningResponse)
	case stopRequest.Is(h):
		return new(StopWarningRequest)
	case stopResponse.Is(h):
		return new(StopWarningResponse)
	case errorIndication.Is(h):
		return new(ErrorIndication)
	case writeReplaceIndication.Is(h):
		return new(WriteReplaceWarningIndication)
	case stopIndication.Is(h):
		return new(StopWarningIndication)
	case restartIndication.Is(h):
		return new(PWSRestartIndication)
	case failureIndication.Is(h):
		return new(PWSFailureIndication)
	default:
		return nil
	}
}

// Unmarshal decodes one PDU. The message's octet strings may alias b.
//
// Any error is an [*Error], which says what to send back. The message is then
// nil, unless the only faults are in IEs of criticality notify: those let the
// procedure go on, and Unmarshal returns both.
//
// Unmarshal reads as an MME does. It refuses a request that has any 5GS IE, and
// skips those in other messages.
func Unmarshal(b []byte) (Message, error) { return unmarshal(b, false) }

// Unmarshal5GS is [Unmarshal] for a caller that serves 5G as well: it reads the
// 5GS IEs. Such a caller must route by the request's Kinds, and heed Test5GS.
//
// A request is refused if a 5GS IE cannot be read, whatever its criticality, and
// with [CauseSemanticError] if it selects both 4G and 5G sites, or lists cells
// of the radio that it is not for.
func Unmarshal5GS(b []byte) (Message, error) { return unmarshal(b, true) }

func unmarshal(b []byte, with5GS bool) (Message, error) {
	pdu := ie.Open(b)
	m := newMessage(pdu.Header)
	if !pdu.Identified || m == nil {
		return nil, newError(pdu, pdu.Unknown(pdu.Procedure <= ProcedurePWSFailureIndication), nil)
	}
	switch fault := pdu.Decode(m.form(), func(t *ie.Table) { m.ies(t, with5GS) }); {
	case fault == nil:
		return m, nil
	case fault.Class == ie.Notified:
		return m, newError(pdu, fault, m)
	default:
		return nil, newError(pdu, fault, m)
	}
}

// Append encodes m after dst. A value outside its ASN.1 bounds is an error that
// gives its path, and so is an area or TAI list that is empty but not nil: to
// leave it out would mean "everywhere". On error Append returns dst as it was.
func Append(dst []byte, m Message) ([]byte, error) {
	if m == nil {
		return dst, errors.New("sbcap: no message")
	}
	b, err := ie.Append(dst, m.form(), func(t *ie.Table) { m.ies(t, true) })
	if err != nil {
		return dst, fmt.Errorf("sbcap: %w", err)
	}
	return b, nil
}
