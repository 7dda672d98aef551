package udp

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"math"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	pion "github.com/pion/sctp"

	"cbgw/internal/wire/transport/link"
)

const (
	// listenerBuffer holds an answer and a SACK from each of 10,000 peers, as the kernel counts them.
	listenerBuffer = 16 << 20
	// inboxSize is how many octets of packets may wait for one association.
	inboxSize = 1 << 20
	// The library keeps state from the INIT on, so handshakes are bounded in
	// number and time. A peer whose INIT finds no room sends it again.
	maxHandshakes = 2048
	// overdue is the wait in the kernel past which packets are not paced. Their senders
	// will soon repeat them, and the acknowledgements behind them keep peers alive.
	overdue = 500 * time.Millisecond
)

var errHandshakeGivenUp = errors.New("the handshake was given up")

// Listener shares one port among its associations. The port stays open
// until the listener is closed and the last of them has ended.
type Listener struct {
	accepted func(*Link)
	sockets  []*net.UDPConn // all are read, and the first is written
	local    netip.AddrPort
	opts     *Options

	closed atomic.Bool

	mu          sync.Mutex
	established map[endpoint]*peer
	opening     map[endpoint]*peer // a peer that restarts is in both
}

// endpoint includes the SCTP ports, since a kernel sends all its associations from one UDP port.
type endpoint struct {
	udp   netip.AddrPort
	ports portPair
}

// addr gives the port that tells this association from others of its host.
func (e endpoint) addr() netip.AddrPort {
	port := e.ports.from
	if port == pionPort {
		port = e.udp.Port()
	}
	return netip.AddrPortFrom(e.udp.Addr().WithZone(""), port) // no prefix contains an address with a zone
}

// Listen binds a port, and calls accepted with each association that is established.
func Listen(hostPort string, opts Options, accepted func(*Link)) (*Listener, error) {
	resolved, err := net.ResolveUDPAddr("udp", hostPort)
	if err != nil {
		return nil, err
	}
	network := "udp"
	if resolved.IP.To4() != nil {
		network = "udp4"
	}
	socket, err := net.ListenUDP(network, resolved)
	if err != nil {
		return nil, errors.Unwrap(err) // the caller names the address
	}
	local := socket.LocalAddr().(*net.UDPAddr).AddrPort()
	l := &Listener{
		accepted: accepted, sockets: widen(network, socket), local: local, opts: opts.withDefaults(),
		established: map[endpoint]*peer{}, opening: map[endpoint]*peer{},
	}
	for _, socket := range l.sockets {
		go l.serve(socket)
	}
	return l, nil
}

// Addr is the address as bound.
func (l *Listener) Addr() netip.AddrPort { return l.local }

// Close stops accepting. Associations that are established stay up.
func (l *Listener) Close() {
	l.closed.Store(true)
	l.mu.Lock()
	opening := slices.Collect(maps.Values(l.opening))
	l.closeIfUnused()
	l.mu.Unlock()
	for _, p := range opening {
		p.path.abort(net.ErrClosed)
	}
}

func (l *Listener) closeIfUnused() {
	if l.closed.Load() && len(l.established)+len(l.opening) == 0 {
		for _, socket := range l.sockets {
			_ = socket.Close()
		}
	}
}

// serve ends when the socket is closed.
func (l *Listener) serve(socket *net.UDPConn) {
	buf, control := make([]byte, math.MaxUint16), make([]byte, controlSize)
	pace := link.NewPacer()
	defer pace.Close()
	for {
		n, controlLen, _, from, err := socket.ReadMsgUDPAddrPort(buf, control)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if in := packet(buf[:n]); err == nil && in.valid() {
			heavy := bringsWork(in)
			l.route(in, netip.AddrPortFrom(from.Addr().Unmap(), from.Port()), control[:controlLen])
			if heavy && time.Since(arrivalTime(control[:controlLen])) < overdue {
				pace.Step()
			}
		}
	}
}

// bringsWork reports whether a packet holds a message or a step of a handshake.
func bringsWork(in packet) bool {
	for c := range in.chunks() {
		if kind := c.kind(); kind == chunkData || kind == chunkInit || kind == chunkCookieEcho {
			return true
		}
	}
	return false
}

