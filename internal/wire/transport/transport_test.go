package transport

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"cbgw/internal/testenv"
)

func TestMemory(t *testing.T) { runSuite(t, Memory) }
func TestUDP(t *testing.T)    { runSuite(t, UDP) }

// runSuite holds a network to the contract of Conn and Listener.
func runSuite(t *testing.T, network Network) {
	tests := map[string]func(*testing.T, Network){
		"messages keep their bounds":         testMessageBounds,
		"concurrent senders keep order":      testConcurrentSenders,
		"an oversized message is skipped":    testOversized,
		"payload protocol identifiers":       testPPIDs,
		"close delivers what was sent":       testClose,
		"both ends close at once":            testSimultaneousClose,
		"close gives up on a stalled peer":   testCloseStalled,
		"abort discards":                     testAbort,
		"a full queue drops the peer":        testFullQueue,
		"a stalled peer is dropped":          testStall,
		"the queue drains and goes":          testQueueDrains,
		"admit":                              testAdmit,
		"a message has a time of receipt":    testReceived,
		"tap":                                testTap,
		"associations outlive the listener":  testListenerClose,
		"an address is bound once at a time": testBindTwice,
	}
	if network != Memory {
		maps.Copy(tests, socketTests)
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, network)
		})
	}
}

var memoryNames atomic.Uint32

func anyAddress(network Network) Address {
	if network == Memory {
		return Address{network: Memory, hosts: fmt.Sprint("test-", memoryNames.Add(1))}
	}
	return Address{network: network, hosts: "127.0.0.1"}
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		check(t, err)
		return value
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got error %v, want %v", got, want)
	}
}

func listen(t testing.TB, addr Address, opts Options) Listener {
	t.Helper()
	l := must(Listen(addr, opts))(t)
	t.Cleanup(func() { check(t, l.Close()) })
	return l
}

// own aborts c when the test ends, or sooner if the test hangs on it.
func own(t testing.TB, c Conn) Conn {
	timer := time.AfterFunc(testenv.Patience, c.Abort)
	t.Cleanup(func() {
		timer.Stop()
		c.Abort()
	})
	return c
}

func dial(t testing.TB, addr Address, opts Options) Conn {
	t.Helper()
	return own(t, must(Dial(t.Context(), addr, opts))(t))
}

func accept(t testing.TB, l Listener) Conn {
	t.Helper()
	defer time.AfterFunc(testenv.Patience, func() { _ = l.Close() }).Stop()
	return own(t, must(l.Accept())(t))
}

// pair connects two ends. The options are the accepting end's.
func pair(t testing.TB, network Network, opts Options) (server, client Conn) {
	t.Helper()
	l := listen(t, anyAddress(network), opts)
	client = dial(t, l.Addr(), Options{PPID: opts.PPID, StallTimeout: testenv.Patience})
	return accept(t, l), client
}

func payload(size int) []byte {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size), byte(size >> 8)}).Read(b)
	return b
}

func expect(t testing.TB, c Conn, want []byte) {
	t.Helper()
	if got := must(c.Receive())(t); !bytes.Equal(got, want) {
		t.Fatalf("got %d octets %.16x, want %d octets %.16x", len(got), got, len(want), want)
	}
}

func exchange(t testing.TB, a, b Conn) {
	t.Helper()
	check(t, a.Send([]byte("ping")))
	expect(t, b, []byte("ping"))
	check(t, b.Send([]byte("pong")))
	expect(t, a, []byte("pong"))
}

// drain counts the messages left, and returns why they ended.
func drain(c Conn) (count int, err error) {
	for ; ; count++ {
		if _, err := c.Receive(); err != nil {
			return count, err
		}
	}
}

// flood sends more than any network buffers for a peer that does not read.
func flood(t testing.TB, c Conn) (count int) {
	t.Helper()
	msg := payload(32 << 10)
	for ; count*len(msg) < DefaultSendQueue; count++ {
		check(t, c.Send(msg))
	}
	return count
}

func testMessageBounds(t *testing.T, network Network) {
	server, client := pair(t, network, Options{PPID: S1AP})
	sizes := []int{1, 382, 1452, 1453, 32 << 10, 32<<10 + 1, 200_000, 2}
	if network != Kernel { // where it depends on net.core.wmem_max, and has a test of its own
		sizes = append(sizes, DefaultMaxMessage, 3)
	}
	for _, ends := range [][2]Conn{{server, client}, {client, server}} {
		for _, size := range sizes {
			check(t, ends[0].Send(payload(size)))
		}
		for _, size := range sizes {
			expect(t, ends[1], payload(size))
		}
	}
	wantError(t, server.Send(nil), errEmptyMessage)
	if server.RemoteAddr() != client.LocalAddr() || client.RemoteAddr() != server.LocalAddr() || !server.RemoteAddr().Addr().IsLoopback() {
		t.Errorf("the server is %v to %v, the client %v to %v", server.LocalAddr(), server.RemoteAddr(), client.LocalAddr(), client.RemoteAddr())
	}
}

