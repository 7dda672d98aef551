package udp

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/wire/transport/link"
)

// These are in seconds, or in the shorter TimeUnit that a test sets.
const (
	handshakeLimit   = 10 // from an INIT to its COOKIE ECHO
	listenerInterval = 10 // between a listener's looks at a peer
	dialerInterval   = 8  // at most, between a dialer's heartbeats
	silentInterval   = 2  // at most, between heartbeats to a silent peer
	silenceLimit     = 20 // from the look that last found the peer alive
)

// dialed counts this process's outgoing UDP associations.
var dialed atomic.Int64

// silentProbes keeps an overloaded process, to which every peer seems silent,
// from burying itself in heartbeats.
var silentProbes = rate.NewLimiter(500, 500)

// heartbeat notices a dead peer, which pion/sctp never does: it sends no
// heartbeats and retransmits for ever.
//
// A dialer always probes, since its probe draws an ICMP error or an ABORT as
// soon as the listener's process is gone. A listener probes only a silent peer.
// Silence is counted in ticks, so a process that was frozen blames no peer.
type heartbeat struct {
	link   *Link
	dialer bool

	mu      sync.Mutex
	timer   *time.Timer
	waited  time.Duration
	silence time.Duration
	jammed  bool
}

func startHeartbeat(l *Link, dialer bool) {
	h := &heartbeat{link: l, dialer: dialer}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.waited = rand.N(h.interval()) // spreads associations that began together
	h.timer = time.AfterFunc(h.waited, h.tick)
	context.AfterFunc(l.path.ctx, func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.timer.Stop()
	})
}

func (h *heartbeat) interval() time.Duration {
	units := int64(listenerInterval)
	if h.dialer {
		units = min(1+dialed.Load()/1000, dialerInterval) // about 1,000 probes a second in all
	}
	if h.silence > 0 {
		units = min(units, silentInterval)
	}
	return time.Duration(units) * h.link.opts.TimeUnit
}

func (h *heartbeat) tick() {
	h.mu.Lock()
	defer h.mu.Unlock()
	p, opts := h.link.path, h.link.opts
	if p.ctx.Err() != nil {
		return
	}
	if h.silence += h.waited; p.heard.Swap(false) {
		h.silence = 0
	}
	// A full window that holds no whole message can never open.
	wasJammed := h.jammed
	h.jammed = p.windowClosed.Load() && h.link.waiting.Load()
	switch {
	case h.silence >= silenceLimit*opts.TimeUnit:
		p.abort(fmt.Errorf("%w: the peer has been silent for %v", link.ErrLost, h.silence.Round(time.Second)))
		return
	case h.jammed && wasJammed:
		p.abort(fmt.Errorf("%w: the peer is sending a message of more than %d octets", link.ErrLost, opts.MaxMessage+windowSlack))
		return
	}
	h.waited = h.interval()
	h.timer.Reset(h.waited)
	switch _, outstanding := h.link.Progress(); {
	case outstanding: // retransmissions are probes enough
	case h.silence > 0 && !silentProbes.Allow():
		h.waited = 0 // a peer that was not asked is not blamed
	case h.silence > 0 || h.dialer:
		p.probe()
	}
}

// probe sends a HEARTBEAT. Any packet will do for an answer, so its information is blank.
func (p *path) probe() {
	p.send(p.control(chunkHeartbeat, 0, paramHeartbeatInfo, 0, tlvHeader+4, 0, 0, 0, 0))
}

// absorbsHeartbeat deals with a packet that is a lone HEARTBEAT or its answer.
// These are all the traffic of an idle association, and need not wake the library.
func (p *path) absorbsHeartbeat(in packet) bool {
	c, rest := cutTLV(in[packetHeader:])
	kind := chunk(c).kind()
	if len(rest) > 0 || (kind != chunkHeartbeat && kind != chunkHeartbeatAck) {
		return false
	}
	p.heard.Store(true)
	if kind == chunkHeartbeat {
		p.send(p.control(chunkHeartbeatAck, c[tlvHeader:]...))
	}
	return true
}
