//go:build unix

package e2e

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cbgw/cbs"
	"cbgw/internal/api"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
	"cbgw/sbcap"
)

func TestReplicasShareSitesAndIndications(t *testing.T) {
	t.Parallel()
	p := startPair(t, gatewayOptions{ng: true})
	a, b := p.replicas[0], p.replicas[1]
	shared := p.addSites(a.gateway, b.gateway)

	// Each step would show a repeat of the one before. The sites on both answer
	// both, and have done so once each replica counts them beside its own.
	for _, sender := range p.replicas {
		w := p.broadcast(sender)
		want := transcript{}
		want.add(started, w.Reference, p.sites...)
		for _, r := range p.replicas {
			r.awaitOnly(want)
			r.await("all of "+r.name+"'s sites have answered", func() bool {
				return r.count(`cbgw_enodeb_outcomes_total{procedure="write",result="confirmed"}`) >= (len(r.sites)+len(shared))*len(p.warnings)
			})
		}
	}
	p.auditHistory(b)

	// Of such a site's two answers to a Kill one is empty, and the CBC must not hear of that one.
	first := p.warnings[0]
	p.stop(b, first)
	p.awaitOffAir(first, p.sites...)
	last := p.broadcast(a)
	want := transcript{}
	want.add(stopped, first.Reference, p.sites...)
	want.add(started, last.Reference, p.sites...)
	for _, r := range p.replicas {
		r.awaitOnly(want)
	}
	p.audit()

	if sites := must(getJSON[persistence.SitePage](a.url + "/api/v1/sites")).Sites; len(sites) != len(p.sites) {
		t.Errorf("the history lists %d sites, want %d", len(sites), len(p.sites))
	}
	if enbs, want := must(getJSON[api.ENodeBPage](a.url+"/api/v1/enodebs")).ENodeBs, len(p.sites)/len(shared); len(enbs) != want {
		t.Errorf("the history lists %d eNodeBs, want %d", len(enbs), want)
	}
	links := map[string][]persistence.Link{"the eNodeB": must(getJSON[api.ENodeB](a.url + "/api/v1/enodebs/" + shared[0].id.String())).Links}
	for _, s := range shared {
		links[s.id.String()] = must(getJSON[persistence.Site](a.url + "/api/v1/sites/" + s.id.String())).Links
	}
	for name, links := range links {
		if len(links) != 2 || !links[0].Up || !links[1].Up {
			t.Errorf("%s is on both replicas, and has the links %+v", name, links)
		}
	}
}

func TestReplicasRouteToEachOthersTrackingAreas(t *testing.T) {
	t.Parallel()
	p := startPair(t, gatewayOptions{ng: true})
	a, b := p.replicas[0], p.replicas[1]
	p.auditHistory(a)

	targets := map[cbs.Reference]*site{}
	for _, s := range b.sites {
		local := p.compose()
		request := must(areaOf(s).Writes(local))[0]
		a.await("a replica accepts a tracking area that only the other serves", func() bool {
			return must(a.cbc.Write(patient(t), request)).Cause == sbcap.CauseMessageAccepted
		})
		want := transcript{}
		want.add(started, local.Reference, s)
		a.awaitOnly(want)
		targets[local.Reference] = s
	}

	p.broadcast(a)
	for ref, target := range targets {
		for _, s := range p.sites {
			if s != target && s.starts(ref) > 0 {
				t.Errorf("the warning for the tracking area of %v started at %v", target.id, s.id)
			}
		}
	}
}

