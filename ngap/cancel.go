package ngap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/ran"
)

var (
	cancelRequest  = ie.Request(ProcedurePWSCancel, "PWSCancelRequest")
	cancelResponse = ie.Response(ProcedurePWSCancel, "PWSCancelResponse")
)

// PWSCancelRequest has a site stop a warning (TS 38.413 9.2.8.3).
type PWSCancelRequest struct {
	cbs.Reference
	Area ran.Area `json:"area,omitzero"`
	// CancelAll stops every warning in the area. Reference then only matches the response.
	CancelAll bool `json:"cancel_all,omitempty"`
}

func (*PWSCancelRequest) form() *ie.Form { return cancelRequest }

func (m *PWSCancelRequest) ies(t *ie.Table) {
	reference.Mandatory(t, &m.Reference)
	warningAreaList.Vital(t, Ignore, &m.Area)
	cancelAll.Optional(t, Reject, &m.CancelAll)
}

// PWSCancelResponse is the site's answer (TS 38.413 9.2.8.4).
type PWSCancelResponse struct {
	cbs.Reference
	// Cancelled has one list. With none, nothing was on air.
	Cancelled   ran.Report  `json:"cancelled,omitzero"`
	Diagnostics Diagnostics `json:"diagnostics,omitzero"`
}

func (*PWSCancelResponse) form() *ie.Form { return cancelResponse }

func (m *PWSCancelResponse) ies(t *ie.Table) {
	reference.Mandatory(t, &m.Reference)
	cancelledAreaList.Optional(t, Ignore, &m.Cancelled)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
}
