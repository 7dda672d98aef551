package ngap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/optional"
)

// Error is a fault in a received PDU, judged by TS 38.413 clause 10.
type Error struct {
	// Path leads to the fault, as in "NGSetupRequest.SupportedTAList[3]".
	// It is empty if the PDU is of no known type.
	Path string
	// Cause and Diagnostics are what to report. Where a request may go on,
	// its response must carry the Diagnostics.
	Cause       Cause
	Diagnostics Diagnostics
	// UEAssociated is set if the PDU is about a subscriber: its sender takes
	// this node for an AMF that serves them.
	UEAssociated bool
	// Routine is set if the PDU starts a procedure that sites use with every AMF
	// in normal service, and that warnings have no need of: RAN Configuration
	// Transfer, RIM, NRPPa, a timing report or Private Message.
	Routine bool

	// The rest is what could be read of the PDU. Kind means nothing without Procedure.
	Procedure optional.Value[ProcedureCode]
	Kind      Kind
	Reference optional.Value[cbs.Reference]
	UE        UEConnection

	err   error
	reply Message
}

// Error gives the path and what is wrong there. It holds no text from the peer.
func (e *Error) Error() string { return "ngap: " + e.err.Error() }

// Reply returns what the receiver must send back: the procedure's failure
// message, an [*ErrorIndication], or nil for nothing. A UE-associated message
// gets an Error Indication whatever its criticality.
func (e *Error) Reply() Message { return e.reply }

var procedures = ie.Procedures{
	ErrorIndication: ProcedureErrorIndication,
	Refusable:       []ProcedureCode{ProcedureNGSetup, ProcedureRANConfigurationUpdate},
	UEAssociated:    ueProcedures,
	Routine: []ProcedureCode{
		31, // Private Message
		47, // Uplink Non UE Associated NRPPa Transport
		48, // Uplink RAN Configuration Transfer
		53, // Uplink RIM Information Transfer
		77, // Timing Synchronisation Status Report
	},
}

func newError(pdu ie.PDU, fault *ie.Fault) *Error {
	v := procedures.Judge(fault)
	e := &Error{
		Path: fault.Err.Path, Cause: Cause(v.Cause), Diagnostics: v.Diagnostics,
		UEAssociated: v.UEAssociated, Routine: v.Routine, Kind: pdu.Kind, err: v.Err,
	}
	if pdu.Identified {
		e.Procedure, e.Reference = optional.Of(pdu.Procedure), reference.Salvage(pdu)
	}
	if v.UEAssociated {
		e.UE = salvageUE(pdu)
	}
	e.reply = reply(v.Reaction, pdu.Procedure, e.UE, e.Cause, e.Diagnostics)
	return e
}

// Refuse returns the reply to a message that is well formed but cannot be acted
// on (TS 38.413 10.4): the procedure's failure message if it has one, else an
// [*ErrorIndication], and nil for a response or an Error Indication.
func Refuse(m Message, cause Cause) Message {
	h := m.form().Header
	reaction, d := procedures.Refuse(h)
	return reply(reaction, h.Procedure, UEConnection{}, cause, d)
}

func reply(r ie.Reaction, code ProcedureCode, ue UEConnection, cause Cause, d Diagnostics) Message {
	switch {
	case r == ie.Silence:
		return nil
	case r == ie.Indicate:
		return &ErrorIndication{UE: ue, Cause: optional.Of(cause), Diagnostics: d}
	case code == ProcedureNGSetup:
		return &NGSetupFailure{Cause: cause, Diagnostics: d}
	default:
		return &RANConfigurationUpdateFailure{Cause: cause, Diagnostics: d}
	}
}
