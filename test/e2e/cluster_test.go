//go:build unix

package e2e

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/cbs"
	"cbgw/internal/emulator/cbc"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/testenv/pgtest"
	"cbgw/sbcap"
)

const jobsStream, eventsStream = "CBGW_JOBS", "CBGW_EVENTS"

// A pool is replicas that share NATS and Postgres. It keeps its own account of
// what their CBCs were told, to hold the air and the history against.
type pool struct {
	t        testing.TB
	nats     natstest.Cluster
	postgres *pgtest.Server
	options  gatewayOptions // that its replicas start from
	replicas []*replica
	sites    []*site

	serial   cbs.SerialNumber
	requests []requestRecord
	warnings []*warning
}

// A replica is a gateway with a CBC and an eNodeB of its own.
type replica struct {
	*gateway
	name string
	cbc  *cbc.Client
	site *site
}

// A warning is a Write-Replace request for the whole network, and what became of it.
type warning struct {
	cbs.Reference
	cause sbcap.Cause
	// present are the sites that had joined when it was written.
	present []*site
	// reached is nil until it is stopped, and then holds the sites that had started it.
	reached map[*site]bool
}

func (w *warning) accepted() bool { return w.cause == sbcap.CauseMessageAccepted }
func (w *warning) live() bool     { return w.accepted() && w.reached == nil }

// startPool returns a replica on each of three clustered NATS servers, so that
// whichever server fails has a client. Each learns of the others from its own.
func startPool(t testing.TB) *pool {
	t.Helper()
	p := &pool{t: t, nats: natstest.StartCluster(t), postgres: pgtest.Start(t)}
	for _, server := range p.nats {
		p.addReplica(server.URL())
	}
	return p
}

// startPair returns two replicas on one NATS server, with further NAME=value settings.
func startPair(t testing.TB, env ...string) *pool {
	t.Helper()
	p := &pool{t: t, nats: natstest.Cluster{natstest.Start(t, "")}, postgres: pgtest.Start(t)}
	p.addReplica(p.nats.URL(), env...)
	p.addReplica(p.nats.URL(), env...)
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
	r.cbc, r.site = dialCBC(p.t, r.gateway), p.addSite(r.gateway)
}

// restart starts a new run of the replica, and connects its CBC again.
func (r *replica) restart() {
	r.t.Helper()
	r.gateway.restart()
	r.cbc = dialCBC(r.t, r.gateway)
}

// addSite connects a new eNodeB, in a tracking area of its own.
func (p *pool) addSite(gateways ...*gateway) *site {
	p.t.Helper()
	number := uint32(len(p.sites) + 1)
	p.sites = append(p.sites, startSite(p.t, number, fmt.Sprint("001-01:", number), gateways...))
	return p.sites[number-1]
}

// compose returns a new warning that stays on air until it is stopped.
func (p *pool) compose() cbc.Warning {
	p.serial++
	return cbc.Warning{
		Reference: cbs.Reference{MessageID: 4380, SerialNumber: p.serial << 4},
		Text:      fmt.Sprintf("This is drill %d.", p.serial),
		Period:    30,
	}
}

// write sends a warning once.
func (p *pool) write(r *replica, w cbc.Warning) *warning {
	p.t.Helper()
	sent := time.Now()
	return p.noteWrite(r, w.Reference, writeWarning(p.t, r.cbc, w), sent)
}

// send does not wait for the response. Its channel is closed if none comes.
func (r *replica) send(w cbc.Warning) <-chan sbcap.Cause {
	answer := make(chan sbcap.Cause, 1)
	ctx, client := patient(r.t), r.cbc
	go func() {
		defer close(answer)
		if response, err := client.Write(ctx, must(w.Request())); err == nil {
			answer <- response.Cause
		}
	}()
	return answer
}

func (p *pool) noteWrite(r *replica, ref cbs.Reference, cause sbcap.Cause, sent time.Time) *warning {
	p.t.Helper()
	p.noteRequest(r, "write", ref, cause, sent)
	w := &warning{Reference: ref, cause: cause, present: slices.Clone(p.sites)}
	p.warnings = append(p.warnings, w)
	return w
}

