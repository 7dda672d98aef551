package ranside

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/coverage"
	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/gateway/tracing"
	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/ran"
)

// maxTracedFaults is how many sites a round's span names. Its counts cover the rest.
const maxTracedFaults = 32

// recorder is where rounds put their results. It is safe for concurrent use.
type recorder struct {
	outbox        *outbox.Outbox
	directory     *directory.Directory
	log           *slog.Logger
	tracer        trace.Tracer
	metrics       metrics.Sites
	coverage      *coverage.Latest
	kills         answeredKills
	operatorStops operatorStops
	open          atomic.Int64 // rounds
}

func newRecorder(o Options) *recorder {
	return &recorder{
		outbox: o.Outbox, directory: o.Directory, log: o.Logger, tracer: o.Tracer, metrics: o.Metrics, coverage: o.Coverage,
		operatorStops: operatorStops{stops: map[queue.ID]*operatorStop{}},
	}
}

// round is one request on its way to many sites, with their answers. It has one
// span however many they are, and is safe for concurrent use.
type round struct {
	recorder *recorder
	job      *ledger.Job
	subject  queue.Subject
	span     trace.Span

	mu      sync.Mutex
	sealed  bool
	timeout *time.Timer
	sent    int
	settled int
	results map[queue.Result]int
	faults  int
	// coverage gathers the results of a new warning's fan-out, and is nil for any other round.
	coverage *coverage.Round
}

// start begins a round. A catch-up may come days after its job, so it has a trace of its own that links to the job's.
func (r *recorder) start(ctx context.Context, job *ledger.Job, subject queue.Subject) *round {
	started := &round{recorder: r, job: job, subject: subject, results: map[queue.Result]int{}}
	if subject.CatchUp {
		_, started.span = r.tracer.Start(ctx, "s1ap.catch-up", trace.WithNewRoot(), trace.WithLinks(tracing.LinkTo(ctx, job.TraceParent)))
	} else {
		_, started.span = r.tracer.Start(ctx, "s1ap.answers", trace.WithSpanKind(trace.SpanKindClient))
	}
	started.span.SetAttributes(tracing.Radio(job.Scope.Kinds()))
	r.open.Add(1)
	return started
}

func (r *round) isWrite() bool { return r.subject.Procedure == queue.ProcedureWrite }

func (r *round) is(other *round) bool { return r == other }

// send is the hot path: for a link that is not backed up it costs one write and no allocation of its own.
func (r *round) send(ctx context.Context, l *link, site *ledger.Site, message encoded) bool {
	if l.expect(awaited{round: r, link: l, site: site}) == maxAwaited+1 { // noted first, since the answer can come before Send returns
		r.recorder.log.WarnContext(ctx, "dropping a site that answers nothing", "site", site.ID, "unanswered", maxAwaited)
		l.hangUp()
	}
	err := message.err
	if err == nil {
		err = l.conn.Send(message.pdu)
	}
	if err != nil {
		if a, ok := l.claim(r.is); ok {
			a.resolve(ctx, queue.ResultFailed, "it could not be sent: "+err.Error(), ran.Report{})
		}
	}
	return err == nil
}

// seal starts the wait for the answers still to come from the links that were sent to.
func (r *round) seal(ctx context.Context, links []*link) {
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

// resolve records a result. The round counts only the first, though an answer may follow its time-out.
func (a awaited) resolve(ctx context.Context, result queue.Result, reason string, report ran.Report) {
	r := a.round
	answer, isKill := queue.Answer{Site: a.site.ID, Report: report}, r.subject.Procedure == queue.ProcedureKill
	if isKill || r.job.Action == ledger.Replace {
		answer.Address = a.link.address
	}
	if isKill || r.job.Action == ledger.Replace && !r.subject.CatchUp {
		r.recorder.kills.note(r.subject, result, answer)
	}
	if r.job.ByOperator {
		r.recorder.operatorStops.note(r.job.ID, a.site.ID, result)
	}
	subject := r.subject
	subject.Indicate = subject.Indicate && !a.rewritten
	r.recorder.outbox.AddOutcome(subject, result, reason, answer)
	if a.givenUp {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.note(a.site.ID, result, reason); r.coverage != nil {
		r.coverage.Results = append(r.coverage.Results, coverage.SiteResult{Site: a.site, Result: result, Report: report})
	}
	if r.settled++; r.sealed && r.settled == r.sent {
		r.timeout.Stop()
		r.finish(ctx)
	}
}

// withhold records that a site was left out.
func (r *round) withhold(site ran.SiteID, reason string) {
	r.recorder.outbox.AddOutcome(r.subject, queue.ResultWithheld, reason, queue.Answer{Site: site})
	r.mu.Lock()
	defer r.mu.Unlock()
	r.note(site, queue.ResultWithheld, reason)
}

func (r *round) note(site ran.SiteID, result queue.Result, reason string) {
	r.results[result]++
	if result != queue.ResultFailed && result != queue.ResultSilent && result != queue.ResultWithheld {
		return
	}
	if r.faults++; r.faults <= maxTracedFaults {
		r.span.AddEvent(string(result), trace.WithAttributes(attribute.Stringer("cbgw.enodeb", site), attribute.String("cbgw.reason", reason)))
	}
}

func (r *round) finish(ctx context.Context) {
	defer r.recorder.open.Add(-1)
	defer r.span.End()
	r.span.SetAttributes(tracing.Attributes(r.subject.Warning)...)
	r.span.SetAttributes(attribute.String("cbgw.procedure", string(r.subject.Procedure)), attribute.Int("cbgw.enodebs.sent", r.sent))
	facts := []slog.Attr{
		slog.Any("procedure", r.subject.Procedure), tracing.Facts(r.subject.Warning),
		slog.Bool("catch_up", r.subject.CatchUp), slog.Int("sent", r.sent),
	}
	for _, result := range metrics.FinalResults {
		if n := r.results[result]; n > 0 {
			r.span.SetAttributes(attribute.Int("cbgw.enodebs."+string(result), n))
			facts = append(facts, slog.Int(string(result), n))
		}
	}

	level := slog.LevelInfo
	if r.faults > 0 {
		level = slog.LevelWarn
		r.span.SetStatus(codes.Error, fmt.Sprintf("%d sites failed, stayed silent or were left out", r.faults))
	} else if r.results[queue.ResultConfirmed] == 0 && (r.sent == 0 || r.subject.CatchUp) {
		level = slog.LevelDebug
	}
	r.recorder.log.LogAttrs(tracing.Resume(ctx, r.job.TraceParent), level, "sites answered", facts...)

	if r.coverage != nil && r.recorder.directory.Complete() {
		r.coverage.Linked, r.coverage.Away = r.recorder.directory.Reach(r.job.Scope, time.Now())
		r.recorder.coverage.Set(r.coverage)
	}
}
