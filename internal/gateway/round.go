package gateway

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"cbgw/cbs"
	ledger "cbgw/internal/oldledger"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
)

// maxTracedFaults is how many eNodeBs a round's span names. Its counts cover the rest.
const maxTracedFaults = 32

// round is one request on its way to many eNodeBs, with their answers. It has
// one span however many they are.
type round struct {
	*dispatcher
	job     *ledger.Job
	subject queue.Subject
	span    trace.Span
	// covering is set on a new warning's fan-out, whose answers give the coverage metric.
	covering bool

	// The dispatcher's, until the round is sealed.
	links      []*link
	unrecorded []queue.Answer // those sent to since the last flush

	mu      sync.Mutex
	sealed  bool
	timeout *time.Timer
	sent    int
	settled int
	results map[queue.Result]int
	faults  int
}

func subjectOf(job *ledger.Job, procedure queue.Procedure, warning cbs.Reference, catchUp bool) queue.Subject {
	subject := queue.Subject{
		Job: job.ID, JobSequence: queue.Sequence(job.Sequence), TraceParent: job.TraceParent,
		Procedure: procedure, Warning: warning, CatchUp: catchUp,
	}
	if job.Stop != nil {
		subject.Indicate = job.Stop.SendIndication
	} else if procedure == queue.ProcedureWrite {
		subject.Indicate = job.Write.SendIndication
	}
	return subject
}

// newRound starts a round. A catch-up may come days after its job, so it has a
// trace of its own that links to the job's.
func (d *dispatcher) newRound(ctx context.Context, job *ledger.Job, subject queue.Subject) *round {
	r := &round{dispatcher: d, job: job, subject: subject, results: map[queue.Result]int{}}
	if subject.CatchUp {
		_, r.span = d.tracer.Start(ctx, "s1ap.catch-up", trace.WithNewRoot(), trace.WithLinks(linkTo(ctx, job.TraceParent)))
	} else {
		_, r.span = d.tracer.Start(ctx, "s1ap.answers", trace.WithSpanKind(trace.SpanKindClient))
	}
	d.unfinished.Add(1)
	return r
}

func (r *round) code() s1ap.ProcedureCode {
	if r.subject.Procedure == queue.ProcedureKill {
		return s1ap.ProcedureKill
	}
	return s1ap.ProcedureWriteReplaceWarning
}

// encoded is a PDU, or why there is none.
type encoded struct {
	pdu []byte
	err error
}

func encode(message s1ap.Message) encoded {
	pdu, err := s1ap.Append(nil, message)
	return encoded{pdu, err}
}

// send is the hot path: for a link with room it costs one write and no allocation of its own.
func (r *round) send(ctx context.Context, l *link, message encoded) {
	r.links = append(r.links, l)
	if l.expect(r) > maxAwaited { // before the answer can come
		r.log.WarnContext(ctx, "dropping an eNodeB that answers nothing", "enb", l.site.ID, "unanswered", maxAwaited)
		l.conn.Abort()
	}
	err := message.err
	if err == nil {
		err = l.conn.Send(message.pdu)
	}
	if err == nil {
		r.unrecorded = append(r.unrecorded, queue.Answer{ENB: l.site.ID})
	} else if a, ok := l.claim(r.is); ok {
		a.resolve(ctx, queue.ResultFailed, "it could not be sent: "+err.Error(), ran.Report{})
	}
}

func (r *round) is(other *round) bool { return r == other }

// flush records the sends so far.
func (r *round) flush() {
	if len(r.unrecorded) > 0 {
		r.outbox.addOutcome(r.subject, queue.ResultSent, "", r.unrecorded...)
		r.unrecorded = r.unrecorded[:0]
	}
}

// seal ends the sending, and starts the wait for the answers still to come.
func (r *round) seal(ctx context.Context) {
	r.flush()
	links := r.links
	r.links, r.unrecorded = nil, nil

	r.mu.Lock()
	defer r.mu.Unlock()
	r.sealed, r.sent = true, len(links)
	if r.settled == r.sent {
		r.finish(ctx)
		return
	}
	r.timeout = time.AfterFunc(queue.AnswerTimeout, func() {
		reason := fmt.Sprintf("no answer in %v", queue.AnswerTimeout)
		for _, l := range links {
			if a, ok := l.giveUp(r.is); ok {
				a.resolve(ctx, queue.ResultSilent, reason, ran.Report{})
			}
		}
	})
}

// count notes the result for one of the eNodeBs that were sent to.
func (r *round) count(ctx context.Context, enb ran.ENBID, result queue.Result, reason string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.note(enb, result, reason)
	if r.settled++; r.sealed && r.settled == r.sent {
		r.timeout.Stop()
		r.finish(ctx)
	}
}

// withhold records that an eNodeB was left out.
func (r *round) withhold(enb ran.ENBID) {
	const reason = "part of the warning was stopped or replaced, in an area form that cannot be subtracted from its own"
	r.outbox.addOutcome(r.subject, queue.ResultWithheld, reason, queue.Answer{ENB: enb})
	r.mu.Lock()
	defer r.mu.Unlock()
	r.note(enb, queue.ResultWithheld, reason)
}

func (r *round) note(enb ran.ENBID, result queue.Result, reason string) {
	r.results[result]++
	if result != queue.ResultFailed && result != queue.ResultSilent && result != queue.ResultWithheld {
		return
	}
	if r.faults++; r.faults <= maxTracedFaults {
		r.span.AddEvent(string(result), trace.WithAttributes(attribute.Stringer("cbgw.enodeb", enb), attribute.String("cbgw.reason", reason)))
	}
}

func (r *round) finish(ctx context.Context) {
	defer r.unfinished.Add(-1)
	defer r.span.End()
	r.span.SetAttributes(referenceAttributes(r.subject.Warning)...)
	r.span.SetAttributes(attribute.String("cbgw.procedure", string(r.subject.Procedure)), attribute.Int("cbgw.enodebs.sent", r.sent))
	facts := []slog.Attr{
		slog.Any("procedure", r.subject.Procedure), referenceFacts(r.subject.Warning),
		slog.Bool("catch_up", r.subject.CatchUp), slog.Int("sent", r.sent),
	}
	for _, result := range finalResults {
		if n := r.results[result]; n > 0 {
			r.span.SetAttributes(attribute.Int("cbgw.enodebs."+string(result), n))
			facts = append(facts, slog.Int(string(result), n))
		}
	}

	level := slog.LevelInfo
	if r.faults > 0 {
		level = slog.LevelWarn
		r.span.SetStatus(codes.Error, fmt.Sprintf("%d eNodeBs failed, stayed silent or were left out", r.faults))
	} else if r.results[queue.ResultConfirmed] == 0 && (r.sent == 0 || r.subject.CatchUp) {
		level = slog.LevelDebug
	}
	r.log.LogAttrs(resume(ctx, r.job.TraceParent), level, "eNodeBs answered", facts...)

	if concerned := r.sent - r.results[queue.ResultOutside]; r.covering && concerned > 0 {
		r.metrics.coverage.Set(float64(r.results[queue.ResultConfirmed]) / float64(concerned))
	}
}

var finalResults = []queue.Result{
	queue.ResultConfirmed, queue.ResultFailed, queue.ResultSilent, queue.ResultOutside, queue.ResultIdle, queue.ResultWithheld,
}