func (p *pool) noteRequest(r *replica, procedure string, ref cbs.Reference, cause sbcap.Cause, sent time.Time) {
	p.t.Helper()
	if cause != sbcap.CauseMessageAccepted && cause != sbcap.CauseWarningBroadcastNotOperational {
		p.t.Fatalf("%s answered the %s of %s with %v", r.name, procedure, cbc.Name(ref), cause)
	}
	p.requests = append(p.requests, requestRecord{procedure, ref.SerialNumber, r.name, cause.String(), span{sent, time.Now()}, true})
}

// warn sends a new warning, which must be accepted.
func (p *pool) warn(r *replica) *warning {
	p.t.Helper()
	w := p.write(r, p.compose())
	if !w.accepted() {
		p.t.Fatalf("%s refused a warning: %v", r.name, w.cause)
	}
	return w
}

// broadcast returns a new warning once it is on air at every site.
func (p *pool) broadcast(r *replica) *warning {
	p.t.Helper()
	w := p.warn(r)
	p.awaitOnAir(w, p.sites...)
	return w
}

// tellTheOthers answers a Stop that took effect, but that some replica may not have heard of.
const tellTheOthers = sbcap.CauseWarningBroadcastNotOperational

// stop sends one Stop, and returns its cause. From then on, no site may start the warning.
func (p *pool) stop(r *replica, w *warning) sbcap.Cause {
	p.t.Helper()
	w.reached = map[*site]bool{}
	for _, s := range p.sites {
		w.reached[s] = s.starts(w.Reference) > 0
	}
	sent := time.Now()
	response, err := r.cbc.Stop(patient(p.t), must(cbc.Place{}.Stop(w.Reference)))
	if err != nil {
		p.t.Fatal(err)
	}
	p.noteRequest(r, "stop", w.Reference, response.Cause, sent)
	return response.Cause
}

// stopWith is a stop whose cause is known.
func (p *pool) stopWith(want sbcap.Cause, r *replica, w *warning) {
	p.t.Helper()
	if cause := p.stop(r, w); cause != want {
		p.t.Errorf("%s answered the Stop with %v, want %v", r.name, cause, want)
	}
}

func (p *pool) awaitOnAir(w *warning, sites ...*site) {
	p.t.Helper()
	for _, s := range sites {
		testenv.Eventually(p.t, fmt.Sprintf("%v broadcasts %s", s.id, cbc.Name(w.Reference)), func() bool { return s.onAir(w.Reference) })
	}
}

func (p *pool) awaitOffAir(w *warning, sites ...*site) {
	p.t.Helper()
	for _, s := range sites {
		testenv.Eventually(p.t, fmt.Sprintf("%v stops %s", s.id, cbc.Name(w.Reference)), func() bool { return !s.onAir(w.Reference) })
	}
}

// audit checks a pool that is whole again, after a new eNodeB has joined each replica.
func (p *pool) audit() {
	p.t.Helper()
	for _, r := range p.replicas {
		r.awaitReady()
		p.addSite(r.gateway)
	}
	p.auditAir(p.replicas[0])
	p.auditHistory(p.replicas[0])
}

// auditAir checks that each site broadcasts the live warnings and no others,
// and has never started one twice, one that was refused, or one after its Stop.
func (p *pool) auditAir(r *replica) {
	p.t.Helper()
	// A new warning may overtake a catch-up that waits, but not one that has begun.
	for _, w := range p.warnings {
		if w.live() {
			p.awaitOnAir(w, p.sites...)
		} else if w.accepted() {
			p.awaitOffAir(w, p.sites...)
		}
	}
	p.broadcast(r)

	bySerial := cmpopts.SortSlices(func(a, b cbs.Reference) bool { return a.SerialNumber < b.SerialNumber })
	for _, s := range p.sites {
		var live []cbs.Reference
		want, got := map[cbs.Reference]int{}, map[cbs.Reference]int{}
		for _, w := range p.warnings {
			if w.live() {
				live = append(live, w.Reference)
			}
			if w.live() || w.reached[s] {
				want[w.Reference] = 1
			}
			if starts := s.starts(w.Reference); starts > 0 {
				got[w.Reference] = starts
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			p.t.Errorf("how often %v started each warning (-want +got):\n%s", s.id, diff)
		}
		if diff := cmp.Diff(live, s.broadcasts(), bySerial); diff != "" {
			p.t.Errorf("on air at %v (-want +got):\n%s", s.id, diff)
		}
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
