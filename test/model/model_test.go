package model

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/queue/joblog"
	"cbgw/ran"
	"cbgw/sbcap"
)

// settleTime is how long the pool is given to agree once every fault is mended.
const settleTime = 6 * time.Second

func TestRandomFaults(t *testing.T) {
	histories := 200
	if testing.Short() {
		histories = 30
	}
	var total tally
	for seed := range uint64(histories) {
		synctest.Test(t, func(t *testing.T) {
			h := newHistory(t, seed, &total)
			defer h.close()
			h.play(30)
		})
		if t.Failed() {
			t.Fatalf("seed %d failed", seed)
		}
	}
	t.Logf("%+v", total)
	if total.onAir < 5*total.inDoubt || min(total.onAir, total.offAir, total.prompt, total.starts) < 3*histories || total.refused < histories/10 {
		t.Errorf("the histories prove too little: %+v", total)
	}
}

// history is a pool of two replicas, and what its CBC has asked of it.
type history struct {
	t        *testing.T
	random   *rand.Rand
	nats     *server
	replicas []*replica
	ended    []*run
	stepped  atomic.Int64 // how far every wall clock has been set, as a time.Duration

	natsDown  bool
	faulty    bool      // some fault has not been mended
	isolated  bool      // one of them keeps the replicas from hearing each other
	mended    time.Time // when the last was
	serials   cbs.SerialNumber
	pastStops []pastStop
	tally     *tally

	mu     sync.Mutex
	wishes map[wishKey]*wish
	story  strings.Builder
}

func pick[T any](random *rand.Rand, items ...T) T { return items[random.IntN(len(items))] }

func newHistory(t *testing.T, seed uint64, total *tally) *history {
	h := &history{t: t, random: rand.New(rand.NewPCG(seed, 2)), tally: total, wishes: map[wishKey]*wish{}}
	h.nats = &server{latency: pick(h.random, time.Millisecond, time.Millisecond, 20*time.Millisecond, 100*time.Millisecond), ids: map[string]bool{}}
	skew := pick(h.random, -400*time.Millisecond, 0, 400*time.Millisecond)
	h.replicas = []*replica{{name: "A", skew: skew, tai: ran.TAI{PLMN: home, TAC: 1}}, {name: "B", skew: -skew, tai: ran.TAI{PLMN: home, TAC: 2}}}
	for _, p := range h.replicas {
		h.powerUp(p)
	}
	h.mend()
	return h
}

func (h *history) close() {
	for _, p := range h.up() {
		h.crash(p)
	}
	for _, r := range h.ended {
		r.running.Wait()
	}
	time.Sleep(time.Minute) // for the timers that wait for sites' answers
	if h.t.Failed() {
		h.t.Log("\n" + h.story.String())
	}
}

func (h *history) tell(format string, args ...any) {
	h.mu.Lock()
	defer h.mu.Unlock()
	fmt.Fprintf(&h.story, "%s %s\n", time.Now().UTC().Format("04:05.000"), fmt.Sprintf(format, args...))
}

func (h *history) up() []*replica {
	return slices.DeleteFunc(slices.Clone(h.replicas), func(p *replica) bool { return p.run == nil })
}

// connected reports whether the replicas have been hearing each other, and calm whether the stream works too.
func (h *history) connected() bool { return !h.isolated && time.Since(h.mended) >= settleTime }
func (h *history) calm() bool      { return !h.faulty && h.connected() }

// request is a write, a Stop or a Stop-All.
type request struct {
	stop, all bool
	serial    cbs.SerialNumber
	area      *replica // whose tracking area it is for; nil for everywhere
	reload    bool     // it names the site in that area
	first     bool     // no earlier request had its serial
}

func reference(serial cbs.SerialNumber) cbs.Reference {
	return cbs.Reference{MessageID: 4370, SerialNumber: serial}
}

func (r request) pdu() []byte {
	var tais []ran.TAI
	if r.area != nil && !r.reload {
		tais = []ran.TAI{r.area.tai}
	}
	if r.stop {
		return must(sbcap.Append(nil, &sbcap.StopWarningRequest{Reference: reference(r.serial), StopAll: r.all, TAIs: tais}))
	}
	write := &sbcap.WriteReplaceWarningRequest{
		Reference: reference(r.serial), TAIs: tais, RepetitionPeriod: 60, Concurrent: true, DCS: optional.Of[cbs.DCS](0x0f), Content: []byte("text"),
	}
	if r.reload {
		write.ENB = optional.Of(ran.ENBID{PLMN: home, Number: r.area.siteID().Number})
	}
	return must(sbcap.Append(nil, write))
}

