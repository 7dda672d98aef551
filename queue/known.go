package queue

import (
	"maps"
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/sbcap"
)

// known is the jobs that a Log has seen, by whatever way. It delivers each once, and places new ones after them all.
type known struct {
	node string

	delivering sync.Mutex
	deliver    func(Delivery)
	delivered  map[delivered]int64 // with the job's place, in Unix seconds
	pruned     time.Time

	mu     sync.Mutex
	latest time.Time                   // place
	stops  map[string]time.Time        // the place of each other node's latest Stop
	writes map[cbs.Reference]time.Time // the place of each reference's latest write in the stream
}

// delivered tells a withdrawal from its write, whose ID it shares.
type delivered struct {
	id         ID
	withdrawal bool
}

func newKnown(node string) *known {
	return &known{
		node: node, delivered: map[delivered]int64{}, pruned: time.Now(),
		stops: map[string]time.Time{}, writes: map[cbs.Reference]time.Time{},
	}
}

// place returns a job's place among all jobs.
func (j *Job) place(stamp time.Time) time.Time {
	if j.Order.IsZero() {
		return stamp
	}
	return j.Order
}

// offer delivers a job, unless it has come before.
func (k *known) offer(job *Job, sequence Sequence, stamp time.Time) {
	place := job.place(stamp)
	k.note(job, sequence, place)

	k.delivering.Lock()
	defer k.delivering.Unlock()
	key := delivered{job.ID, job.Kind == JobWithdraw}
	if _, again := k.delivered[key]; !again {
		k.delivered[key] = place.Unix()
		k.deliver(Delivery{Job: job, Sequence: sequence, Stamp: place})
	}
	if time.Since(k.pruned) > day {
		k.prune()
	}
}

func (k *known) note(job *Job, sequence Sequence, place time.Time) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.latest = later(k.latest, place)
	if node := job.Replica.Node; job.Kind == JobStop && node != k.node {
		k.stops[node] = later(k.stops[node], place)
	}
	if reference, _ := job.Reference.Get(); job.Kind == JobWrite && sequence != 0 {
		k.writes[reference] = later(k.writes[reference], place)
	}
}

// prune forgets what the stream has dropped.
func (k *known) prune() {
	k.pruned = time.Now()
	oldest := k.pruned.Add(-jobsMaxAge)
	maps.DeleteFunc(k.delivered, func(_ delivered, place int64) bool { return place < oldest.Unix() })
	k.mu.Lock()
	defer k.mu.Unlock()
	maps.DeleteFunc(k.stops, func(_ string, place time.Time) bool { return place.Before(oldest) })
	maps.DeleteFunc(k.writes, func(_ cbs.Reference, place time.Time) bool { return place.Before(oldest) })
}

// tell delivers a loss or a level.
func (k *known) tell(delivery Delivery) {
	k.pass(delivery.Stamp) // or a new write would be taken for one from before the loss
	k.delivering.Lock()
	defer k.delivering.Unlock()
	k.deliver(delivery)
}

// pass has later jobs placed after this time.
func (k *known) pass(place time.Time) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.latest = later(k.latest, place)
}

// order gives a new job its place, and names the Stops that it is known to follow.
func (k *known) order(job *Job) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.latest = later(k.latest.Add(1), job.Received)
	job.Order, job.Follows = k.latest, nil
	for node, place := range k.stops {
		if job.Order.Sub(place) <= ClockSkew {
			if job.Follows == nil {
				job.Follows = map[string]time.Time{}
			}
			job.Follows[node] = place
		}
	}
}

// overtaken reports whether the stream holds a write that came after the Stop, and that it could end.
func (k *known) overtaken(stop *Job) bool {
	message, _ := sbcap.Unmarshal(stop.PDU)
	request, _ := message.(*sbcap.StopWarningRequest)
	k.mu.Lock()
	defer k.mu.Unlock()
	if request != nil && !request.StopAll {
		return k.writes[request.Reference].After(stop.Order)
	}
	for _, place := range k.writes {
		if place.After(stop.Order) {
			return true
		}
	}
	return false
}

// later compares by the wall clock, as every other reader of these times will.
func later(a, b time.Time) time.Time {
	if a, b = a.Round(0), b.Round(0); b.After(a) {
		return b
	}
	return a
}
