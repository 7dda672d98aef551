package gateway

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"
	"golang.org/x/time/rate"

	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

const (
	// rateBurst is how many seconds' worth of requests may come at once, as reloads do after a wide outage.
	rateBurst = 10
	// maxLiveOctets bounds the memory of the live warnings.
	maxLiveOctets = 256 << 20
	// peerNewsDelay is how long word of a new eNodeB may take to come from another replica.
	peerNewsDelay = 4 * outboxLinger
	// maxRefusedPDU is as much of a refused request as fits an event.
	maxRefusedPDU = 700 << 10
)

// request is a Write-Replace or a Stop on its way to an answer.
type request struct {
	queue.Request
	message sbcap.Message // nil if the fault is grave
	fault   *sbcap.Error
}

// asRequest recognises a request, even one too faulty to decode.
func asRequest(message sbcap.Message, fault *sbcap.Error) (*request, bool) {
	r := &request{message: message, fault: fault}
	switch m := message.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		r.Kind, r.Reference = queue.JobWrite, optional.Of(m.Reference)
	case *sbcap.StopWarningRequest:
		r.Kind, r.Reference = queue.JobStop, optional.Of(m.Reference)
	case nil:
		r.Reference = fault.Reference
		switch {
		case fault.Kind != sbcap.Initiating:
		case fault.Procedure == optional.Of(sbcap.ProcedureWriteReplaceWarning):
			r.Kind = queue.JobWrite
		case fault.Procedure == optional.Of(sbcap.ProcedureStopWarning):
			r.Kind = queue.JobStop
		}
	}
	return r, r.Kind != ""
}

func (r *request) response(cause sbcap.Cause, unknown []ran.TAI) sbcap.Message {
	if r.message == nil {
		return r.fault.Reply()
	}
	response := sbcap.WriteReplaceWarningResponse{Cause: cause, UnknownTAIs: unknown}
	response.Reference, _ = r.Reference.Get()
	if r.fault != nil {
		response.Diagnostics = r.fault.Diagnostics
	}
	if r.Kind == queue.JobStop {
		return new(sbcap.StopWarningResponse(response))
	}
	return &response
}

// refusal is why a request is not accepted.
type refusal struct {
	cause  sbcap.Cause
	reason string
}

// intake decides on requests, and stores those that it accepts.
type intake struct {
	*core
	limiter *rate.Limiter

	gate     sync.RWMutex // read-locked by each request in progress
	draining bool

	unanswered sync.Map // queue.ID of each request in progress
}

func newIntake(c *core) *intake {
	perSecond := c.config.MaxRequestRate
	return &intake{core: c, limiter: rate.NewLimiter(rate.Limit(perSecond), rateBurst*perSecond)}
}

// drain waits for the requests in progress, and has later ones refused.
func (in *intake) drain() {
	in.gate.Lock()
	defer in.gate.Unlock()
	in.draining = true
}

// answering reports whether this replica has yet to send the request's response.
func (in *intake) answering(id queue.ID) bool {
	_, ok := in.unanswered.Load(id)
	return ok
}

func (in *intake) take(ctx context.Context, link *cbcLink, r *request) {
	in.gate.RLock()
	defer in.gate.RUnlock()
	in.unanswered.Store(r.ID, nil)
	defer in.unanswered.Delete(r.ID)

	ctx, span := in.tracer.Start(ctx, "sbcap."+string(r.Kind), trace.WithSpanKind(trace.SpanKindServer), trace.WithTimestamp(r.Received))
	defer span.End()
	r.TraceParent = traceParent(ctx)

	unknown, refused := in.check(r)
	if refused == nil {
		refused = in.store(ctx, link, r)
	}
	if refused == nil {
		link.send(ctx, r.response(sbcap.CauseMessageAccepted, unknown))
		in.metrics.acceptDuration.Observe(time.Since(r.Received).Seconds())
	} else {
		link.send(ctx, r.response(refused.cause, nil))
	}
	in.record(ctx, link, r, len(unknown), refused)
}

func (in *intake) check(r *request) (unknown []ran.TAI, refused *refusal) {
	switch {
	case r.message == nil:
		return nil, &refusal{r.fault.Cause, r.fault.Error()}
	case in.draining:
		return nil, &refusal{sbcap.CauseWarningBroadcastNotOperational, "the gateway is shutting down"}
	case r.Kind == queue.JobWrite: // a Stop is never refused for load
		if refused = in.checkLoad(r); refused != nil {
			return nil, refused
		}
	}
	within(peerNewsDelay-time.Since(r.Received), func() bool {
		unknown, refused = in.directory.route(r.message)
		return refused == nil || !in.directory.hasPeers(r.Received)
	})
	return unknown, refused
}

