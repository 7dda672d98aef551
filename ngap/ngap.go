// Package ngap encodes and decodes the part of NGAP, the protocol between a
// gNodeB or ng-eNB and an AMF (3GPP TS 38.413), that public warning needs: NG
// Setup, RAN Configuration Update, NG Reset, Error Indication, Write-Replace
// Warning, PWS Cancel, PWS Restart and PWS Failure.
//
// In a message, an absent list or octet string is nil, a flag is a bool, and
// any other optional IE is an [cbgw/optional.Value] or has a zero value that
// cannot be sent. Sites, cells and areas are held in the radio-neutral types of
// [cbgw/ran]: the cells of one list must be of one radio, and a tracking area
// must be a 5GS one.
package ngap

import (
	"errors"
	"fmt"

	"cbgw/internal/wire/ie"
)

// Message is a pointer to one of this package's message structs.
type Message interface {
	form() *ie.Form
	ies(*ie.Table)
}

// The procedures that this package has, from TS 38.413 9.4.7.
const (
	ProcedureErrorIndication        ProcedureCode = 9
	ProcedureNGReset                ProcedureCode = 20
	ProcedureNGSetup                ProcedureCode = 21
	ProcedurePWSCancel              ProcedureCode = 32
	ProcedurePWSFailureIndication   ProcedureCode = 33
	ProcedurePWSRestartIndication   ProcedureCode = 34
	ProcedureRANConfigurationUpdate ProcedureCode = 35
	ProcedureWriteReplaceWarning    ProcedureCode = 51
)

func newMessage(h ie.Header) Message {
	switch {
	case writeReplaceRequest.Is(h):
		return new(WriteReplaceWarningRequest)
	case writeReplaceResponse.Is(h):
		return new(WriteReplaceWarningResponse)
	case cancelRequest.Is(h):
		return new(PWSCancelRequest)
	case cancelResponse.Is(h):
		return new(PWSCancelResponse)
	case restartIndication.Is(h):
		return new(PWSRestartIndication)
	case failureIndication.Is(h):
		return new(PWSFailureIndication)
	case setupRequest.Is(h):
		return new(NGSetupRequest)
	case setupResponse.Is(h):
		return new(NGSetupResponse)
	case setupFailure.Is(h):
		return new(NGSetupFailure)
	case update.Is(h):
		return new(RANConfigurationUpdate)
	case updateAcknowledge.Is(h):
		return new(RANConfigurationUpdateAcknowledge)
	case updateFailure.Is(h):
		return new(RANConfigurationUpdateFailure)
	case reset.Is(h):
		return new(NGReset)
	case resetAcknowledge.Is(h):
		return new(NGResetAcknowledge)
	case errorIndication.Is(h):
		return new(ErrorIndication)
	default:
		return nil
	}
}

// Unmarshal decodes one PDU. The message's octet strings may alias b.
//
// Any error is an [*Error], which says what to send back. The message is then
// nil, unless the only faults are in IEs of criticality notify: those let the
// procedure go on, and Unmarshal returns both.
func Unmarshal(b []byte) (Message, error) {
	pdu := ie.Open(b)
	m := newMessage(pdu.Header)
	if m == nil {
		known := newMessage(ie.Header{Kind: Initiating, Procedure: pdu.Procedure}) != nil
		return nil, newError(pdu, pdu.Unknown(known))
	}
	switch fault := pdu.Decode(m.form(), m.ies); {
	case fault == nil:
		return m, nil
	case fault.Class == ie.Notified:
		return m, newError(pdu, fault)
	default:
		return nil, newError(pdu, fault)
	}
}

// Append encodes m after dst. A value that NGAP cannot carry is an error that
// gives its path, and so is an area list that is empty but not nil: to leave it
// out would mean "everywhere". On error Append returns dst as it was.
func Append(dst []byte, m Message) ([]byte, error) {
	if m == nil {
		return dst, errors.New("ngap: no message")
	}
	b, err := ie.Append(dst, m.form(), m.ies)
	if err != nil {
		return dst, fmt.Errorf("ngap: %w", err)
	}
	return b, nil
}
