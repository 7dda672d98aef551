package transport

import (
	"fmt"
	"runtime"
	"sync"
	"testing"
	"time"
)

func liveBytes() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc + stats.StackInuse
}

// BenchmarkFanOut times one message to every peer and all their answers, with
// both ends in this process. It also reports the storm in which all connect,
// the loop of Sends alone, and the memory of one idle end with its reader.
func BenchmarkFanOut(b *testing.B) {
	for _, size := range []struct {
		name    string
		network Network
		peers   int
	}{{"kernel", Kernel, 500}, {"udp", UDP, 10_000}, {"memory", Memory, 100_000}} {
		b.Run(fmt.Sprint(size.name, "-", size.peers), func(b *testing.B) {
			if size.network == Kernel && !KernelAvailable() {
				b.Skip(ErrNoKernelSCTP)
			}
			benchmarkFanOut(b, size.network, size.peers)
		})
	}
}

func benchmarkFanOut(b *testing.B, network Network, peers int) {
	var readers sync.WaitGroup
	b.Cleanup(readers.Wait)
	before, start := liveBytes(), time.Now()
	servers, clients := crowd(b, network, peers, Options{})
	connecting := time.Since(start)

	answers := make(chan error, 2*peers)
	read := func(c Conn, handle func([]byte)) {
		for {
			msg, err := c.Receive()
			if err != nil {
				select {
				case answers <- err:
				default: // no one is listening any more
				}
				return
			}
			handle(msg)
		}
	}
	for i := range peers {
		readers.Go(func() { read(servers[i], func([]byte) { answers <- nil }) })
		readers.Go(func() { read(clients[i], func(msg []byte) { _ = clients[i].Send(msg[:34]) }) })
	}

	msg := payload(382)
	var sending time.Duration
	for b.Loop() {
		start := time.Now()
		for _, c := range servers {
			if err := c.Send(msg); err != nil {
				b.Fatal(err)
			}
		}
		sending += time.Since(start)
		for range peers {
			if err := <-answers; err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(connecting.Seconds(), "connect-s")
	b.ReportMetric(float64(sending.Nanoseconds())/float64(b.N*peers), "ns/Send")
	b.ReportMetric(float64(liveBytes()-before)/float64(2*peers), "B/end")
}
