package gateway

import (
	"context"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/wait"
	"cbgw/queue"
)

const (
	// outboxLinger gathers events into batches, and keeps their cost clear of the fan-out that caused them.
	outboxLinger = 40 * time.Millisecond
	// batchOctets is the size at which a batch is closed. An event larger than that travels alone.
	batchOctets = 128 << 10
	// maxOutboxOctets is what waits for NATS before events are dropped.
	maxOutboxOctets = 128 << 20
)

// outbox publishes this replica's events in order. Adding one never waits for NATS.
type outbox struct {
	*core
	added     signal
	complaint *rate.Limiter

	mu       sync.Mutex
	parcels  []*parcel // oldest first; only the last may be open
	octets   int
	inFlight bool
}

// parcel is a batch in the making.
type parcel struct {
	events []queue.Event
	octets int
	// outcomes are those that more eNodeBs can join without passing another kind of event.
	outcomes map[outcomeKey]*queue.Outcome
}

type outcomeKey struct {
	subject queue.Subject
	result  queue.Result
	reason  string
}

func newOutbox(c *core) *outbox {
	return &outbox{core: c, added: newSignal(), complaint: newLogLimiter()}
}

func (o *outbox) add(event queue.Event) {
	event.At = time.Now()
	o.mu.Lock()
	defer o.mu.Unlock()
	if p := o.room(eventOctets(&event)); p != nil {
		p.events = append(p.events, event)
		clear(p.outcomes)
	}
}

// addOutcome records a result for some eNodeBs.
func (o *outbox) addOutcome(subject queue.Subject, result queue.Result, reason string, answers ...queue.Answer) {
	o.metrics.outcomes.WithLabelValues(string(subject.Procedure), string(result)).Add(float64(len(answers)))
	key := outcomeKey{subject, result, reason}
	o.mu.Lock()
	defer o.mu.Unlock()
	var last *parcel
	var outcome *queue.Outcome
	for _, answer := range answers {
		p := o.room(answerOctets(answer))
		if p == nil {
			continue
		}
		if p != last {
			last, outcome = p, o.outcome(p, key)
		}
		outcome.ENodeBs = append(outcome.ENodeBs, answer)
	}
}

func (o *outbox) outcome(p *parcel, key outcomeKey) *queue.Outcome {
	if p.outcomes[key] == nil {
		event := queue.Event{At: time.Now(), Outcome: &queue.Outcome{Subject: key.subject, Result: key.result, Reason: key.reason}}
		p.outcomes[key], p.events = event.Outcome, append(p.events, event)
		octets := eventOctets(&event)
		p.octets, o.octets = p.octets+octets, o.octets+octets
	}
	return p.outcomes[key]
}

// room returns a parcel that has taken on so many octets, or nil if the outbox is full.
func (o *outbox) room(octets int) *parcel {
	if o.octets+octets > maxOutboxOctets {
		o.metrics.eventsDropped.Inc()
		if o.complaint.Allow() {
			o.log.Error("dropped an event, as too many wait for NATS; the history will lack it")
		}
		return nil
	}
	if len(o.parcels) == 0 || o.parcels[len(o.parcels)-1].octets+octets > batchOctets {
		o.parcels = append(o.parcels, &parcel{outcomes: map[outcomeKey]*queue.Outcome{}})
		o.added.raise()
	}
	p := o.parcels[len(o.parcels)-1]
	p.octets, o.octets = p.octets+octets, o.octets+octets
	return p
}

// take removes the oldest parcel, and returns its events and how many parcels remain.
func (o *outbox) take() (events []queue.Event, remaining int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.parcels) > 0 {
		p := o.parcels[0]
		o.parcels[0], o.parcels, o.octets = nil, o.parcels[1:], o.octets-p.octets
		events, o.inFlight = p.events, true
	}
	return events, len(o.parcels)
}

func (o *outbox) delivered() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.inFlight = false
}

func (o *outbox) empty() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.parcels) == 0 && !o.inFlight
}

// run publishes one batch at a time, starting with a heartbeat.
func (o *outbox) run(ctx context.Context) {
	for number := uint64(1); ctx.Err() == nil; number++ {
		events, remaining := o.take()
		err := o.queue.Publish(ctx, &queue.Batch{Replica: o.replica, Number: number, Events: events})
		if err != nil && ctx.Err() == nil {
			o.metrics.eventsDropped.Add(float64(len(events)))
			o.log.ErrorContext(ctx, "dropped events that NATS cannot take; the history will lack them", "error", err)
		}
		o.delivered()
		if remaining == 0 {
			o.await(ctx)
		}
	}
}

func (o *outbox) await(ctx context.Context) {
	heartbeat := time.After(queue.HeartbeatInterval - outboxLinger)
	for o.empty() {
		select {
		case <-o.added:
		case <-heartbeat:
			return
		case <-ctx.Done():
			return
		}
	}
	wait.For(ctx, outboxLinger)
}

// The most that things take as JSON.
const (
	eventOverhead = 512
	itemOctets    = 52 // a cell with its count, a TAI, or an eNodeB's ID
	escapedOctets = 6  // a character of text
)

func eventOctets(event *queue.Event) int {
	octets := eventOverhead
	switch {
	case event.Refusal != nil:
		octets += len(event.Refusal.PDU)*4/3 + escapedOctets*len(event.Refusal.Reason)
	case event.Outcome != nil:
		octets += escapedOctets * len(event.Outcome.Reason)
	case event.ENodeB != nil:
		octets += itemOctets*(len(event.ENodeB.TAIs)+len(event.ENodeB.FormerTAIs)) + escapedOctets*len(event.ENodeB.Name)
	case event.PWS != nil:
		octets += itemOctets * (len(event.PWS.Cells) + len(event.PWS.TAIs) + len(event.PWS.EAIs))
	}
	return octets
}

func answerOctets(answer queue.Answer) int {
	items := 1 + len(answer.Report.TAIs) + len(answer.Report.EAIs)
	for range answer.Report.All() {
		items++
	}
	return itemOctets * items
}
