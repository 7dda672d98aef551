package queue

import (
	"context"
	"errors"
	"log/slog"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

// Replicas talk over one plain NATS subject, which needs no leader. Each message
// names its node, and what it says. One that says anything else is ignored.
const (
	peersSubject = "cbgw.peers"
	nodeHeader   = "Cbgw-Node"
	saysHeader   = "Cbgw-Says"

	saysHere   = "here"   // four times a second
	saysBehind = "behind" // the same, while it has jobs that the stream lacks
	saysJoined = "joined" // it has just connected, and has missed what was passed on
	saysJob    = "job"    // the body is a job, as the stream stores it
	saysHeard  = "heard"  // the body is the ID of a Stop that was passed on
	saysGone   = "gone"   // it is shutting down
)

// peers passes journalled jobs to the other replicas, and takes theirs.
type peers struct {
	node    string
	backlog *backlog
	known   *known
	log     *slog.Logger

	wake        signal
	again       atomic.Bool // all that waits is to be passed on again
	forbidden   atomic.Bool
	unreachable fault
	warn        sync.Once
	roll        *roll
}

func newPeers(node string, backlog *backlog, known *known, log *slog.Logger) *peers {
	p := &peers{node: url.QueryEscape(node), backlog: backlog, known: known, log: log, wake: newSignal(), roll: newRoll()}
	p.unreachable.err = errNotYet
	return p
}

func forbidsPeers(err error) bool {
	return errors.Is(err, nats.ErrPermissionViolation) && strings.Contains(err.Error(), peersSubject)
}

// run talks over one connection until ctx ends. Alone, it only sees that NATS answers.
func (p *peers) run(ctx context.Context, conn *nats.Conn, alone bool) {
	defer p.unreachable.set(errDisconnected)
	if !alone {
		_, _ = conn.Subscribe(peersSubject, func(m *nats.Msg) { p.hear(conn, m) }) // it fails only once conn is closed
	}
	status := conn.StatusChanged(nats.CONNECTED, nats.RECONNECTING)
	pause := func() {
		select {
		case <-status:
		case <-p.wake:
		case <-time.After(watchInterval):
		case <-ctx.Done():
		}
	}
	var passed int
	var reconnects uint64
	for joined := false; ctx.Err() == nil; {
		if now := conn.Stats().Reconnects; now != reconnects {
			reconnects, joined = now, false
			p.roll.interrupt()
		}
		says := saysHere
		if !joined {
			says = saysJoined
		} else if p.backlog.waiting() > 0 {
			says = saysBehind
		}
		if p.again.Swap(false) || !joined {
			passed = 0
		}
		jobs, next := p.backlog.diverted(toPeers, passed)
		if alone || joined && p.forbidden.Load() {
			says, jobs = "", nil
		}

		err := p.send(ctx, conn, says, jobs)
		p.unreachable.set(err)
		if err != nil {
			pause()
			continue
		}
		if !joined && !alone {
			p.checkPermission(conn)
		}
		joined, passed = true, next
		p.roll.sent(jobs)
		pause()
	}
}

// send returns once the server has it all.
func (p *peers) send(ctx context.Context, conn *nats.Conn, says string, jobs []*pending) error {
	if !conn.IsConnected() {
		return errDisconnected
	}
	if says != "" {
		if err := p.say(conn, says, nil); err != nil {
			return err
		}
	}
	for _, job := range jobs {
		if err := p.say(conn, saysJob, job.data); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout-watchInterval) // so that a hung server is missed here first
	defer cancel()
	return conn.FlushWithContext(ctx)
}

func (p *peers) say(conn *nats.Conn, says string, body []byte) error {
	return conn.PublishMsg(&nats.Msg{Subject: peersSubject, Header: nats.Header{nodeHeader: {p.node}, saysHeader: {says}}, Data: body})
}

func (p *peers) leave(conn *nats.Conn) {
	if !p.forbidden.Load() {
		_ = p.say(conn, saysGone, nil) // or it is missed in time
	}
}

func (p *peers) checkPermission(conn *nats.Conn) {
	err := conn.LastError()
	if p.forbidden.Store(forbidsPeers(err)); p.forbidden.Load() {
		p.warn.Do(func() {
			p.log.Warn("let this NATS user publish and subscribe to "+peersSubject+
				": until then, jobs reach the other replicas only while the stream has a leader", "error", err)
		})
	}
}

func (p *peers) hear(conn *nats.Conn, m *nats.Msg) {
	node, says := m.Header.Get(nodeHeader), m.Header.Get(saysHeader)
	if missed := p.roll.hear(node, says, m.Data); missed || says == saysJoined {
		p.again.Store(true)
		p.wake.raise()
	}
	if says == saysJob {
		job := new(Job)
		if job.UnmarshalBinary(m.Data) != nil || job.Order.IsZero() {
			return // the stream will bring it, and tell of the fault
		}
		p.known.offer(job, 0, job.Order)
		if job.Kind == JobStop {
			_ = p.say(conn, saysHeard, job.ID[:]) // its replica answers as if it was not heard
		}
	}
}

// pass has a job passed on, and returns a function that ends the interest in who heard it.
func (p *peers) pass(job *pending) (done func()) {
	done = p.roll.call(job.job)
	p.backlog.divert(job, toPeers)
	p.wake.raise()
	return done
}

// reached reports whether the other replicas can hear of a job. For a Stop it waits until they say so.
func (p *peers) reached(ctx context.Context, job *pending, limit time.Duration) bool {
	switch {
	case p.forbidden.Load(), p.unreachable.lasted(awayAfter) != nil:
		return happens(ctx, job.stored, 0)
	case job.job.Kind != JobStop:
		return true
	default:
		return p.roll.await(job, limit)
	}
}
