package gateway

import (
	"context"
	"errors"
	"fmt"

	"cbgw/cbs"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
)

// answer records an eNodeB's response, and reports whether it was waited for.
func (s *enbSession) answer(ctx context.Context, procedure queue.Procedure, reference cbs.Reference, report ran.Report) bool {
	a, ok := s.link.claim(func(r *round) bool { return r.subject.Procedure == procedure && r.subject.Warning == reference })
	if !ok {
		s.fault(ctx, fmt.Errorf("it answered a %s of message %d, serial %d that it was not sent", procedure, reference.MessageID, reference.SerialNumber), nil)
		return false
	}
	switch {
	case !report.IsZero():
		a.resolve(ctx, queue.ResultConfirmed, "", report)
	case procedure == queue.ProcedureKill:
		a.resolve(ctx, queue.ResultIdle, "", report)
	case !a.round.job.Scope.Concerns(a.site):
		a.resolve(ctx, queue.ResultOutside, "", report)
	case len(a.round.job.Write.Area.EAIs) > 0:
		a.resolve(ctx, queue.ResultFailed, "it named no cell; it may have none in the emergency areas", report)
	default:
		a.resolve(ctx, queue.ResultFailed, "it named no cell", report)
	}
	return true
}

// unreadableAnswer fails the request that a faulty response is for, if that can be told.
func (s *enbSession) unreadableAnswer(ctx context.Context, fault *s1ap.Error) {
	code, coded := fault.Procedure.Get()
	reference, named := fault.Reference.Get()
	if !coded || !named || fault.Kind == s1ap.Initiating {
		return
	}
	if a, ok := s.link.claim(func(r *round) bool { return r.code() == code && r.subject.Warning == reference }); ok {
		a.resolve(ctx, queue.ResultFailed, "its answer could not be read: "+fault.Error(), ran.Report{})
	}
}

// errorIndication fails the oldest request of the procedure that the eNodeB
// names. Write-Replace and Kill have no failure message, so this is how it
// refuses one. The request is named no more closely, so it stays open to an answer.
func (s *enbSession) errorIndication(ctx context.Context, indication *s1ap.ErrorIndication) {
	reason := "it sent an Error Indication, cause " + indication.Cause.Or(s1ap.CauseProtocolUnspecified).String()
	s.fault(ctx, errors.New(reason), nil)
	if code, ok := indication.Diagnostics.Procedure.Get(); ok && indication.Diagnostics.Trigger.Or(s1ap.Initiating) == s1ap.Initiating {
		if a, ok := s.link.giveUp(func(r *round) bool { return r.code() == code }); ok {
			a.resolve(ctx, queue.ResultFailed, reason, ran.Report{})
		}
	}
}
