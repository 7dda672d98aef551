package queue

import (
	"maps"
	"sync"
	"time"
)

// known is the jobs that a Log has seen, by whatever way. It delivers each once.
type known struct {
	order *order

	delivering sync.Mutex
	deliver    func(Delivery)
	delivered  map[delivered]int64 // with the job's place, in Unix seconds
	pruned     time.Time
}

// delivered tells a withdrawal from its write, whose ID it shares.
type delivered struct {
	id         ID
	withdrawal bool
}

func newKnown(node string) *known {
	return &known{order: newOrder(node), delivered: map[delivered]int64{}, pruned: time.Now()}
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
	k.order.note(job, sequence, place)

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

// prune forgets what the stream has dropped.
func (k *known) prune() {
	k.pruned = time.Now()
	oldest := k.pruned.Add(-jobsMaxAge)
	maps.DeleteFunc(k.delivered, func(_ delivered, place int64) bool { return place < oldest.Unix() })
	k.order.forget(oldest)
}

// tell delivers a loss or a level.
func (k *known) tell(delivery Delivery) {
	k.order.pass(delivery.Stamp) // or a new write would be taken for one from before the loss
	k.delivering.Lock()
	defer k.delivering.Unlock()
	k.deliver(delivery)
}
