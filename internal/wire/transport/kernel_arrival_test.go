//go:build linux && !386

package transport

import (
	"os"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"cbgw/internal/testenv"
)

func TestTrueAge(t *testing.T) {
	const s, ms = time.Second, time.Millisecond
	for _, c := range []struct {
		name                         string
		wallAge, step, elapsed, want time.Duration
	}{
		{"no step", 3 * s, 0, time.Hour, 3 * s},
		{"read at once across a step forward", 60*s + ms, 60 * s, time.Hour, ms},
		{"read at once across a step back", -60*s + ms, -60 * s, time.Hour, ms},
		{"read at once after a step back", ms, -60 * s, time.Hour, ms},
		{"waited across a step forward", 63 * s, 60 * s, time.Hour, 3 * s},
		{"waited across a step back", -57 * s, -60 * s, time.Hour, 3 * s},
		{"waited after a step forward", 3 * s, 60 * s, time.Hour, 3 * s},
		{"stamped between two steps that cancel", 60 * s, 0, 5 * ms, 5 * ms},
		{"stamped in the future", -60 * s, 0, time.Hour, 0},
	} {
		if got := trueAge(c.wallAge, c.step, c.elapsed); got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

// unreadFor is how long these tests leave a message in its socket.
const unreadFor = 100 * time.Millisecond

// stampingListener returns once the kernel stamps packets, which it turns on in the background.
func stampingListener(t *testing.T) Listener {
	l := listen(t, anyAddress(Kernel), Options{PPID: SBcAP, Timestamps: true})
	client, server := dial(t, l.Addr(), Options{}), accept(t, l)
	testenv.Eventually(t, "the kernel to stamp a message", func() bool {
		_, arrived := deliver(t, client, 1)
		time.Sleep(unreadFor)
		expect(t, server, payload(1))
		return server.Received().Before(arrived.Add(unreadFor / 2))
	})
	return l
}

// deliver sends a message, and returns two times between which the peer's kernel took it.
func deliver(t *testing.T, client Conn, size int) (from, to time.Time) {
	from = time.Now()
	check(t, client.Send(payload(size)))
	testenv.Eventually(t, "the acknowledgement", func() bool {
		_, outstanding := client.(*conn).link.Progress()
		return !outstanding
	})
	return from, time.Now()
}

func readable(c Conn) bool {
	ready, _ := unix.Poll([]unix.PollFd{{Fd: int32(socketOf(c)), Events: unix.POLLIN}}, 0)
	return ready > 0
}

func awaitReadable(t *testing.T, c Conn) {
	testenv.Eventually(t, "the first part", func() bool { return readable(c) })
}

func testArrival(t *testing.T) {
	l := stampingListener(t)
	client := dial(t, l.Addr(), Options{PPID: SBcAP})
	firstFrom, firstTo := deliver(t, client, 10) // before it is accepted
	time.Sleep(unreadFor)
	server := accept(t, l)
	secondFrom, secondTo := deliver(t, client, 20)
	time.Sleep(unreadFor)

	expect(t, server, payload(10))
	wantReceived(t, server, firstFrom, firstTo)
	expect(t, server, payload(20))
	wantReceived(t, server, secondFrom, secondTo)
}

// The message is larger than the receive window, so its end arrives only once it is being read.
func testArrivalOfParts(t *testing.T) {
	const size = 3 * receiveWindow / 2
	l := stampingListener(t)
	client, server := dial(t, l.Addr(), Options{PPID: SBcAP}), accept(t, l)
	exchange(t, client, server) // reads the notification that the association is up
	from := time.Now()
	check(t, client.Send(payload(size)))
	awaitReadable(t, server)
	to := time.Now()
	time.Sleep(unreadFor)
	expect(t, server, payload(size))
	wantReceived(t, server, from, to)
}

func testArrivalAcrossStep(t *testing.T) {
	if os.Getenv("CBGW_TEST_IN_GUEST") == "" {
		t.Skip("this sets the clock, which is done only to a guest kernel")
	}
	l := stampingListener(t)
	for _, step := range []time.Duration{time.Minute, -time.Minute} {
		client, server := dial(t, l.Addr(), Options{PPID: SBcAP}), accept(t, l)
		server.(*conn).link.(*kernelLink).emptyAt = time.Now().Add(-time.Hour) // a reader that has long been idle
		from, to := deliver(t, client, 10)
		stepped := unix.NsecToTimeval(time.Now().Add(step).UnixNano())
		check(t, unix.Settimeofday(&stepped))
		time.Sleep(unreadFor)
		expect(t, server, payload(10))
		wantReceived(t, server, from, to)
	}
}
