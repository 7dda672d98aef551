package ie

import (
	"errors"
	"fmt"

	"cbgw/internal/wire/per"
	"cbgw/optional"
)

// Class is the sort of a fault. Of several in one message, the last listed here counts.
type Class uint8

// The classes of fault. Every one but Notified ends the procedure.
const (
	Notified           Class = iota // an IE of criticality notify was skipped or is missing
	Inconsistent                    // see [Table.Inconsistent]
	Missing                         // a mandatory IE of criticality reject
	NotUnderstood                   // an IE of criticality reject, or a vital one
	Misdirected                     // see [Table.Refuse]
	FalselyConstructed              // IEs are repeated or out of order
	Unreadable                      // a vital IE breaks the transfer syntax
	TransferSyntax                  // anything else does
	UnknownKind                     // the procedure has no such message
	UnknownProcedure
)

var (
	errNotUnderstood = errors.New("not understood")
	errMisplaced     = fmt.Errorf("%w: it is in the wrong container", errNotUnderstood)
	errMissing       = errors.New("missing")
	errRepeated      = errors.New("repeated")
	errOutOfOrder    = errors.New("out of order")
)

// Fault is what is wrong with a received PDU.
type Fault struct {
	Class Class
	Err   per.Error // the first fault of that class

	pdu      PDU
	answered bool
	ies      []IEDiagnostic
}

// Reaction is what the receiver of a faulty PDU sends back.
type Reaction uint8

// The reactions.
const (
	Silence  Reaction = iota // nothing, or nothing but diagnostics in the usual response
	Refusal                  // the procedure's failure message
	Indicate                 // an Error Indication
)

// React applies TS 29.168 4.5 and TS 36.413 clause 10. Refusable says that the
// procedure has a failure message, and that its mandatory IEs can be filled in.
func (f *Fault) React(errorIndication ProcedureCode, refusable bool) Reaction {
	switch {
	case f.pdu.Identified && f.pdu.Procedure == errorIndication:
		return Silence // or two nodes could trade them for ever
	case f.Class == UnknownProcedure && f.pdu.Criticality == Ignore:
		return Silence
	case f.Class >= TransferSyntax:
		return Indicate
	case f.Class == Notified && f.answered:
		return Silence
	case f.Class == Notified:
		return Indicate
	case f.pdu.Kind != Initiating:
		return Silence
	case refusable:
		return Refusal
	default:
		return Indicate
	}
}

// Diagnostics returns the Criticality Diagnostics that go with a reaction.
func (f *Fault) Diagnostics(r Reaction) Diagnostics {
	var d Diagnostics
	if r == Indicate && f.pdu.Identified {
		d = f.pdu.Identify()
		if f.pdu.err == nil {
			d.Criticality = optional.Of(f.pdu.Criticality)
		}
	}
	d.IEs = f.ies
	return d
}

// Identify returns the diagnostics that name a message with a logical error
// (TS 29.168 4.5.4).
func (h Header) Identify() Diagnostics {
	return Diagnostics{Procedure: optional.Of(h.Procedure), Trigger: optional.Of(h.Kind)}
}
