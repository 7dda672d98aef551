package sbcap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/ran"
)

var writeReplaceIndication = ie.Indication(ProcedureWriteReplaceWarningIndication, "Write-Replace-Warning-Indication").WithExtensions()

// WriteReplaceWarningIndication tells a CBC where a warning was scheduled
// (TS 29.168 4.3.4.2.5).
type WriteReplaceWarningIndication struct {
	cbs.Reference
	Scheduled ran.Report `json:"scheduled,omitzero"`
	// Empty is up to 256 eNodeBs that scheduled it in no cell.
	Empty []ran.ENBID `json:"empty,omitempty"`
	// Scheduled5GS has NR cells by cell and by tracking area, and the LTE cells
	// of ng-eNBs by emergency area.
	Scheduled5GS ran.Report `json:"scheduled_5gs,omitzero"`
	// Empty5GS is the gNodeBs and ng-eNBs that scheduled it in no cell.
	Empty5GS []ran.SiteID `json:"empty_5gs,omitempty"`
}

func (*WriteReplaceWarningIndication) form() *ie.Form { return writeReplaceIndication }

func (m *WriteReplaceWarningIndication) ies(t *ie.Table, with5GS bool) {
	reference.Mandatory(t, &m.Reference)
	scheduledAreaList.Optional(t, Reject, &m.Scheduled)
	t.Extensions()
	if with5GS {
		scheduledAreaList5GS.Optional(t, Ignore, &m.Scheduled5GS)
	}
	emptyAreaList.Optional(t, Ignore, &m.Empty)
	if with5GS {
		emptyAreaList5GS.Optional(t, Ignore, &m.Empty5GS)
	}
}
