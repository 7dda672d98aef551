package sbcap

import (
	"cbgw/internal/wire/ie"
	"cbgw/optional"
)

var errorIndication = ie.Indication(ProcedureErrorIndication, "Error-Indication")

// ErrorIndication reports a fault that no response can (TS 29.168 4.3.3B).
// It should have a cause, diagnostics or both.
type ErrorIndication struct {
	Cause       optional.Value[Cause] `json:"cause,omitzero"`
	Diagnostics Diagnostics           `json:"diagnostics,omitzero"`
}

func (*ErrorIndication) form() *ie.Form { return errorIndication }

func (m *ErrorIndication) ies(t *ie.Table, _ bool) {
	optionalCause.Optional(t, Ignore, &m.Cause)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
}