func TestReplicasPassOnRestartsAndHoldThemOnce(t *testing.T) {
	t.Parallel()
	p := startPair(t, gatewayOptions{ng: true})
	a, b := p.replicas[0], p.replicas[1]

	restarts := restartCells(a.sites...)
	for _, r := range p.replicas {
		r.awaitOnly(restarts)
		r.cbc.Close()
		r.awaitOutput("CBC disconnected")
	}

	// With no CBC anywhere, both replicas hold them. The first CBC to come gets them, and no later one.
	restarts = restartCells(b.sites...)
	awaitEqual(t, "the restarts in the history, of eNodeBs and of all sites", [2]int{len(p.replicas), len(p.sites)}, func() ([2]int, error) {
		lte, err := getJSON[persistence.IncidentPage](a.url + "/api/v1/incidents?kind=restart")
		all, errAll := getJSON[persistence.IncidentPage](a.url + "/api/v1/site-incidents?kind=restart")
		return [2]int{len(lte.Incidents), len(all.Incidents)}, errors.Join(err, errAll)
	})
	a.dial()
	a.awaitOnly(restarts)

	// Reports count as passed on once the association has lasted a second, or has ended. A replica's
	// events keep their order, so one that knows of later sites knows that they were passed on.
	passOn := func() (later []*site) {
		before := strings.Count(a.log(), "CBC disconnected")
		a.cbc.Close()
		a.await("the CBC has gone", func() bool { return strings.Count(a.log(), "CBC disconnected") > before })
		a.dial()
		later = p.addSites(a.gateway)
		ofEachKind := len(p.sites) / len(later)
		b.awaitMetrics(fmt.Sprint("cbgw_enodebs_known ", ofEachKind),
			fmt.Sprint(`cbgw_sites_known{kind="ng-enb"} `, ofEachKind), fmt.Sprint(`cbgw_sites_known{kind="gnb"} `, ofEachKind))
		return later
	}
	later := passOn()
	b.dial()
	failures := failCells(later...)
	for _, r := range p.replicas {
		r.awaitOnly(failures)
	}

	// Nor does a replica that reads the events anew hold them again.
	passOn()
	b.restart()
	b.awaitOnly(restartCells(later...))
}

func TestReplicasStartTogether(t *testing.T) {
	t.Parallel()
	p := &pool{t: t, postgres: pgtest.Start(t), nats: natstest.StartCluster(t), options: gatewayOptions{ng: true}}
	for range 4 {
		p.launchReplica(p.nats.URL())
	}
	for _, r := range p.replicas {
		p.connect(r)
	}
	for _, r := range p.replicas {
		p.broadcast(r)
	}
	p.audit()
	wantCopies(t, dialJetStream(t, p.nats.URL()), 3)
}

func TestStreamReplicationIsAsConfigured(t *testing.T) {
	t.Parallel()
	cluster := natstest.StartCluster(t)
	js := dialJetStream(t, cluster.URL())
	for _, copies := range []struct{ configured, want int }{{1, 1}, {3, 3}, {1, 3}} { // raised, but never lowered
		g := startGateway(t, gatewayOptions{env: []string{"CBGW_NATS_URL=" + cluster.URL(), fmt.Sprint("CBGW_NATS_REPLICAS=", copies.configured)}})
		wantCopies(t, js, copies.want)
		g.interrupt()
		if warned := strings.Contains(g.log(), "kept on one server"); warned != (copies.want == 1) {
			t.Errorf("with %d copies, the warning of a single copy was given: %v", copies.want, warned)
		}
	}

	alone := natstest.Start(t, "")
	wantUnready(t, []string{"CBGW_NATS_URL=" + alone.URL(), "CBGW_NATS_REPLICAS=3"}, "needs a NATS cluster")
}

func wantCopies(t testing.TB, js jetstream.JetStream, want int) {
	t.Helper()
	for _, name := range []string{jobsStream, eventsStream} {
		awaitEqual(t, "the servers that keep "+name, want, func() (int, error) {
			info := awaitStream(t, js, name).CachedInfo()
			behind := func(peer *jetstream.PeerInfo) bool { return !peer.Current }
			return 1 + len(slices.DeleteFunc(info.Cluster.Replicas, behind)), nil
		})
	}
}

