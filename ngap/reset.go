package ngap

import "cbgw/internal/wire/ie"

var (
	reset            = ie.Request(ProcedureNGReset, "NGReset")
	resetAcknowledge = ie.Response(ProcedureNGReset, "NGResetAcknowledge")
)

// NGReset releases UE contexts (TS 38.413 9.2.6.11). It leaves warnings alone.
type NGReset struct {
	Cause Cause `json:"cause"`
	// Connections are up to 65536 to reset; none means the whole interface.
	Connections []UEConnection `json:"connections,omitempty"`
}

func (*NGReset) form() *ie.Form { return reset }

func (m *NGReset) ies(t *ie.Table) {
	cause.Mandatory(t, Ignore, &m.Cause)
	resetType.Mandatory(t, Reject, &m.Connections)
}

// NGResetAcknowledge answers an [NGReset] (TS 38.413 9.2.6.12).
type NGResetAcknowledge struct {
	// Connections echoes those of the NGReset.
	Connections []UEConnection `json:"connections,omitempty"`
	Diagnostics Diagnostics    `json:"diagnostics,omitzero"`
}

func (*NGResetAcknowledge) form() *ie.Form { return resetAcknowledge }

func (m *NGResetAcknowledge) ies(t *ie.Table) {
	connectionList.Optional(t, Ignore, &m.Connections)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
}

var connectionListType = ie.LongList(connectionType, 65536)
