package proxy

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"cbgw/internal/each"
	"cbgw/internal/wire/transport"
)

// roleVariable turns the test binary into the process that a benchmark measures.
// It holds "proxy" or "forwarder", the core's address and the gateways'.
const roleVariable = "CBGW_BENCH_ROLE"

func TestMain(m *testing.M) {
	words := strings.Fields(os.Getenv(roleVariable))
	if len(words) == 0 {
		m.Run()
		return
	}
	peers := each.Of(words[1:], func(text string) transport.Address { return must(transport.ParseAddress(text)) })
	if words[0] == "proxy" {
		p := must(Listen(NGAP, proxySettingsFor(peers[0], peers[1:]...), slog.New(slog.DiscardHandler)))
		fmt.Println(p.Addr())
		go func() { _ = p.Run(context.Background()) }()
	} else {
		go beForwarder(peers[0])
	}
	_, _ = io.Copy(io.Discard, os.Stdin)
}

// beForwarder is the least that can stand between sites and a core: one thread
// that makes one read and one write for each message, and looks at none of it.
func beForwarder(core transport.Address) {
	check := func(err error) { must(0, err) }
	socket := func() int {
		const noDelay = 3 // SCTP_NODELAY, which accepted sockets inherit
		fd := must(unix.Socket(unix.AF_INET, unix.SOCK_STREAM, unix.IPPROTO_SCTP))
		check(unix.SetsockoptInt(fd, unix.IPPROTO_SCTP, noDelay, 1))
		return fd
	}
	loopback := func(port uint16) unix.Sockaddr {
		return &unix.SockaddrInet4{Addr: [4]byte{127, 0, 0, 1}, Port: int(port)}
	}
	poller, listener := must(unix.EpollCreate1(0)), socket()
	watch := func(fd, partner int) {
		check(unix.EpollCtl(poller, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: unix.EPOLLIN, Fd: int32(fd), Pad: int32(partner)}))
	}
	check(unix.Bind(listener, loopback(0)))
	check(unix.Listen(listener, 16))
	watch(listener, 0)
	fmt.Printf("127.0.0.1:%d\n", must(unix.Getsockname(listener)).(*unix.SockaddrInet4).Port)

	events, buffer := make([]unix.EpollEvent, 128), make([]byte, 64<<10)
	for {
		n, _ := unix.EpollWait(poller, events, -1)
		for _, event := range events[:max(n, 0)] {
			if int(event.Fd) == listener {
				site, _, err := unix.Accept(listener)
				check(err)
				toCore := socket()
				if err := unix.Connect(toCore, loopback(core.Port())); !errors.Is(err, unix.EISCONN) { // after a signal
					check(err)
				}
				watch(site, toCore)
				watch(toCore, site)
			} else if size, _ := unix.Read(int(event.Fd), buffer); size > 0 {
				_, _ = unix.Write(int(event.Pad), buffer[:size])
			} else {
				_ = unix.Close(int(event.Fd))
			}
		}
	}
}

// spawn returns peers for a process in that role, and its process ID.
func spawn(b *testing.B, role string) (*rig, int) {
	if !transport.KernelAvailable() {
		b.Skip(transport.ErrNoKernelSCTP)
	}
	r := newPeers(b)
	child := exec.Command(must(os.Executable()))
	child.Env = append(os.Environ(), fmt.Sprintf("%s=%s %v %v %v", roleVariable, role, r.core.Addr(), r.gateways[0].Addr(), r.gateways[1].Addr()))
	child.Stderr = os.Stderr
	input, output := must(child.StdinPipe()), bufio.NewReader(must(child.StdoutPipe()))
	if err := child.Start(); err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() {
		_ = input.Close()
		_ = child.Wait()
	})
	r.address = must(transport.ParseAddress(strings.TrimSpace(must(output.ReadString('\n')))))
	return r, child.Process.Pid
}

// BenchmarkSubscribers sends a message from every site and an answer to each,
// through the proxy and through a bare forwarder in turns.
func BenchmarkSubscribers(b *testing.B) {
	for _, sites := range []int{1, 500} {
		b.Run(fmt.Sprint("sites-", sites), func(b *testing.B) {
			proxy, _ := spawn(b, "proxy")
			forwarder, _ := spawn(b, "forwarder")
			var proxied, forwarded []*ends
			for i := range uint32(sites) {
				proxied = append(proxied, proxy.connect(i))
				forwarded = append(forwarded, &ends{site: forwarder.dial(), core: forwarder.accept(forwarder.core)})
			}
			var ratios, times []float64
			for b.Loop() {
				bare, taken := timeExchanges(forwarded), timeExchanges(proxied)
				ratios, times = append(ratios, taken.Seconds()/bare.Seconds()), append(times, taken.Seconds()*1e6)
			}
			b.ReportMetric(median(ratios), "proxy/forwarder")
			b.ReportMetric(median(times), "µs/message")
		})
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// timeExchanges returns the time for each message, over 500 each way.
func timeExchanges(all []*ends) time.Duration {
	const exchanges = 500
	pdu, start := subscriber(1, 80), time.Now()
	for range exchanges / len(all) {
		for _, e := range all {
			e.site.send(pdu)
		}
		for _, e := range all {
			e.core.send(e.core.next().Data)
		}
		for _, e := range all {
			e.site.next()
		}
	}
	return time.Since(start) / (2 * exchanges)
}

// BenchmarkIdleSite reports the resident memory that each of 500 sites adds to the proxy, with two gateways.
func BenchmarkIdleSite(b *testing.B) {
	const sites = 500
	for b.Loop() {
		r, pid := spawn(b, "proxy")
		before := resident(pid)
		for i := range uint32(sites) {
			e := r.connect(i)
			cross(e.gateways[0], e.site, ngWarning(1, 100))
			cross(e.gateways[1], e.site, ngWarning(1, 100))
			e.converse()
		}
		b.ReportMetric(float64(resident(pid)-before)/sites/1000, "KB/site")
	}
}

func resident(pid int) int {
	var size, pages int
	must(fmt.Sscan(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid)))), &size, &pages))
	return pages * os.Getpagesize()
}
