package sbcap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/optional"
)

// Error is a fault in a received PDU, judged by TS 29.168 4.5.
type Error struct {
	// Path leads to the fault, as in "Stop-Warning-Request.Warning-Area-List[3]".
	// It is empty if the PDU is of no known type.
	Path string
	// Cause and Diagnostics are what to report. Where a request may go on,
	// its response must carry the Diagnostics.
	Cause       Cause
	Diagnostics Diagnostics

	// The rest is what could be read of the PDU. Kind means nothing without Procedure.
	Procedure optional.Value[ProcedureCode]
	Kind      Kind
	Reference optional.Value[cbs.Reference]
	OMCID     []byte
	// Partial holds the IEs that were understood, or is nil. It is for records
	// and display only: its area may be missing, so never act on it.
	Partial Message

	err   error
	reply Message
}

// Error gives the path and what is wrong there. It holds no text from the peer.
func (e *Error) Error() string { return "sbcap: " + e.err.Error() }

// Reply returns what the receiver must send back: a response that refuses the
// request, an [*ErrorIndication], or nil for nothing.
func (e *Error) Reply() Message { return e.reply }

var causes = [...]Cause{
	ie.Notified:           CauseAbstractSyntaxErrorIgnoreAndNotify,
	ie.Inconsistent:       CauseSemanticError,
	ie.Missing:            CauseMissingMandatoryElement,
	ie.NotUnderstood:      CauseAbstractSyntaxErrorReject,
	ie.Misdirected:        CauseAbstractSyntaxErrorReject,
	ie.FalselyConstructed: CauseAbstractSyntaxErrorFalselyConstructedMessage,
	ie.Unreadable:         CauseTransferSyntaxError,
	ie.TransferSyntax:     CauseTransferSyntaxError,
	ie.UnknownKind:        CauseUnrecognisedMessage,
	ie.UnknownProcedure:   CauseUnrecognisedMessage,
}

func newError(pdu ie.PDU, fault *ie.Fault, partial Message) *Error {
	e := &Error{Path: fault.Err.Path, Cause: causes[fault.Class], Kind: pdu.Kind, Partial: partial, err: &fault.Err}
	if pdu.Identified {
		e.Procedure = optional.Of(pdu.Procedure)
		e.Reference = reference.Salvage(pdu)
		e.OMCID, _ = omcID.Salvage(pdu)
	}
	ref, referenced := e.Reference.Get()
	reaction := fault.React(ProcedureErrorIndication, referenced && pdu.Procedure <= ProcedureStopWarning)
	e.Diagnostics = fault.Diagnostics(reaction)
	switch {
	case reaction == ie.Indicate:
		e.reply = &ErrorIndication{Cause: optional.Of(e.Cause), Diagnostics: e.Diagnostics}
	case reaction == ie.Refusal && pdu.Procedure == ProcedureStopWarning:
		e.reply = &StopWarningResponse{Reference: ref, Cause: e.Cause, Diagnostics: e.Diagnostics}
	case reaction == ie.Refusal:
		e.reply = &WriteReplaceWarningResponse{Reference: ref, Cause: e.Cause, Diagnostics: e.Diagnostics}
	}
	return e
}

// Refuse returns the reply to a message that is well formed but cannot be acted
// on (TS 29.168 4.5.4): a request's response, an indication's
// [*ErrorIndication], and nil for a response or an Error Indication.
func Refuse(m Message, cause Cause) Message {
	switch m := m.(type) {
	case *WriteReplaceWarningRequest:
		return &WriteReplaceWarningResponse{Reference: m.Reference, Cause: cause}
	case *StopWarningRequest:
		return &StopWarningResponse{Reference: m.Reference, Cause: cause}
	case *WriteReplaceWarningResponse, *StopWarningResponse, *ErrorIndication:
		return nil
	default:
		return &ErrorIndication{Cause: optional.Of(cause), Diagnostics: m.form().Identify()}
	}
}
