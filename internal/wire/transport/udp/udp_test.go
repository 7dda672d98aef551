package udp

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	pion "github.com/pion/sctp"
	"golang.org/x/sync/errgroup"

	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport/link"
)

func rawSocket(t *testing.T, to netip.AddrPort) *net.UDPConn {
	socket := must(net.DialUDP("udp4", nil, net.UDPAddrFromAddrPort(to)))(t)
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
	addr            netip.AddrPort
	toListener      *net.UDPConn
	lossRate        atomic.Int32 // in per cent
	emptyHeartbeats atomic.Int32 // from the listener
}

func newRelay(t *testing.T, l *acceptor) *relay {
	front := must(net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))(t)
	r := &relay{addr: front.LocalAddr().(*net.UDPAddr).AddrPort(), toListener: rawSocket(t, l.Addr())}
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
		forward(r.toListener, 2, func(p packet, _ netip.AddrPort) {
			for c := range p.chunks() {
				if c.kind() == chunkHeartbeat && len(c) == tlvHeader {
					r.emptyHeartbeats.Add(1)
				}
			}
			_, _ = front.WriteToUDPAddrPort(p, *dialer.Load())
		})
	})
	t.Cleanup(func() {
		_, _ = front.Close(), r.toListener.Close()
		group.Wait()
	})
	return r
}

func relayedPair(t *testing.T, opts Options) (server, client *Link, r *relay, l *acceptor) {
	t.Parallel()
	l = listen(t, opts)
	r = newRelay(t, l)
	client = dial(t, r.addr, opts)
	return accept(t, l), client, r, l
}

func TestRepairsLoss(t *testing.T) {
	server, client, r, _ := relayedPair(t, Options{})
	r.lossRate.Store(3)
	check(t, server.WriteWhenRoom(payload(100_000)))
	expect(t, client, payload(100_000))
}

func TestNoticesADeadPeer(t *testing.T) {
	const unit = 100 * time.Millisecond
	server, client, r, _ := relayedPair(t, Options{TimeUnit: unit})
	time.Sleep(2 * silenceLimit * unit) // idle, but alive
	exchange(t, server, client)
	r.lossRate.Store(100)
	wantLost(t, server, "silent")
	wantLost(t, client, "silent")
}

// Package transport ends an association whose progress stands still.
func TestALostMessageStaysOutstanding(t *testing.T) {
	server, client, r, _ := relayedPair(t, Options{})
	r.lossRate.Store(100)
	check(t, server.Write(payload(10)))
	if acknowledged, outstanding := server.Progress(); acknowledged != 0 || !outstanding {
		t.Errorf("%d octets are acknowledged, and outstanding is %v", acknowledged, outstanding)
	}
	r.lossRate.Store(0)
	expect(t, client, payload(10))
	testenv.Eventually(t, "the acknowledgement", func() bool {
		acknowledged, outstanding := server.Progress()
		return acknowledged == 10 && !outstanding
	})
}

func TestNoEmptyHeartbeatIsSent(t *testing.T) {
	server, client, r, _ := relayedPair(t, Options{})
	server.association.ActiveHeartbeat()
	exchange(t, server, client)
	if n := r.emptyHeartbeats.Load(); n > 0 {
		t.Errorf("%d were sent", n)
	}
}

func TestPeerReturnsFromTheSamePort(t *testing.T) {
	former, _, r, l := relayedPair(t, Options{})
	for former.Write(payload(32<<10)) == nil { // none of which may reach the new association
		continue
	}
	client := dial(t, r.addr, Options{})
	server := accept(t, l)
	_, err := former.Read()
	wantError(t, err, link.ErrRestarted)
	exchange(t, server, client)
	if server.Remote != former.Remote {
		t.Errorf("the peer moved from %v to %v", former.Remote, server.Remote)
	}
}

