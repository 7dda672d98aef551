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
}

func (*WriteReplaceWarningIndication) form() *ie.Form { return writeReplaceIndication }

func (m *WriteReplaceWarningIndication) ies(t *ie.Table) {
	reference.Mandatory(t, &m.Reference)
	scheduledAreaList.Optional(t, Reject, &m.Scheduled)
	t.Extensions()
	emptyAreaList.Optional(t, Ignore, &m.Empty)
}
