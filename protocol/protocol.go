// Package protocol holds the types that SBc-AP, S1AP and NGAP have in common:
// how each names its procedures and information elements (IEs), and how it
// reports a fault in one. Each codec has aliases for them.
package protocol

import (
	"strconv"

	"cbgw/optional"
)

// ID identifies an IE within its protocol.
type ID uint16

// ProcedureCode identifies a procedure within its protocol.
type ProcedureCode uint8

// Kind is a message's part in its procedure.
type Kind uint8

// The kinds of message.
const (
	Initiating Kind = iota
	Successful
	Unsuccessful
	Outcome // only as an SBc-AP triggering message
)

// String returns the specifications' name for the value.
func (k Kind) String() string {
	return name(k, "initiating-message", "successful-outcome", "unsuccessful-outcome", "outcome")
}

// Criticality tells a receiver what to do with what it does not understand.
type Criticality uint8

// The criticalities.
const (
	Reject Criticality = iota
	Ignore
	Notify
)

// String returns the specifications' name for the value.
func (c Criticality) String() string { return name(c, "reject", "ignore", "notify") }

// TypeOfError says what was wrong with an IE.
type TypeOfError uint8

// The types of error.
const (
	IENotUnderstood TypeOfError = iota
	IEMissing
)

// String returns the specifications' name for the value.
func (e TypeOfError) String() string { return name(e, "not-understood", "missing") }

// Diagnostics is the Criticality Diagnostics IE. The zero value stands for none.
type Diagnostics struct {
	// The first three identify the faulty message, in an Error Indication only.
	Procedure   optional.Value[ProcedureCode] `json:"procedure,omitzero"`
	Trigger     optional.Value[Kind]          `json:"trigger,omitzero"`
	Criticality optional.Value[Criticality]   `json:"criticality,omitzero"`
	IEs         []IEDiagnostic                `json:"ies,omitempty"` // up to 256
}

// IsZero reports whether d says nothing.
func (d Diagnostics) IsZero() bool {
	return !d.Procedure.Present() && !d.Trigger.Present() && !d.Criticality.Present() && len(d.IEs) == 0
}

// IEDiagnostic names an IE that was not understood or was missing.
type IEDiagnostic struct {
	Criticality Criticality `json:"criticality"`
	ID          ID          `json:"id"`
	Error       TypeOfError `json:"error"`
}

// Opaque is a known IE that has no bearing on warnings, with its value still encoded.
type Opaque struct {
	ID          ID          `json:"id"`
	Criticality Criticality `json:"criticality"`
	Value       []byte      `json:"value"`
}

func name[T ~uint8](v T, names ...string) string {
	if int(v) < len(names) {
		return names[v]
	}
	return strconv.Itoa(int(v))
}