func testConcurrentSenders(t *testing.T, network Network) {
	const senders, each = 4, 400
	server, client := pair(t, network, Options{StallTimeout: testenv.Patience})
	var group sync.WaitGroup
	defer group.Wait()
	for sender := range byte(senders) {
		group.Go(func() {
			for i := range uint16(each) {
				if err := server.Send(append(binary.BigEndian.AppendUint16([]byte{sender}, i), payload(900)...)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	var next [senders]uint16
	for range senders * each {
		msg := must(client.Receive())(t)
		if got := binary.BigEndian.Uint16(msg[1:]); got != next[msg[0]] {
			t.Fatalf("sender %d: got message %d, want %d", msg[0], got, next[msg[0]])
		}
		next[msg[0]]++
	}
}

func testOversized(t *testing.T, network Network) {
	server, client := pair(t, network, Options{MaxMessage: 1000})
	for _, size := range []int{1001, 150_000, 1000} {
		check(t, client.Send(payload(size)))
	}
	for range 2 {
		_, err := server.Receive()
		wantError(t, err, ErrTooLarge)
	}
	expect(t, server, payload(1000))
}

func testPPIDs(t *testing.T, network Network) {
	l := listen(t, anyAddress(network), Options{PPID: SBcAP})
	for ppid, want := range map[PPID]error{SBcAP: nil, unspecified: nil, S1AP: ErrWrongPPID} {
		var seen PPID
		client := dial(t, l.Addr(), Options{PPID: ppid, Tap: func(_, _ netip.AddrPort, ppid PPID, _ []byte) { seen = ppid }})
		server := accept(t, l)
		check(t, client.Send([]byte("request")))
		_, err := server.Receive()
		wantError(t, err, want)

		check(t, server.Send([]byte("the association is still up")))
		if _, _ = client.Receive(); seen != SBcAP {
			t.Errorf("a peer that sends PPID %d is answered with %d", ppid, seen)
		}
	}
}

func testClose(t *testing.T, network Network) {
	server, client := pair(t, network, Options{})
	unblocked := make(chan error, 1)
	go func() {
		_, err := server.Receive()
		unblocked <- err
	}()
	check(t, server.Send([]byte("one")))
	check(t, server.Send([]byte("two")))
	closed := make(chan error, 1)
	go func() { closed <- server.Close() }()

	expect(t, client, []byte("one"))
	expect(t, client, []byte("two"))
	for range 2 {
		_, err := client.Receive()
		wantError(t, err, io.EOF)
	}
	wantError(t, client.Send([]byte("late")), io.ErrClosedPipe)
	check(t, <-closed)
	wantError(t, <-unblocked, net.ErrClosed)
	wantError(t, server.Send([]byte("late")), net.ErrClosed)
	check(t, server.Close())
}

func testSimultaneousClose(t *testing.T, network Network) {
	server, client := pair(t, network, Options{})
	exchange(t, server, client)
	closed := make(chan error)
	go func() { closed <- client.Close() }()
	check(t, errors.Join(server.Close(), <-closed))
}

func testCloseStalled(t *testing.T, network Network) {
	server, client := pair(t, network, Options{StallTimeout: testenv.Patience})
	sent := flood(t, server)
	wantError(t, server.Close(), ErrStalled)
	wantCutShort(t, client, sent)
}

func wantCutShort(t *testing.T, c Conn, sent int) {
	t.Helper()
	got, err := drain(c)
	wantError(t, err, ErrLost)
	if got >= sent {
		t.Errorf("all %d messages arrived; want the unsent ones discarded", sent)
	}
}

func testAbort(t *testing.T, network Network) {
	server, client := pair(t, network, Options{})
	sent := flood(t, server)
	server.Abort()
	_, err := server.Receive()
	wantError(t, err, net.ErrClosed)
	wantCutShort(t, client, sent)
}

func testFullQueue(t *testing.T, network Network) {
	server, client := pair(t, network, Options{SendQueue: 100_000, StallTimeout: testenv.Patience})
	msg, sent := payload(32<<10), 0
	var err error
	for ; err == nil && sent < 1000; sent++ {
		err = server.Send(msg)
	}
	wantError(t, err, ErrStalled)
	_, err = server.Receive()
	wantError(t, err, ErrStalled)
	wantCutShort(t, client, sent)
}

func testStall(t *testing.T, network Network) {
	server, client := pair(t, network, Options{StallTimeout: time.Second})
	sent := flood(t, server)
	_, err := server.Receive()
	wantError(t, err, ErrStalled)
	wantError(t, server.Send([]byte("late")), ErrStalled)
	wantCutShort(t, client, sent)
}

func testQueueDrains(t *testing.T, network Network) {
	server, client := pair(t, network, Options{StallTimeout: testenv.Patience})
	for range flood(t, server) {
		expect(t, client, payload(32<<10))
	}
	exchange(t, server, client)
	c := server.(*conn)
	testenv.Eventually(t, "the watchdog to find the association idle", func() bool { return !c.busy.Load() })
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.queue != nil || c.flushed != nil {
		t.Error("an idle association still has a queue or a writer")
	}
}

func testAdmit(t *testing.T, network Network) {
	var open atomic.Bool
	l := listen(t, anyAddress(network), Options{Admit: func(peer netip.AddrPort) bool { return open.Load() && peer.Addr().IsLoopback() }})
	accepted := make(chan Conn, 1)
	go func() {
		c, _ := l.Accept()
		accepted <- c
	}()
	// The kernel completes the handshake before it is told of the refusal.
	if stranger, err := Dial(t.Context(), l.Addr(), Options{}); err == nil {
		_, err = own(t, stranger).Receive()
		wantError(t, err, ErrLost)
	}
	open.Store(true)
	client := dial(t, l.Addr(), Options{})
	exchange(t, own(t, <-accepted), client)
}

func testReceived(t *testing.T, network Network) {
	server, client := pair(t, network, Options{PPID: SBcAP, Timestamps: true})
	for range 2 {
		start := time.Now()
		check(t, client.Send([]byte("request")))
		expect(t, server, []byte("request"))
		wantReceived(t, server, start, time.Now())
	}
}

func wantReceived(t *testing.T, c Conn, from, to time.Time) {
	t.Helper()
	const slack = time.Millisecond // the wall clock and the monotonic one are not read at one instant
	got := c.Received()
	if got.Before(from.Add(-slack)) || got.After(to.Add(slack)) || got.After(time.Now()) {
		t.Errorf("received %v after the start, want at most %v", got.Sub(from), to.Sub(from))
	}
	if got == got.Round(0) { //nolint:staticcheck // only == sees the monotonic reading
		t.Error("the time has no monotonic reading")
	}
}

func testTap(t *testing.T, network Network) {
	var got []string
	server, client := pair(t, network, Options{PPID: S1AP, Tap: func(from, to netip.AddrPort, ppid PPID, msg []byte) {
		got = append(got, fmt.Sprint(from, to, ppid, string(msg)))
	}})
	exchange(t, client, server)
	want := []string{
		fmt.Sprint(client.LocalAddr(), server.LocalAddr(), 18, "ping"),
		fmt.Sprint(server.LocalAddr(), client.LocalAddr(), 18, "pong"),
	}
	if !slices.Equal(got, want) {
		t.Errorf("tapped %q, want %q", got, want)
	}
}

func testListenerClose(t *testing.T, network Network) {
	l := listen(t, anyAddress(network), Options{})
	client := dial(t, l.Addr(), Options{})
	server := accept(t, l)
	unblocked := make(chan error)
	go func() {
		_, err := l.Accept()
		unblocked <- err
	}()
	check(t, l.Close())
	wantError(t, <-unblocked, net.ErrClosed)
	exchange(t, server, client)

	_, err := Dial(t.Context(), l.Addr(), Options{})
	wantError(t, err, syscall.ECONNREFUSED)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Dial(cancelled, l.Addr(), Options{})
	wantError(t, err, context.Canceled)
}

func testBindTwice(t *testing.T, network Network) {
	l := listen(t, anyAddress(network), Options{})
	if second, err := Listen(l.Addr(), Options{}); err == nil {
		t.Fatal("a second listener bound the address", second.Close())
	}
	check(t, l.Close())
	again := listen(t, l.Addr(), Options{})
	exchange(t, dial(t, again.Addr(), Options{}), accept(t, again))
}

func wantLost(t *testing.T, c Conn, reason string) {
	t.Helper()
	_, err := drain(c)
	if wantError(t, err, ErrLost); !strings.Contains(err.Error(), reason) {
		t.Fatalf("got %q, want it to say %q", err, reason)
	}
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
