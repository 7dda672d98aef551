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

	// The rest aim the request at 5G, and go with none of TAIs, Area and ENB.
	// They can be sent, but only [Unmarshal5GS] reads them.

	// TAIs5GS picks the sites that get the warning; nil picks all of one radio.
	TAIs5GS []ran.TAI5G `json:"tais_5gs,omitempty"`
	// Area5GS is as Area, but has room for only one tracking area.
	Area5GS ran.Area `json:"area_5gs,omitzero"`
	// Site5GS picks one gNodeB or ng-eNB, whatever NR says.
	Site5GS optional.Value[ran.SiteID] `json:"site_5gs,omitzero"`
	// NR is the RAT Selector: the request is for gNodeBs, and not for ng-eNBs.
	NR bool `json:"nr,omitempty"`
	// Test5GS asks that the request be checked and answered, and not broadcast.
	Test5GS bool `json:"test_5gs,omitempty"`
}

func (*WriteReplaceWarningRequest) form() *ie.Form { return writeReplaceRequest }

func (m *WriteReplaceWarningRequest) ies(t *ie.Table, with5GS bool) {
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
	if !with5GS {
		testFlag5GS.Optional(t, Reject, &m.Test5GS) // for the record of its refusal
		refuse5GS(t)
		return
	}
	listOf5GSTAIs.Vital(t, Ignore, &m.TAIs5GS)
	warningAreaList5GS.Vital(t, Ignore, &m.Area5GS)
	globalRANNodeID.Vital(t, Ignore, &m.Site5GS)
	ratSelector5GS.Vital(t, Ignore, &m.NR)
	testFlag5GS.Vital(t, Reject, &m.Test5GS)
	t.Refuse(errNotOfThisRequest, idGlobalGNBID)
	t.Inconsistent(checkAim(m.Kinds(), m.Area5GS))
}

// Kinds returns the kinds of site that the request is for. One that selects
// nothing is for eNodeBs and ng-eNBs, since it is the same on the wire for both.
// One that mixes 4G and 5GS IEs is for none.
func (m *WriteReplaceWarningRequest) Kinds() ran.SiteKinds {
	site, named := m.Site5GS.Get()
	return aim{
		eps:   selects(m.TAIs, m.Area) || m.ENB.Present(),
		fiveG: selects(m.TAIs5GS, m.Area5GS) || named || m.NR || m.Test5GS,
		nr:    named && site.Kind == ran.GNodeB || !named && m.NR,
	}.kinds()
}

// WriteReplaceWarningResponse accepts or refuses a request (TS 29.168 4.3.4.2.2).
type WriteReplaceWarningResponse struct {
	cbs.Reference
	Cause       Cause       `json:"cause"`
	Diagnostics Diagnostics `json:"diagnostics,omitzero"`
	// UnknownTAIs are those of an accepted request that no eNodeB serves.
	UnknownTAIs []ran.TAI `json:"unknown_tais,omitempty"`
	// UnknownTAIs5GS are those that no site of the request's radio serves.
	UnknownTAIs5GS []ran.TAI5G `json:"unknown_tais_5gs,omitempty"`
}

func (*WriteReplaceWarningResponse) form() *ie.Form { return writeReplaceResponse }

func (m *WriteReplaceWarningResponse) ies(t *ie.Table, with5GS bool) {
	reference.Mandatory(t, &m.Reference)
	cause.Mandatory(t, Reject, &m.Cause)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
	unknownTrackingAreaList.Optional(t, Ignore, &m.UnknownTAIs)
	if with5GS {
		t.Extensions()
		unknown5GSTrackingAreaList.Optional(t, Ignore, &m.UnknownTAIs5GS)
	}
}