// wantFailure starts a gateway that must exit by itself and say why, and returns all that it printed.
func wantFailure(t *testing.T, env []string, reasons ...string) string {
	t.Helper()
	g := launchGateway(t, gatewayOptions{env: append(env, "CBGW_LOG_LEVEL=debug")})
	if status := g.wait(); status != 1 {
		t.Errorf("the gateway exited with status %d, want 1", status)
	}
	_, last, _ := strings.Cut(g.log(), "cbgw: ")
	t.Log(strings.TrimSpace(last))
	wantText(t, last, reasons...)
	return g.stdout.String() + g.log()
}

// wantUnready starts a gateway whose NATS is of no use. It must go on running, and say why it is not ready. It returns all that was said.
func wantUnready(t *testing.T, env []string, reasons ...string) string {
	t.Helper()
	g := launchGateway(t, gatewayOptions{env: append(env, "CBGW_LOG_LEVEL=debug")})
	var why string
	g.await(fmt.Sprintf("/readyz says %q", reasons), func() bool {
		_, err := get(g.url + "/readyz")
		why = fmt.Sprint(err)
		return !slices.ContainsFunc(reasons, func(reason string) bool { return !strings.Contains(why, reason) })
	})
	g.interrupt()
	return why + g.stdout.String() + g.log()
}

func TestUnsafeStreamIsReportedAtStart(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t, "")
	js := dialJetStream(t, server.URL())
	unsafe := jetstream.StreamConfig{
		Name: jobsStream, Subjects: []string{"cbgw.jobs"}, Storage: jetstream.MemoryStorage, MaxAge: time.Hour, MaxMsgs: 100,
	}
	must(js.CreateStream(patient(t), unsafe))

	wantUnready(t, []string{"CBGW_NATS_URL=" + server.URL()}, jobsStream, "unsafe", "storage must be file", "max_age", "max_msgs")
	if have := awaitStream(t, js, jobsStream).CachedInfo().Config; have.MaxAge != unsafe.MaxAge || have.MaxMsgs != unsafe.MaxMsgs {
		t.Errorf("the gateway changed a stream that is the operator's: %+v", have)
	}
}

func TestReplicasShutDownCleanly(t *testing.T) {
	t.Parallel()
	p := startPair(t, gatewayOptions{ng: true})
	leaving, staying := p.replicas[0], p.replicas[1]
	p.broadcast(leaving)

	// What it has accepted is sent, answered and recorded, though it never returns.
	last := p.warn(leaving)
	leaving.signal(syscall.SIGTERM)
	leaving.succeeds()
	if strings.Contains(leaving.log(), "level=ERROR") {
		t.Error("a clean shutdown logged an error")
	}
	p.awaitOnAir(last, p.sites...)
	p.auditHistory(staying)
	staying.await("the peers know that the associations have ended", func() bool {
		return leaving.cbc.Err() != nil && !slices.ContainsFunc(leaving.sites, func(s *site) bool { return s.Connected() > 0 })
	})
	awaitEqual(t, "the replicas, eNodeBs, sites and CBCs that are up", [4]int{1, 1, len(staying.sites), 1}, func() ([4]int, error) {
		overview, err := getJSON[persistence.Overview](staying.url + "/api/v1/overview")
		up := slices.DeleteFunc(overview.Replicas, func(r persistence.Replica) bool { return !r.Up })
		return [4]int{len(up), overview.ConnectedENodeBs, overview.ConnectedSites, overview.ConnectedCBCs}, err
	})

	// Neither NATS nor Postgres can keep a replica from stopping, or one that waits to start.
	p.postgres.Stop()
	p.nats.Each((*natstest.Server).Freeze)
	waiting := p.launchReplica(p.nats.URL())
	p.awaitOnAir(p.warn(staying), staying.sites...)
	waiting.awaitOutput("waiting for NATS")
	for _, r := range []*replica{staying, waiting} {
		r.signal(syscall.SIGTERM)
		r.succeeds()
	}
	wantText(t, staying.log(), "stopping with jobs that the stream does not have")
}
