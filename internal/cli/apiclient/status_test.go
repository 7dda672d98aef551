package apiclient

import (
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"time"

	"cbgw/internal/api"
	"cbgw/internal/coverage"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/gateway/health"
	"cbgw/persistence"
	"cbgw/ran"
)

func TestOnlyAMissingCBCOrSiteKeepsAWarningIn(t *testing.T) {
	const yes, but, no = `^Yes: a warning would go out now\.\n`, `^Yes: .*, but (?s:.*)`, `^No: (?s:.*)`
	type pool = persistence.Overview
	withOthers := func(p *pool) { p.Replicas = append(p.Replicas, persistence.Replica{Node: "b", Up: true}) }
	for name, c := range map[string]struct {
		change func(*api.Status, *pool)
		want   string
	}{
		"all is well":      {func(*api.Status, *pool) {}, yes + `(?s:.*)Sites +ok +2 eNodeBs, 1 gNodeB connected`},
		"a moment's lag":   {func(s *api.Status, _ *pool) { s.History.Lag = 3 }, yes},
		"a long lag":       {func(s *api.Status, _ *pool) { s.History.Behind, s.History.HeardUntil = true, time.Unix(60, 0) }, but + `History +CAUTION +behind: .* after 1970-01-01 00:01:00 UTC`},
		"no CBC":           {func(s *api.Status, _ *pool) { s.Health.CBCs = nil }, no + `CBCs +FAULT`},
		"no site":          {func(s *api.Status, _ *pool) { clear(s.Health.Sites) }, no + `Sites +FAULT`},
		"another's CBC":    {func(s *api.Status, p *pool) { s.Health.CBCs = nil; withOthers(p) }, but + `CBCs +CAUTION`},
		"another's sites":  {func(s *api.Status, p *pool) { clear(s.Health.Sites); withOthers(p) }, but + `other replicas have 3`},
		"those, cut off":   {func(s *api.Status, p *pool) { clear(s.Health.Sites); withOthers(p); s.Health.Stream = "away" }, no + `Sites +FAULT`},
		"a site away":      {func(s *api.Status, _ *pool) { s.Health.KnownSites = 4 }, but + `of 4 sites`},
		"no stream":        {func(s *api.Status, _ *pool) { s.Health.Stream = "nats: timeout" }, but + `Stream +CAUTION .*nats: timeout`},
		"nor journal":      {func(s *api.Status, _ *pool) { s.Health.Stream, s.Health.Journal = "away", "disk full" }, but + `Journal +CAUTION .*disk full`},
		"a journal in use": {func(s *api.Status, _ *pool) { s.Health.Journalled = 2 }, but + `holds 2 requests`},
		"a lost record":    {func(s *api.Status, _ *pool) { s.Health.Lost = "job 7" }, but + `lost a record.*job 7`},
		"not ready":        {func(s *api.Status, _ *pool) { s.Ready, s.NotReady = false, "catching up" }, but + `not ready: catching up`},
		"no history":       {func(s *api.Status, _ *pool) { s.History = persistence.Status{Problem: "off"} }, but + `History +CAUTION .*off`},
		"an unstopped one": {func(_ *api.Status, p *pool) { p.UnstoppedSites = 2 }, but + `2 sites may still broadcast`},
		"a bad inventory": {
			func(s *api.Status, _ *pool) {
				s.Inventory = &api.InventoryStatus{State: inventory.State{Problem: "line 3\x1b"}}
			},
			but + `Inventory +CAUTION +line 3\\x1b`,
		},
		"sites never seen": {
			func(s *api.Status, _ *pool) {
				s.Inventory = &api.InventoryStatus{
					State: inventory.State{OK: true, Cells: 15},
					Sites: &coverage.Census{Listed: 5, Connected: 3, NeverSeen: 2, CellsConnected: 9},
				}
			},
			but + `3 of 5 sites connected, with 9 of 15 cells; 0 away and 2 never seen`,
		},
	} {
		status := api.Status{Node: "a", Ready: true, History: persistence.Status{Up: true}, Health: &health.Report{
			CBCs:  []netip.AddrPort{netip.MustParseAddrPort("127.0.0.1:29168")},
			Sites: map[ran.SiteKind]int{ran.ENodeB: 2, ran.GNodeB: 1}, KnownSites: 3,
		}}
		others := pool{ConnectedCBCs: 1, ConnectedSites: 3, Replicas: []persistence.Replica{{Node: "a", Up: true}}}
		c.change(&status, &others)

		verdict := judge(status, others)
		var out strings.Builder
		if err := PrintVerdict(&out, verdict); err != nil {
			t.Fatal(err)
		}
		if !regexp.MustCompile(c.want).MatchString(out.String()) || verdict.CanWarn == strings.HasPrefix(c.want, no) {
			t.Errorf("%s: can warn %t:\n%s\nwant %s", name, verdict.CanWarn, &out, c.want)
		}
	}
}
