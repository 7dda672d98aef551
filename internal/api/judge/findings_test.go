package judge

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"cbgw/internal/coverage"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/coverage/meter"
	"cbgw/internal/gateway/health"
	"cbgw/persistence"
	"cbgw/ran"
)

var now = time.Date(2030, 3, 4, 5, 6, 7, 0, time.UTC)

// well is replica a, alone in its pool, with a CBC and three sites.
func well() Gateway {
	return Gateway{
		Node: "a", Now: now, History: persistence.Status{Up: true, HeardUntil: now},
		Health: health.Report{
			CBCs:  []netip.AddrPort{netip.MustParseAddrPort("127.0.0.1:29168")},
			Sites: map[ran.SiteKind]int{ran.ENodeB: 2, ran.GNodeB: 1}, KnownSites: 3,
		},
		Pool: persistence.Overview{ConnectedCBCs: 1, ConnectedSites: 3, Replicas: []persistence.Replica{{Node: "a", Up: true}}},
	}
}

func TestFindings(t *testing.T) {
	addReplica := func(g *Gateway) { g.Pool.Replicas = append(g.Pool.Replicas, persistence.Replica{Node: "b", Up: true}) }
	for name, c := range map[string]struct {
		change func(*Gateway)
		// want has each finding that is not OK, and says a part of any finding's words.
		want, says string
	}{
		"all is well":    {func(*Gateway) {}, "", "2 eNodeBs, 1 gNodeB connected."},
		"a moment's lag": {func(g *Gateway) { g.History.Lag = 3 }, "", "but for 3 records"},
		"a lag that lasts": {
			func(g *Gateway) { g.History.Lag, g.History.HeardUntil = 3, now.Add(-5*time.Second) },
			"caution history-behind stale", "after 2030-03-04 05:06:02 UTC",
		},
		"streams that have just returned": {func(g *Gateway) { g.History.Behind = true }, "caution history-behind stale", "may be missing"},
		"no CBC":                          {func(g *Gateway) { g.Health.CBCs = nil }, "fault no-cbc", "No CBC is connected."},
		"no site":                         {func(g *Gateway) { clear(g.Health.Sites) }, "fault no-site", "No site is connected."},
		"another replica's CBC":           {func(g *Gateway) { g.Health.CBCs = nil; addReplica(g) }, "caution cbc-elsewhere", ""},
		"another replica's sites":         {func(g *Gateway) { clear(g.Health.Sites); addReplica(g) }, "caution sites-elsewhere", "other replicas have 3"},
		"another replica's CBC, cut off": {
			func(g *Gateway) { g.Health.CBCs, g.Health.Stream = nil, "away"; addReplica(g) },
			"fault no-cbc, caution stream-fault stale", "This replica has no CBC. Whether another replica has one is not known.",
		},
		"no standing CBC": {func(g *Gateway) { g.Health.CBCs, g.Health.NoStandingCBC = nil, true }, "", "none is expected"},
		"a missing CBC":   {func(g *Gateway) { g.Health.MissingCBCs = []string{"east"} }, "caution cbc-missing", "The CBC east"},
		"an old NATS":     {func(g *Gateway) { g.Health.NATSVersion = "2.9.0" }, "caution nats-version", "2.9.0"},
		"a disagreement":  {func(g *Gateway) { g.Health.Disagreements = []string{"The clocks differ."} }, "caution disagreement", "The clocks differ."},
		"a deaf site": {
			func(g *Gateway) {
				g.Health.Probe = &health.Answers{At: now, Answered: 2, Silent: health.Sites{Count: 1}}
			},
			"caution probe-silent", "2 sites answered the probe of 2030-03-04 05:06:07 UTC",
		},
		"a named CBC":  {func(g *Gateway) { g.Health.NamedCBCs = map[string][]netip.AddrPort{"west": g.Health.CBCs} }, "", "west (127.0.0.1:29168)"},
		"bad settings": {func(g *Gateway) { g.Health.Settings = "cbgw.yaml:3" }, "caution settings-fault", "cbgw.yaml:3"},
		"a replica is lost": {
			func(g *Gateway) {
				g.Pool.Replicas = append(g.Pool.Replicas, persistence.Replica{Node: "b", Lost: true}, persistence.Replica{Node: "c"})
			},
			"caution replica-lost stale", "Replica b cannot be heard.",
		},
		"a site away": {func(g *Gateway) { g.Health.KnownSites = 4 }, "caution sites-away", "of 4 sites"},
		"no stream, which is why it is not ready": {
			func(g *Gateway) { g.Health.Stream, g.NotReady = "nats: timeout", "it fails: nats: timeout" }, "caution stream-fault stale", "nats: timeout",
		},
		"no journal":       {func(g *Gateway) { g.Health.Journal = "disk full" }, "caution journal-fault", "disk full"},
		"a journal in use": {func(g *Gateway) { g.Health.Journalled = 2 }, "caution journalled stale", "holds 2 requests"},
		"a lost record":    {func(g *Gateway) { g.Health.Lost = "job 7" }, "caution lost-record", "job 7"},
		"not ready":        {func(g *Gateway) { g.NotReady = "catching up" }, "caution not-ready stale", "catching up"},
		"no history":       {func(g *Gateway) { g.History = persistence.Status{Problem: "it is off"} }, "caution history-down stale", "it is off"},
		"gaps":             {func(g *Gateway) { g.History.Gaps = 2 }, "caution history-gaps", "2 gaps"},
		"unstopped sites":  {func(g *Gateway) { g.Pool.UnstoppedSites = 2 }, "caution unstopped", "2 sites may still broadcast"},
		"a bad inventory": {
			func(g *Gateway) { g.Inventory = &meter.InventoryStatus{State: inventory.State{Problem: "line 3"}} }, "caution inventory-fault", "line 3",
		},
		"sites never seen": {
			func(g *Gateway) {
				g.Inventory = &meter.InventoryStatus{
					State: inventory.State{OK: true, Cells: 15},
					Sites: &coverage.Census{Listed: 5, Connected: 3, NeverSeen: 2, CellsConnected: 9},
				}
			},
			"caution listed-sites-missing", "3 of 5 sites connected, with 9 of 15 cells; 0 away and 2 never seen",
		},
	} {
		g := well()
		c.change(&g)
		findings := Findings(g)
		var got []string
		var said strings.Builder
		for _, f := range findings {
			fmt.Fprintln(&said, f.Sentence, f.Effect, f.Cause)
			if line := fmt.Sprint(f.Severity, " ", f.Code); f.Stale {
				got = append(got, line+" stale")
			} else if f.Severity != OK {
				got = append(got, line)
			}
		}
		if strings.Join(got, ", ") != c.want || !strings.Contains(said.String(), c.says) || CanWarn(findings) == strings.HasPrefix(c.want, "fault") {
			t.Errorf("%s: %q, can warn %t:\n%swant %q, saying %q", name, got, CanWarn(findings), &said, c.want, c.says)
		}
	}
}
