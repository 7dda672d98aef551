// Package translate carries a warning from one interface to the next: requests
// from SBc-AP to S1AP, the eNodeBs' answers and indications back to SBc-AP, and
// a request on S1AP to the messages that go on air.
//
// Every function is pure. A result may share slices with the arguments, and
// neither is changed. Values pass through their Go types, never as copied
// octets, because the two protocols encode several of them differently.
package translate

import (
	"cbgw/cbs"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

// maxS1Period is one second short of the longest period on SBc-AP (TS 29.168 4.4.5).
const maxS1Period cbs.Seconds = 4095

// WriteReplace returns the request that the eNodeBs get. It leaves out only what
// is addressed to the MME: the TAIs and the eNB ID that choose the eNodeBs, the
// OMC ID, and the wish for Indications. S1AP has no test flag, so a request with
// Test5GS set, which [sbcap.Unmarshal] never returns, must not be relayed.
func WriteReplace(req *sbcap.WriteReplaceWarningRequest) *s1ap.WriteReplaceWarningRequest {
	return &s1ap.WriteReplaceWarningRequest{
		Reference:                req.Reference,
		Area:                     req.Area,
		RepetitionPeriod:         min(req.RepetitionPeriod, maxS1Period),
		ExtendedRepetitionPeriod: req.ExtendedRepetitionPeriod,
		Broadcasts:               req.Broadcasts,
		WarningType:              req.WarningType,
		SecurityInformation:      req.SecurityInformation,
		DCS:                      req.DCS,
		Content:                  req.Content,
		Concurrent:               req.Concurrent,
		Coordinates:              req.Coordinates,
	}
}

// Kill returns the request that stops a warning, or all warnings, at the eNodeBs.
func Kill(req *sbcap.StopWarningRequest) *s1ap.KillRequest {
	return &s1ap.KillRequest{Reference: req.Reference, Area: req.Area, KillAll: req.StopAll}
}
