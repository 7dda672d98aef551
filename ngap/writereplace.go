package ngap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/optional"
	"cbgw/ran"
)

var (
	writeReplaceRequest  = ie.Request(ProcedureWriteReplaceWarning, "WriteReplaceWarningRequest")
	writeReplaceResponse = ie.Response(ProcedureWriteReplaceWarning, "WriteReplaceWarningResponse")
)

// WriteReplaceWarningRequest has a site start a warning, or replace one
// (TS 38.413 9.2.8.1).
type WriteReplaceWarningRequest struct {
	cbs.Reference
	Area ran.Area `json:"area,omitzero"`
	// RepetitionPeriod is 0 to 131071; 0 means no repetition.
	RepetitionPeriod cbs.Seconds `json:"repetition_period"`
	// Broadcasts is how many to make; with Concurrent, 0 means until cancelled.
	Broadcasts uint16 `json:"broadcasts"`
	// WarningType asks for an ETWS primary notification.
	WarningType         optional.Value[cbs.WarningType] `json:"warning_type,omitzero"`
	SecurityInformation []byte                          `json:"security_information,omitempty"` // 50 octets, which a site ignores
	DCS                 optional.Value[cbs.DCS]         `json:"dcs,omitzero"`
	Content             []byte                          `json:"content,omitempty"` // CB data, up to 9600 octets
	// Concurrent adds the warning to those on air, which it otherwise replaces.
	Concurrent  bool   `json:"concurrent,omitempty"`
	Coordinates []byte `json:"coordinates,omitempty"` // up to 1024 octets
}

func (*WriteReplaceWarningRequest) form() *ie.Form { return writeReplaceRequest }

func (m *WriteReplaceWarningRequest) ies(t *ie.Table) {
	reference.Mandatory(t, &m.Reference)
	warningAreaList.Vital(t, Ignore, &m.Area)
	repetitionPeriod.Mandatory(t, Reject, &m.RepetitionPeriod)
	broadcastsRequested.Mandatory(t, Reject, &m.Broadcasts)
	warningType.Optional(t, Ignore, &m.WarningType)
	securityInformation.Optional(t, Ignore, &m.SecurityInformation)
	dataCodingScheme.Optional(t, Ignore, &m.DCS)
	messageContents.Optional(t, Ignore, &m.Content)
	concurrentIndicator.Optional(t, Reject, &m.Concurrent)
	areaCoordinates.Vital(t, Ignore, &m.Coordinates)
}

// WriteReplaceWarningResponse is the site's answer (TS 38.413 9.2.8.2).
type WriteReplaceWarningResponse struct {
	cbs.Reference
	// Completed has one list. With none, the warning failed in every cell.
	Completed   ran.Report  `json:"completed,omitzero"`
	Diagnostics Diagnostics `json:"diagnostics,omitzero"`
}

func (*WriteReplaceWarningResponse) form() *ie.Form { return writeReplaceResponse }

func (m *WriteReplaceWarningResponse) ies(t *ie.Table) {
	reference.Mandatory(t, &m.Reference)
	completedAreaList.Optional(t, Ignore, &m.Completed)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
}