func (in *intake) checkLoad(r *request) *refusal {
	load := in.load.Load()
	reference, _ := r.Reference.Get()
	switch {
	case in.health.thawing(r.Received):
		return &refusal{sbcap.CauseWarningBroadcastNotOperational, errThawing.Error()}
	case !in.limiter.AllowN(r.Received, 1):
		return &refusal{sbcap.CauseMMECapacityExceeded, fmt.Sprintf("more than %d requests a second (max-request-rate)", in.config.MaxRequestRate)}
	case load.Warnings >= in.config.MaxLiveWarnings && !slices.Contains(load.live, reference):
		return &refusal{sbcap.CauseMMEMemoryExceeded, fmt.Sprintf("%d warnings are live (max-live-warnings)", load.Warnings)}
	case load.Octets >= maxLiveOctets && len(r.PDU) > smallRequest, load.Octets >= 2*maxLiveOctets:
		return &refusal{sbcap.CauseMMEMemoryExceeded, fmt.Sprintf("the live warnings take %d MiB", load.Octets>>20)}
	}
	return nil
}

// smallRequest is the size of a full-length warning with a short area. Such
// requests have room of their own, which long cell lists cannot use up.
const smallRequest = 4 << 10

// leastTimeToStore keeps a request that has all but run out of time from being stored and then withdrawn.
const leastTimeToStore = jobLife / 10

func (in *intake) store(ctx context.Context, link *cbcLink, r *request) *refusal {
	deadline := r.Received.Add(jobLife)
	if r.Kind == queue.JobStop && !link.unstored {
		deadline = time.Now().Add(jobLife) // any wait was for load
	}
	switch waited := time.Since(r.Received).Round(time.Millisecond); {
	case time.Until(deadline) >= leastTimeToStore:
	case link.unstored:
		return &refusal{sbcap.CauseWarningBroadcastNotOperational, fmt.Sprintf("it waited %v behind a request that NATS did not store", waited)}
	default:
		return &refusal{sbcap.CauseMMECapacityExceeded, fmt.Sprintf("it waited %v behind this CBC's earlier requests", waited)}
	}

	ctx, span := in.tracer.Start(ctx, "queue.submit", trace.WithSpanKind(trace.SpanKindProducer))
	defer span.End()
	err := in.queue.Submit(ctx, &queue.Job{Request: r.Request, Replica: in.replica, Deadline: deadline})
	link.unstored = errors.Is(err, queue.ErrNotStored)
	if err == nil {
		return nil
	}
	span.SetStatus(codes.Error, err.Error())
	if errors.Is(err, queue.ErrTooLarge) {
		return &refusal{sbcap.CauseMMEMemoryExceeded, err.Error()}
	}
	return &refusal{sbcap.CauseWarningBroadcastNotOperational, err.Error()}
}

// record tells the log, the trace, the metrics and the history how a request was answered.
func (in *intake) record(ctx context.Context, link *cbcLink, r *request, unknownTAIs int, refused *refusal) {
	span := trace.SpanFromContext(ctx)
	span.SetAttributes(attribute.Stringer("cbgw.request.id", r.ID), attribute.Stringer("cbgw.cbc", r.CBC))
	facts := []slog.Attr{slog.Any("procedure", r.Kind), slog.Any("peer", r.CBC), slog.Any("request", r.ID)}
	if reference, ok := r.Reference.Get(); ok {
		span.SetAttributes(referenceAttributes(reference)...)
		facts = append(facts, referenceFacts(reference))
	}
	if r.fault != nil {
		in.metrics.protocolErrors.WithLabelValues(string(sbcapInterface)).Inc()
	}

	if refused == nil {
		if r.fault != nil {
			facts = append(facts, slog.Any("ignored", r.fault))
		}
		if unknownTAIs > 0 {
			facts = append(facts, slog.Int("unknown_tais", unknownTAIs))
		}
		in.metrics.requests.WithLabelValues(string(r.Kind), "accepted").Inc()
		in.log.LogAttrs(ctx, slog.LevelInfo, "accepted a request", facts...)
		return
	}

	span.SetAttributes(attribute.Stringer("cbgw.cause", refused.cause))
	span.SetStatus(codes.Error, refused.reason)
	in.metrics.requests.WithLabelValues(string(r.Kind), "refused").Inc()
	in.metrics.refusals.WithLabelValues(refused.cause.String()).Inc()
	if link.complaint.Allow() {
		in.log.LogAttrs(ctx, slog.LevelWarn, "refused a request", append(facts, slog.String("cause", refused.cause.String()), slog.String("reason", refused.reason))...)
	}
	event := &queue.Refusal{Request: r.Request, Cause: refused.cause, Reason: refused.reason, Size: len(r.PDU)}
	event.PDU = r.PDU[:min(len(r.PDU), maxRefusedPDU)]
	in.outbox.add(queue.Event{Refusal: event})
}
