package ngap

import "cbgw/internal/wire/ie"

// The Criticality Diagnostics IE and its parts, which SBc-AP and S1AP have too.
type (
	// Diagnostics says what was wrong with a message. Its optional fields
	// Procedure, Trigger and Criticality identify the message, and IEs lists
	// up to 256 of its faults. The zero value stands for no IE.
	Diagnostics = ie.Diagnostics
	// IEDiagnostic is one faulty IE: its Criticality, its ID and the Error.
	IEDiagnostic = ie.IEDiagnostic
	// ProcedureCode identifies a procedure.
	ProcedureCode = ie.ProcedureCode
	// Kind is a message's part in its procedure.
	Kind = ie.Kind
	// Criticality tells a receiver what to do with what it does not understand.
	Criticality = ie.Criticality
)

// The values of [Kind], of [Criticality] and of an [IEDiagnostic]'s Error.
const (
	Initiating   = ie.Initiating
	Successful   = ie.Successful
	Unsuccessful = ie.Unsuccessful

	Reject = ie.Reject
	Ignore = ie.Ignore
	Notify = ie.Notify

	IENotUnderstood = ie.IENotUnderstood
	IEMissing       = ie.IEMissing
)
