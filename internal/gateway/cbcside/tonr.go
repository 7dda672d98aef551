package cbcside

import (
	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A CBC that knows only LTE can still reach gNodeBs: its request is copied, as the 5GS request that a newer
// CBC would have sent. The copy is a job of its own, so every replica and the history see the same jobs.

// part is one of the jobs that a request becomes.
type part struct {
	queue.Request
	job *ledger.Job
}

// partOf returns a request that the gateway makes on behalf of another, with an ID of its own.
func (t *intake) partOf(origin queue.Request, message sbcap.Message) (*part, error) {
	r, _ := request.Of(message)
	p := &part{Request: origin}
	p.ID, p.Kind, p.Reference = queue.NewID(), r.Kind(), optional.Of(r.Reference())
	var err error
	if p.PDU, err = sbcap.Append(nil, message); err != nil {
		return nil, err
	}
	p.job = r.Job(&queue.Job{Request: p.Request}, 0, p.Received, t.trimCellLists)
	p.job.Text = r.Text()
	return p, nil
}

// copyForNR returns an LTE request's copy. If copying is on and a write has none, it says why.
// LTE's cells and areas have no twins in NR, so only a request for everywhere can be copied without widening it.
func (t *intake) copyForNR(in *incoming, job *ledger.Job) (_ *part, whyNot string) {
	_, oneSite := job.Scope.Site()
	everywhere := !oneSite && len(job.Scope.TAIs()) == 0 && job.Scope.Area().IsZero()
	switch {
	case !t.copyToNR || !job.Scope.Kinds().Has(ran.ENodeB):
		return nil, ""
	case job.Action.Stops() && !everywhere:
		return nil, "" // it still ends a whole copy: see stopsForCopies
	case oneSite:
		return nil, "it is for one site"
	case !everywhere:
		return nil, "it has an area"
	}

	var copied sbcap.Message
	if job.Action.Stops() {
		copied = &sbcap.StopWarningRequest{Reference: job.Reference, StopAll: in.decoded.Stop.StopAll, NR: true}
	} else {
		write := *in.decoded.Write
		write.NR, write.SendIndication = true, false
		copied = &write
	}
	origin := in.Request
	origin.CopyOf = in.ID
	p, err := t.partOf(origin, copied)
	switch {
	case err != nil:
		return nil, "it cannot be put as a 5GS request: " + err.Error()
	case job.Action.Stops():
		return p, ""
	case !t.admission.routeWrite(p.job.Scope).accepts():
		return nil, "no gNodeB is known"
	case t.admission.warnings.Conflicts(p.job):
		return nil, "a gNodeB has another text under this identifier and serial number"
	default:
		return p, ""
	}
}

// stopsForCopies returns a Stop for each copy that an LTE request touches and has no copy of its own to end.
// That holds for a request that covers only part of the area, and after copying has been turned off.
func (t *intake) stopsForCopies(in *incoming, job *ledger.Job, accepted bool) (stops []*part) {
	if !job.Scope.Kinds().Has(ran.ENodeB) {
		return nil
	}
	warnings := t.admission.warnings
	ended := warnings.CopiesEndedBy(job)
	if len(ended) == 0 && accepted && t.copyToNR && job.Action == ledger.Stop && !warnings.Holds(job) {
		ended = []cbs.Reference{job.Reference} // another replica may have copied it without this one's hearing of that
	}
	origin := in.Request
	origin.CopyOf, origin.NotCopied = in.ID, ""
	for _, warning := range ended {
		if p, err := t.partOf(origin, &sbcap.StopWarningRequest{Reference: warning, NR: true}); err == nil {
			stops = append(stops, p)
		}
	}
	return stops
}
