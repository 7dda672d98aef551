package ngap

import "cbgw/protocol"

// The Criticality Diagnostics IE and its parts, which SBc-AP and S1AP have too.
type (
	// Diagnostics says what was wrong with a message. See [protocol.Diagnostics] for its fields.
	Diagnostics = protocol.Diagnostics
	// IEDiagnostic is one faulty IE. See [protocol.IEDiagnostic] for its fields.
	IEDiagnostic = protocol.IEDiagnostic
	// ProcedureCode identifies a procedure.
	ProcedureCode = protocol.ProcedureCode
	// Kind is a message's part in its procedure.
	Kind = protocol.Kind
	// Criticality tells a receiver what to do with what it does not understand.
	Criticality = protocol.Criticality
)

// The values of [Kind], of [Criticality] and of an [IEDiagnostic]'s Error.
const (
	Initiating   = protocol.Initiating
	Successful   = protocol.Successful
	Unsuccessful = protocol.Unsuccessful

	Reject = protocol.Reject
	Ignore = protocol.Ignore
	Notify = protocol.Notify

	IENotUnderstood = protocol.IENotUnderstood
	IEMissing       = protocol.IEMissing
)
