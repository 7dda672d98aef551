package ie

import (
	"strconv"

	"cbgw/internal/wire/per"
	"cbgw/protocol"
)

// The types that the codecs show their users are in a public package, where go doc finds them.
type (
	ID            = protocol.ID
	ProcedureCode = protocol.ProcedureCode
	Kind          = protocol.Kind
	Criticality   = protocol.Criticality
	TypeOfError   = protocol.TypeOfError
	Diagnostics   = protocol.Diagnostics
	IEDiagnostic  = protocol.IEDiagnostic
	Opaque        = protocol.Opaque
)

// The values of those types.
const (
	Initiating   = protocol.Initiating
	Successful   = protocol.Successful
	Unsuccessful = protocol.Unsuccessful
	Outcome      = protocol.Outcome

	Reject = protocol.Reject
	Ignore = protocol.Ignore
	Notify = protocol.Notify

	IENotUnderstood = protocol.IENotUnderstood
	IEMissing       = protocol.IEMissing
)

func pathOf(id ID) string { return "IE " + strconv.Itoa(int(id)) }

// Name returns the v-th name, or the number if there is none.
func Name[T ~uint8](v T, names ...string) string {
	if int(v) < len(names) {
		return names[v]
	}
	return strconv.Itoa(int(v))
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
			d := IEDiagnostic{Criticality: criticality.Read(r), ID: protocolIEID.Read(r), Error: typeOfError.Read(r)}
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
