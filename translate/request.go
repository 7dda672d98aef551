// Package translate carries a warning from one interface to the next: requests
// from SBc-AP to S1AP and NGAP, the sites' answers and indications back to
// SBc-AP, and a request on S1AP or NGAP to the messages that go on air.
//
// Every function is pure. A result may share slices with the arguments, and
// neither is changed. Values pass through their Go types, never as copied
// octets, because the protocols encode several of them differently.
//
// A request never crosses to a generation that it is not for, where it would
// lose its area and so go everywhere. The request's Kinds method says which
// sites it is for, and a function for any others returns an error.
package translate

import (
	"cmp"
	"errors"

	"cbgw/cbs"
	"cbgw/ngap"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

// The reasons why a request has no translation.
var (
	ErrNotFor4G = errors.New("the request has 5GS IEs, so it is not for eNodeBs: translate it with WriteReplace5GS or Cancel")
	ErrNotFor5G = errors.New("the request has a 4G area or eNodeB, so it is not for 5G sites: translate it with WriteReplace or Kill")
	ErrTestFlag = errors.New("the request has the Test Flag, which NGAP lacks: a site would broadcast it as a real warning")
)

// maxS1Period is one second short of the longest period on SBc-AP (TS 29.168 4.4.5).
const maxS1Period cbs.Seconds = 4095

// WriteReplace returns the request that the eNodeBs get. It leaves out only what
// is addressed to the MME: the TAIs and the eNB ID that choose the eNodeBs, the
// OMC ID, and the wish for Indications.
func WriteReplace(req *sbcap.WriteReplaceWarningRequest) (*s1ap.WriteReplaceWarningRequest, error) {
	if !req.Kinds().Has(ran.ENodeB) {
		return nil, ErrNotFor4G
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
	}, nil
}

// Kill returns the request that stops a warning, or all warnings, at the eNodeBs.
func Kill(req *sbcap.StopWarningRequest) (*s1ap.KillRequest, error) {
	if !req.Kinds().Has(ran.ENodeB) {
		return nil, ErrNotFor4G
	}
	return &s1ap.KillRequest{Reference: req.Reference, Area: req.Area, KillAll: req.StopAll}, nil
}

// WriteReplace5GS is [WriteReplace] for gNodeBs and ng-eNBs.
func WriteReplace5GS(req *sbcap.WriteReplaceWarningRequest) (*ngap.WriteReplaceWarningRequest, error) {
	if !isFor5GS(req.Kinds()) {
		return nil, ErrNotFor5G
	}
	if req.Test5GS {
		return nil, ErrTestFlag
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
	}, nil
}

// Cancel is [Kill] for gNodeBs and ng-eNBs.
func Cancel(req *sbcap.StopWarningRequest) (*ngap.PWSCancelRequest, error) {
	if !isFor5GS(req.Kinds()) {
		return nil, ErrNotFor5G
	}
	return &ngap.PWSCancelRequest{Reference: req.Reference, Area: req.Area5GS, CancelAll: req.StopAll}, nil
}

func isFor5GS(kinds ran.SiteKinds) bool { return kinds.Has(ran.GNodeB) || kinds.Has(ran.NgENB) }
