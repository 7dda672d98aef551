// Package peers is how a replica talks to the others: over plain NATS, which
// works while the stream has no leader.
//
// A replica passes each of its jobs on at once, and the others say that they have
// heard it. Heartbeats tell each replica which others are running, and whether any
// still has jobs that the stream lacks. NATS drops what a replica is not there to
// hear, so one that joins or has been silent is passed all of those jobs again.
package peers

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/queue/internal/fault"
)

// Bus carries messages between the replicas. A [queue.Client] is one.
type Bus interface {
	Listen(hear func(queue.PeerMessage))
	Say(queue.PeerMessage) error
	Ping(context.Context) (reconnects uint64, _ error)
}

// Options says who is talking, and on what.
type Options struct {
	Node string
	// Alone says that there can be no other replica, so nothing is said.
	Alone bool
	Bus   Bus
	// Heartbeat returns what the replica has to say of itself now.
	Heartbeat func() queue.PeerMessage
	// Unstored returns the jobs that the stream is not known to have.
	Unstored func() [][]byte
	// Hear is given each message of the other replicas.
	Hear func(queue.PeerMessage)
}

// Peers is safe for concurrent use.
type Peers struct {
	options     Options
	unreachable fault.Latest // NATS itself
	queued      wait.Signal
	missed      wait.Signal // some replica may have missed jobs

	mu       sync.Mutex
	roster   roster
	outgoing []queue.PeerMessage
}

// New starts to listen to the other replicas.
func New(options Options) *Peers {
	p := &Peers{options: options, queued: wait.NewSignal(), missed: wait.NewSignal(), roster: roster{nodes: map[string]*peer{}}}
	if !options.Alone {
		options.Bus.Listen(p.hear)
	}
	return p
}

func (p *Peers) hear(m queue.PeerMessage) {
	p.options.Hear(m) // first, so that a replica's losses are known before it vouches for the stream
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.roster.hear(m) || m.Says == queue.SaysJoined {
		p.missed.Raise()
	}
}

// Say sends a message soon, and never waits. Messages keep their order, and are dropped while NATS is away.
func (p *Peers) Say(says queue.Statement, body []byte) {
	if p.options.Alone {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.outgoing = append(p.outgoing, queue.PeerMessage{Node: p.options.Node, Says: says, Body: body})
	p.queued.Raise()
}

// Away reports whether NATS itself, and not only JetStream, is out of reach. A move to another server is too short to count.
func (p *Peers) Away() bool { return p.unreachable.Lasted(queue.WatchInterval) != nil }

// Run talks until ctx ends, and then says that the replica has gone.
func (p *Peers) Run(ctx context.Context) {
	var beating sync.WaitGroup
	beating.Go(func() { p.beat(ctx) })
	for p.queued.Wait(ctx) {
		p.send()
	}
	beating.Wait()
	p.Say(queue.SaysGone, nil)
	p.send()
}

func (p *Peers) send() {
	p.mu.Lock()
	outgoing := p.outgoing
	p.outgoing = nil
	p.mu.Unlock()
	for _, m := range outgoing {
		_ = p.options.Bus.Say(m) // the heartbeat finds the fault too, and has the jobs passed on again
	}
}

// beat sends the heartbeats, which also show whether NATS answers.
func (p *Peers) beat(ctx context.Context) {
	var joined, passAgain bool
	var reconnects uint64
	for ctx.Err() == nil {
		refused := p.announce(joined)
		if passAgain || !joined && refused == nil {
			for _, job := range p.options.Unstored() {
				p.Say(queue.SaysJob, job)
			}
		}
		began := time.Now()
		now, err := p.options.Bus.Ping(ctx)
		p.unreachable.Set(err)
		p.noteBeat(began, cmp.Or(err, refused))
		said := refused == nil || errors.Is(refused, queue.ErrPeersForbidden)
		// A server that hung has still had what was said. Only a new connection has missed it.
		if joined = joined || said && err == nil; err == nil && now != reconnects {
			joined, reconnects = false, now
			p.ExpectJournals()
			continue
		}

		select {
		case <-p.missed:
			passAgain = true
		case <-time.After(queue.WatchInterval):
			passAgain = false
		case <-ctx.Done():
		}
	}
}

func (p *Peers) announce(joined bool) error {
	if p.options.Alone {
		return nil
	}
	m := p.options.Heartbeat()
	if m.Node = p.options.Node; !joined {
		m.Says = queue.SaysJoined
	}
	return p.options.Bus.Say(m)
}
