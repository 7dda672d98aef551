package ie

import (
	"strconv"

	"cbgw/internal/wire/per"
	"cbgw/optional"
)

// ID identifies an IE within its protocol.
type ID uint16

func (id ID) path() string { return "IE " + strconv.Itoa(int(id)) }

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

func (k Kind) String() string {
	return Name(k, "initiating-message", "successful-outcome", "unsuccessful-outcome", "outcome")
}

// Criticality tells a receiver what to do with what it does not understand.
type Criticality uint8

// The criticalities.
const (
	Reject Criticality = iota
	Ignore
	Notify
)

func (c Criticality) String() string { return Name(c, "reject", "ignore", "notify") }

// TypeOfError says what was wrong with an IE.
type TypeOfError uint8

// The types of error.
const (
	IENotUnderstood TypeOfError = iota
	IEMissing
)

func (e TypeOfError) String() string { return Name(e, "not-understood", "missing") }

// Name returns the v-th name, or the number if there is none.
func Name[T ~uint8](v T, names ...string) string {
	if int(v) < len(names) {
		return names[v]
	}
	return strconv.Itoa(int(v))
}

// Diagnostics is the Criticality Diagnostics IE. The zero value stands for none.
type Diagnostics struct {
	// The first three identify the faulty message, in an Error Indication only.
	Procedure   optional.Value[ProcedureCode] `json:"procedure,omitzero"`
	Trigger     optional.Value[Kind]          `json:"trigger,omitzero"`
	Criticality optional.Value[Criticality]   `json:"criticality,omitzero"`
	IEs         []IEDiagnostic                `json:"ies,omitempty"`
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

const maxErrors = 256

var (
	protocolIEID  = Integer[ID](0, 65535)
	procedureCode = Integer[ProcedureCode](0, 255)
	criticality   = Integer[Criticality](0, int64(Notify))
	typeOfError   = Enumerated[TypeOfError](2)

	ieDiagnostics = List(Type[IEDiagnostic]{
		Read: func(r *Reader) IEDiagnostic {
			tail := r.Begin()
			d := IEDiagnostic{criticality.Read(r), protocolIEID.Read(r), typeOfError.Read(r)}
			r.Finish(tail)
			return d
		},
		Write: func(w *per.Writer, d IEDiagnostic) {
			Begin(w)
			criticality.Write(w, d.Criticality)
			protocolIEID.Write(w, d.ID)
			typeOfError.Write(w, d.Error)
		},
		MinBits: 22,
	}, maxErrors)
)

// CriticalityDiagnostics is that IE's type in a protocol whose TriggeringMessage ends at last.
func CriticalityDiagnostics(last Kind) Type[Diagnostics] {
	procedure, trigger, level := Maybe(procedureCode), Maybe(Integer[Kind](0, int64(last))), Maybe(criticality)
	return Type[Diagnostics]{
		Read: func(r *Reader) Diagnostics {
			var hasProcedure, hasTrigger, hasLevel, hasIEs bool
			tail := r.BeginWith(&hasProcedure, &hasTrigger, &hasLevel, &hasIEs)
			d := Diagnostics{
				Procedure:   procedure.ReadIf(r, hasProcedure),
				Trigger:     trigger.ReadIf(r, hasTrigger),
				Criticality: level.ReadIf(r, hasLevel),
				IEs:         ieDiagnostics.ReadIf(r, hasIEs),
			}
			r.Finish(tail)
			return d
		},
		Write: func(w *per.Writer, d Diagnostics) {
			Begin(w, d.Procedure.Present(), d.Trigger.Present(), d.Criticality.Present(), len(d.IEs) > 0)
			procedure.WriteIf(w, d.Procedure)
			trigger.WriteIf(w, d.Trigger)
			level.WriteIf(w, d.Criticality)
			ieDiagnostics.WriteIf(w, d.IEs)
		},
		Absent: Diagnostics.IsZero,
	}
}