func TestStrayPacketsEndNothing(t *testing.T) {
	server, client, r, _ := relayedPair(t, Options{})
	path := client.path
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

func TestDialerNoticesAListenerThatForgotIt(t *testing.T) {
	t.Parallel()
	server, client := pair(t, Options{})
	server.path.end(net.ErrClosed) // as after a restart of the process
	wantLost(t, client, "aborted")
}

func TestReadsEveryStream(t *testing.T) {
	t.Parallel()
	server, client := pair(t, Options{})
	send := func(id uint16) {
		stream := must(client.association.OpenStream(id, pion.PayloadProtocolIdentifier(0)))(t)
		must(stream.Write(payload(2000 + int(id))))(t)
	}
	for _, id := range []uint16{1, link.MaxStreams - 1, 0, 1} {
		send(id)
		expect(t, server, payload(2000+int(id)))
	}
	send(link.MaxStreams)
	wantLost(t, server, "stream 16")
}

// The library's sequence numbers wrap at 32,768 unread messages.
func TestHoldsBackUnreadMessages(t *testing.T) {
	t.Parallel()
	const count = 40_000
	server, client := pair(t, Options{})
	for i := range uint32(count) {
		check(t, client.WriteWhenRoom(binary.BigEndian.AppendUint32(nil, i)))
	}
	testenv.Eventually(t, "the sender to be held back", func() bool {
		acknowledged, _ := client.Progress()
		return acknowledged >= 4*unreadMessages && client.association.CWND() <= client.association.MTU()
	})
	for i := range uint32(count) {
		expect(t, server, binary.BigEndian.AppendUint32(nil, i))
	}
}

func TestMessageBeyondTheWindow(t *testing.T) {
	t.Parallel()
	server, client := pair(t, Options{MaxMessage: 1000, TimeUnit: 100 * time.Millisecond})
	wantError(t, client.Fit(largestSend+1), link.ErrTooLarge)
	check(t, client.WriteWhenRoom(payload(largestSend)))
	wantLost(t, server, "a message of more than")
}

func handshakes(l *acceptor) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.opening)
}

func TestBoundsHalfOpenHandshakes(t *testing.T) {
	t.Parallel()
	const limit = 3
	l := listen(t, Options{maxHandshakes: limit})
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

func TestHalfOpenHandshakesExpire(t *testing.T) {
	t.Parallel()
	l := listen(t, Options{TimeUnit: 50 * time.Millisecond})
	socket := rawSocket(t, l.Addr())
	must(socket.Write(linuxInit))(t)
	if got := readPacket(t, socket).first().kind(); got != chunkInitAck {
		t.Fatalf("got chunk type %d, want INIT ACK", got)
	}
	testenv.Eventually(t, "the handshake to expire", func() bool { return handshakes(l) == 0 })
}

func TestKeepsNothingOfAStranger(t *testing.T) {
	t.Parallel()
	l := listen(t, Options{Admit: func(netip.AddrPort) bool { return false }})
	socket := rawSocket(t, l.Addr())
	must(socket.Write(linuxInit))(t)
	if got := readPacket(t, socket).first().kind(); got != chunkAbort || handshakes(l) != 0 {
		t.Errorf("got chunk type %d and %d handshakes, want ABORT and none", got, handshakes(l))
	}
}

func TestDialHonoursItsContext(t *testing.T) {
	t.Parallel()
	r := newRelay(t, listen(t, Options{}))
	r.lossRate.Store(100)
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	_, err := Dial(ctx, r.addr.String(), Options{})
	wantError(t, err, context.DeadlineExceeded)
}

func TestStorm(t *testing.T) {
	const peers = 500
	l := listen(t, Options{maxHandshakes: 100})
	var group errgroup.Group
	for range peers {
		group.Go(func() error {
			client, err := Dial(t.Context(), l.Addr().String(), complete(Options{}))
			if err != nil {
				return err
			}
			return own(t, client).Write(payload(382))
		})
	}
	check(t, group.Wait())
	for range peers {
		expect(t, accept(t, l), payload(382))
	}
}
