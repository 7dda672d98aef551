//go:build linux && !386

package transport

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"os"
	"runtime"
	"runtime/pprof"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"cbgw/internal/testenv"
)

// TestKernel is one test because each may have to boot a guest.
func TestKernel(t *testing.T) {
	if !testenv.KernelSCTP(t) {
		return
	}
	t.Run("suite", func(t *testing.T) { runSuite(t, Kernel) })
	t.Run("accepted sockets inherit the options", testInheritedOptions)
	t.Run("multihoming", testMultihoming)
	t.Run("the send buffer grows", testSendBuffer)
	t.Run("another stream", testKernelStream)
	t.Run("a message is dated by its arrival", testArrival)
	t.Run("a message is dated by its first part", testArrivalOfParts)
	t.Run("a step of the clock ages no message", testArrivalAcrossStep)
	t.Run("a restarted peer is accepted afresh", testRestart)
	t.Run("nothing queued outlives a restart", testRestartWithAQueue)
	t.Run("a request that the writer read ahead is not left waiting", testReadAheadWakesTheReader)
	t.Run("a closed listener takes no restarted peer", testRestartAfterClose)
	t.Run("an unfinished message ends the association", testUnfinished)
	t.Run("a CBC goes before the sites", testPrecedence)
	t.Run("a CBC's association ends like any other", testCBCEndings)
	t.Run("an unacknowledged message is given up", testUnacknowledged)
	t.Run("a closed window is a stall", testClosedWindow)
	t.Run("dial honours its context", testDialContext)
	t.Run("accept outlasts a want of descriptors", testDescriptorsRunOut)
	t.Run("associations hold no threads", testThreads)
	t.Run("send does not allocate", testSendAllocations)
	t.Run("a raw association keeps streams and identifiers", testRawMessages)
	t.Run("a raw association waits for a slow peer", testRawBackPressure)
	t.Run("a raw association ends gently", testRawClose)
	t.Run("a raw association ends at a restart", testRawRestart)
	t.Run("over UDP", testKernelOverUDP)
}

func socketOf(c Conn) int { return c.(*conn).link.(*kernelLink).fd }

// deafen makes a socket drop every packet, until the function returned is called.
func deafen(t *testing.T, fd int) (restore func()) {
	dropAll := unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K}
	check(t, unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: 1, Filter: &dropAll}))
	return func() { check(t, unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_DETACH_FILTER, 0)) }
}

func listenerSocket(t *testing.T, l Listener) (fd int) {
	check(t, l.(*kernelListener).raw.Control(func(s uintptr) { fd = int(s) }))
	return fd
}

func testInheritedOptions(t *testing.T) {
	server, _ := pair(t, Kernel, Options{})
	fd := socketOf(server)
	noDelay, _ := getOption[int32](fd, sctp.SCTP_NODELAY)
	rto, _ := getOption[rtoInfo](fd, sctp.SCTP_RTOINFO)
	association, _ := getOption[assocParams](fd, sctp.SCTP_ASSOCINFO)
	path, _ := getOption[peerAddrParams](fd, sctp.SCTP_PEER_ADDR_PARAMS)
	status, _ := getOption[sctp.Status](fd, sctp.SCTP_STATUS)
	linger := must(unix.GetsockoptLinger(fd, unix.SOL_SOCKET, unix.SO_LINGER))(t)
	got := fmt.Sprint(noDelay, rto.Min, rto.Max, association.MaxRetrans, path.Heartbeat, path.MaxRetrans, status.Ostreams, *linger)
	if want := "1 500 3000 6 4000 2 2 {1 0}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func testMultihoming(t *testing.T) {
	l := listen(t, Address{network: Kernel, hosts: "127.0.0.1/127.0.0.2"}, Options{})
	for _, hosts := range []string{"127.0.0.2", l.Addr().hosts} {
		client := dial(t, Address{Kernel, hosts, l.Addr().Port()}, Options{})
		exchange(t, client, accept(t, l))
		if paths := must(sctp.NewSCTPConn(socketOf(client), nil).SCTPRemoteAddr(0))(t); len(paths.IPAddrs) != 2 {
			t.Errorf("dialling %s gave the paths %v, want both", hosts, paths)
		}
	}
}

