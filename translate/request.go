// Package translate carries a warning from one interface to the next: requests
// from SBc-AP to S1AP and NGAP, the sites' answers and indications back to
// SBc-AP, and a request on S1AP or NGAP to the messages that go on air.
//
// Every function is pure. A result may share slices with the arguments, and
// neither is changed. Values pass through their Go types, never as copied
// octets, because the protocols encode several of them differently.
//
// A request never crosses to a generation that it is not for, where it would
// lose its area and so go everywhere. It becomes one with no content and an
// empty list of cells, which neither [s1ap.Append] nor [ngap.Append] encodes.
package translate

import (
	"cmp"

	"cbgw/cbs"
	"cbgw/ngap"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

// maxS1Period is one second short of the longest period on SBc-AP (TS 29.168 4.4.5).
const maxS1Period cbs.Seconds = 4095

// WriteReplace returns the request that the eNodeBs get. It leaves out only what
// is addressed to the MME: the TAIs and the eNB ID that choose the eNodeBs, the
// OMC ID, and the wish for Indications.
func WriteReplace(req *sbcap.WriteReplaceWarningRequest) *s1ap.WriteReplaceWarningRequest {
	if !req.Kinds().Has(ran.ENodeB) {
		return &s1ap.WriteReplaceWarningRequest{Reference: req.Reference, Area: ran.Region{Cells: []ran.CGI{}}}
	}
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
	if !req.Kinds().Has(ran.ENodeB) {
		return &s1ap.KillRequest{Reference: req.Reference, Area: ran.Region{Cells: []ran.CGI{}}}
	}
	return &s1ap.KillRequest{Reference: req.Reference, Area: req.Area, KillAll: req.StopAll}
}

// WriteReplace5GS is [WriteReplace] for gNodeBs and ng-eNBs. NGAP has no test
// flag, so a test would be a real alert there: it too gets no content and no cells.
func WriteReplace5GS(req *sbcap.WriteReplaceWarningRequest) *ngap.WriteReplaceWarningRequest {
	if !isFor5GS(req.Kinds()) || req.Test5GS {
		return &ngap.WriteReplaceWarningRequest{Reference: req.Reference, Area: ran.Region{Cells: []ran.CGI{}}}
	}
	return &ngap.WriteReplaceWarningRequest{
		Reference:           req.Reference,
		Area:                req.Area5GS,
		RepetitionPeriod:    cmp.Or(req.ExtendedRepetitionPeriod, req.RepetitionPeriod),
		Broadcasts:          req.Broadcasts,
		WarningType:         req.WarningType,
		SecurityInformation: req.SecurityInformation,
		DCS:                 req.DCS,
		Content:             req.Content,
		Concurrent:          req.Concurrent,
		Coordinates:         req.Coordinates,
	}
}

// Cancel is [Kill] for gNodeBs and ng-eNBs.
func Cancel(req *sbcap.StopWarningRequest) *ngap.PWSCancelRequest {
	if !isFor5GS(req.Kinds()) {
		return &ngap.PWSCancelRequest{Reference: req.Reference, Area: ran.Region{Cells: []ran.CGI{}}}
	}
	return &ngap.PWSCancelRequest{Reference: req.Reference, Area: req.Area5GS, CancelAll: req.StopAll}
}

func isFor5GS(kinds ran.SiteKinds) bool { return kinds.Has(ran.GNodeB) || kinds.Has(ran.NgENB) }
