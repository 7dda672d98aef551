//go:build unix

package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/testenv/pgtest"
	"cbgw/ran"
)

const jobsStream, eventsStream = "CBGW_JOBS", "CBGW_EVENTS"

// A pool is replicas that share NATS and Postgres. It keeps its own account of what
// their CBCs asked for, to hold the air, the Indications and the history against.
type pool struct {
	t        testing.TB
	nats     natstest.Cluster
	postgres *pgtest.Server
	options  gatewayOptions // that its replicas start from
	replicas []*replica
	sites    []*site

	nrFirst  bool // of a warning's two requests
	serial   cbs.SerialNumber
	requests []requestRecord
	warnings []*warning
}

// A replica is a gateway with a CBC of its own, and a site of each kind that it serves.
type replica struct {
	*gateway
	name  string
	cbc   *cbc.Client
	told  transcript // all that has been read from that CBC's association
	sites []*site
}

// startPool returns a replica on each of three clustered NATS servers, so that
// whichever server fails has a client. Each learns of the others from its own.
func startPool(t testing.TB) *pool {
	t.Helper()
	p := &pool{t: t, nats: natstest.StartCluster(t), postgres: pgtest.Start(t), options: gatewayOptions{ng: true}}
	for _, server := range p.nats {
		p.addReplica(server.URL())
	}
	return p
}

// startPair returns two replicas on one NATS server.
func startPair(t testing.TB, options gatewayOptions) *pool {
	t.Helper()
	p := &pool{t: t, nats: natstest.Cluster{natstest.Start(t, "")}, postgres: pgtest.Start(t), options: options}
	p.addReplica(p.nats.URL())
	p.addReplica(p.nats.URL())
	return p
}

func (p *pool) addReplica(natsURL string, env ...string) {
	p.t.Helper()
	p.connect(p.launchReplica(natsURL, env...))
}

func (p *pool) launchReplica(natsURL string, env ...string) *replica {
	p.t.Helper()
	r := &replica{name: fmt.Sprint("replica-", len(p.replicas))}
	options := p.options
	options.env = slices.Concat(options.env, []string{"CBGW_NODE_ID=" + r.name, "CBGW_NATS_URL=" + natsURL}, env)
	if p.postgres != nil {
		options.env = append(options.env, "CBGW_DATABASE_URL="+p.postgres.URL())
	}
	r.gateway = launchGateway(p.t, options)
	p.replicas = append(p.replicas, r)
	return r
}

func (p *pool) connect(r *replica) {
	p.t.Helper()
	r.awaitReady()
	r.dial()
	r.sites = p.addSites(r.gateway)
}

// dial gives the replica a new CBC, and waits until Indications would reach it.
func (r *replica) dial() {
	r.t.Helper()
	before := strings.Count(r.log(), "CBC connected")
	r.cbc, r.told = dialCBC(r.t, r.gateway), transcript{}
	r.await("the CBC is connected", func() bool { return strings.Count(r.log(), "CBC connected") > before })
}

// restart starts a new run of the replica, and connects its CBC again.
func (r *replica) restart() {
	r.t.Helper()
	r.gateway.restart()
	r.dial()
}

// awaitSites waits until the replica's own sites have set up with its present run.
func (r *replica) awaitSites() {
	r.t.Helper()
	for _, s := range r.sites {
		r.awaitOutput(fmt.Sprintf(`msg="site connected" site=%v `, s.id))
	}
}

// awaitMetrics waits until the replica shows these lines together.
func (r *replica) awaitMetrics(lines ...string) {
	r.t.Helper()
	r.await(fmt.Sprint(r.name, " shows ", lines), func() bool {
		metrics, _ := get(r.url + "/metrics")
		return !slices.ContainsFunc(lines, func(line string) bool { return !strings.Contains(string(metrics), "\n"+line+"\n") })
	})
}

// count returns the value of one of the replica's counters.
func (r *replica) count(series string) (n int) {
	r.t.Helper()
	_, value, _ := strings.Cut(string(must(get(r.url+"/metrics"))), "\n"+series+" ")
	if _, err := fmt.Sscan(value, &n); err != nil {
		r.t.Fatalf("%s does not show %s: %v", r.name, series, err)
	}
	return n
}

// addSites connects a new site of each kind that the gateways serve, the eNodeB
// first. They share a new tracking area code, but not a cell identity, since an
// Indication names an ng-eNB's cell as it does an eNodeB's.
func (p *pool) addSites(gateways ...*gateway) []*site {
	p.t.Helper()
	kinds := []ran.SiteKind{ran.ENodeB}
	if gateways[0].options.ng {
		kinds = append(kinds, ran.NgENB, ran.GNodeB)
	}
	before := len(p.sites)
	tai := must(ran.ParseTAI(fmt.Sprint("001-01:", before+1)))
	for _, kind := range kinds {
		p.sites = append(p.sites, startSite(p.t, kind, uint32(len(p.sites)+1), tai, gateways...))
	}
	return slices.Clone(p.sites[before:])
}

func sitesOf(replicas ...*replica) (sites []*site) {
	for _, r := range replicas {
		sites = append(sites, r.sites...)
	}
	return sites
}

func forEach(sites []*site, do func(*site)) {
	for _, s := range sites {
		do(s)
	}
}

// audit checks a pool that is whole again, after new sites have joined each replica.
func (p *pool) audit() {
	p.t.Helper()
	for _, r := range p.replicas {
		r.awaitReady()
	}
	p.awaitAir() // a job still on its way would reach a new site as it stands, and not by catch-up
	for _, r := range p.replicas {
		p.addSites(r.gateway)
	}
	p.auditAir(p.replicas[0])
	p.auditHistory(p.replicas[0])
	for _, r := range p.replicas {
		p.auditIndications(r)
	}
}

// dialJetStream returns an administrator's connection, which lasts until the test ends.
func dialJetStream(t testing.TB, url string) jetstream.JetStream {
	t.Helper()
	conn, err := nats.Connect(url, nats.Timeout(testenv.Patience), nats.MaxReconnects(-1), nats.ReconnectWait(100*time.Millisecond))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	return must(jetstream.New(conn))
}

// awaitStream asks until a stream's leader answers.
func awaitStream(t testing.TB, js jetstream.JetStream, name string) (stream jetstream.Stream) {
	t.Helper()
	testenv.Eventually(t, "NATS describes "+name, func() bool {
		var err error
		stream, err = js.Stream(t.Context(), name)
		return err == nil
	})
	return stream
}