func (l *Listener) route(in packet, from netip.AddrPort, control []byte) {
	key := endpoint{from, in.ports()}
	l.mu.Lock()
	peers := [...]*peer{l.established[key], l.opening[key]}
	l.mu.Unlock()

	isInit := in.first().kind() == chunkInit
	if isInit {
		if in = filterInit(in); in == nil {
			return
		}
	}
	for _, p := range peers {
		if p != nil && p.path.owns(in) {
			p.deliver(in)
			return
		}
	}
	local, source := arrivalAddr(control)
	if isInit && !l.closed.Load() && l.opts.Admit(key.addr()) {
		l.open(&peer{listener: l, key: key, local: local, source: source}, in)
	} else if answer := refusal(in); answer != nil {
		sendTo(l.sockets[0], answer, source, from)
	}
}

// open starts a handshake. Any association from the same endpoint stands until
// that is complete, so a stray INIT cannot end it.
func (l *Listener) open(p *peer, init packet) {
	l.mu.Lock()
	superseded := l.opening[p.key]
	if l.closed.Load() || superseded == nil && len(l.opening) >= l.opts.maxHandshakes {
		l.mu.Unlock()
		return
	}
	p.inbox = link.NewPipe(inboxSize)
	p.path = newPath(p, p.key.ports.reversed())
	p.path.peerTag.Store(uint32(init.first().initiateTag()))
	l.opening[p.key] = p
	l.mu.Unlock()

	if superseded != nil {
		superseded.path.end(errHandshakeGivenUp)
	}
	p.deliver(init)
	go l.handshake(p)
}

func (l *Listener) handshake(p *peer) {
	ctx, cancel := context.WithTimeout(p.path.ctx, handshakeLimit*l.opts.TimeUnit)
	defer cancel()
	stop := context.AfterFunc(ctx, func() { p.path.end(errHandshakeGivenUp) })
	config, limit := pionConfig(p.path, l.opts)
	association, err := pion.ServerWithOptions(config, limit)
	if !stop() || err != nil || !l.promote(p) {
		p.path.end(errHandshakeGivenUp)
		return
	}
	established, err := newLink(p.path, association, l.opts)
	if err != nil {
		return
	}
	startHeartbeat(established, false)
	established.Local, established.Remote = l.local, p.key.addr()
	if p.local.IsValid() {
		established.Local = netip.AddrPortFrom(p.local, l.local.Port())
	}
	l.accepted(established)
}

// promote makes peer its endpoint's association, unless it has ended meanwhile.
func (l *Listener) promote(p *peer) bool {
	l.mu.Lock()
	if l.opening[p.key] != p {
		l.mu.Unlock()
		return false
	}
	former := l.established[p.key]
	l.established[p.key] = p
	delete(l.opening, p.key)
	l.mu.Unlock()
	if former != nil {
		former.path.end(link.ErrRestarted)
	}
	return true
}

// peer is the carrier of one association on a listener's port.
type peer struct {
	listener *Listener
	key      endpoint
	local    netip.Addr // the address that the peer dialled, where the system tells
	source   []byte     // the control message that sends from local
	inbox    *link.Pipe
	path     *path
}

// deliver drops the packet if the association is too far behind.
func (p *peer) deliver(in packet) {
	if !p.path.absorbsHeartbeat(in) {
		_ = p.inbox.Put(link.Message{Data: bytes.Clone(in)}, false)
	}
}

func (p *peer) receive(buf []byte) (int, error) {
	m, err := p.inbox.Take()
	copy(buf, m.Data)
	return len(m.Data), err
}

func (p *peer) send(out packet) error {
	sendTo(p.listener.sockets[0], out, p.source, p.key.udp)
	return nil
}

func (p *peer) close() {
	p.inbox.Discard()
	l := p.listener
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, peers := range [...]map[endpoint]*peer{l.established, l.opening} {
		if peers[p.key] == p {
			delete(peers, p.key)
		}
	}
	l.closeIfUnused()
}
