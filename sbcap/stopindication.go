package sbcap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/ran"
)

var stopIndication = ie.Indication(ProcedureStopWarningIndication, "Stop-Warning-Indication").WithExtensions()

// StopWarningIndication tells a CBC where a warning was stopped (TS 29.168 4.3.4.2.6).
type StopWarningIndication struct {
	cbs.Reference
	Cancelled ran.Report `json:"cancelled,omitzero"`
	// Empty is up to 256 eNodeBs that had it on air in no cell.
	Empty []ran.ENBID `json:"empty,omitempty"`
	// Cancelled5GS and Empty5GS are as in [WriteReplaceWarningIndication].
	Cancelled5GS ran.Report   `json:"cancelled_5gs,omitzero"`
	Empty5GS     []ran.SiteID `json:"empty_5gs,omitempty"`
}

func (*StopWarningIndication) form() *ie.Form { return stopIndication }

func (m *StopWarningIndication) ies(t *ie.Table, with5GS bool) {
	reference.Mandatory(t, &m.Reference)
	cancelledAreaList.Optional(t, Reject, &m.Cancelled)
	emptyAreaList.Optional(t, Ignore, &m.Empty)
	if with5GS {
		t.Extensions()
		cancelledAreaList5GS.Optional(t, Ignore, &m.Cancelled5GS)
		emptyAreaList5GS.Optional(t, Ignore, &m.Empty5GS)
	}
}
