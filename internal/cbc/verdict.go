package cbc

import (
	"context"
	"fmt"
	"slices"

	"cbgw/internal/each"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A Verdict is what either response says.
type Verdict struct {
	Cause       sbcap.Cause        `json:"cause"`
	UnknownTAIs []ran.TrackingArea `json:"unknown_tais,omitempty"`
}

func (v Verdict) String() string {
	if len(v.UnknownTAIs) > 0 {
		return fmt.Sprintf("%v, but with %s", v.Cause, List("unknown tracking area", v.UnknownTAIs))
	}
	return v.Cause.String()
}

// Ask is [Client.Write] or [Client.Stop], as the request is.
func (c *Client) Ask(ctx context.Context, request sbcap.Message) (Verdict, error) {
	return c.encodeAndStart(request).Verdict(ctx)
}

// Verdict waits for the response. A refusal is a verdict with a cause, not an error.
func (c Call) Verdict(ctx context.Context) (Verdict, error) {
	m, err := c.response(ctx)
	if err != nil {
		return Verdict{}, err
	}
	resp, isWrite := m.(*sbcap.WriteReplaceWarningResponse)
	if !isWrite {
		resp = (*sbcap.WriteReplaceWarningResponse)(m.(*sbcap.StopWarningResponse))
	}
	return Verdict{resp.Cause, trackingAreas(resp.UnknownTAIs, resp.UnknownTAIs5GS)}, nil
}

// ListedTAIs returns the tracking areas by which a request picks its sites.
func ListedTAIs(request sbcap.Message) []ran.TrackingArea {
	switch req := request.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		return trackingAreas(req.TAIs, req.TAIs5GS)
	case *sbcap.StopWarningRequest:
		return trackingAreas(req.TAIs, req.TAIs5GS)
	}
	return nil
}

func trackingAreas(eps []ran.TAI, fiveG []ran.TAI5G) []ran.TrackingArea {
	return slices.Concat(each.Of(eps, ran.TAI.TrackingArea), each.Of(fiveG, ran.TAI5G.TrackingArea))
}

// JoinVerdicts gives the verdict on a warning that was sent to its tracking
// areas one by one. As with one request, unknown areas refuse it only if all are.
func JoinVerdicts(verdicts []Verdict) Verdict {
	joined := Verdict{Cause: sbcap.CauseTrackingAreaNotValid}
	for _, v := range verdicts {
		switch v.Cause {
		case sbcap.CauseMessageAccepted:
			joined.Cause = v.Cause
		case sbcap.CauseTrackingAreaNotValid:
		default:
			return v
		}
		joined.UnknownTAIs = append(joined.UnknownTAIs, v.UnknownTAIs...)
	}
	if joined.Cause != sbcap.CauseMessageAccepted {
		joined.UnknownTAIs = nil
	}
	return joined
}
