package s1ap

import "cbgw/internal/wire/ie"

var (
	reset            = ie.Request(ProcedureReset, "Reset")
	resetAcknowledge = ie.Response(ProcedureReset, "ResetAcknowledge")
)

// Reset releases UE contexts (TS 36.413 9.1.8.1). It leaves warnings alone.
type Reset struct {
	Cause Cause `json:"cause"`
	// Connections are up to 256 to reset; none means the whole interface.
	Connections []UEConnection `json:"connections,omitempty"`
}

func (*Reset) form() *ie.Form { return reset }

func (m *Reset) ies(t *ie.Table) {
	cause.Mandatory(t, Ignore, &m.Cause)
	resetType.Mandatory(t, Reject, &m.Connections)
}

// ResetAcknowledge answers a [Reset] (TS 36.413 9.1.8.2).
type ResetAcknowledge struct {
	// Connections echoes those of the Reset.
	Connections []UEConnection `json:"connections,omitempty"`
	Diagnostics Diagnostics    `json:"diagnostics,omitzero"`
}

func (*ResetAcknowledge) form() *ie.Form { return resetAcknowledge }

func (m *ResetAcknowledge) ies(t *ie.Table) {
	connectionListResAck.Optional(t, Ignore, &m.Connections)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
}

func connectionList(c Criticality) ie.Type[[]UEConnection] {
	return ie.List(ie.Single(connectionItem, c), 256)
}
