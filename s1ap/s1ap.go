// Package s1ap encodes and decodes the part of S1AP, the protocol between an
// eNodeB and an MME (3GPP TS 36.413), that public warning needs: S1 Setup, eNB
// Configuration Update, Reset, Error Indication, Write-Replace Warning, Kill,
// PWS Restart and PWS Failure.
//
// In a message, an absent list or octet string is nil, a flag is a bool, and
// any other optional IE is an [cbgw/optional.Value] or has a zero value that
// cannot be sent. IEs with no bearing on warnings are accepted and not kept.
package s1ap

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

// The procedures that this package has, from TS 36.413 9.3.6.
const (
	ProcedureReset                  ProcedureCode = 14
	ProcedureErrorIndication        ProcedureCode = 15
	ProcedureS1Setup                ProcedureCode = 17
	ProcedureENBConfigurationUpdate ProcedureCode = 29
	ProcedureWriteReplaceWarning    ProcedureCode = 36
	ProcedureKill                   ProcedureCode = 43
	ProcedurePWSRestartIndication   ProcedureCode = 49
	ProcedurePWSFailureIndication   ProcedureCode = 51
)

func newMessage(h ie.Header) Message {
	switch {
	case writeReplaceRequest.Is(h):
		return new(WriteReplaceWarningRequest)
	case writeReplaceResponse.Is(h):
		return new(WriteReplaceWarningResponse)
	case killRequest.Is(h):
		return new(KillRequest)
	case killResponse.Is(h):
		return new(KillResponse)
	case restartIndication.Is(h):
		return new(PWSRestartIndication)
	case failureIndication.Is(h):
		return new(PWSFailureIndication)
	case setupRequest.Is(h):
		return new(S1SetupRequest)
	case setupResponse.Is(h):
		return new(S1SetupResponse)
	case setupFailure.Is(h):
		return new(S1SetupFailure)
	case update.Is(h):
		return new(ENBConfigurationUpdate)
	case updateAcknowledge.Is(h):
		return new(ENBConfigurationUpdateAcknowledge)
	case updateFailure.Is(h):
		return new(ENBConfigurationUpdateFailure)
	case reset.Is(h):
		return new(Reset)
	case resetAcknowledge.Is(h):
		return new(ResetAcknowledge)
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

// Append encodes m after dst. A value outside its ASN.1 bounds is an error that
// gives its path, and so is an area list that is empty but not nil: to leave it
// out would mean "everywhere". On error Append returns dst as it was.
func Append(dst []byte, m Message) ([]byte, error) {
	if m == nil {
		return dst, errors.New("s1ap: no message")
	}
	b, err := ie.Append(dst, m.form(), m.ies)
	if err != nil {
		return dst, fmt.Errorf("s1ap: %w", err)
	}
	return b, nil
}
