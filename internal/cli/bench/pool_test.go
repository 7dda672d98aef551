package bench

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/api"
	"cbgw/internal/config"
	"cbgw/internal/gateway/events"
	"cbgw/internal/node"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/testenv/pgtest"
	"cbgw/internal/wait"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/ran"
)

const eventsStream = "CBGW_EVENTS"

// pool is replicas in this process that share a NATS server, and a fleet that is dealt out to them on in-memory links.
type pool struct {
	*lab
	replicas []*gateway
	nats     *nats.Conn
}

func newPool(b *testing.B, replicas, sites int, databaseURL string) *pool {
	server, o := natstest.Start(b, ""), Options{Sites: sites, Network: transport.Memory, History: databaseURL != config.None}
	p := &pool{nats: must(nats.Connect(server.URL()))(b)}
	b.Cleanup(p.nats.Close)
	var addresses []transport.Address
	for i := range replicas {
		c := settings(o)
		c.NodeID, c.NATSURL, c.DatabaseURL = fmt.Sprint("bench-", i), config.Secret(server.URL()), config.Secret(databaseURL)
		g := must(startReplica(b.Context(), o, c))(b)
		b.Cleanup(func() {
			if err := g.close(); err != nil {
				b.Error(err)
			}
		})
		p.replicas, addresses = append(p.replicas, g), append(addresses, g.address(ran.ENodeB))
	}
	p.lab = &lab{TB: b, sender: p.replicas[0], fleet: must(dialFleet(b.Context(), ran.ENodeB, 1, sites, func(int) {}, addresses...))(b)}
	b.Cleanup(p.fleet.close)
	for _, g := range p.replicas {
		awaitKnown(b, g.Node, sites)
	}
	return p
}

// await asks seldom, since asking takes from the processors that are being timed.
func await(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); wait.For(t.Context(), 100*time.Millisecond) {
		if time.Since(began) > stormPatience {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func gaugeIs(t testing.TB, n *node.Node, name string, value int) bool {
	return strings.Contains(string(must(get(t.Context(), n.HTTP()+"/metrics"))(t)), fmt.Sprintln("\n"+name, float64(value)))
}

func awaitKnown(t testing.TB, n *node.Node, sites int) {
	await(t, "every site to be known", func() bool { return gaugeIs(t, n, "cbgw_enodebs_known", sites) })
}

// confirmed returns how many sites the history has a confirmation from, if w is its latest warning.
func confirmed(t testing.TB, http string, w warning) int {
	var page api.WarningPage
	err := json.Unmarshal(must(get(t.Context(), http+api.Prefix+"/warnings?limit=1"))(t), &page)
	if err != nil || len(page.Warnings) != 1 || page.Warnings[0].Reference != w.request.Reference {
		return 0
	}
	return page.Warnings[0].ENodeBs.Confirmed
}

func (p *pool) events() jetstream.StreamState {
	stream, err := must(jetstream.New(p.nats))(p).Stream(p.Context(), eventsStream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return jetstream.StreamState{}
	}
	return must(stream, err)(p).CachedInfo().State
}

// BenchmarkPool runs 100,000 sites over two replicas, with the history on. Memory is that of both replicas and the sites.
func BenchmarkPool(b *testing.B) {
	const rounds = 5
	sites, before, began := scaled(10*national), liveMemory(), time.Now()
	p := newPool(b, 2, sites, pgtest.Start(b).URL())
	b.ReportMetric(time.Since(began).Seconds(), "connect-s")

	var fanOuts, histories []time.Duration
	var octets uint64
	for round := -1; round < rounds; round++ { // the first also waits for the history of the sites' arrival
		p.rest()
		w, stored, began := p.nextWarning(), p.events().Bytes, time.Now()
		fanOut := p.race(w, true)
		p.answer(w.request.Reference)
		await(b, "the history to be whole", func() bool { // the gauge spares it most of the counting
			return gaugeIs(b, p.replicas[1].Node, "cbgw_history_lag_records", 0) && confirmed(b, p.replicas[1].HTTP(), w) == sites
		})
		if round >= 0 {
			fanOuts, histories, octets = append(fanOuts, fanOut), append(histories, time.Since(began)), octets+p.events().Bytes-stored
		}
	}
	b.ReportMetric(milliseconds(median(fanOuts)), "fan-out-ms")
	b.ReportMetric(milliseconds(slices.Max(fanOuts)), "slowest-fan-out-ms")
	b.ReportMetric(median(histories).Seconds(), "history-s")
	b.ReportMetric(slices.Max(histories).Seconds(), "slowest-history-s")
	b.ReportMetric(float64(octets)/rounds/1e6, "events-MB/request")
	p.rest()
	b.ReportMetric((liveMemory()-before)/1e6, "memory-MB")
}

// BenchmarkSteadyTraffic measures a heartbeat, a site list and the checkpoints that follow it, at 100,000 idle sites.
// It adds up a week of them for a pool of eight replicas, where each site is linked to two.
func BenchmarkSteadyTraffic(b *testing.B) {
	const replicas, linksEach, week = 8, 2, 7 * day
	sites := scaled(10 * national)
	p := newPool(b, 1, sites, config.None)
	var present, checkpoints atomic.Int64
	must(p.nats.Subscribe("cbgw.events", func(m *nats.Msg) { present.Add(int64(strings.Count(string(m.Data), `"present"`))) }))(b)
	must(p.nats.Subscribe("$O.CBGW_STATE.M.>", func(*nats.Msg) { checkpoints.Add(1) }))(b)
	var checkpointOctets atomic.Int64
	must(p.nats.Subscribe("$O.CBGW_STATE.C.>", func(m *nats.Msg) { checkpointOctets.Add(int64(len(m.Data))) }))(b)
	heartbeat := func() float64 {
		for last := p.events(); ; {
			began := time.Now()
			await(b, "a heartbeat", func() bool { return p.events().LastSeq > last.LastSeq })
			next := p.events()
			if time.Since(began) > queue.HeartbeatInterval/2 {
				return float64(next.Bytes - last.Bytes)
			}
			last = next
		}
	}
	heartbeatOctets := heartbeat()

	// A stream that is replaced gets a site list at once.
	began := time.Now()
	if err := must(jetstream.New(p.nats))(b).DeleteStream(b.Context(), eventsStream); err != nil {
		b.Fatal(err)
	}
	await(b, "a site list", func() bool { return present.Load() >= int64(sites) })
	b.ReportMetric(time.Since(began).Seconds(), "site-list-s")
	listOctets := float64(p.events().Bytes)
	heartbeat()
	checkpoint := float64(checkpointOctets.Load()) / float64(max(checkpoints.Load(), 1))

	siteLists, heartbeats := float64(week)/float64(events.ListInterval), replicas*float64(week/queue.HeartbeatInterval)
	stream := siteLists*linksEach*listOctets + heartbeats*heartbeatOctets
	b.ReportMetric(listOctets/float64(sites), "site-list-B/link")
	b.ReportMetric(heartbeatOctets, "heartbeat-B")
	b.ReportMetric(checkpoint/1e6, "checkpoint-MB")
	b.ReportMetric(stream/1e6, "events-MB/week")
	b.ReportMetric((stream+checkpoint*(replicas*siteLists+heartbeats/events.IdleRecords))/1e6, "all-MB/week")
}
