package gateway

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"cbgw/internal/wait"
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
	due        []*gathering // those with answers to tell, oldest first
	swept      time.Time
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

// add takes in some answers. links says how many replicas an eNodeB answers.
func (n *indications) add(outcome *queue.Outcome, now time.Time, links func(ran.ENBID, time.Time) int) {
	if !indicated(outcome) || len(n.connected()) == 0 {
		return
	}
	subject := outcome.Subject
	subject.CatchUp = false

	n.mu.Lock()
	defer n.mu.Unlock()
	g := n.gatherings[subject]
	if g == nil {
		g = &gathering{subject: subject, told: map[ran.ENBID]bool{}, held: map[ran.ENBID]heldAnswer{}}
		n.gatherings[subject] = g
	}
	wasDue := g.due()
	for _, answer := range outcome.ENodeBs {
		g.add(translate.Answer(answer), links(answer.ENB, now), now)
	}
	g.last = now
	if !wasDue && g.due() {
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
	for n.added.wait(ctx) && wait.For(ctx, gatherTime) {
		for _, g := range n.take(time.Now()) {
			n.send(ctx, g)
		}
	}
}

// news is answers that the CBCs are to be told.
type news struct {
	subject queue.Subject
	answers []translate.Answer
	traced  bool
}

// take returns the answers that are due. An Indication must follow its request's Response.
func (n *indications) take(now time.Time) (ready []news) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.due = slices.DeleteFunc(n.due, func(g *gathering) bool {
		if !n.intake.answering(g.subject.Job) {
			if answers := g.take(now); len(answers) > 0 {
				g.spans++
				ready = append(ready, news{g.subject, answers, g.spans <= maxIndicationSpans})
			}
		}
		return !g.due()
	})
	if len(n.due) > 0 {
		n.added.raise()
	}
	return ready
}

func (n *indications) send(ctx context.Context, g news) {
	if g.traced {
		var span trace.Span
		ctx, span = n.tracer.Start(resume(ctx, g.subject.TraceParent), "sbcap.indication",
			trace.WithSpanKind(trace.SpanKindProducer), trace.WithAttributes(attribute.Int("cbgw.enodebs", len(g.answers))))
		defer span.End()
	}
	if g.subject.Procedure == queue.ProcedureWrite {
		broadcastAll(ctx, n.cbcSide, translate.WriteIndications(g.subject.Warning, g.answers, n.config.IndicationSize))
	} else {
		broadcastAll(ctx, n.cbcSide, translate.StopIndications(g.subject.Warning, g.answers, n.config.IndicationSize))
	}
}

func broadcastAll[M sbcap.Message](ctx context.Context, s *cbcSide, indications []M) {
	for _, indication := range indications {
		s.broadcast(ctx, indication)
	}
}
