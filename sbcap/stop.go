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

// StopWarningRequest stops a warning (TS 29.168 4.3.4.2.3). TAIs and Area are
// as in [WriteReplaceWarningRequest].
type StopWarningRequest struct {
	cbs.Reference
	TAIs  []ran.TAI `json:"tais,omitempty"`
	Area  ran.Area  `json:"area,omitzero"`
	OMCID []byte    `json:"omc_id,omitempty"` // up to 20 octets
	// SendIndication asks for a [StopWarningIndication].
	SendIndication bool `json:"send_indication,omitempty"`
	// StopAll stops every warning in the area. Reference then only matches replies.
	StopAll bool `json:"stop_all,omitempty"`
}

func (*StopWarningRequest) form() *ie.Form { return stopRequest }

func (m *StopWarningRequest) ies(t *ie.Table) {
	reference.Mandatory(t, &m.Reference)
	listOfTAIs.Vital(t, Reject, &m.TAIs)
	warningAreaList.Vital(t, Ignore, &m.Area)
	omcID.Optional(t, Ignore, &m.OMCID)
	sendStopIndication.Optional(t, Ignore, &m.SendIndication)
	stopAllIndicator.Optional(t, Reject, &m.StopAll)
	refuse5GS(t)
}

// StopWarningResponse accepts or refuses a request (TS 29.168 4.3.4.2.4).
type StopWarningResponse struct {
	cbs.Reference
	Cause       Cause       `json:"cause"`
	Diagnostics Diagnostics `json:"diagnostics,omitzero"`
	// UnknownTAIs are those of an accepted request that no eNodeB serves.
	UnknownTAIs []ran.TAI `json:"unknown_tais,omitempty"`
}

func (*StopWarningResponse) form() *ie.Form { return stopResponse }

// The two responses have the same IEs.
func (m *StopWarningResponse) ies(t *ie.Table) { (*WriteReplaceWarningResponse)(m).ies(t) }
