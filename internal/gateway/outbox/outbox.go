// Package outbox publishes a replica's events in order. Adding one never waits for NATS.
package outbox

import (
	"log/slog"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/gateway/metrics"
	"cbgw/internal/limits"
	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/ran"
)

const (
	// batchOctets is the size at which a batch is closed. An event larger than that travels alone.
	batchOctets = 128 << 10
	// MaxRefusedPDU is as much of a refused request as fits an event.
	MaxRefusedPDU = 700 << 10
)

// Outbox is safe for concurrent use.
type Outbox struct {
	log      *slog.Logger
	metrics  metrics.Outbox
	added    wait.Signal
	logLimit *rate.Limiter

	mu       sync.Mutex
	batches  []*batch // oldest first; only the last is added to
	octets   int
	inFlight bool
}

type batch struct {
	events []queue.Event
	octets int
	// outcomes are the events that more sites can join. Any other event closes them, or
	// a site's answer would be read before the Setup that came first.
	outcomes map[outcomeKey]*queue.Outcome
	dated    time.Time // when the first of those was opened
}

type outcomeKey struct {
	subject queue.Subject
	result  queue.Result
	reason  string
	kind    ran.SiteKind
}

// New returns an empty outbox, which publishes nothing until it is Run.
func New(log *slog.Logger, m metrics.Outbox) *Outbox {
	return &Outbox{log: log, metrics: m, added: wait.NewSignal(), logLimit: rate.NewLimiter(rate.Every(time.Second), 1)}
}

// Add records an event as of now.
func (o *Outbox) Add(event queue.Event) {
	event.At = time.Now()
	o.mu.Lock()
	defer o.mu.Unlock()
	if b := o.reserve(eventOctets(&event)); b != nil {
		b.events = append(b.events, event)
		clear(b.outcomes)
	}
}

// AddOutcome records a result for some sites.
func (o *Outbox) AddOutcome(subject queue.Subject, result queue.Result, reason string, answers ...queue.Answer) {
	o.metrics.Outcomes.WithLabelValues(string(subject.Procedure), string(result)).Add(float64(len(answers)))
	key := outcomeKey{subject: subject, result: result, reason: reason}
	o.mu.Lock()
	defer o.mu.Unlock()
	var last *batch
	var outcome *queue.Outcome
	for _, answer := range answers {
		b := o.reserve(answerOctets(answer))
		if b == nil {
			continue
		}
		if b != last || answer.Site.Kind != key.kind {
			key.kind = answer.Site.Kind
			last, outcome = b, o.outcome(b, key)
		}
		outcome.Sites = append(outcome.Sites, answer)
	}
}

func (o *Outbox) outcome(b *batch, key outcomeKey) *queue.Outcome {
	now := time.Now()
	if now.Sub(b.dated) > Linger { // a batch stays open while NATS is away, and its answers must keep their times
		b.dated = now
		clear(b.outcomes)
	}
	outcome := b.outcomes[key]
	if outcome == nil {
		outcome = &queue.Outcome{Subject: key.subject, Result: key.result, Reason: key.reason}
		event := queue.Event{At: now, Outcome: outcome}
		octets := eventOctets(&event)
		b.outcomes[key], b.events = outcome, append(b.events, event)
		b.octets, o.octets = b.octets+octets, o.octets+octets
	}
	return outcome
}

// reserve counts so many octets against the last batch or a new one, and returns that. It returns nil if the outbox is full.
func (o *Outbox) reserve(octets int) *batch {
	if o.octets+octets > limits.Outbox {
		o.metrics.Dropped.Inc()
		if o.logLimit.Allow() {
			o.log.Error("dropped an event, as too many wait for NATS; the history will lack it")
		}
		return nil
	}
	if len(o.batches) == 0 || o.batches[len(o.batches)-1].octets+octets > batchOctets {
		o.batches = append(o.batches, &batch{outcomes: map[outcomeKey]*queue.Outcome{}})
		o.added.Raise()
	}
	b := o.batches[len(o.batches)-1]
	b.octets, o.octets = b.octets+octets, o.octets+octets
	return b
}

// take removes the oldest batch, and returns its events and how many batches remain.
func (o *Outbox) take() (events []queue.Event, remaining int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.batches) > 0 {
		b := o.batches[0]
		o.batches[0], o.batches, o.octets = nil, o.batches[1:], o.octets-b.octets
		events, o.inFlight = b.events, true
	}
	return events, len(o.batches)
}

func (o *Outbox) delivered() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.inFlight = false
}

// Crowded reports whether more events wait than one batch holds.
func (o *Outbox) Crowded() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.batches) > 1
}

// Empty reports whether every event has been published.
func (o *Outbox) Empty() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.batches) == 0 && !o.inFlight
}

// The most that things take as JSON, which is more than they take in memory.
const (
	eventOverhead = 512
	itemOctets    = 58 // a cell with its count, a TAI, a site's ID or an address
	escapedOctets = 6  // a character of text
)

func eventOctets(event *queue.Event) int {
	octets := eventOverhead
	switch {
	case event.Refusal != nil:
		octets += len(event.Refusal.PDU)*4/3 + escapedOctets*len(event.Refusal.Reason)
	case event.Outcome != nil:
		octets += escapedOctets * len(event.Outcome.Reason)
	case event.Link != nil:
		octets += itemOctets*(len(event.Link.TAIs)+len(event.Link.FormerTAIs)) + escapedOctets*len(event.Link.Name)
	case event.PWS != nil:
		octets += itemOctets * (len(event.PWS.Cells) + len(event.PWS.TAIs) + len(event.PWS.EAIs))
	}
	return octets
}

func answerOctets(answer queue.Answer) int {
	const siteAndAddress = 2 // which is also what an answer with no cells takes in memory
	items := siteAndAddress + len(answer.Report.TAIs) + len(answer.Report.EAIs)
	for range answer.Report.All() {
		items++
	}
	return itemOctets * items
}