func (r request) String() string {
	where := "everywhere"
	if r.area != nil {
		where = "at " + r.area.name
	}
	return fmt.Sprintf("{stop %v, all %v, reload %v, serial %d %s}", r.stop, r.all, r.reload, r.serial, where)
}

func (h *history) sitesOf(r request) []*replica {
	if r.area != nil {
		return []*replica{r.area}
	}
	return h.replicas
}

func (h *history) send(p *replica, r request) {
	h.tell("%s is sent %v", p.name, r)
	p.run.cbc.requests <- stamped{r.pdu(), time.Now()}
}

// ask sends a request and returns its cause. It holds the replica to rule 3.
func (h *history) ask(p *replica, r request) sbcap.Cause {
	time.Sleep(time.Millisecond)
	sent, fit := time.Now(), p.run.health.Unfit(time.Now()) == nil
	h.send(p, r)
	if synctest.Wait(); r.first && fit && slices.Contains(h.sitesOf(r), p) && !h.mayLoseToAStop(r, p) {
		if h.tally.prompt++; !h.onAir(p, r.serial) {
			h.t.Errorf("a new warning waited before it reached the site of %s", p.name)
		}
	}
	cause := <-p.run.cbc.responses
	if h.tell("%s answers %v", p.name, cause); time.Since(sent) > joblog.AnswerWait+2*syncTime {
		h.t.Errorf("the answer took %v", time.Since(sent))
	}
	return cause
}

func (h *history) newWrite() request {
	h.serials++
	return request{serial: h.serials, area: pick(h.random, nil, nil, h.replicas[0], h.replicas[1]), first: true}
}

// recent returns one of the last few serials.
func (h *history) recent() cbs.SerialNumber {
	return h.serials - cbs.SerialNumber(h.random.IntN(min(3, int(h.serials)+1)))
}

func (h *history) newStop() request {
	if h.random.IntN(3) == 0 {
		return request{stop: true, all: true}
	}
	return request{stop: true, serial: h.recent(), area: pick(h.random, nil, nil, nil, h.replicas[0], h.replicas[1])}
}

func (h *history) play(steps int) {
	for range steps {
		if h.step(pick(h.random, h.up()...)); h.t.Failed() {
			return
		}
		time.Sleep(pick(h.random, 0, 0, 100*time.Millisecond, time.Second, 5*time.Second))
	}
	h.mend()
	for _, p := range h.replicas {
		h.tell("the site of %s loses power", p.name)
		h.powerUp(p)
		h.connectSite(p)
	}
	time.Sleep(settleTime)
	h.judgeAir()
}

func (h *history) step(p *replica) {
	via := pick(h.random, []*replica{p}, []*replica{p}, h.up())
	switch n := h.random.IntN(100); {
	case n < 25:
		h.write(h.newWrite(), via...)
	case n < 32:
		h.write(request{serial: h.recent(), area: pick(h.random, nil, h.replicas[0], h.replicas[1])}, via...)
	case n < 37:
		h.reload(p)
	case n < 50:
		h.stop(h.newStop(), via...)
	case n < 55: // the runbook's way to correct a warning
		h.stop(request{stop: true, all: true}, h.up()...)
		h.write(h.newWrite(), h.up()...)
	case n < 60:
		h.tell("the site of %s sets up again", p.name)
		h.connectSite(p)
		time.Sleep(time.Millisecond)
	case n < 63 && h.calm():
		h.tell("the clocks are set back")
		h.stepped.Add(int64(-10 * time.Minute))
	case n < 68 && h.calm():
		h.freeze(p)
	case n < 71 && h.calm():
		h.loseBoth(p)
	case n < 74:
		h.shutDown(p)
	case n < 78:
		h.crashAndRestart(p)
	case n < 90:
		h.breakNATS(p)
	default:
		h.mend()
	}
}

// reload has the CBC repeat, for one site, a warning that it wants there.
func (h *history) reload(via *replica) {
	site, serial := pick(h.random, h.replicas...), h.recent()
	if h.wish(site, serial).state == wanted {
		h.write(request{serial: serial, area: site, reload: true}, via)
	}
}

