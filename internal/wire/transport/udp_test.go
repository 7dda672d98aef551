package transport

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"net"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	pion "github.com/pion/sctp"
	"golang.org/x/sync/errgroup"

	"cbgw/internal/testenv"
)

func loopbackAddr(addr Address) *net.UDPAddr {
	return &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(addr.Port())}
}

func rawSocket(t *testing.T, to Address) *net.UDPConn {
	socket := must(net.DialUDP("udp4", nil, loopbackAddr(to)))(t)
	check(t, socket.SetDeadline(time.Now().Add(testenv.Patience)))
	t.Cleanup(func() { _ = socket.Close() })
	return socket
}

func readPacket(t *testing.T, socket *net.UDPConn) packet {
	t.Helper()
	buf := make([]byte, 2048)
	return buf[:must(socket.Read(buf))(t)]
}

// relay stands between a listener and its latest dialer. The listener sees one port throughout.
type relay struct {
	addr       Address
	toListener *net.UDPConn
	lossRate   atomic.Int32 // in per cent
}

func newRelay(t *testing.T, l Listener) *relay {
	front := must(net.ListenUDP("udp4", loopbackAddr(Address{})))(t)
	r := &relay{addr: anyAddress(UDP).withPort(front.LocalAddr().(*net.UDPAddr).AddrPort().Port()), toListener: rawSocket(t, l.Addr())}
	var dialer atomic.Pointer[netip.AddrPort]
	var group sync.WaitGroup
	forward := func(from *net.UDPConn, seed uint64, pass func(packet, netip.AddrPort)) {
		buf, dice := make([]byte, 2048), rand.New(rand.NewPCG(seed, 0))
		for {
			n, sender, err := from.ReadFromUDPAddrPort(buf)
			if err != nil {
				return
			}
			if dice.Int32N(100) >= r.lossRate.Load() {
				pass(buf[:n], sender)
			}
		}
	}
	group.Go(func() {
		forward(front, 1, func(p packet, sender netip.AddrPort) {
			if p.first().kind() == chunkInit {
				dialer.Store(&sender)
			}
			if sender == *dialer.Load() {
				_, _ = r.toListener.Write(p)
			}
		})
	})
	group.Go(func() {
		forward(r.toListener, 2, func(p packet, _ netip.AddrPort) { _, _ = front.WriteToUDPAddrPort(p, *dialer.Load()) })
	})
	t.Cleanup(func() {
		_, _ = front.Close(), r.toListener.Close()
		group.Wait()
	})
	return r
}

func relayedPair(t *testing.T, opts Options) (server, client Conn, r *relay, l Listener) {
	t.Parallel()
	l = listen(t, anyAddress(UDP), opts)
	r = newRelay(t, l)
	client = dial(t, r.addr, opts)
	return accept(t, l), client, r, l
}

func udpLinkOf(c Conn) *udpLink { return c.(*conn).link.(*udpLink) }

func wantLost(t *testing.T, c Conn, reason string) {
	t.Helper()
	_, err := drain(c)
	if wantError(t, err, ErrLost); !strings.Contains(err.Error(), reason) {
		t.Fatalf("got %q, want it to say %q", err, reason)
	}
}

func TestUDPRepairsLoss(t *testing.T) {
	server, client, r, _ := relayedPair(t, Options{StallTimeout: testenv.Patience})
	r.lossRate.Store(3)
	check(t, server.Send(payload(100_000)))
	expect(t, client, payload(100_000))
}

func TestUDPNoticesADeadPeer(t *testing.T) {
	const unit = 100 * time.Millisecond
	server, client, r, _ := relayedPair(t, Options{timeUnit: unit})
	time.Sleep(2 * silenceLimit * unit) // idle, but alive
	exchange(t, server, client)
	r.lossRate.Store(100)
	wantLost(t, server, "silent")
	wantLost(t, client, "silent")
}

func TestUDPGivesUpOnAnUnacknowledgedMessage(t *testing.T) {
	server, _, r, _ := relayedPair(t, Options{StallTimeout: 200 * time.Millisecond})
	r.lossRate.Store(100)
	check(t, server.Send([]byte("must not arrive late")))
	_, err := server.Receive()
	wantError(t, err, ErrStalled)
}

func TestUDPPeerReturnsFromTheSamePort(t *testing.T) {
	former, _, r, l := relayedPair(t, Options{StallTimeout: testenv.Patience})
	flood(t, former) // none of which may reach the new association
	client := dial(t, r.addr, Options{})
	server := accept(t, l)
	_, err := former.Receive()
	wantError(t, err, ErrRestarted)
	exchange(t, server, client)
	if server.RemoteAddr() != former.RemoteAddr() {
		t.Errorf("the peer moved from %v to %v", former.RemoteAddr(), server.RemoteAddr())
	}
}

func TestUDPStrayPacketsEndNothing(t *testing.T) {
	server, client, r, _ := relayedPair(t, Options{})
	path := udpLinkOf(client).path
	wrongTag := verificationTag(path.peerTag.Load() + 1)
	for _, stray := range []packet{
		newPacket(path.ports, wrongTag, chunkAbort, 0),
		newPacket(path.ports, wrongTag, chunkShutdown, 0, 0, 0, 0, 0),
		newPacket(path.ports, 0, chunkInit, 0, linuxInit[packetHeader+tlvHeader:]...),
		path.control(chunkAbort)[:packetHeader+1],
		{},
	} {
		must(r.toListener.Write(stray))(t)
	}
	exchange(t, client, server)
}

func TestUDPDialerNoticesAListenerThatForgotIt(t *testing.T) {
	t.Parallel()
	server, client := pair(t, UDP, Options{})
	udpLinkOf(server).path.end(net.ErrClosed) // as after a restart of the process
	wantLost(t, client, "aborted")
}

