package peers

import (
	"maps"
	"slices"
	"time"

	"cbgw/queue"
)

const (
	// MaxSilence is how long a replica may be silent, or behind, while the stream works before nothing waits for it.
	MaxSilence = 3 * time.Second
	// A replica has missed its turn to speak once it has been silent for so many heartbeats.
	missedBeats = 4
)

// roster is the other replicas that are running, as far as this one knows.
type roster struct {
	nodes map[string]*peer
	// complete is set once the stream has worked for long enough that nodes lacks nobody.
	complete bool
	// resumed is when the stream came back into reach. It is zero while the stream is out of reach.
	resumed time.Time
	// lastBeat is when this replica sent the latest heartbeat that NATS took. It is zero after one that failed.
	// While it is old, a replica may have started without this one's hearing of it.
	lastBeat time.Time
}

type peer struct {
	spoke time.Time
	here  time.Time // when it first said, since the stream came back, that it holds no job back
}

func silentSince(spoke time.Time) bool { return time.Since(spoke) > missedBeats*queue.WatchInterval }

func (p *Peers) noteBeat(sent time.Time, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.roster.lastBeat = sent; err != nil {
		p.roster.lastBeat = time.Time{}
	}
}

// hear notes a message, and reports whether its node had been out of earshot.
func (r *roster) hear(m queue.PeerMessage) (missed bool) {
	if m.Says == queue.SaysGone {
		delete(r.nodes, m.Node)
		return false
	}
	p := r.nodes[m.Node]
	if p == nil {
		p = &peer{}
		r.nodes[m.Node] = p
	}
	missed, p.spoke = silentSince(p.spoke), time.Now()
	if m.Says == queue.SaysHere && p.here.IsZero() {
		p.here = p.spoke
	}
	return missed
}

// ExpectJournals notes that jobs may be waiting in other replicas' journals, as they are after an outage.
func (p *Peers) ExpectJournals() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.roster.resumed = time.Time{}
	for _, other := range p.roster.nodes {
		other.here = time.Time{}
	}
}

// JournalsEmptied reports whether the other replicas had put all their jobs in the stream by the time that it
// was asked for its head. Until then a Stop may wait in a journal, and its warning must not be replayed.
// Call it only while the stream works.
func (p *Peers) JournalsEmptied(asked time.Time) bool {
	if p.options.Alone {
		return true
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	r := &p.roster
	if r.resumed.IsZero() {
		r.resumed = time.Now()
	}
	since := time.Since(r.resumed)
	if since < 2*queue.WatchInterval { // a replica that is not on the roster yet needs time to speak
		return false
	}
	for _, other := range r.nodes {
		if since < MaxSilence && (other.here.IsZero() || other.here.After(asked)) {
			return false
		}
	}
	// Only now is silence a sign that a replica is gone, and not that NATS is.
	maps.DeleteFunc(r.nodes, func(_ string, other *peer) bool { return time.Since(other.spoke) > MaxSilence })
	r.complete = true
	return true
}

// Vouch reports whether another replica has found that the stream has not gone back, or has said what it lost.
func (p *Peers) Vouch() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.ContainsFunc(slices.Collect(maps.Values(p.roster.nodes)), func(other *peer) bool { return !other.here.IsZero() })
}

// Reach is how far a job that was passed on has got.
type Reach struct {
	// Some is set if another replica has the job. All is set if every one that is running has, or there is none.
	Some, All bool
	// Lacking are the running replicas that have not said that they have it. Awaited is set while one can be expected to.
	Lacking []string
	Awaited bool
}

// Reach tells how far a job has got that some nodes have said they heard.
func (p *Peers) Reach(heardBy []string) Reach {
	if p.options.Alone {
		return Reach{All: true}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	audible := !silentSince(p.roster.lastBeat)
	reach := Reach{Some: len(heardBy) > 0}
	reach.All = reach.Some || audible && p.roster.complete
	for node, other := range p.roster.nodes {
		if !slices.Contains(heardBy, node) {
			reach.All, reach.Lacking = false, append(reach.Lacking, node)
			reach.Awaited = reach.Awaited || audible && !silentSince(other.spoke)
		}
	}
	return reach
}
