package queue

import (
	"maps"
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/sbcap"
)

// order places new jobs among those that a Log has seen.
type order struct {
	node    string
	started time.Time

	mu sync.Mutex
	// Places: the latest of all, of each other node's Stops, and of each reference's writes in the stream.
	latest time.Time
	stops  map[string]time.Time
	writes map[cbs.Reference]time.Time
	// Receipts, by this replica's clock: the latest of all, of the Stop-Alls, and of each reference's Stops.
	received, stoppedAll time.Time
	stopped              map[cbs.Reference]time.Time
}

func newOrder(node string) *order {
	return &order{
		node: node, started: time.Now(),
		stops: map[string]time.Time{}, writes: map[cbs.Reference]time.Time{}, stopped: map[cbs.Reference]time.Time{},
	}
}

// place gives a new job its place: after all that are known, unless it has been overtaken.
func (o *order) place(job *Job) {
	o.mu.Lock()
	defer o.mu.Unlock()
	defer o.noteReceipt(job)
	job.Follows = nil
	if o.overtook(job) {
		// A reader that does not know Order would take it for the newest, so to that reader it is late.
		job.Order, job.Deadline = job.Received.Round(0), job.Received
		o.latest = later(o.latest, job.Order)
		return
	}
	o.latest = later(o.latest.Add(1), job.Received)
	job.Order = o.latest
	for node, place := range o.stops {
		if job.Order.Sub(place) <= ClockSkew {
			if job.Follows == nil {
				job.Follows = map[string]time.Time{}
			}
			job.Follows[node] = place
		}
	}
}

// overtook reports whether a job that was received after a write must stay after it:
// the write's own Stop, or any job that the write gave way to.
func (o *order) overtook(write *Job) bool {
	reference, _ := write.Reference.Get()
	newer := later(o.stopped[reference], o.stoppedAll)
	if !write.Turn.IsZero() {
		newer = o.received
	}
	return write.Kind == JobWrite && newer.After(write.Received)
}

// note takes in a job that has its place.
func (o *order) note(job *Job, sequence Sequence, place time.Time) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.latest = later(o.latest, place)
	if node := job.Replica.Node; job.Kind == JobStop && node != o.node {
		o.stops[node] = later(o.stops[node], place)
	}
	if reference, _ := job.Reference.Get(); job.Kind == JobWrite && sequence != 0 {
		o.writes[reference] = later(o.writes[reference], place)
	}
	o.noteReceipt(job)
}

func (o *order) noteReceipt(job *Job) {
	at := job.Received
	if job.Replica.Node != o.node {
		// Its clock may differ. Word of a job comes after its receipt, and as a rule within an Accept's time.
		now := time.Now()
		at = earlier(later(at, now.Add(-acceptPatience)), earlier(now, at.Add(ClockSkew)))
	}
	if o.received = later(o.received, at); job.Kind != JobStop || at.Before(o.started) {
		return
	}
	if reference, one := job.stopsOne(); one {
		o.stopped[reference] = later(o.stopped[reference], at)
	} else {
		o.stoppedAll = later(o.stoppedAll, at)
	}
}

// stopsOne returns the warning that a Stop names, or false if it may end any.
func (j *Job) stopsOne() (cbs.Reference, bool) {
	message, _ := sbcap.Unmarshal5GS(j.PDU)
	if request, ok := message.(*sbcap.StopWarningRequest); ok && !request.StopAll {
		return request.Reference, true
	}
	return cbs.Reference{}, false
}

// pass has later jobs placed after this time.
func (o *order) pass(place time.Time) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.latest = later(o.latest, place)
}

// rewritten reports whether the stream holds a write that came after the Stop, and that it could end.
func (o *order) rewritten(stop *Job) bool {
	reference, one := stop.stopsOne()
	o.mu.Lock()
	defer o.mu.Unlock()
	if one {
		return o.writes[reference].After(stop.Order)
	}
	for _, place := range o.writes {
		if place.After(stop.Order) {
			return true
		}
	}
	return false
}

func (o *order) forget(before time.Time) {
	o.mu.Lock()
	defer o.mu.Unlock()
	old := func(_ cbs.Reference, at time.Time) bool { return at.Before(before) }
	maps.DeleteFunc(o.writes, old)
	maps.DeleteFunc(o.stopped, old)
	maps.DeleteFunc(o.stops, func(_ string, place time.Time) bool { return place.Before(before) })
}

// later compares by the wall clock, as every other reader of these times will.
func later(a, b time.Time) time.Time {
	if a, b = a.Round(0), b.Round(0); b.After(a) {
		return b
	}
	return a
}

func earlier(a, b time.Time) time.Time {
	if a, b = a.Round(0), b.Round(0); b.Before(a) {
		return b
	}
	return a
}
