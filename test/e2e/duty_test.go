//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/api"
	"cbgw/internal/cbc"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

// wantLocally runs a command on the gateway's socket, and checks its status and parts of its output.
func (g *gateway) wantLocally(wantStatus int, command string, parts ...string) {
	g.t.Helper()
	output, status := g.locally(strings.Fields(command)...)
	if status != wantStatus || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(output, part) }) {
		g.t.Fatalf("cbgw %s gave status %d, want %d and %q:\n%s", command, status, wantStatus, parts, output)
	}
}

// liveID returns the ID that `warnings --live --json` gives a warning.
func (g *gateway) liveID(w cbc.Warning) (id string) {
	g.t.Helper()
	g.await("the warning is listed as live", func() bool {
		p := start(g.t, command(g.t, "warnings", "--live", "--json", "--data-dir", g.dataDir))
		var page api.WarningPage
		if p.wait() != 0 || json.Unmarshal([]byte(p.stdout.String()), &page) != nil {
			return false
		}
		for _, listed := range page.Warnings {
			if listed.Reference == w.Reference && listed.Text == w.Text {
				id = string(listed.ID)
			}
		}
		return id != ""
	})
	return id
}

// falseAlarm puts a real warning on air at every site.
func (p *pool) falseAlarm(r *replica) (cbc.Warning, *warning) {
	p.t.Helper()
	alarm := p.compose()
	alarm.MessageID = 4370
	written := p.write(r, alarm)
	p.awaitOnAir(written, p.sites...)
	return alarm, written
}

func startPairWithoutHistory(t *testing.T, options gatewayOptions) *pool {
	t.Helper()
	options.ng = true
	p := &pool{t: t, nats: natstest.Cluster{natstest.Start(t, "")}, options: options}
	for i := range 2 {
		p.addReplica(p.nats.URL(), fmt.Sprint("CBGW_MME_CODE=", i), fmt.Sprint("CBGW_AMF_POINTER=", i))
	}
	return p
}

func TestOneCommandEndsAFalseAlarm(t *testing.T) {
	t.Parallel()
	testOneCommandEndsAFalseAlarm(t, gatewayOptions{})
}

func TestOneCommandEndsAFalseAlarmOverKernelSCTP(t *testing.T) {
	t.Parallel()
	if testenv.KernelSCTP(t) {
		testOneCommandEndsAFalseAlarm(t, gatewayOptions{kernel: true})
	}
}

func testOneCommandEndsAFalseAlarm(t *testing.T, options gatewayOptions) {
	p := startPairWithoutHistory(t, options)
	first, second := p.replicas[0], p.replicas[1]
	alarm, written := p.falseAlarm(first)
	standing := p.broadcast(first)
	first.cbc.Close()
	second.cbc.Close()

	id := second.liveID(alarm)
	second.wantLocally(1, "stop "+id, "add --live")
	second.wantLocally(1, "stop ffff --live", "knows no live warning")
	second.wantLocally(1, "stop "+id+" --live --tai 001-01:1", "--tai is for a Stop that is sent as a CBC would")
	second.wantLocally(1, "stop --live --id 4370 --serial 0x7770", "no site had that warning on air")
	p.awaitOnAir(written, p.sites...)

	second.wantLocally(0, "stop "+id+" --live",
		"replica-0: 3 of 3 sites answered, and 3 had it on air", "replica-1: 3 of 3 sites answered, and 3 had it on air")
	if slices.ContainsFunc(p.sites, func(s *site) bool { return s.onAir(alarm.Reference) }) {
		t.Fatal("the command returned while the alarm was on air")
	}

	// The standing warning comes after the alarm in any catch-up.
	late := p.addSites(first.gateway)
	p.awaitOnAir(standing, p.sites...)
	if slices.ContainsFunc(late, func(s *site) bool { return s.starts(alarm.Reference) > 0 }) {
		t.Error("a site that came later was sent the alarm")
	}

	first.dial()
	reload := must(cbc.Audience{Kind: ran.ENodeB, Site: optional.Of(first.sites[0].id)}.Writes(alarm))[0]
	if cause := must(first.cbc.Write(patient(t), reload)).Cause; cause == sbcap.CauseMessageAccepted {
		t.Error("the CBC's reload of the alarm was accepted")
	}
}

func TestAStopWithoutNATSEndsItHereAndNamesTheOtherReplica(t *testing.T) {
	t.Parallel()
	p := startPairWithoutHistory(t, gatewayOptions{})
	first, second := p.replicas[0], p.replicas[1]
	alarm, written := p.falseAlarm(first)
	id := first.liveID(alarm)

	p.nats.Each((*natstest.Server).Kill)
	first.wantLocally(1, "stop "+id+" --live", "replica-0: 3 of 3 sites answered, and 3 had it on air", "replica-1: NOT REACHED")
	second.wantLocally(1, "stop "+id+" --live", "replica-1: 3 of 3 sites answered, and 3 had it on air", "replica-0: NOT REACHED")
	p.awaitOffAir(written, p.sites...)
}

