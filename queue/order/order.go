// Package order gives each new job its place among all jobs. It reads no clock.
//
// A job's place, its Order, is the wall-clock time at which it was received, moved
// past the place of every job that its replica knew of at that moment. So places never
// go back when the clock does. And a request that waited in a frozen process is not
// placed after the jobs that the replica heard of when it woke.
package order

import (
	"maps"
	"slices"
	"sort"
	"time"

	"cbgw/internal/ledger"
	"cbgw/queue"
)

const (
	// maxMoments is how much of the past is kept. A request that is older than all of it is placed as if it came then.
	maxMoments = 16 << 10
	// maxOwnStops bounds a write's AfterStops. Past it, a case in doubt goes to the Stop.
	maxOwnStops = 512
)

// Clock is what one replica has known, and since when. It is not safe for concurrent use.
type Clock struct {
	node     string
	moments  []moment  // by time; the first stands for all that came before
	ownStops []ownStop // the latest, oldest first
}

// moment is what the replica knew from some time on.
type moment struct {
	at     time.Time            // by the monotonic clock
	latest time.Time            // the latest place of all
	stops  map[string]time.Time // the place of each other node's latest Stop; never changed once set
}

type ownStop struct {
	received time.Time
	digest   ledger.Digest
}

// New returns the clock of a replica that knows of no job.
func New(node string) *Clock { return &Clock{node: node, moments: make([]moment, 1)} }

// Known is what a replica must still know after a restart, in case the wall clock has been set back.
type Known struct {
	// Latest is the latest place of any job.
	Latest time.Time `json:"latest,omitzero"`
	// Stops has the place of each other node's latest Stop, if that is near Latest.
	Stops map[string]time.Time `json:"stops,omitempty"`
}

// Known returns what the replica knows now.
func (c *Clock) Known() Known {
	now := c.moments[len(c.moments)-1]
	return Known{Latest: now.latest, Stops: nearStops(now.stops, now.latest)}
}

// Recall takes in what an earlier run knew.
func (c *Clock) Recall(known Known) {
	c.Pass(known.Latest, time.Time{})
	for node, place := range known.Stops {
		c.Learn(&queue.Job{Request: queue.Request{Kind: queue.JobStop}, Replica: queue.Replica{Node: node}}, place, time.Time{})
	}
}

// Pass has the requests that are received from some time on placed after a place.
func (c *Clock) Pass(place, from time.Time) {
	c.update(from, func(m *moment) { m.latest = Later(m.latest, place) })
}

// Learn takes in a job that has its place, and that the replica has known of since some time.
func (c *Clock) Learn(job *queue.Job, place, since time.Time) {
	node := job.Replica.Node
	c.update(since, func(m *moment) {
		m.latest = Later(m.latest, place)
		if job.Kind == queue.JobStop && node != c.node && place.After(m.stops[node]) {
			stops := map[string]time.Time{}
			maps.Copy(stops, m.stops)
			stops[node] = place
			m.stops = stops
		}
	})
}

// update changes what was known from some time on.
func (c *Clock) update(from time.Time, change func(*moment)) {
	if len(c.moments) == maxMoments {
		c.moments = slices.Delete(c.moments, 0, maxMoments/2)
	}
	i := c.index(from)
	if known := c.moments[i]; from.After(known.at) {
		known.at = from
		i++
		c.moments = slices.Insert(c.moments, i, known)
	}
	for ; i < len(c.moments); i++ {
		change(&c.moments[i])
	}
}

// index returns the moment that held at some time.
func (c *Clock) index(at time.Time) int {
	return sort.Search(len(c.moments)-1, func(i int) bool { return c.moments[i+1].at.After(at) })
}

// Place sets the Order, Follows and AfterStops of one of this replica's jobs, and takes it in.
// The job's Received is by the wall clock, and received is the same instant by the monotonic one.
func (c *Clock) Place(job *queue.Job, received time.Time) {
	known := c.moments[c.index(received)]
	job.Order = Later(job.Received, known.latest.Add(1))
	c.Pass(job.Order, received)

	switch job.Kind {
	case queue.JobStop:
		c.ownStops = append(c.ownStops[max(0, len(c.ownStops)+1-maxOwnStops):], ownStop{received, job.Digest()})
	case queue.JobWrite:
		job.Follows, job.AfterStops = nearStops(known.stops, job.Order), c.justTaken(received)
	}
}

// nearStops returns those of the other nodes' Stops that are too near a place for the clocks to tell that they came first.
func nearStops(stops map[string]time.Time, place time.Time) map[string]time.Time {
	near := maps.Clone(stops)
	maps.DeleteFunc(near, func(_ string, stop time.Time) bool { return place.Sub(stop) > ledger.ClockSkew })
	return near
}

// justTaken returns this replica's Stops whose copies at other replicas may be in doubt against a write.
func (c *Clock) justTaken(write time.Time) (digests []ledger.Digest) {
	for _, stop := range c.ownStops {
		if age := write.Sub(stop.received); age >= 0 && age <= 2*ledger.ClockSkew {
			digests = append(digests, stop.digest)
		}
	}
	return digests
}

// Later returns the later of two places. It compares by the wall clock, as every other reader of them will.
func Later(a, b time.Time) time.Time {
	if a, b = a.Round(0), b.Round(0); b.After(a) {
		return b
	}
	return a
}
