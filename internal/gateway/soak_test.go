package gateway_test

import (
	"net/http"
	"os"
	"runtime"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"cbgw/cbs"
	"cbgw/internal/config"
	"cbgw/internal/testenv"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

const churnENodeBs = 20

func overUDP(c *config.Config) {
	c.SBcAPListen, c.S1APListen = addresses("udp://127.0.0.1:0"), addresses("udp://127.0.0.1:0")
}

// churn connects eNodeBs, starts and stops a warning, and has them leave in different ways.
func (l *lab) churn(cbc cbcPeer, cycle int) {
	var enbs []enbPeer
	for number := range uint32(churnENodeBs) {
		e := l.association(number)
		is[*s1ap.S1SetupResponse](l, e.setUp(1))
		enbs = append(enbs, e)
	}
	serial := cbs.SerialNumber(cycle % 8)
	cbc.write(warning(serial), accepted)
	var closing sync.WaitGroup
	defer closing.Wait()
	for i, e := range enbs {
		for message := e.receive(); ; message = e.receive() {
			if kill, ok := message.(*s1ap.KillRequest); ok {
				e.send(&s1ap.KillResponse{Reference: kill.Reference})
				continue
			}
			same(l, is[*s1ap.WriteReplaceWarningRequest](l, message).Reference, reference(serial))
			break
		}
		if i%2 == 0 {
			e.confirm(serial)
			closing.Go(func() { _ = e.Close() })
		} else {
			e.Abort()
		}
	}
	cbc.stop(&sbcap.StopWarningRequest{Reference: reference(serial)})
}

// held is what the process holds.
type held struct{ goroutines, descriptors int }

func (l *lab) heldWhenQuiet() held {
	l.awaitMetric("cbgw_enodebs_connected", 0)
	http.DefaultClient.CloseIdleConnections()
	descriptors, _ := os.ReadDir("/proc/self/fd") // none where there is no /proc
	return held{runtime.NumGoroutine(), len(descriptors)}
}

// soak runs so many cycles, and fails unless goroutines and descriptors return to what they were.
func (l *lab) soak(cbc cbcPeer, cycles int) {
	l.churn(cbc, 0)
	before := l.heldWhenQuiet()
	for cycle := range cycles {
		l.churn(cbc, cycle)
	}
	const slack = 5 // NATS and HTTP come and go; a leak would be hundreds
	testenv.Eventually(l, "goroutines and descriptors to be released", func() bool {
		after := l.heldWhenQuiet()
		return after.goroutines <= before.goroutines+slack && after.descriptors <= before.descriptors+slack
	})
}

func TestChurnLeaksNothing(t *testing.T) {
	others := goleak.IgnoreCurrent()
	l := newLab(t, overUDP)
	cbc := l.cbc()
	l.soak(cbc, 25)
	cbc.Abort()
	l.stop()
	// The NATS server starts one access-time ticker for the whole process.
	goleak.VerifyNone(t, others, goleak.IgnoreAnyFunction("github.com/nats-io/nats-server/v2/server/ats.Register.func1"))
}

// BenchmarkSoak reports the heap after a warm-up and after each of three long spells of churn. Run it with -benchtime 1x.
func BenchmarkSoak(b *testing.B) {
	l := newLab(b, overUDP)
	cbc := l.cbc()
	for _, spell := range []string{"0", "1", "2", "3"} {
		l.soak(cbc, 250)
		// NATS caches a stream's blocks for 10 s, and silence is waited for as long.
		time.Sleep(15 * time.Second)
		runtime.GC()
		runtime.GC()
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		b.ReportMetric(float64(stats.HeapAlloc)/1e6, "heap-MB-after-"+spell)
	}
}
