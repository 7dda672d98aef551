package gateway

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
	"cbgw/translate"
)

const (
	// gatherTime is how long answers are merged. With outboxLinger it keeps an Indication within 200 ms.
	gatherTime = 40 * time.Millisecond
	// repeatsWithin is how long an eNodeB's answer is remembered, to drop the one that it gives another replica.
	repeatsWithin = 3 * queue.AnswerTimeout
	// maxIndicationSpans bounds a request's spans when answers trickle in.
	maxIndicationSpans = 10
)

// indications merges the answers from every replica's eNodeBs for this replica's CBCs.
type indications struct {
	*cbcSide
	added signal

	mu         sync.Mutex
	gatherings map[queue.Subject]*gathering
	due        []*gathering // those with fresh answers, oldest first
	swept      time.Time
}

// gathering is the answers to one request.
type gathering struct {
	subject queue.Subject
	fresh   []translate.Answer
	named   map[ran.ENBID]bool // each eNodeB that answered, and whether with cells
	last    time.Time
	spans   int
}

func newIndications(s *cbcSide) *indications {
	return &indications{cbcSide: s, added: newSignal(), gatherings: map[queue.Subject]*gathering{}}
}

// indicated reports whether the CBC wants to hear of an outcome. Catch-up sends
// Kills to eNodeBs that had them long ago, so their empty answers are no news.
func indicated(outcome *queue.Outcome) bool {
	switch outcome.Result {
	case queue.ResultConfirmed:
		return outcome.Indicate
	case queue.ResultFailed: // in a Stop Indication, an empty eNodeB would be one with nothing on air
		return outcome.Indicate && outcome.Procedure == queue.ProcedureWrite
	case queue.ResultIdle, queue.ResultOutside:
		return outcome.Indicate && !outcome.CatchUp
	default:
		return false
	}
}

func (n *indications) add(outcome *queue.Outcome, now time.Time) {
	if !indicated(outcome) || len(n.connected()) == 0 {
		return
	}
	subject := outcome.Subject
	subject.CatchUp = false

	n.mu.Lock()
	defer n.mu.Unlock()
	g := n.gatherings[subject]
	if g == nil {
		g = &gathering{subject: subject, named: map[ran.ENBID]bool{}}
		n.gatherings[subject] = g
	}
	wasDue := len(g.fresh) > 0
	for _, answer := range outcome.ENodeBs {
		// Of an eNodeB's two answers to one Kill, only the first has cells, and it may be read second.
		hasCells := !answer.Report.IsZero()
		if hadCells, answered := g.named[answer.ENB]; !answered || hasCells && !hadCells {
			g.named[answer.ENB] = hasCells
			g.fresh = append(g.fresh, translate.Answer(answer))
		}
	}
	g.last = now
	if !wasDue && len(g.fresh) > 0 {
		n.due = append(n.due, g)
		n.added.raise()
	}
}

// sweep forgets the requests whose answers are all in.
func (n *indications) sweep(now time.Time) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if now.Sub(n.swept) > time.Second {
		n.swept = now
		maps.DeleteFunc(n.gatherings, func(_ queue.Subject, g *gathering) bool { return now.Sub(g.last) > repeatsWithin })
	}
}

func (n *indications) idle() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return len(n.due) == 0
}

func (n *indications) run(ctx context.Context) {
	for n.added.wait(ctx) && sleep(ctx, gatherTime) {
		for _, g := range n.take() {
			n.send(ctx, g)
		}
	}
}

// take returns copies of the gatherings that are due. An Indication must follow its request's Response.
func (n *indications) take() (ready []gathering) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.due = slices.DeleteFunc(n.due, func(g *gathering) bool {
		if n.intake.answering(g.subject.Job) {
			n.added.raise()
			return false
		}
		g.fresh = slices.DeleteFunc(g.fresh, func(a translate.Answer) bool { return a.Report.IsZero() && g.named[a.ENB] })
		g.spans++
		ready = append(ready, *g)
		g.fresh = nil
		return true
	})
	return ready
}

func (n *indications) send(ctx context.Context, g gathering) {
	if g.spans <= maxIndicationSpans {
		var span trace.Span
		ctx, span = n.tracer.Start(resume(ctx, g.subject.TraceParent), "sbcap.indication",
			trace.WithSpanKind(trace.SpanKindProducer), trace.WithAttributes(attribute.Int("cbgw.enodebs", len(g.fresh))))
		defer span.End()
	}
	if g.subject.Procedure == queue.ProcedureWrite {
		broadcastAll(ctx, n.cbcSide, translate.WriteIndications(g.subject.Warning, g.fresh, n.config.IndicationSize))
	} else {
		broadcastAll(ctx, n.cbcSide, translate.StopIndications(g.subject.Warning, g.fresh, n.config.IndicationSize))
	}
}

func broadcastAll[M sbcap.Message](ctx context.Context, s *cbcSide, indications []M) {
	for _, indication := range indications {
		s.broadcast(ctx, indication)
	}
}
