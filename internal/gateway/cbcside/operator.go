package cbcside

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"go.opentelemetry.io/otel/trace"

	"cbgw/cbs"
	"cbgw/internal/gateway/tracing"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// OperatorStop stops a warning everywhere, on every radio, at the request of a local user. It returns the IDs of
// the jobs, and a function that must be called. That waits as a CBC's answer would. It fails if the other
// replicas may not hear of the Stop, which has then taken effect here alone, and names those known to lack it.
func (s *Side) OperatorStop(ctx context.Context, warning cbs.Reference, user queue.UserID) (jobs []queue.ID, await func() (unreached []string, _ error)) {
	t := s.intake
	ctx, span := t.tracer.Start(ctx, "operator.stop", trace.WithAttributes(tracing.Attributes(warning)...))
	span.SetAttributes(tracing.Radio(ran.KindsOf(ran.ENodeB, ran.NgENB, ran.GNodeB)))
	origin := queue.Request{Operator: optional.Of(user), TraceParent: tracing.Parent(ctx), Received: time.Now()}
	var parts []*part
	for _, nr := range []bool{false, true} { // the request for LTE reaches ng-eNBs too
		p, _ := t.partOf(origin, &sbcap.StopWarningRequest{Reference: warning, NR: nr}) // any reference can be encoded
		parts, jobs = append(parts, p), append(jobs, p.ID)
	}
	t.log.LogAttrs(ctx, slog.LevelWarn, "an operator stopped a warning", tracing.Facts(warning), slog.Any("user", user))

	submitted := t.submit(ctx, parts)
	return jobs, func() ([]string, error) {
		defer span.End()
		unreached, err := submitted()
		slices.Sort(unreached)
		return slices.Compact(unreached), err
	}
}
