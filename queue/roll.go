package queue

import (
	"maps"
	"sync"
	"time"
)

const (
	// peerPatience is how long a replica may be silent, or behind, while the stream works before nothing waits for it.
	peerPatience = 3 * time.Second
	// regroupTime is how long the other replicas may take to speak, once NATS is back.
	regroupTime = 500 * time.Millisecond
)

// roll is the other replicas that are running, and what they have said.
type roll struct {
	mu      sync.Mutex
	nodes   map[string]*peer
	settled bool // the stream has worked, so nodes lacks nobody

	interrupted bool      // the stream, or NATS, has been out of reach
	resumed     time.Time // when the last interruption ended

	stops   map[ID]*hearing
	unheard time.Time // when a Stop last waited in vain
	changed change
}

type peer struct {
	spoke time.Time
	level time.Time // when it first said, since resumed, that the stream has all its jobs
}

// hearing is who has had a Stop.
type hearing struct {
	server bool
	nodes  map[string]bool
}

func newRoll() *roll { return &roll{nodes: map[string]*peer{}, stops: map[ID]*hearing{}} }

func (r *roll) update(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
	r.changed.announce()
}

// hear notes a message, and reports whether its node has been out of earshot.
func (r *roll) hear(node, says string, body []byte) (missed bool) {
	r.update(func() {
		if r.nodes[node] == nil {
			r.nodes[node] = &peer{}
		}
		p, now := r.nodes[node], time.Now()
		missed, p.spoke = now.Sub(p.spoke) > attemptTimeout, now
		switch {
		case says == saysGone:
			delete(r.nodes, node)
		case says == saysHere && p.level.IsZero():
			p.level = now
		case says == saysHeard && len(body) == len(ID{}) && r.stops[ID(body)] != nil:
			r.stops[ID(body)].nodes[node] = true
		}
	})
	return missed
}

func (r *roll) interrupt() { r.update(func() { r.interrupted = true }) }

// vouches reports whether what the stream held at an instant is all that there is to know. Just after an
// interruption it is not: a Stop may wait in another replica's journal, and its warning must not be replayed.
func (r *roll) vouches(asked time.Time) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.interrupted {
		r.interrupted, r.resumed = false, time.Now()
		for _, p := range r.nodes {
			p.level = time.Time{}
		}
	}
	since := time.Since(r.resumed)
	if since < regroupTime {
		return false
	}
	for _, p := range r.nodes {
		if since < peerPatience && (p.level.IsZero() || p.level.After(asked)) {
			return false
		}
	}
	// Only now is silence a sign that a replica is gone, and not cut off.
	maps.DeleteFunc(r.nodes, func(_ string, p *peer) bool { return time.Since(p.spoke) > peerPatience })
	r.settled = true
	return true
}

// call starts to note who hears of a Stop, until done is called.
func (r *roll) call(job *Job) (done func()) {
	if job.Kind != JobStop {
		return func() {}
	}
	r.update(func() { r.stops[job.ID] = &hearing{nodes: map[string]bool{}} })
	return func() { r.update(func() { delete(r.stops, job.ID) }) }
}

// sent notes that the NATS server has had the jobs.
func (r *roll) sent(jobs []*pending) {
	r.update(func() {
		for _, p := range jobs {
			if stop := r.stops[p.job.ID]; stop != nil {
				stop.server = true
			}
		}
	})
}

// await reports whether the stream, or every other replica, has a Stop within the limit.
func (r *roll) await(stop *pending, limit time.Duration) bool {
	r.update(func() {
		if time.Since(r.unheard) < attemptTimeout { // so that a burst of Stops does not wait in full each
			limit = min(limit, retryPause)
		}
	})
	for late := time.After(limit); ; {
		r.mu.Lock()
		heard, changed := r.heardByAll(r.stops[stop.job.ID]), r.changed.awaited()
		r.mu.Unlock()
		if heard {
			return true
		}
		select {
		case <-changed:
		case <-stop.stored:
			return true
		case <-late:
			r.update(func() { r.unheard = time.Now() })
			return false
		}
	}
}

func (r *roll) heardByAll(stop *hearing) bool {
	for node := range r.nodes {
		if !stop.nodes[node] {
			return false
		}
	}
	return stop.server && (r.settled || len(stop.nodes) > 0)
}
