//go:build linux && !386

package transport

import (
	"errors"
	"net"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"cbgw/internal/testenv"
)

// connectFrom dials from a given port, as a site does. Port 0 is any.
func connectFrom(t *testing.T, port uint16, l Listener) Conn {
	fd := must(newSocket(unix.AF_INET))(t)
	check(t, errors.Join(configure(fd, new(Options)), unix.SetNonblock(fd, false)))
	loopback := []net.IPAddr{{IP: net.IPv4(127, 0, 0, 1)}}
	check(t, sctp.SCTPBind(fd, &sctp.SCTPAddr{IPAddrs: loopback, Port: int(port)}, sctp.SCTP_BINDX_ADD_ADDR))
	if _, err := sctp.SCTPConnect(fd, &sctp.SCTPAddr{IPAddrs: loopback, Port: int(l.Addr().Port())}); !errors.Is(err, unix.EISCONN) {
		check(t, err)
	}
	check(t, unix.SetNonblock(fd, true))
	k := must(newKernelLink(fd, time.Time{}, Options{StallTimeout: testenv.Patience}.withDefaults()))(t)
	k.local, k.remote = localAddrOf(fd), l.(*kernelListener).local
	return own(t, k.open())
}

// reboot ends client unheard, as a loss of power does, and connects again from its port.
func reboot(t *testing.T, client, server Conn, l Listener) Conn {
	restore := deafen(t, socketOf(server))
	client.Abort()
	restore()
	return connectFrom(t, server.RemoteAddr().Port(), l)
}

func testRestart(t *testing.T) {
	l := listen(t, anyAddress(Kernel), Options{})
	client := connectFrom(t, 0, l)
	server := accept(t, l)
	for range 3 {
		accepted := make(chan Conn, 1)
		go func() { // already waiting, as a gateway's is
			c, _ := l.Accept()
			accepted <- c
		}()
		check(t, client.Send([]byte("last words")))
		client = reboot(t, client, server, l)
		check(t, client.Send([]byte("setup")))

		expect(t, server, []byte("last words"))
		_, err := server.Receive()
		wantError(t, err, ErrRestarted)
		wantError(t, server.Send([]byte("too late")), ErrRestarted)
		check(t, server.Close())

		former := server
		server = own(t, <-accepted)
		expect(t, server, []byte("setup"))
		exchange(t, server, client)
		if server.RemoteAddr() != former.RemoteAddr() {
			t.Errorf("the peer moved from %v to %v", former.RemoteAddr(), server.RemoteAddr())
		}
	}
	exchange(t, dial(t, l.Addr(), Options{}), accept(t, l))
}

// Nothing reads here, so the queue finds room before anyone has seen the restart.
func testRestartWithAQueue(t *testing.T) {
	l := listen(t, anyAddress(Kernel), Options{StallTimeout: testenv.Patience})
	client := connectFrom(t, 0, l)
	former := accept(t, l).(*conn)
	check(t, client.Send([]byte("unread")))
	deafen(t, socketOf(client))
	flood(t, former)
	client = reboot(t, client, former, l)
	testenv.Eventually(t, "the queue to be given up", func() bool {
		former.mu.Lock()
		defer former.mu.Unlock()
		return former.flushed == nil
	})
	wantError(t, former.Send([]byte("too late")), ErrRestarted)
	expect(t, former, []byte("unread"))
	_, err := former.Receive()
	wantError(t, err, ErrRestarted)
	exchange(t, accept(t, l), client)
}

// The poller never sees a message that the writer has read ahead.
func testReadAheadWakesTheReader(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // so the poller cannot look in between
	l := listen(t, anyAddress(Kernel), Options{PPID: SBcAP})
	client := dial(t, l.Addr(), Options{PPID: SBcAP})
	server := accept(t, l)
	const requests = 20
	read := make(chan error)
	go func() {
		for range requests {
			_, err := server.Receive()
			read <- err
		}
	}()
	for range requests {
		runtime.Gosched()
		check(t, client.Send([]byte("request")))
		check(t, server.(*conn).link.(*kernelLink).WriteWhenRoom([]byte("indication")))
		check(t, <-read)
	}
}

func testRestartAfterClose(t *testing.T) {
	l := listen(t, anyAddress(Kernel), Options{})
	client := connectFrom(t, 0, l)
	server := accept(t, l)
	client = reboot(t, client, server, l)
	check(t, l.Close())
	_, err := server.Receive()
	wantError(t, err, ErrRestarted)
	wantLost(t, client, "aborted")
}

func testUnfinished(t *testing.T) {
	l := listen(t, anyAddress(Kernel), Options{StallTimeout: 2 * time.Second})
	client := connectFrom(t, 0, l)
	server := accept(t, l)
	exchange(t, client, server) // reads the notification that the association is up
	check(t, client.Send(payload(DefaultMaxMessage)))
	awaitReadable(t, server)
	deafen(t, socketOf(client)) // it never learns that the window has opened
	ended := make(chan error, 1)
	go func() {
		_, err := server.Receive()
		ended <- err
	}()
	testenv.Eventually(t, "the first parts to be read", func() bool { return !readable(server) })
	client = reboot(t, client, server, l)
	check(t, client.Send([]byte("held back by the kernel")))

	err := <-ended
	if wantError(t, err, ErrStalled); !strings.Contains(err.Error(), "unfinished") {
		t.Errorf("got %q", err)
	}
	wantLost(t, client, "")
	exchange(t, connectFrom(t, server.RemoteAddr().Port(), l), accept(t, l))
}
