package cbcside

import (
	"context"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"cbgw/cbs"
	"cbgw/internal/gateway/checkpoint"
	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/siteset"
	"cbgw/internal/gateway/tracing"
	"cbgw/internal/ledger"
	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/translate"
)

const (
	// gatherTime is how long answers are merged. With the outbox's linger it keeps an Indication within 200 ms.
	gatherTime = 40 * time.Millisecond
	// maxIndicationSpans bounds a request's spans when answers trickle in.
	maxIndicationSpans = 10
)

// indications merges the answers from every replica's sites for this replica's CBCs.
type indications struct {
	size      int
	started   time.Time
	links     *links
	answering func(queue.ID) bool
	directory *directory.Directory
	tracer    trace.Tracer
	added     wait.Signal
	// stopped is the sites that have answered each Stop, through any replica, for as long as its Kill may be sent again.
	stopped siteset.Table[checkpoint.StopAnswer]

	mu         sync.Mutex
	gatherings map[topic]*gathering
	due        []*gathering // those with answers to tell, oldest first
	swept      time.Time
}

// topic is the request that an Indication is about, as its CBC knows it.
type topic struct {
	job         queue.ID
	procedure   queue.Procedure
	reference   cbs.Reference
	traceParent string
}

func newIndications(o Options, links *links, answering func(queue.ID) bool) *indications {
	return &indications{
		size: o.IndicationSize, started: o.Started, links: links, answering: answering, directory: o.Directory, tracer: o.Tracer,
		added: wait.NewSignal(), gatherings: map[topic]*gathering{},
	}
}

// indicated reports whether the CBC wants to hear of an outcome.
func indicated(outcome *queue.Outcome) bool {
	switch outcome.Result {
	case queue.ResultConfirmed, queue.ResultIdle:
		return outcome.Indicate
	case queue.ResultFailed: // in a Stop Indication, an empty site would be one with nothing on air
		return outcome.Indicate && outcome.Procedure == queue.ProcedureWrite
	case queue.ResultOutside:
		return outcome.Indicate && !outcome.CatchUp
	default:
		return false
	}
}

// add takes in answers that were given at some time. Those from before this run were for its earlier associations.
func (n *indications) add(outcome *queue.Outcome, at, now time.Time) {
	if !indicated(outcome) {
		return
	}
	answers := outcome.Sites
	if outcome.Procedure == queue.ProcedureKill {
		answers = slices.DeleteFunc(slices.Clone(answers), func(answer queue.Answer) bool { return n.toldBefore(outcome, answer, at) })
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.sweep(now); at.Before(n.started) || len(n.links.list()) == 0 {
		return
	}

	about := topic{outcome.Job, outcome.Procedure, outcome.StopAll.Or(outcome.Warning), outcome.TraceParent}
	g := n.gatherings[about]
	if g == nil {
		g = &gathering{topic: about, told: map[ran.SiteID]bool{}, held: map[ran.SiteID]heldAnswer{}}
		n.gatherings[about] = g
	}
	wasDue := g.due()
	for _, answer := range answers {
		expected := n.directory.Links(answer.Site, now)
		if outcome.StopAll.Present() {
			expected = math.MaxInt // one for each of its single Kills
		}
		g.add(translate.Answer{Site: answer.Site, Report: answer.Report}, expected, now)
	}
	if g.last = now; !wasDue && g.due() {
		n.due = append(n.due, g)
		n.added.Raise()
	}
}

// toldBefore notes the answer to a Kill, and reports whether it is a late one that adds nothing to an earlier.
func (n *indications) toldBefore(outcome *queue.Outcome, answer queue.Answer, at time.Time) bool {
	key := checkpoint.StopAnswer{Job: outcome.Job, WithCells: !answer.Report.IsZero()}
	told := outcome.CatchUp && (n.stopped.Has(key, answer.Site) || n.stopped.Has(checkpoint.StopAnswer{Job: outcome.Job, WithCells: true}, answer.Site))
	n.stopped.Add(key, answer.Site, at)
	return told
}

// sweep forgets the requests whose answers are all in.
func (n *indications) sweep(now time.Time) {
	if now.Sub(n.swept) > time.Second {
		n.swept = now
		maps.DeleteFunc(n.gatherings, func(_ topic, g *gathering) bool { return now.Sub(g.last) > copiesWithin })
		n.stopped.Forget(now.Add(-ledger.KillsOwed))
	}
}

func (n *indications) idle() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return len(n.due) == 0
}

func (n *indications) run(ctx context.Context) {
	for n.added.Wait(ctx) && wait.For(ctx, gatherTime) {
		for _, due := range n.take(time.Now()) {
			n.send(ctx, due)
		}
	}
}

// news is answers that the CBCs are to be told.
type news struct {
	topic
	answers []translate.Answer
	traced  bool
}

// take returns the answers that are due. An Indication must follow its request's Response.
func (n *indications) take(now time.Time) (ready []news) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.due = slices.DeleteFunc(n.due, func(g *gathering) bool {
		if !n.answering(g.job) {
			if answers := g.take(now); len(answers) > 0 {
				g.spans++
				ready = append(ready, news{g.topic, answers, g.spans <= maxIndicationSpans})
			}
		}
		return !g.due()
	})
	if len(n.due) > 0 {
		n.added.Raise()
	}
	return ready
}

func (n *indications) send(ctx context.Context, due news) {
	if due.traced {
		var kinds ran.SiteKinds
		for _, answer := range due.answers {
			kinds |= ran.KindsOf(answer.Site.Kind)
		}
		var span trace.Span
		ctx, span = n.tracer.Start(tracing.Resume(ctx, due.traceParent), "sbcap.indication",
			trace.WithSpanKind(trace.SpanKindProducer), trace.WithAttributes(attribute.Int("cbgw.enodebs", len(due.answers)), tracing.Radio(kinds)))
		defer span.End()
	}
	if due.procedure == queue.ProcedureWrite {
		broadcast(ctx, n.links, translate.WriteIndications(due.reference, due.answers, n.size))
	} else {
		broadcast(ctx, n.links, translate.StopIndications(due.reference, due.answers, n.size))
	}
}
