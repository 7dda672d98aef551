package s1ap

import (
	"fmt"

	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/optional"
)

// Error is a fault in a received PDU, judged by TS 36.413 clause 10.
type Error struct {
	// Path leads to the fault, as in "S1SetupRequest.SupportedTAs[3]".
	// It is empty if the PDU is of no known type.
	Path string
	// Cause and Diagnostics are what to report. Where a request may go on,
	// its response must carry the Diagnostics.
	Cause       Cause
	Diagnostics Diagnostics
	// UEAssociated is set if the PDU is about a subscriber: its sender takes
	// this node for an MME that serves them.
	UEAssociated bool

	// The rest is what could be read of the PDU. Kind means nothing without Procedure.
	Procedure optional.Value[ProcedureCode]
	Kind      Kind
	Reference optional.Value[cbs.Reference]
	UE        UEConnection

	err   error
	reply Message
}

// Error gives the path and what is wrong there. It holds no text from the peer.
func (e *Error) Error() string { return "s1ap: " + e.err.Error() }

// Reply returns what the receiver must send back: the procedure's failure
// message, an [*ErrorIndication], or nil for nothing. A UE-associated message
// gets an Error Indication whatever its criticality.
func (e *Error) Reply() Message { return e.reply }

var causes = [...]Cause{
	ie.Notified:           CauseAbstractSyntaxErrorIgnoreAndNotify,
	ie.Missing:            CauseAbstractSyntaxErrorReject,
	ie.NotUnderstood:      CauseAbstractSyntaxErrorReject,
	ie.Misdirected:        CauseAbstractSyntaxErrorReject,
	ie.FalselyConstructed: CauseAbstractSyntaxErrorFalselyConstructedMessage,
	ie.Unreadable:         CauseTransferSyntaxError,
	ie.TransferSyntax:     CauseTransferSyntaxError,
	ie.UnknownKind:        CauseAbstractSyntaxErrorReject,
	ie.UnknownProcedure:   CauseAbstractSyntaxErrorReject,
}

func newError(pdu ie.PDU, fault *ie.Fault) *Error {
	e := &Error{Path: fault.Err.Path, Cause: causes[fault.Class], Kind: pdu.Kind, err: &fault.Err}
	if pdu.Identified {
		e.Procedure = optional.Of(pdu.Procedure)
		e.Reference = reference.Salvage(pdu)
	}
	reaction := fault.React(ProcedureErrorIndication, hasFailure(pdu.Procedure))
	switch {
	case fault.Class != ie.UnknownProcedure:
	case isUEAssociated(pdu.Procedure):
		reaction = ie.Indicate
		e.UEAssociated, e.UE, e.Cause = true, salvageUE(pdu), CauseMessageNotCompatibleWithReceiverState
		e.err = fmt.Errorf("procedure %d is UE-associated, and this node serves no subscribers", pdu.Procedure)
	case pdu.Criticality == Notify:
		e.Cause = CauseAbstractSyntaxErrorIgnoreAndNotify
	}
	e.Diagnostics = fault.Diagnostics(reaction)
	switch reaction {
	case ie.Indicate:
		e.reply = &ErrorIndication{UE: e.UE, Cause: optional.Of(e.Cause), Diagnostics: e.Diagnostics}
	case ie.Refusal:
		e.reply = failure(pdu.Procedure, e.Cause, e.Diagnostics)
	case ie.Silence:
	}
	return e
}

// Refuse returns the reply to a message that is well formed but cannot be acted
// on (TS 36.413 10.4): the procedure's failure message if it has one, else an
// [*ErrorIndication], and nil for a response or an Error Indication.
func Refuse(m Message, cause Cause) Message {
	switch h := m.form().Header; {
	case h.Kind != Initiating || h.Procedure == ProcedureErrorIndication:
		return nil
	case hasFailure(h.Procedure):
		return failure(h.Procedure, cause, Diagnostics{})
	default:
		return &ErrorIndication{Cause: optional.Of(cause), Diagnostics: h.Identify()}
	}
}

func hasFailure(code ProcedureCode) bool {
	return code == ProcedureS1Setup || code == ProcedureENBConfigurationUpdate
}

func failure(code ProcedureCode, cause Cause, d Diagnostics) Message {
	if code == ProcedureS1Setup {
		return &S1SetupFailure{Cause: cause, Diagnostics: d}
	}
	return &ENBConfigurationUpdateFailure{Cause: cause, Diagnostics: d}
}
