package sbcap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/ran"
)

var (
	stopRequest  = ie.Request(ProcedureStopWarning, "Stop-Warning-Request").WithExtensions()
	stopResponse = ie.Response(ProcedureStopWarning, "Stop-Warning-Response").WithExtensions()
)

// StopWarningRequest stops a warning (TS 29.168 4.3.4.2.3). The fields that
// select sites and cells are as in [WriteReplaceWarningRequest].
type StopWarningRequest struct {
	cbs.Reference
	TAIs  []ran.TAI `json:"tais,omitempty"`
	Area  ran.Area  `json:"area,omitzero"`
	OMCID []byte    `json:"omc_id,omitempty"` // up to 20 octets
	// SendIndication asks for a [StopWarningIndication].
	SendIndication bool `json:"send_indication,omitempty"`
	// StopAll stops every warning in the area. Reference then only matches replies.
	StopAll bool `json:"stop_all,omitempty"`

	TAIs5GS []ran.TAI5G `json:"tais_5gs,omitempty"`
	Area5GS ran.Area    `json:"area_5gs,omitzero"`
	NR      bool        `json:"nr,omitempty"`
}

func (*StopWarningRequest) form() *ie.Form { return stopRequest }

func (m *StopWarningRequest) ies(t *ie.Table, with5GS bool) {
	reference.Mandatory(t, &m.Reference)
	listOfTAIs.Vital(t, Reject, &m.TAIs)
	warningAreaList.Vital(t, Ignore, &m.Area)
	omcID.Optional(t, Ignore, &m.OMCID)
	sendStopIndication.Optional(t, Ignore, &m.SendIndication)
	stopAllIndicator.Optional(t, Reject, &m.StopAll)
	if !with5GS {
		refuse5GS(t)
		return
	}
	t.Extensions()
	listOf5GSTAIs.Vital(t, Ignore, &m.TAIs5GS)
	warningAreaList5GS.Vital(t, Ignore, &m.Area5GS)
	ratSelector5GS.Vital(t, Ignore, &m.NR)
	t.Refuse(errNotOfThisRequest, idGlobalRANNodeID, idGlobalGNBID, idTestFlag5GS)
	t.Inconsistent(checkAim(m.Kinds(), m.Area5GS))
}

// Kinds is as [WriteReplaceWarningRequest.Kinds].
func (m *StopWarningRequest) Kinds() ran.SiteKinds {
	return aim{eps: selects(m.TAIs, m.Area), fiveG: selects(m.TAIs5GS, m.Area5GS) || m.NR, nr: m.NR}.kinds()
}

// StopWarningResponse accepts or refuses a request (TS 29.168 4.3.4.2.4).
type StopWarningResponse struct {
	cbs.Reference
	Cause       Cause       `json:"cause"`
	Diagnostics Diagnostics `json:"diagnostics,omitzero"`
	// UnknownTAIs are those of an accepted request that no eNodeB serves.
	UnknownTAIs []ran.TAI `json:"unknown_tais,omitempty"`
	// UnknownTAIs5GS are those that no site of the request's radio serves.
	UnknownTAIs5GS []ran.TAI5G `json:"unknown_tais_5gs,omitempty"`
}

func (*StopWarningResponse) form() *ie.Form { return stopResponse }

// The two responses have the same IEs.
func (m *StopWarningResponse) ies(t *ie.Table, with5GS bool) {
	(*WriteReplaceWarningResponse)(m).ies(t, with5GS)
}