func TestTheHistoryNamesTheCBCAndTheOperator(t *testing.T) {
	t.Parallel()
	p := startPair(t, gatewayOptions{env: []string{"CBGW_CBC_ALLOW=west=127.0.0.1"}})
	r := p.replicas[0]
	alarm, written := p.falseAlarm(r)
	id := string(r.recorded(written).ID)
	r.wantLocally(0, "stop "+id+" --live")
	for path, want := range map[string]string{
		"/cbcs": `"name":"west"`, "/warnings/" + id: `"cbc_name":"west"`, "/requests": fmt.Sprintf(`"operator":%d`, os.Getuid()),
	} {
		r.await(path+" shows "+want, func() bool {
			body, _ := get(r.url + api.Prefix + path)
			return strings.Contains(string(body), want)
		})
	}

	// The ledger has forgotten that ID, and the history still leads to its reference.
	r.await("the history has the Stop", func() bool { return !r.recorded(written).Live })
	r.wantLocally(0, "stop "+id+" --live", "0 had it on air")
	p.awaitOnAir(p.write(r, alarm), p.sites...)
	r.wantLocally(1, "stop "+id+" --live", "that warning has ended, and a Stop would end")
}

func TestAProbeNamesTheDeafSiteOfAnotherReplica(t *testing.T) {
	t.Parallel()
	settings := writeTemp(t, nil)
	p := startPairWithoutHistory(t, gatewayOptions{flags: []string{"--config", settings}})
	first, second := p.replicas[0], p.replicas[1]
	standing := p.broadcast(first)
	first.wantLocally(0, "probe", "replica-0: 3 of 3 sites answered", "replica-1: 3 of 3 sites answered")

	deaf := second.sites[2]
	deaf.Mute()
	first.wantLocally(1, "probe", "replica-1: 2 of 3 sites answered.\n  SILENT "+deaf.id.String())
	second.awaitStatus("1 site did not answer that probe: " + deaf.id.String())
	second.awaitMetrics(`cbgw_probe_sites{result="silent"} 1`)

	rewrite(t, settings, "probe-exempt: "+deaf.id.String())
	second.awaitLog("changed=probe-exempt")
	first.wantLocally(0, "probe", "replica-1: 2 of 2 sites answered")
	p.awaitOnAir(standing, p.sites...)
}

func TestAnIntervalRepeatsTheProbe(t *testing.T) {
	t.Parallel()
	g := startGateway(t, gatewayOptions{flags: []string{"--probe-interval", "10s"}})
	startENodeB(t, 1, "001-01:1", g)
	g.awaitLog(`"probed the sites" answered=1`)
}

func TestTheNetworkAPICanChangeNothing(t *testing.T) {
	t.Parallel()
	g := startGateway(t, gatewayOptions{})
	s := startENodeB(t, 1, "001-01:1", g)
	test := cbc.Warning{Reference: cbs.Reference{MessageID: 4380, SerialNumber: 0x10}, Text: "Test", Period: 30}
	writeWarning(t, dialCBC(t, g), test)
	order := fmt.Sprintf(`{"id": %q, "live": true}`, g.liveID(test))
	for _, route := range []string{"/stop", "/probe"} {
		for _, method := range []string{http.MethodPost, http.MethodGet} {
			response, err := httpClient.Do(must(http.NewRequestWithContext(t.Context(), method, g.url+api.Prefix+route, strings.NewReader(order))))
			if err != nil {
				t.Fatal(err)
			}
			response.Body.Close()
			if response.StatusCode != http.StatusMethodNotAllowed && response.StatusCode != http.StatusNotFound {
				t.Errorf("%s %s gave %s", method, route, response.Status)
			}
		}
	}
	if s.awaitAlert(test.Reference); len(s.orders()) != 1 {
		t.Errorf("the site was sent %v, want the warning alone", s.orders())
	}
}

func TestAPoolNamesWhatItsReplicasDisagreeOn(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t, "")
	replica := func(env ...string) *gateway {
		return startGateway(t, gatewayOptions{ng: true, env: append(env, "CBGW_NATS_URL="+server.URL())})
	}
	cells := writeTemp(t, []byte("tac,cell\n1,0x101\n"))
	a := replica("CBGW_NODE_ID=a", "CBGW_CBC_ALLOW=west=127.0.0.1,east=192.0.2.9", "CBGW_CELLS="+cells)
	b := replica("CBGW_NODE_ID=b", "CBGW_CBC_ALLOW=west=127.0.0.1", "CBGW_CELLS="+cells, "CBGW_MME_CODE=2", "CBGW_AMF_POINTER=1")
	startENodeB(t, 1, "001-01:1", a)
	dialCBC(t, b)
	a.await("only east to be missing, and nothing to disagree", func() bool {
		status, _ := getJSON[api.Status](a.url + api.Prefix + "/status")
		return slices.Equal(status.Health.MissingCBCs, []string{"east"}) && len(status.Health.Disagreements) == 0
	})

	replica("CBGW_NODE_ID=a", "CBGW_PLMN=001-01,310-410", "CBGW_CATCH_UP_WINDOW=2h", "CBGW_TRIM_CELL_LISTS=no", "CBGW_COPY_TO_NR=everywhere")
	dialCBC(t, a)
	a.await("eight disagreements", func() bool {
		metrics, _ := get(a.url + "/metrics")
		return strings.Contains(string(metrics), "\ncbgw_pool_disagreements 8\n")
	})
	a.wantLocally(0, "status", "its own node-id", "its own mme-code", "its own amf-pointer",
		"agree on plmn", "agree on trim-cell-lists", "agree on copy-to-nr", "agree on the inventory", "it is 1h on a and b; 2h on a")
}
