package transport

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
	"time"

	pion "github.com/pion/sctp"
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

// udpListener shares one port among its associations. The port stays open
// until the listener is closed and the last of them has ended.
type udpListener struct {
	*backlog
	sockets []*net.UDPConn // all are read, and the first is written
	addr    Address
	local   netip.AddrPort
	opts    *Options

	mu          sync.Mutex
	established map[endpoint]*udpPeer
	opening     map[endpoint]*udpPeer // a peer that restarts is in both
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

func listenUDP(addr Address, opts *Options) (Listener, error) {
	resolved, err := net.ResolveUDPAddr("udp", addr.hostPort())
	if err != nil {
		return nil, err
	}
	network := "udp"
	if resolved.IP.To4() != nil {
		network = "udp4"
	}
	socket, err := net.ListenUDP(network, resolved)
	if err != nil {
		return nil, errors.Unwrap(err) // Listen names the address
	}
	local := socket.LocalAddr().(*net.UDPAddr).AddrPort()
	l := &udpListener{
		backlog: newBacklog(), sockets: widen(network, socket), addr: addr.withPort(local.Port()), local: local, opts: opts,
		established: map[endpoint]*udpPeer{}, opening: map[endpoint]*udpPeer{},
	}
	for _, socket := range l.sockets {
		go l.serve(socket)
	}
	return l, nil
}

func (l *udpListener) Addr() Address { return l.addr }

func (l *udpListener) Close() error {
	l.close()
	l.mu.Lock()
	opening := slices.Collect(maps.Values(l.opening))
	l.closeIfUnused()
	l.mu.Unlock()
	for _, peer := range opening {
		peer.path.abort(net.ErrClosed)
	}
	return nil
}

func (l *udpListener) closeIfUnused() {
	if l.isClosed() && len(l.established)+len(l.opening) == 0 {
		for _, socket := range l.sockets {
			_ = socket.Close()
		}
	}
}

// serve ends when the socket is closed.
func (l *udpListener) serve(socket *net.UDPConn) {
	buf, control := make([]byte, math.MaxUint16), make([]byte, controlSize)
	pace := newPacer()
	defer pace.close()
	for {
		n, controlLen, _, from, err := socket.ReadMsgUDPAddrPort(buf, control)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if in := packet(buf[:n]); err == nil && in.valid() {
			heavy := bringsWork(in)
			l.route(in, unmapped(from), control[:controlLen])
			if heavy && time.Since(arrivalTime(control[:controlLen])) < overdue {
				pace.step()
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

func (l *udpListener) route(in packet, from netip.AddrPort, control []byte) {
	key := endpoint{from, in.ports()}
	l.mu.Lock()
	peers := [...]*udpPeer{l.established[key], l.opening[key]}
	l.mu.Unlock()

	isInit := in.first().kind() == chunkInit
	if isInit {
		if in = filterInit(in); in == nil {
			return
		}
	}
	for _, peer := range peers {
		if peer != nil && peer.path.owns(in) {
			peer.deliver(in)
			return
		}
	}
	local, source := arrivalAddr(control)
	if isInit && !l.isClosed() && l.opts.admits(key.addr()) {
		l.open(&udpPeer{listener: l, key: key, local: local, source: source}, in)
	} else if answer := refusal(in); answer != nil {
		sendTo(l.sockets[0], answer, source, from)
	}
}

// open starts a handshake. Any association from the same endpoint stands until
// that is complete, so a stray INIT cannot end it.
func (l *udpListener) open(peer *udpPeer, init packet) {
	l.mu.Lock()
	superseded := l.opening[peer.key]
	if l.isClosed() || superseded == nil && len(l.opening) >= l.opts.maxHandshakes {
		l.mu.Unlock()
		return
	}
	peer.inbox = newPipe(inboxSize)
	peer.path = newPath(peer, peer.key.ports.reversed())
	peer.path.peerTag.Store(uint32(init.first().initiateTag()))
	l.opening[peer.key] = peer
	l.mu.Unlock()

	if superseded != nil {
		superseded.path.end(errHandshakeGivenUp)
	}
	peer.deliver(init)
	go l.handshake(peer)
}

func (l *udpListener) handshake(peer *udpPeer) {
	ctx, cancel := context.WithTimeout(peer.path.ctx, handshakeLimit*l.opts.timeUnit)
	defer cancel()
	stop := context.AfterFunc(ctx, func() { peer.path.end(errHandshakeGivenUp) })
	config, limit := pionConfig(peer.path, l.opts)
	association, err := pion.ServerWithOptions(config, limit)
	if !stop() || err != nil || !l.promote(peer) {
		peer.path.end(errHandshakeGivenUp)
		return
	}
	link, err := newUDPLink(peer.path, association, l.opts)
	if err != nil {
		return
	}
	startHeartbeat(link, false)
	local := l.local
	if peer.local.IsValid() {
		local = netip.AddrPortFrom(peer.local, local.Port())
	}
	l.offer(newConn(link, local, peer.key.addr(), l.opts))
}

// promote makes peer its endpoint's association, unless it has ended meanwhile.
func (l *udpListener) promote(peer *udpPeer) bool {
	l.mu.Lock()
	if l.opening[peer.key] != peer {
		l.mu.Unlock()
		return false
	}
	former := l.established[peer.key]
	l.established[peer.key] = peer
	delete(l.opening, peer.key)
	l.mu.Unlock()
	if former != nil {
		former.path.end(ErrRestarted)
	}
	return true
}

// udpPeer is the carrier of one association on a listener's port.
type udpPeer struct {
	listener *udpListener
	key      endpoint
	local    netip.Addr // the address that the peer dialled, where the system tells
	source   []byte     // the control message that sends from local
	inbox    *pipe
	path     *path
}

// deliver drops the packet if the association is too far behind.
func (p *udpPeer) deliver(in packet) {
	if !p.path.absorbsHeartbeat(in) {
		_ = p.inbox.put(message{data: bytes.Clone(in)}, false)
	}
}

func (p *udpPeer) receive(buf []byte) (int, error) {
	m, err := p.inbox.take()
	copy(buf, m.data)
	return len(m.data), err
}

func (p *udpPeer) send(out packet) error {
	sendTo(p.listener.sockets[0], out, p.source, p.key.udp)
	return nil
}

func (p *udpPeer) close() {
	p.inbox.discard()
	l := p.listener
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, peers := range [...]map[endpoint]*udpPeer{l.established, l.opening} {
		if peers[p.key] == p {
			delete(peers, p.key)
		}
	}
	l.closeIfUnused()
}
