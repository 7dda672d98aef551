package bench

import (
	"context"
	"flag"
	"io"
	"net/http"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"cbgw/internal/api"
	"cbgw/internal/testenv/otlptest"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// Each of these benchmarks is one long measurement that reports its own metrics:
// run them with -benchtime 1x. docs/performance.md has their figures.

const national = 10_000

var networks = map[string]transport.Network{"memory": transport.Memory, "udp": transport.UDP}

var scale = flag.Float64("scale", 1, "the share of their sites that the largest benchmarks run with, for a quick look")

func scaled(sites int) int { return max(int(float64(sites)**scale), 2) }

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// lab is a sender with a fleet.
type lab struct {
	testing.TB
	sender
	*fleet
	sent int
}

func newLab(t testing.TB, s sender, kind ran.SiteKind, sites int) *lab {
	return &lab{TB: t, sender: s, fleet: must(dialFleet(t.Context(), kind, 1, sites, func(int) {}, s.address(kind)))(t)}
}

func (l *lab) close() {
	l.fleet.close()
	if err := l.sender.close(); err != nil {
		l.Error(err)
	}
}

func (l *lab) nextWarning() warning {
	l.sent++
	return must(newWarning(l.kind, l.sent))(l)
}

// race returns the time to the last eNodeB.
func (l *lab) race(w warning, hold bool) time.Duration {
	r := &race{warning: w.request.Reference, pdu: w.pdu, hold: hold}
	return slices.Max(must(l.run(l.Context(), r, func() error { return l.send(l.Context(), w) }))(l))
}

// times returns those of several nationwide warnings.
func (l *lab) times(rounds int) (times []time.Duration) {
	for range rounds {
		l.rest()
		w := l.nextWarning()
		times = append(times, l.race(w, true))
		l.answer(w.request.Reference)
	}
	return times
}

func (l *lab) median(rounds int) time.Duration { return median(l.times(rounds)) }

func median(times []time.Duration) time.Duration { return sorted(times).Percentile(50) }

func (l *lab) rest() {
	if err := rest(l.Context(), len(l.sites)); err != nil {
		l.Fatal(err)
	}
}

func liveMemory() float64 {
	runtime.GC()
	runtime.GC() // the second empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc + stats.StackInuse)
}

func BenchmarkFanOutOverUDP(b *testing.B) {
	for name, atOnce := range map[string]bool{"answers after": false, "answers at once": true} {
		b.Run(name, func(b *testing.B) {
			collector := otlptest.Start(b, otlptest.GRPC)
			collector.Setenv(b)
			result := must(Run(b.Context(), Options{Sites: national, Rounds: 11, Network: transport.UDP, History: true, AnswerAtOnce: atOnce}))(b)
			if len(collector.Spans()) == 0 {
				b.Fatal("tracing was off")
			}
			b.ReportMetric(milliseconds(result.Gateway.Last.Percentile(50)), "gateway-ms")
			b.ReportMetric(milliseconds(result.Bare.Last.Percentile(50)), "bare-ms")
			b.ReportMetric(result.Ratio(), "ratio")
			b.ReportMetric(result.SlowestRatio(), "slowest-ratio")
			b.ReportMetric(float64(len(collector.Spans()))/(11+warmUps), "spans/warning")
		})
	}
}

// BenchmarkRadios has one gateway warn its gNodeBs and its eNodeBs by turns.
func BenchmarkRadios(b *testing.B) {
	for name, network := range networks {
		b.Run(name, func(b *testing.B) {
			o := Options{Sites: min(scaled(national), roomForTwo(network)), Network: network}
			g := must(startGateway(b.Context(), o))(b)
			lte := newLab(b, g, ran.ENodeB, o.Sites)
			defer lte.close()
			nr := newLab(b, g, ran.GNodeB, o.Sites)
			defer nr.fleet.close()
			var enbs, gnbs []time.Duration
			for range warmUps + 15 {
				enbs, gnbs = append(enbs, lte.times(1)...), append(gnbs, nr.times(1)...)
			}
			enb, gnb := median(enbs[warmUps:]), median(gnbs[warmUps:])
			b.ReportMetric(float64(o.Sites), "sites")
			b.ReportMetric(milliseconds(enb), "enb-ms")
			b.ReportMetric(milliseconds(gnb), "gnb-ms")
			b.ReportMetric(float64(gnb)/float64(enb), "ratio")
		})
	}
}

// grow connects a fleet and sends it warnings. It returns the memory that the
// process then holds, both ends and the sender's fixed costs included, and the median time.
func grow(b *testing.B, s sender, enbs int) (octets float64, elapsed time.Duration) {
	l := newLab(b, s, ran.ENodeB, enbs)
	defer l.close()
	elapsed = l.median(7)
	l.rest()
	return liveMemory(), elapsed
}

func BenchmarkIdleMemory(b *testing.B) {
	bare, _ := grow(b, must(startBareRelay(ran.ENodeB, loopback(transport.UDP)))(b), national)
	whole, _ := grow(b, must(startGateway(b.Context(), Options{Network: transport.UDP}))(b), national)
	b.ReportMetric(bare/national/1000, "both-ends-KB/eNodeB")
	b.ReportMetric((whole-bare)/national/1000, "gateway-KB/eNodeB")
}

func BenchmarkTenfoldGrowth(b *testing.B) {
	run := func(enbs int) (float64, time.Duration) {
		return grow(b, must(startGateway(b.Context(), Options{Network: transport.Memory}))(b), enbs)
	}
	smallMemory, smallTime := run(national)
	largeMemory, largeTime := run(10 * national)
	_, smallBare := grow(b, must(startBareRelay(ran.ENodeB, loopback(transport.Memory)))(b), national)
	_, largeBare := grow(b, must(startBareRelay(ran.ENodeB, loopback(transport.Memory)))(b), 10*national)
	b.ReportMetric(milliseconds(smallTime), "10k-ms")
	b.ReportMetric(milliseconds(largeTime), "100k-ms")
	b.ReportMetric(largeMemory/1e6, "100k-MB")
	b.ReportMetric(float64(largeTime)/float64(smallTime), "time-growth")
	b.ReportMetric(float64(largeBare)/float64(smallBare), "bare-time-growth")
	b.ReportMetric(largeMemory/smallMemory, "memory-growth")
}

func get(ctx context.Context, url string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return io.ReadAll(response.Body)
}

// BenchmarkLongCellList sends a request that names 60,000 cells. What is allocated includes the eNodeBs' share.
func BenchmarkLongCellList(b *testing.B) {
	l := newLab(b, must(startGateway(b.Context(), Options{Network: transport.Memory}))(b), ran.ENodeB, national)
	defer l.close()
	l.rest()
	w := l.nextWarning()
	w.pdu = nil
	for _, e := range l.sites {
		first, _ := e.id.Cells()
		for cell := range ran.CellIdentity(6) {
			w.request.Area.Cells = append(w.request.Area.Cells, ran.CGI{PLMN: plmn, Cell: first + cell})
		}
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	elapsed := l.race(w, true)
	runtime.ReadMemStats(&after)
	l.answer(w.request.Reference)
	b.ReportMetric(milliseconds(elapsed), "ms")
	b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/national, "allocated-B/eNodeB")
}

// BenchmarkFloods times warnings to 2,000 eNodeBs while one more, or HTTP clients, send as fast as they are let.
// The flooders run on the same processors as the gateway.
func BenchmarkFloods(b *testing.B) {
	g := must(startGateway(b.Context(), Options{Network: transport.UDP, History: true}))(b)
	l := newLab(b, g, ran.ENodeB, 2000)
	defer l.close()
	calm := l.median(11)
	b.ReportMetric(milliseconds(calm), "calm-ms")
	during := func(name string, flooders int, flood func(context.Context)) {
		ctx, stop := context.WithTimeout(b.Context(), time.Minute)
		var running sync.WaitGroup
		for range flooders {
			running.Go(func() {
				for ctx.Err() == nil {
					flood(ctx)
				}
			})
		}
		b.ReportMetric(float64(l.median(11))/float64(calm), name+"-ratio")
		stop()
		running.Wait()
	}

	rogue := must(dialFleet(b.Context(), ran.ENodeB, national, 1, func(int) {}, g.address(ran.ENodeB)))(b)
	defer rogue.close()
	restart, pace := restartOf(b, rogue.sites[0].id), time.Tick(time.Millisecond)
	during("enodeb", 1, func(context.Context) {
		<-pace // 5,000 a second: a hundred times what it is allowed
		for range 5 {
			_ = rogue.sites[0].conn.Send(restart)
		}
	})
	during("http", 32, func(ctx context.Context) { _, _ = get(ctx, g.HTTP()+api.Prefix+"/enodebs?limit=1000") })
}

// BenchmarkBusyProcessors keeps every processor busy while 10,000 eNodeBs are warned and answer.
// It fails if the UDP listener falls so far behind that an association is lost.
func BenchmarkBusyProcessors(b *testing.B) {
	l := newLab(b, must(startBareRelay(ran.ENodeB, loopback(transport.UDP)))(b), ran.ENodeB, national)
	defer l.close()
	var spinners sync.WaitGroup
	defer spinners.Wait()
	ctx, stop := context.WithCancel(b.Context())
	defer stop()
	for range runtime.GOMAXPROCS(0) {
		spinners.Go(func() {
			for ctx.Err() == nil {
			}
		})
	}
	var times []time.Duration
	for range 11 {
		times = append(times, l.race(l.nextWarning(), false))
		l.rest()
	}
	b.ReportMetric(milliseconds(median(times)), "median-ms")
}