func testSendBuffer(t *testing.T) {
	limit := must(strconv.Atoi(strings.TrimSpace(string(must(os.ReadFile("/proc/sys/net/core/wmem_max"))(t)))))(t)
	server, client := pair(t, Kernel, Options{})
	size := min(DefaultMaxMessage, 2*limit)
	check(t, server.Send(payload(size)))
	expect(t, client, payload(size))

	err := server.Send(make([]byte, 2*limit+1))
	if wantError(t, err, ErrTooLarge); !strings.Contains(err.Error(), "net.core.wmem_max") {
		t.Errorf("got %q", err)
	}
	exchange(t, server, client)
}

func testKernelStream(t *testing.T) {
	server, client := pair(t, Kernel, Options{})
	check(t, setOption(socketOf(client), sctp.SCTP_DEFAULT_SENT_PARAM, sctp.SndRcvInfo{Stream: 1}))
	exchange(t, client, server)
}

func testUnacknowledged(t *testing.T) {
	server, client := pair(t, Kernel, Options{StallTimeout: 200 * time.Millisecond})
	restore := deafen(t, socketOf(client))
	check(t, server.Send([]byte("must not arrive late")))
	_, err := server.Receive()
	wantError(t, err, ErrStalled)
	restore()
	_ = client.Send([]byte("draws an ABORT"))
	wantCutShort(t, client, 1)
}

// Everything fits the socket, so the queue never sees this stall.
func testClosedWindow(t *testing.T) {
	server, client := pair(t, Kernel, Options{StallTimeout: time.Second})
	check(t, unix.SetsockoptInt(socketOf(server), unix.SOL_SOCKET, unix.SO_SNDBUF, 1<<20))
	const count = 40
	for range count {
		check(t, server.Send(payload(10_000)))
	}
	_, err := server.Receive()
	if wantError(t, err, ErrStalled); !strings.Contains(err.Error(), "acknowledged nothing") {
		t.Errorf("got %q", err)
	}
	wantCutShort(t, client, count)
}

func testDialContext(t *testing.T) {
	l := listen(t, anyAddress(Kernel), Options{})
	deafen(t, listenerSocket(t, l))
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	_, err := Dial(ctx, l.Addr(), Options{})
	wantError(t, err, context.DeadlineExceeded)
}

func testDescriptorsRunOut(t *testing.T) {
	l := listen(t, anyAddress(Kernel), Options{})
	client := dial(t, l.Addr(), Options{})
	var limit unix.Rlimit
	check(t, unix.Getrlimit(unix.RLIMIT_NOFILE, &limit))
	restore := func() { _ = unix.Setrlimit(unix.RLIMIT_NOFILE, &limit) }
	defer restore()
	check(t, unix.Setrlimit(unix.RLIMIT_NOFILE, &unix.Rlimit{Max: limit.Max}))
	_, err := l.(*kernelListener).accept()
	wantError(t, err, unix.EMFILE)
	time.AfterFunc(3*acceptPause, restore)
	exchange(t, client, accept(t, l))
}

// The crowd is also more than the library's backlog holds.
func testThreads(t *testing.T) {
	before := pprof.Lookup("threadcreate").Count()
	servers, clients := crowd(t, Kernel, 400, Options{StallTimeout: testenv.Patience})
	echoAll(t, servers, clients)
	if grown := pprof.Lookup("threadcreate").Count() - before; grown > 10+2*runtime.GOMAXPROCS(0) {
		t.Errorf("%d associations took %d more threads", 2*len(servers), grown)
	}
}

func testSendAllocations(t *testing.T) {
	server, _ := pair(t, Kernel, Options{})
	msg := payload(382)
	if got := testing.AllocsPerRun(50, func() { check(t, server.Send(msg)) }); got != 0 {
		t.Errorf("Send allocates %v times", got)
	}
}

// BenchmarkKernelSend sets Send against a bare write on the same 500 sockets, in turns.
func BenchmarkKernelSend(b *testing.B) {
	if !KernelAvailable() {
		b.Skip(ErrNoKernelSCTP)
	}
	servers, clients := crowd(b, Kernel, 500, Options{})
	msg := payload(382)
	round := func(send func(Conn)) time.Duration {
		start := time.Now()
		for _, c := range servers {
			send(c)
		}
		elapsed := time.Since(start)
		for _, c := range clients { // the answer carries the SACK, so every round starts alike
			check(b, c.Send(must(c.Receive())(b)))
		}
		for _, c := range servers {
			expect(b, c, msg)
		}
		return elapsed
	}
	var ratios []float64
	for b.Loop() {
		bare := round(func(c Conn) { _, _ = unix.Write(socketOf(c), msg) })
		ratios = append(ratios, float64(round(func(c Conn) { _ = c.Send(msg) }))/float64(bare))
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "Send/write")
}

