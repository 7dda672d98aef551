package ranside

import (
	"context"
	"fmt"
	"time"

	"cbgw/queue"
	"cbgw/ran"
)

// answer records a site's response, and reports whether it was waited for.
func (s *session) answer(ctx context.Context, answer *Answer) bool {
	now := time.Now()
	s.link.lastAnswer.set(now)
	a, ok := s.link.claim(func(r *round) bool {
		return r.subject.Procedure == answer.Procedure && r.subject.Warning == answer.Warning
	})
	if !ok {
		if answer.Procedure == queue.ProcedureKill && answer.Warning.MessageID == probeID {
			s.link.lastProbeAnswer.set(now)
		} else if answer.Unreadable == nil {
			s.fault(ctx, fmt.Errorf("it answered a %s of message %d, serial %#04x that it was not sent",
				answer.Procedure, answer.Warning.MessageID, uint16(answer.Warning.SerialNumber)))
		}
		return false
	}
	lateKill := answer.Procedure == queue.ProcedureKill && (a.round.subject.CatchUp || a.givenUp)
	a.rewritten = lateKill && s.link.awaitsWrite(func(r *round) bool {
		return r.subject.Warning == answer.Warning && !a.round.job.Ends(r.job)
	})
	result, reason := judge(a, answer)
	a.resolve(ctx, result, reason, answer.Report)

	// A site that names a cell outside its own ID must not have its lists of cells trimmed to that ID.
	for cell := range answer.Report.All() {
		if s.options.TrimCellLists && !a.site.Concentrator && !a.site.ID.Owns(cell.Cell) {
			s.do(func() { s.dispatcher.concentrate(a.site.ID, a.site.ID, nil) })
			break
		}
	}
	return answer.Unreadable == nil
}

// judge says what an answer means. One that names no cell is a failure only if the site is known to have one in the area.
func judge(a awaited, answer *Answer) (result queue.Result, reason string) {
	switch scope := a.round.job.Scope; {
	case answer.Unreadable != nil:
		return queue.ResultFailed, "its answer could not be read: " + answer.Unreadable.Error()
	case !answer.Report.IsZero():
		return queue.ResultConfirmed, ""
	case answer.Procedure == queue.ProcedureKill:
		return queue.ResultIdle, ""
	case scope.Expects(a.site):
		return queue.ResultFailed, "it named no cell"
	case scope.Concerns(a.site):
		return queue.ResultOutside, "it named no cell, and may have none in the area"
	default:
		return queue.ResultOutside, ""
	}
}

// object fails a request. A site names only the procedure, so the oldest is
// failed and stays open to an answer. A proxy names the one that it dropped.
func (s *session) object(ctx context.Context, objection *Objection) {
	dropped, named := objection.Dropped.Get()
	settle := s.link.giveUp
	if named {
		settle = s.link.claim
	}
	if a, ok := settle(func(r *round) bool {
		return r.subject.Procedure == objection.Procedure && (!named || r.subject.Warning == dropped)
	}); ok {
		a.resolve(ctx, queue.ResultFailed, objection.Reason, ran.Report{})
	}
}