// freeze leaves a request waiting in a frozen replica. The CBC gives up on it, and goes on through the other.
func (h *history) freeze(p *replica) {
	other := h.otherThan(p)
	h.tell("%s freezes", p.name)
	p.run.frozen.set(true)
	h.isolated = true

	if h.random.IntN(2) == 0 {
		abandoned := request{stop: true, all: true}
		h.send(p, abandoned)
		h.stop(abandoned, other)
		time.Sleep(beyondDoubt)
		h.write(h.newWrite(), other)
	} else {
		abandoned := h.newWrite()
		h.send(p, abandoned)
		h.write(abandoned, other)
		h.stop(request{stop: true, serial: abandoned.serial}, other)
	}
	time.Sleep(pick(h.random, 2*time.Second, 3500*time.Millisecond, 8*time.Second))
	h.tell("%s thaws", p.name)
	p.run.frozen.set(false)
	h.tell("%s answers %v", p.name, <-p.run.cbc.responses)
	h.mend()
}

// loseBoth has a Stop accepted while the stream has no leader. Its replica then dies, and the other restarts.
func (h *history) loseBoth(p *replica) {
	h.tell("the stream loses its leader")
	h.faulty = true
	h.setLeaderless(true)
	h.stop(h.newStop(), p)
	h.tell("both end")
	other := h.otherThan(p)
	h.crash(p)
	h.crash(other)
	time.Sleep(inFlight)
	h.boot(other)
	h.mend()
}

func (h *history) otherThan(p *replica) *replica { return h.replicas[1-slices.Index(h.replicas, p)] }

// shutDown sends a replica SIGTERM, and then a Stop and a write.
func (h *history) shutDown(p *replica) {
	h.tell("%s gets SIGTERM", p.name)
	p.run.health.Stop()
	h.stop(h.newStop(), p)
	h.write(h.newWrite(), p)
	p.run.stop()
	<-p.run.stopped
	h.crashAndRestart(p)
}

// crashAndRestart may leave the replica down, if the other is up.
func (h *history) crashAndRestart(p *replica) {
	h.tell("%s ends", p.name)
	h.crash(p)
	if h.faulty, h.isolated = true, true; len(h.up()) == 0 || h.random.IntN(2) == 0 {
		time.Sleep(time.Second)
		h.tell("%s starts", p.name)
		h.boot(p)
		time.Sleep(time.Millisecond)
	}
}

func (h *history) breakNATS(p *replica) {
	connected := h.connected()
	h.faulty = true
	switch h.random.IntN(5) {
	case 0:
		h.tell("NATS goes down")
		h.isolated, h.natsDown = true, true
		for _, other := range h.up() {
			other.run.nats.setCut(true)
		}
	case 1:
		h.tell("the link of %s is cut", p.name)
		h.isolated = true
		p.run.nats.setCut(true)
	case 2:
		h.tell("the link of %s stalls", p.name)
		h.isolated = true
		p.run.nats.stalled.set(true)
	default:
		h.tell("the stream loses its leader")
		h.setLeaderless(true)
	}

	// From the first moment, the CBC must hear that a write for the other replica's site reached nobody.
	if connected && h.isolated && h.random.IntN(2) == 0 {
		far := h.newWrite()
		far.area = h.otherThan(p)
		if h.write(far, p); h.wish(far.area, far.serial).state != unwanted {
			h.t.Errorf("%s accepted a write that reached nobody", p.name)
		}
	}
}

func (h *history) setLeaderless(leaderless bool) {
	h.nats.mu.Lock()
	defer h.nats.mu.Unlock()
	h.nats.leaderless = leaderless
}

// mend ends every fault, and judges the pool once it has settled. A replica that is down comes last, so the other must first do without its journal.
func (h *history) mend() {
	h.tell("NATS is mended")
	h.natsDown = false
	h.setLeaderless(false)
	for _, p := range h.up() {
		p.run.nats.setCut(false)
		p.run.nats.stalled.set(false)
	}
	for _, p := range h.replicas {
		if p.run == nil {
			if len(h.ended) > 0 {
				time.Sleep(settleTime)
			}
			h.tell("%s starts", p.name)
			h.boot(p)
		}
	}
	h.faulty, h.isolated, h.mended = false, false, time.Now()
	time.Sleep(settleTime)
	h.pastStops = nil
	h.judgeAir()
}