func setSysctl(t *testing.T, name string, value uint16) {
	path := "/proc/sys/net/sctp/" + name
	former := must(os.ReadFile(path))(t)
	check(t, os.WriteFile(path, []byte(strconv.Itoa(int(value))), 0))
	t.Cleanup(func() { check(t, os.WriteFile(path, former, 0)) })
}

// limitLoopback sets the MTU, and the size of a segmentation offload: Linux 6.1
// loses offloaded SCTP-in-UDP packets on loopback.
func limitLoopback(t *testing.T, size uint32) {
	type attribute struct {
		unix.RtAttr
		Value uint32
	}
	request := struct {
		Header   unix.NlMsghdr
		Link     unix.IfInfomsg
		MTU, GSO attribute
	}{
		Link: unix.IfInfomsg{Index: int32(must(net.InterfaceByName("lo"))(t).Index)},
		MTU:  attribute{unix.RtAttr{Len: 8, Type: unix.IFLA_MTU}, size},
		GSO:  attribute{unix.RtAttr{Len: 8, Type: unix.IFLA_GSO_MAX_SIZE}, size},
	}
	request.Header = unix.NlMsghdr{Len: uint32(binary.Size(request)), Type: unix.RTM_SETLINK, Flags: unix.NLM_F_REQUEST}
	fd := must(unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW, unix.NETLINK_ROUTE))(t)
	defer unix.Close(fd)
	must(unix.Write(fd, must(binary.Append(nil, binary.NativeEndian, request))(t)))(t)
}

func testKernelOverUDP(t *testing.T) {
	if os.Getenv("CBGW_TEST_IN_GUEST") == "" {
		t.Skip("this changes net.sctp.udp_port, which is done only to a guest kernel")
	}
	const kernelPort, dialledPort = 9899, 5000
	l := listen(t, anyAddress(UDP), Options{PPID: S1AP})
	setSysctl(t, "udp_port", kernelPort)
	setSysctl(t, "encap_port", l.Addr().Port())
	connect := func(t *testing.T) (server, client Conn) {
		client = dial(t, anyAddress(Kernel).withPort(36412), Options{PPID: S1AP})
		return accept(t, l), client
	}

	t.Run("a packet beyond the library's limit", func(t *testing.T) {
		server, client := connect(t)
		check(t, client.Send(payload(20_000)))
		wantLost(t, server, "lower its MTU")
	})

	limitLoopback(t, 1500)
	defer limitLoopback(t, 65536)

	t.Run("two kernel clients on one UDP port", func(t *testing.T) {
		first, firstClient := connect(t)
		second, secondClient := connect(t)
		check(t, setOption(socketOf(secondClient), sctp.SCTP_DEFAULT_SENT_PARAM, sctp.SndRcvInfo{Stream: 1}))
		exchange(t, secondClient, second)
		if first.RemoteAddr() != firstClient.LocalAddr() || second.RemoteAddr() != secondClient.LocalAddr() {
			t.Errorf("the listener sees %v and %v", first.RemoteAddr(), second.RemoteAddr())
		}
		for _, ends := range [][2]Conn{{first, firstClient}, {firstClient, first}} {
			check(t, ends[0].Send(payload(DefaultMaxMessage)))
			expect(t, ends[1], payload(DefaultMaxMessage))
		}

		wantShutdown(t, first, firstClient)
		wantShutdown(t, secondClient, second)
	})

	t.Run("the kernel answers heartbeats", func(t *testing.T) {
		const unit = 50 * time.Millisecond
		l = listen(t, anyAddress(UDP), Options{PPID: S1AP, timeUnit: unit})
		setSysctl(t, "encap_port", l.Addr().Port())
		server, client := connect(t)
		time.Sleep(40 * unit) // twice the silence that would end the association
		exchange(t, server, client)
	})

	t.Run("a kernel server", func(t *testing.T) {
		kernel := listen(t, anyAddress(Kernel).withPort(dialledPort), Options{})
		client := dial(t, anyAddress(UDP).withPort(kernelPort), Options{})
		server := accept(t, kernel)
		exchange(t, client, server)
		server.Abort()
		wantLost(t, client, "aborted")
	})
}

func wantShutdown(t *testing.T, closer, peer Conn) {
	t.Helper()
	check(t, closer.Close())
	_, err := peer.Receive()
	wantError(t, err, io.EOF)
}
