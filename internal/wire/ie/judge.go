package ie

import (
	"fmt"
	"slices"
)

// Procedures sorts those of S1AP or NGAP as far as the rules for faults, which
// the two share, need (TS 36.413 and TS 38.413, clause 10).
type Procedures struct {
	ErrorIndication ProcedureCode
	Refusable       []ProcedureCode // those with a failure message
	UEAssociated    []ProcedureCode
	Routine         []ProcedureCode // sites start them with every core node, and warnings do not need them
}

// Verdict is what to make of a fault, and what to send back.
type Verdict struct {
	Reaction     Reaction
	Cause        ProtocolCause
	Diagnostics  Diagnostics
	UEAssociated bool
	Routine      bool
	Err          error
}

var protocolCauses = [...]ProtocolCause{
	Notified:           causeIgnoreAndNotify,
	Inconsistent:       causeSemantic,
	Missing:            causeReject,
	NotUnderstood:      causeReject,
	Misdirected:        causeReject,
	FalselyConstructed: causeFalselyConstructed,
	Unreadable:         causeTransferSyntax,
	TransferSyntax:     causeTransferSyntax,
	UnknownKind:        causeReject,
	UnknownProcedure:   causeReject,
}

// Judge gives the verdict of a node that serves warnings and no subscribers.
func (p *Procedures) Judge(f *Fault) Verdict {
	code := f.pdu.Procedure
	v := Verdict{
		Reaction: f.React(p.ErrorIndication, slices.Contains(p.Refusable, code)),
		Cause:    protocolCauses[f.Class],
		Err:      &f.Err,
	}
	if f.Class == UnknownProcedure {
		v.UEAssociated = slices.Contains(p.UEAssociated, code)
		v.Routine = f.pdu.Kind == Initiating && slices.Contains(p.Routine, code)
		if v.UEAssociated {
			v.Reaction, v.Cause = Indicate, causeReceiverState
			v.Err = fmt.Errorf("procedure %d is UE-associated, and this node serves no subscribers", code)
		} else if f.pdu.Criticality == Notify {
			v.Cause = causeIgnoreAndNotify
		}
	}
	v.Diagnostics = f.Diagnostics(v.Reaction)
	return v
}

// Refuse says how to answer a message that is well formed but cannot be acted on (10.4).
func (p *Procedures) Refuse(h Header) (Reaction, Diagnostics) {
	switch {
	case h.Kind != Initiating || h.Procedure == p.ErrorIndication:
		return Silence, Diagnostics{}
	case slices.Contains(p.Refusable, h.Procedure):
		return Refusal, Diagnostics{}
	default:
		return Indicate, h.Identify()
	}
}
