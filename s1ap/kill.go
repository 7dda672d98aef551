package s1ap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/ran"
)

var (
	killRequest  = ie.Request(ProcedureKill, "KillRequest")
	killResponse = ie.Response(ProcedureKill, "KillResponse")
)

// KillRequest has an eNodeB stop a warning (TS 36.413 9.1.13.3).
type KillRequest struct {
	cbs.Reference
	Area ran.Area `json:"area,omitzero"`
	// KillAll stops every warning in the area. Reference then only matches the response.
	KillAll bool `json:"kill_all,omitempty"`
}

func (*KillRequest) form() *ie.Form { return killRequest }

func (m *KillRequest) ies(t *ie.Table) {
	reference.Mandatory(t, &m.Reference)
	warningAreaList.Vital(t, Ignore, &m.Area)
	killAllWarningMessages.Optional(t, Reject, &m.KillAll)
}

// KillResponse is the eNodeB's answer (TS 36.413 9.1.13.4).
type KillResponse struct {
	cbs.Reference
	// Cancelled has one list. With none, nothing was on air.
	Cancelled   ran.Report  `json:"cancelled,omitzero"`
	Diagnostics Diagnostics `json:"diagnostics,omitzero"`
}

func (*KillResponse) form() *ie.Form { return killResponse }

func (m *KillResponse) ies(t *ie.Table) {
	reference.Mandatory(t, &m.Reference)
	cancelledAreaList.Optional(t, Ignore, &m.Cancelled)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
}
