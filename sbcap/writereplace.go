package sbcap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/optional"
	"cbgw/ran"
)

var (
	writeReplaceRequest  = ie.Request(ProcedureWriteReplaceWarning, "Write-Replace-Warning-Request").WithExtensions()
	writeReplaceResponse = ie.Response(ProcedureWriteReplaceWarning, "Write-Replace-Warning-Response").WithExtensions()
)

// WriteReplaceWarningRequest starts a warning, or replaces one (TS 29.168 4.3.4.2.1).
type WriteReplaceWarningRequest struct {
	cbs.Reference
	// TAIs picks the eNodeBs that get the warning; nil picks all.
	TAIs []ran.TAI `json:"tais,omitempty"`
	// Area tells each of them which of its cells broadcast it.
	Area ran.Area `json:"area,omitzero"`
	// RepetitionPeriod is 0 to 4096; 0 means no repetition.
	RepetitionPeriod cbs.Seconds `json:"repetition_period"`
	// ExtendedRepetitionPeriod is 4096 to 131071 and overrides it; 0 is absent.
	ExtendedRepetitionPeriod cbs.Seconds `json:"extended_repetition_period,omitempty"`
	// Broadcasts is how many to make; 0 means until stopped.
	Broadcasts uint16 `json:"broadcasts"`
	// WarningType asks for an ETWS primary notification.
	WarningType         optional.Value[cbs.WarningType] `json:"warning_type,omitzero"`
	SecurityInformation []byte                          `json:"security_information,omitempty"` // 50 octets
	DCS                 optional.Value[cbs.DCS]         `json:"dcs,omitzero"`
	Content             []byte                          `json:"content,omitempty"` // CB data, up to 9600 octets
	OMCID               []byte                          `json:"omc_id,omitempty"`  // up to 20 octets
	// Concurrent adds the warning to those on air, which it otherwise replaces.
	Concurrent bool `json:"concurrent,omitempty"`
	// SendIndication asks for a [WriteReplaceWarningIndication].
	SendIndication bool `json:"send_indication,omitempty"`
	// ENB picks one eNodeB, to reload it after a restart.
	ENB         optional.Value[ran.ENBID] `json:"enb,omitzero"`
	Coordinates []byte                    `json:"coordinates,omitempty"` // up to 1024 octets
	// Test5GS tells a 5G node not to broadcast. It can be sent, but [Unmarshal] refuses it.
	Test5GS bool `json:"test_5gs,omitempty"`
}

func (*WriteReplaceWarningRequest) form() *ie.Form { return writeReplaceRequest }

func (m *WriteReplaceWarningRequest) ies(t *ie.Table) {
	reference.Mandatory(t, &m.Reference)
	listOfTAIs.Vital(t, Reject, &m.TAIs)
	warningAreaList.Vital(t, Ignore, &m.Area)
	repetitionPeriod.Mandatory(t, Reject, &m.RepetitionPeriod)
	extendedRepetitionPeriod.Optional(t, Reject, &m.ExtendedRepetitionPeriod)
	broadcastsRequested.Mandatory(t, Reject, &m.Broadcasts)
	warningType.Optional(t, Ignore, &m.WarningType)
	securityInformation.Optional(t, Ignore, &m.SecurityInformation)
	dataCodingScheme.Optional(t, Ignore, &m.DCS)
	messageContent.Optional(t, Ignore, &m.Content)
	omcID.Optional(t, Ignore, &m.OMCID)
	concurrentIndicator.Optional(t, Reject, &m.Concurrent)
	sendWriteReplaceIndication.Optional(t, Ignore, &m.SendIndication)
	optionalGlobalENBID.Vital(t, Ignore, &m.ENB)
	areaCoordinates.Vital(t, Ignore, &m.Coordinates)
	t.Extensions()
	testFlag5GS.Optional(t, Reject, &m.Test5GS)
	refuse5GS(t)
}

// WriteReplaceWarningResponse accepts or refuses a request (TS 29.168 4.3.4.2.2).
type WriteReplaceWarningResponse struct {
	cbs.Reference
	Cause       Cause       `json:"cause"`
	Diagnostics Diagnostics `json:"diagnostics,omitzero"`
	// UnknownTAIs are those of an accepted request that no eNodeB serves.
	UnknownTAIs []ran.TAI `json:"unknown_tais,omitempty"`
}

func (*WriteReplaceWarningResponse) form() *ie.Form { return writeReplaceResponse }

func (m *WriteReplaceWarningResponse) ies(t *ie.Table) {
	reference.Mandatory(t, &m.Reference)
	cause.Mandatory(t, Reject, &m.Cause)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
	unknownTrackingAreaList.Optional(t, Ignore, &m.UnknownTAIs)
}
