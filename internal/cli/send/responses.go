package send

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"cbgw/internal/cbc"
	"cbgw/internal/each"
	"cbgw/internal/request/oneoff"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

// window is how many requests await their responses at once. A gateway refuses
// one that has waited long behind others, so thousands cannot go together.
const window = 32

// A response is what came of one request.
type response struct {
	kind    ran.SiteKind
	request sbcap.Message
	verdict cbc.Verdict
	err     error // none came
}

func (r response) accepted() bool {
	return r.err == nil && r.verdict.Cause == sbcap.CauseMessageAccepted
}

// lacksSites reports whether the refusal says only that the network, or the
// request's area, has no site of its kind.
func (r response) lacksSites() bool {
	switch r.verdict.Cause {
	case sbcap.CauseTrackingAreaNotValid:
		return true
	case sbcap.CauseAbstractSyntaxErrorReject:
		// A gateway with 5G off does not understand the 5GS IEs.
		return r.kind != ran.ENodeB
	default:
		return false
	}
}

type responses []response

func (rs responses) anyAccepted() bool { return slices.ContainsFunc(rs, response.accepted) }

// mayHaveEffect counts a request that got no response, which may be on air all the same.
func (rs responses) mayHaveEffect() bool {
	return slices.ContainsFunc(rs, func(r response) bool { return r.accepted() || r.err != nil })
}

// A radioResponse joins the responses for one kind of site into the one that a single request would get.
type radioResponse struct {
	Radio    Radio                       `json:"radio"`
	Response optional.Value[cbc.Verdict] `json:"response"`
	NoSites  bool                        `json:"no_sites,omitempty"` // refused for want of such sites, which is no failure
}

// ask makes all of the plan's requests. No radio waits for the response to another's.
func (e exchange) ask(ctx context.Context) (all responses) {
	var requests []cbc.Request
	for _, leg := range e.plan.legs {
		for _, request := range leg.requests {
			requests = append(requests, request)
			all = append(all, response{kind: leg.kind, request: request.Message})
		}
	}
	next := 0
	for batch := range slices.Chunk(requests, window) {
		calls := each.Of(batch, e.client.Start)
		if e.plan.unmarked && next == 0 {
			_ = e.client.Tell(oneoff.Notice()) // if this fails, so do the calls
		}
		responseCtx, cancel := e.opts.withTimeout(ctx)
		for _, call := range calls {
			all[next].verdict, all[next].err = call.Verdict(responseCtx)
			next++
		}
		cancel()
	}
	return all
}

// judgeResponses prints and records the responses, and returns what is wrong with them.
func (e exchange) judgeResponses(all responses) error {
	var failures []error
	for _, leg := range e.plan.legs {
		own := slices.DeleteFunc(slices.Clone(all), func(r response) bool { return r.kind != leg.kind })
		joined, err := e.judgeRadio(labels[leg.kind], own, all.anyAccepted())
		e.record.Radios = append(e.record.Radios, joined)
		firstFailure := err != nil && failures == nil
		firstAcceptance := err == nil && failures == nil && !joined.NoSites && !e.record.Response.Present()
		if firstFailure || firstAcceptance {
			e.record.Response = joined.Response
		}
		if err != nil {
			failures = append(failures, err)
		}
	}
	if e.record.Accepted = failures == nil; !e.record.Accepted {
		return errors.Join(failures...)
	}
	if unknown := e.plan.unknownTAIs(all); len(unknown) > 0 {
		return fmt.Errorf("no site serves %s; the request was accepted for the rest", cbc.List("tracking area", unknown))
	}
	return nil
}

// judgeRadio takes the responses for one kind of site. A want of such sites is
// no failure if some kind has accepted the request.
func (e exchange) judgeRadio(radio Radio, own responses, someAccepted bool) (radioResponse, error) {
	joined := radioResponse{Radio: radio}
	var verdicts []cbc.Verdict
	for _, r := range own {
		if r.err != nil {
			return joined, fmt.Errorf("the request for %v: %w", radio, r.err)
		}
		if r.verdict.Cause == sbcap.CauseTrackingAreaNotValid {
			r.verdict.UnknownTAIs = cbc.ListedTAIs(r.request)
		}
		verdicts = append(verdicts, r.verdict)
	}
	verdict := cbc.JoinVerdicts(verdicts)
	joined.Response = optional.Of(verdict)
	joined.NoSites = someAccepted && !slices.ContainsFunc(own, func(r response) bool { return !r.lacksSites() })
	if joined.NoSites {
		fmt.Fprintf(e.out, "Response for %v: no site of this kind took it (%v)\n", radio, verdict)
		return joined, nil
	}
	fmt.Fprintf(e.out, "Response for %v: %v\n", radio, verdict)
	if verdict.Cause != sbcap.CauseMessageAccepted {
		return joined, fmt.Errorf("the request for %v was refused: %v", radio, verdict.Cause)
	}
	return joined, nil
}

// unknownTAIs returns the user's tracking areas that no kind of site serves.
func (p *Plan) unknownTAIs(all responses) []ran.TrackingArea {
	given, served := setOf(p.tais), map[ran.TrackingArea]bool{}
	for _, r := range all {
		unknown := setOf(r.verdict.UnknownTAIs)
		for _, tai := range cbc.ListedTAIs(r.request) {
			if r.accepted() && !unknown[tai] {
				tai.FiveG = tai.FiveG && given[tai] // otherwise it was written with no mark
				served[tai] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(p.tais), func(tai ran.TrackingArea) bool { return served[tai] })
}

func setOf(tais []ran.TrackingArea) map[ran.TrackingArea]bool {
	set := make(map[ran.TrackingArea]bool, len(tais))
	for _, tai := range tais {
		set[tai] = true
	}
	return set
}
