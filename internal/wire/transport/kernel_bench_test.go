//go:build linux && !386

package transport

import (
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"cbgw/internal/testenv"
)

// BenchmarkRequestInACrowd times a CBC's request to its reader, on one
// processor, when it comes just after something from each of 1,000 sites.
func BenchmarkRequestInACrowd(b *testing.B) {
	if !KernelAvailable() {
		b.Skip(ErrNoKernelSCTP)
	}
	const sites = 1000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	options := Options{PPID: S1AP, StallTimeout: testenv.Patience}
	var pending sync.WaitGroup
	answer := func(c Conn) {
		defer pending.Done()
		if msg, err := c.Receive(); err == nil {
			_ = c.Send(msg)
		}
	}

	b.Run("answers", func(b *testing.B) {
		servers, clients := crowd(b, Kernel, sites, options)
		timeRequests(b, func() (settle func()) {
			pending.Add(sites)
			for _, c := range clients {
				check(b, c.Send(payload(34)))
			}
			// The readers start only now, as if the poller had woken them together.
			for _, c := range servers {
				go answer(c)
			}
			return pending.Wait
		})
	})

	b.Run("setups", func(b *testing.B) {
		l := listen(b, anyAddress(Kernel), options)
		timeRequests(b, func() (settle func()) {
			pending.Add(sites)
			clients, servers := make([]Conn, sites), make([]Conn, sites)
			for i := range clients {
				clients[i] = must(Dial(b.Context(), l.Addr(), options))(b)
				check(b, clients[i].Send(payload(50)))
			}
			go func() {
				for i := range servers {
					servers[i], _ = l.Accept() // it fails only after Close
					go answer(servers[i])
				}
			}()
			return func() {
				pending.Wait()
				for _, c := range slices.Concat(clients, servers) {
					c.Abort()
				}
			}
		})
	})
}

// timeRequests reports the median time of a request that follows load.
func timeRequests(b *testing.B, load func() (settle func())) {
	l := listen(b, anyAddress(Kernel), Options{PPID: SBcAP})
	cbc := must(Dial(b.Context(), l.Addr(), Options{}))(b)
	defer cbc.Abort()
	gateway, read := must(l.Accept())(b), make(chan time.Time)
	go func() {
		for _, err := gateway.Receive(); err == nil; _, err = gateway.Receive() {
			read <- time.Now()
		}
	}()
	var times []time.Duration
	for b.Loop() {
		runtime.Gosched() // the reader goes to sleep
		settle := load()
		sent := time.Now()
		check(b, cbc.Send(payload(382)))
		times = append(times, (<-read).Sub(sent))
		settle()
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
}
