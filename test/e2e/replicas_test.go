//go:build unix

package e2e

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/cbs"
	"cbgw/internal/emulator/cbc"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/testenv/pgtest"
	"cbgw/persistence"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A transcript counts the Indications that a CBC got, a line for each cell or eNodeB that they name.
type transcript map[string]int

func (tr transcript) add(what string, w *warning, sites ...*site) {
	for _, s := range sites {
		tr[fmt.Sprint(what, " ", w.SerialNumber, " ", s.cell)]++
	}
}

func (tr transcript) read(message sbcap.Message) {
	report := func(what string, serial cbs.SerialNumber, cells ran.Report, empty []ran.ENBID) {
		for cell := range cells.All() {
			tr[fmt.Sprint(what, " ", serial, " ", cell.Cell)]++
		}
		for _, enb := range empty {
			tr[fmt.Sprint(what, " ", serial, " nowhere in ", enb)]++
		}
	}
	switch m := message.(type) {
	case *sbcap.WriteReplaceWarningIndication:
		report("started", m.SerialNumber, m.Scheduled, m.Empty)
	case *sbcap.StopWarningIndication:
		report("stopped", m.SerialNumber, m.Cancelled, m.Empty)
	case *sbcap.PWSRestartIndication:
		tr[fmt.Sprint("restart ", m.ENB)]++
	case *sbcap.PWSFailureIndication:
		tr[fmt.Sprint("failure ", m.ENB)]++
	default:
		tr[fmt.Sprintf("%T", m)]++
	}
}

// await reads until the CBC has had every line that is wanted, and fails if it has had any other, or one twice.
func (tr transcript) await(t *testing.T, client *cbc.Client) {
	t.Helper()
	got := transcript{}
	for line := range tr {
		for got[line] == 0 {
			got.read(awaitIndication[sbcap.Message](t, client))
		}
	}
	if diff := cmp.Diff(tr, got); diff != "" {
		t.Fatalf("the CBC's Indications (-want +got):\n%s", diff)
	}
}

func TestReplicasShareENodeBsAndIndications(t *testing.T) {
	t.Parallel()
	p := startPair(t)
	a, b := p.replicas[0], p.replicas[1]
	p.addSite(a.gateway, b.gateway)

	// Each step would show a repeat of the one before. The eNodeB on both answers
	// both, and has done so once each replica counts its two eNodeBs.
	for _, sender := range p.replicas {
		w := p.broadcast(sender)
		want := transcript{}
		want.add("started", w, p.sites...)
		for _, r := range p.replicas {
			want.await(t, r.cbc)
			r.await("both of "+r.name+"'s eNodeBs have answered", func() bool { return r.answers() >= 2*len(p.warnings) })
		}
	}
	p.auditHistory(b)

	// Of that eNodeB's two answers to a Kill one is empty, and the CBC must not hear of that one.
	first := p.warnings[0]
	p.stop(b, first)
	p.awaitOffAir(first, p.sites...)
	last := p.broadcast(a)
	want := transcript{}
	want.add("stopped", first, p.sites...)
	want.add("started", last, p.sites...)
	for _, r := range p.replicas {
		want.await(t, r.cbc)
	}
	p.audit()

	enbs := must(getJSON[persistence.ENodeBPage](a.url + "/api/v1/enodebs")).ENodeBs
	if len(enbs) != len(p.sites) {
		t.Errorf("the history lists %d eNodeBs, want %d", len(enbs), len(p.sites))
	}
	shared := must(getJSON[persistence.ENodeB](a.url + "/api/v1/enodebs/" + p.sites[2].id.String()))
	if len(shared.Links) != 2 || !shared.Links[0].Up || !shared.Links[1].Up {
		t.Errorf("the eNodeB on both replicas has the links %+v", shared.Links)
	}
}

// answers returns how many confirmations of warnings the replica has counted.
func (r *replica) answers() (n int) {
	metrics, _ := get(r.url + "/metrics")
	_, value, _ := strings.Cut(string(metrics), `cbgw_enodeb_outcomes_total{procedure="write",result="confirmed"} `)
	_, _ = fmt.Sscan(value, &n) // zero until there is one
	return n
}

func TestReplicasRouteToEachOthersTrackingAreas(t *testing.T) {
	t.Parallel()
	p := startPair(t)
	a, b := p.replicas[0], p.replicas[1]
	p.auditHistory(a)

	local := p.compose()
	local.TAIs = b.site.tais
	a.await("a replica accepts a tracking area that only the other serves", func() bool {
		return writeWarning(t, a.cbc, local) == sbcap.CauseMessageAccepted
	})
	w := &warning{Reference: local.Reference}
	want := transcript{}
	want.add("started", w, b.site)
	want.await(t, a.cbc)

	p.broadcast(a)
	if a.site.starts(w.Reference) > 0 {
		t.Error("the warning started outside its tracking area")
	}
}