func TestUDPReadsEveryStream(t *testing.T) {
	t.Parallel()
	server, client := pair(t, UDP, Options{PPID: S1AP})
	send := func(id uint16) {
		stream := must(udpLinkOf(client).association.OpenStream(id, pion.PayloadProtocolIdentifier(S1AP)))(t)
		must(stream.Write(payload(2000 + int(id))))(t)
	}
	for _, id := range []uint16{1, maxStreams - 1, 0, 1} {
		send(id)
		expect(t, server, payload(2000+int(id)))
	}
	send(maxStreams)
	wantLost(t, server, "stream 16")
}

// The library's sequence numbers wrap at 32,768 unread messages.
func TestUDPHoldsBackUnreadMessages(t *testing.T) {
	t.Parallel()
	const count = 40_000
	server, client := pair(t, UDP, Options{})
	for i := range uint32(count) {
		check(t, client.Send(binary.BigEndian.AppendUint32(nil, i)))
	}
	testenv.Eventually(t, "the sender to be held back", func() bool {
		acknowledged, _ := udpLinkOf(client).progress()
		return acknowledged >= 4*udpUnreadMessages && udpLinkOf(client).association.CWND() <= udpLinkOf(client).association.MTU()
	})
	for i := range uint32(count) {
		expect(t, server, binary.BigEndian.AppendUint32(nil, i))
	}
}

func TestUDPMessageBeyondTheWindow(t *testing.T) {
	t.Parallel()
	server, client := pair(t, UDP, Options{MaxMessage: 1000, timeUnit: 100 * time.Millisecond})
	wantError(t, client.Send(payload(udpLargestSend+1)), ErrTooLarge)
	check(t, client.Send(payload(udpLargestSend)))
	wantLost(t, server, "a message of more than")
}

func handshakes(l Listener) int {
	listener := l.(*udpListener)
	listener.mu.Lock()
	defer listener.mu.Unlock()
	return len(listener.opening)
}

func TestUDPBoundsHalfOpenHandshakes(t *testing.T) {
	t.Parallel()
	const limit = 3
	l := listen(t, anyAddress(UDP), Options{maxHandshakes: limit})
	socket := rawSocket(t, l.Addr())
	for port := range uint16(10 * limit) {
		must(socket.Write(newPacket(portPair{1 + port, 1}, 0, chunkInit, 0, linuxInit[packetHeader+tlvHeader:]...)))(t)
	}
	// The listener takes packets in order, so the refusal of this one comes after the INITs.
	must(socket.Write(newPacket(portPair{1, 2}, 1, chunkShutdownAck, 0)))(t)
	for readPacket(t, socket).first().kind() != chunkShutdownComplete {
		continue
	}
	if got := handshakes(l); got != limit {
		t.Errorf("%d handshakes are open, want %d", got, limit)
	}
}

func TestUDPHalfOpenHandshakesExpire(t *testing.T) {
	t.Parallel()
	l := listen(t, anyAddress(UDP), Options{timeUnit: 50 * time.Millisecond})
	socket := rawSocket(t, l.Addr())
	must(socket.Write(linuxInit))(t)
	if got := readPacket(t, socket).first().kind(); got != chunkInitAck {
		t.Fatalf("got chunk type %d, want INIT ACK", got)
	}
	testenv.Eventually(t, "the handshake to expire", func() bool { return handshakes(l) == 0 })
}

func TestUDPKeepsNothingOfAStranger(t *testing.T) {
	t.Parallel()
	l := listen(t, anyAddress(UDP), Options{Admit: func(netip.AddrPort) bool { return false }})
	socket := rawSocket(t, l.Addr())
	must(socket.Write(linuxInit))(t)
	if got := readPacket(t, socket).first().kind(); got != chunkAbort || handshakes(l) != 0 {
		t.Errorf("got chunk type %d and %d handshakes, want ABORT and none", got, handshakes(l))
	}
}

func TestUDPDialHonoursItsContext(t *testing.T) {
	t.Parallel()
	r := newRelay(t, listen(t, anyAddress(UDP), Options{}))
	r.lossRate.Store(100)
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	_, err := Dial(ctx, r.addr, Options{})
	wantError(t, err, context.DeadlineExceeded)
}

// crowd connects that many peers all at once, and returns both ends.
func crowd(t testing.TB, network Network, size int, opts Options) (servers, clients []Conn) {
	l := listen(t, anyAddress(network), opts)
	clients = make([]Conn, size)
	t.Cleanup(func() {
		for _, c := range append(servers, clients...) {
			if c != nil {
				c.Abort()
			}
		}
	})
	var group errgroup.Group
	for i := range clients {
		group.Go(func() (err error) {
			clients[i], err = Dial(t.Context(), l.Addr(), opts)
			return err
		})
	}
	check(t, group.Wait())
	for range size {
		servers = append(servers, must(l.Accept())(t))
	}
	return servers, clients
}

// echoAll has every client answer one message from its server.
func echoAll(t testing.TB, servers, clients []Conn) {
	var group errgroup.Group
	for _, c := range clients {
		group.Go(func() error {
			msg, err := c.Receive()
			if err != nil {
				return err
			}
			return c.Send(msg)
		})
	}
	msg := payload(382)
	for _, c := range servers {
		check(t, c.Send(msg))
	}
	check(t, group.Wait())
	for _, c := range servers {
		expect(t, c, msg)
	}
}

func TestUDPStorm(t *testing.T) {
	servers, clients := crowd(t, UDP, 500, Options{maxHandshakes: 100, StallTimeout: testenv.Patience})
	echoAll(t, servers, clients)
}
