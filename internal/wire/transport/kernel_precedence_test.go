//go:build linux && !386

package transport

import (
	"net"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"cbgw/internal/testenv"
)

// The sites talk without pause, so one end of each always has a message waiting.
// The test counts how many of those go before a CBC's, and so needs no clock.
func testPrecedence(t *testing.T) {
	const sites = 500
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var readers sync.WaitGroup
	t.Cleanup(readers.Wait)
	gateway, cbc := pair(t, Kernel, Options{PPID: SBcAP})
	servers, clients := crowd(t, Kernel, sites, Options{PPID: S1AP, StallTimeout: testenv.Patience})

	var read atomic.Int64
	for _, c := range slices.Concat(servers, clients) {
		readers.Go(func() {
			for msg, err := c.Receive(); err == nil && c.Send(msg) == nil; msg, err = c.Receive() {
				read.Add(1)
			}
		})
	}
	arrived := make(chan int64, 1)
	readers.Go(func() {
		for _, err := gateway.Receive(); err == nil; _, err = gateway.Receive() {
			arrived <- read.Load()
		}
	})
	for _, c := range clients {
		check(t, c.Send([]byte("chatter")))
	}

	runtime.Gosched()
	var ahead []int64
	for range 21 {
		before := read.Load()
		check(t, cbc.Send([]byte("warning")))
		ahead = append(ahead, <-arrived-before)
	}
	slices.Sort(ahead)
	if t.Log("sites' messages ahead of the CBC's:", ahead); ahead[len(ahead)/2] > sites/2 {
		t.Error("the CBC waited its turn among the sites")
	}
}

// A CBC's reader waits in its own way, and must end in the usual ones.
func testCBCEndings(t *testing.T) {
	server, client := pair(t, Kernel, Options{PPID: SBcAP})
	check(t, client.Send(payload(100_000)))
	expect(t, server, payload(100_000))
	wantShutdown(t, client, server)

	server, client = pair(t, Kernel, Options{PPID: SBcAP})
	ended := make(chan error)
	go func() {
		_, err := server.Receive()
		ended <- err
	}()
	runtime.Gosched()
	server.Abort()
	wantError(t, <-ended, net.ErrClosed)
	wantLost(t, client, "aborted")
}