func TestReplicasPassOnRestartsAndHoldThemOnce(t *testing.T) {
	t.Parallel()
	p := startPair(t)
	a, b := p.replicas[0], p.replicas[1]
	line := func(what string, s *site) transcript { return transcript{fmt.Sprint(what, " ", s.id): 1} }
	announce := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}

	announce(a.site.Restart())
	for _, r := range p.replicas {
		line("restart", a.site).await(t, r.cbc)
		r.cbc.Close()
		r.awaitOutput("CBC disconnected")
	}

	// With no CBC anywhere, both replicas hold it. The first CBC to come gets it, and no later one.
	announce(b.site.Restart())
	awaitEqual(t, "the restarts in the history", 2, func() (int, error) {
		page, err := getJSON[persistence.IncidentPage](a.url + "/api/v1/incidents?kind=restart")
		return len(page.Incidents), err
	})
	a.cbc = dialCBC(t, a.gateway)
	line("restart", b.site).await(t, a.cbc)

	// A replica's events keep their order, so one that knows of a later eNodeB knows that the Restart was passed on.
	later := p.addSite(a.gateway)
	knowsAll := func() bool {
		metrics, _ := get(b.url + "/metrics")
		return strings.Contains(string(metrics), "cbgw_enodebs_known 3\n")
	}
	b.await("the other replica knows of a later eNodeB", knowsAll)
	b.cbc = dialCBC(t, b.gateway)
	b.await("the CBC is connected", func() bool { return strings.Count(b.log(), "CBC connected") == 2 })
	announce(later.Fail())
	for _, r := range p.replicas {
		line("failure", later).await(t, r.cbc)
	}

	// Nor does a replica that reads the events anew hold it again.
	b.restart()
	b.awaitOutput("CBC connected")
	announce(later.Restart())
	line("restart", later).await(t, b.cbc)
}

func TestReplicasStartTogether(t *testing.T) {
	t.Parallel()
	p := &pool{t: t, postgres: pgtest.Start(t), nats: natstest.StartCluster(t)}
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
	wantFailure(t, []string{"CBGW_NATS_URL=" + alone.URL(), "CBGW_NATS_REPLICAS=3"}, "needs a NATS cluster")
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

func TestUnsafeStreamIsReportedAtStart(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t, "")
	js := dialJetStream(t, server.URL())
	unsafe := jetstream.StreamConfig{
		Name: jobsStream, Subjects: []string{"cbgw.jobs"}, Storage: jetstream.MemoryStorage, MaxAge: time.Hour, MaxMsgs: 100,
	}
	must(js.CreateStream(patient(t), unsafe))

	wantFailure(t, []string{"CBGW_NATS_URL=" + server.URL()}, jobsStream, "unsafe", "storage must be file", "max_age", "max_msgs")
	if have := awaitStream(t, js, jobsStream).CachedInfo().Config; have.MaxAge != unsafe.MaxAge || have.MaxMsgs != unsafe.MaxMsgs {
		t.Errorf("the gateway changed a stream that is the operator's: %+v", have)
	}
}

func TestReplicasShutDownCleanly(t *testing.T) {
	t.Parallel()
	p := startPair(t)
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
		return leaving.cbc.Err() != nil && leaving.site.Connected() == 0
	})
	awaitEqual(t, "the replicas, eNodeBs and CBCs that are up", [3]int{1, 1, 1}, func() ([3]int, error) {
		overview, err := getJSON[persistence.Overview](staying.url + "/api/v1/overview")
		up := slices.DeleteFunc(overview.Replicas, func(r persistence.Replica) bool { return !r.Up })
		return [3]int{len(up), overview.ConnectedENodeBs, overview.ConnectedCBCs}, err
	})

	// Neither NATS nor Postgres can keep a replica from stopping, or one that waits to start.
	p.postgres.Stop()
	p.nats.Each((*natstest.Server).Freeze)
	waiting := p.launchReplica(p.nats.URL())
	p.awaitOnAir(p.warn(staying), staying.site)
	waiting.awaitOutput("waiting for NATS")
	for _, r := range []*replica{staying, waiting} {
		r.signal(syscall.SIGTERM)
		r.succeeds()
	}
	wantText(t, staying.log(), "stopping with jobs that the stream does not have")
}
