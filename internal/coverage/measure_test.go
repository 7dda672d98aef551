package coverage

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/ledger"
	"cbgw/optional"
	"cbgw/ran"
)

// Site 4 was never pointed at the gateway, and the inventory lacks site 5.
const listed = `enb,gnb,cell,tac,eai
	1,,1,1,9
	1,,2,1,
	2,,1,1,
	3,,1,2,9
	3,,2,3,
	4,,1,2,
	6,,1,1,
	,7,1,1,`

var known = []string{"macro:1 1 001-02:1", "macro:2 1", "macro:3 2 3", "macro:5 2", "ng-macro:6 5gs:1", "gnb28:7 5gs:1"}

func TestMeasure(t *testing.T) {
	type writes = []ledger.Target
	toCells := func(list string) ledger.Target {
		return ledger.Target{Kinds: enbs, Area: ran.Area{Cells: cgis(list)}}
	}
	toTAIs := func(list string) ledger.Target { return ledger.Target{Kinds: enbs, TAIs: tais(list)} }
	toEAI := writes{{Kinds: enbs, Area: ran.Area{EAIs: []ran.EAI{9}}}}
	reload := toCells("0x101")
	reload.Site = optional.Of(siteID("macro:1"))
	one, two, three := confirms("macro:1", "0x101 0x102"), confirms("macro:2", "0x201"), confirms("macro:3", "0x301 0x302")

	for name, test := range map[string]struct {
		facts         *Facts
		without, with string // an inventory
	}{
		"six cells, of which one broadcast": {
			factsOf(writes{toCells("0x101 0x102 0x103 0x104 0x105 0x106 0x106")}, confirms("macro:1", "0x101")),
			"named 1/6, 5 failed", "named 1/6, 5 failed",
		},
		"a cell that no site has": {
			factsOf(writes{toCells("0x901")}), "named 0/1, 1 no-site", "named 0/1, 1 no-site",
		},
		"a cell that a concentrator confirms, or yet may": {
			factsOf(writes{toCells("0x901 0x902")}, confirms("macro:2", "0x901"), misses("macro:5", Pending)),
			"named 1/2, 1 pending", "named 1/2, 1 pending",
		},
		"a cell whose site the tracking areas do not select": {
			factsOf(writes{{Kinds: enbs, TAIs: tais("2"), Area: ran.Area{Cells: cgis("0x101")}}}),
			"named 0/1, 1 unsent", "named 0/1, 1 unsent",
		},
		"a shared cell that is confirmed under its other network": {
			factsOf(writes{toCells("001-02:0x101 001-02:0x201")}, one, two), "named 1/2, 1 no-site", "named 1/2, 1 no-site",
		},
		"all is well": {
			factsOf(writes{toTAIs("1")}, one, two), "sites 2/2, complete", "inventory 3/3, complete",
		},
		"every site is away": {
			factsOf(writes{toTAIs("1")}, misses("macro:1", Away), misses("macro:2", Away)), "sites 0/2, 2 away", "inventory 0/3, 3 away",
		},
		"a site was never pointed at the gateway": {
			factsOf(writes{toTAIs("2")}, three, confirms("macro:5", "0x501")),
			"sites 2/2, complete", "inventory 1/2, 1 no-site, unlisted: 2 cells and 0 misses",
		},
		"a site that the inventory lacks is silent": {
			factsOf(writes{toTAIs("1")}, one, two, misses("macro:5", Silent)),
			"sites 2/3, 1 silent", "inventory 3/3, unlisted: 0 cells and 1 misses",
		},
		"a cell restarts": {
			factsOf(writes{toTAIs("1")}, losesFirst(confirms("macro:1", "0x101 0x102")), two), "sites 1/2, 1 lost", "inventory 2/3, 1 lost",
		},
		"an emergency area leaves healthy sites outside": {
			factsOf(toEAI, confirms("macro:1", "0x101"), outside("macro:2"), confirms("macro:3", "0x301"), outside("macro:5")),
			"sites 2/2, complete", "inventory 2/2, complete",
		},
		"the inventory knows who is in an emergency area": {
			factsOf(toEAI, confirms("macro:1", "0x101"), misses("macro:2", Away), outside("macro:3")),
			"sites 1/2, 1 away", "inventory 1/2, 1 failed",
		},
		"a reload adds nothing": {
			factsOf(writes{toTAIs("1"), reload}, one, two), "sites 2/2, complete", "inventory 3/3, complete",
		},
		"further cells are not hidden by their site": {
			factsOf(writes{toTAIs("1"), toCells("0x301 0x303 0x501")}, one, two, confirms("macro:3", "0x301"), misses("macro:5", Away)),
			"sites 3/5, 1 failed, 1 away", "inventory 4/6, 1 failed, 1 away",
		},
		"sites are selected by one tracking area and given another": {
			factsOf(writes{{Kinds: enbs, TAIs: tais("2"), Area: ran.Area{TAIs: tais("1 3")}}}, confirms("macro:3", "0x302")),
			"sites 1/1, complete", "inventory 1/1, complete",
		},
		"one site": {
			factsOf(writes{{Kinds: enbs, Site: optional.Of(siteID("macro:1"))}}, confirms("macro:1", "0x101")),
			"sites 1/1, complete", "inventory 1/2, 1 failed",
		},
		"an ng-eNB has the LTE cells of a 5GS tracking area": {
			factsOf(writes{{Kinds: ngENBs, TAIs: tais("5gs:1")}}, confirms("ng-macro:6", "0x601")), "sites 1/1, complete", "inventory 1/1, complete",
		},
		"a radio that reached no site": {
			factsOf(writes{toTAIs("1"), {Kinds: gnbs, TAIs: tais("5gs:2")}}, one, two), "sites 2/2", "mixed 3/3",
		},
		"nothing was to be broadcast": {factsOf(nil), "none 0/0", "none 0/0"},
	} {
		t.Run(name, func(t *testing.T) {
			for csv, want := range map[string]string{"": test.without, listed: test.with} {
				if got := brief(Measure(test.facts, networkOf(t, csv, known...)).Summary().Figures); got != want {
					t.Errorf("got %q, want %q", got, want)
				}
			}
		})
	}
}

func TestEachRadioHasItsOwnFigures(t *testing.T) {
	facts := factsOf([]ledger.Target{{Kinds: enbs, Area: ran.Area{Cells: cgis("0x701")}}, {Kinds: gnbs, TAIs: tais("5gs:1 5gs:8")}},
		confirms("gnb28:7", "nr:0x701"))
	facts.UnknownTAIs = tais("5gs:8")
	summary := Measure(facts, networkOf(t, listed, known...)).Summary()
	got := []string{brief(summary.Figures)}
	for _, part := range summary.Radios {
		got = append(got, string(part.Radio)+": "+brief(part.Figures))
	}
	want := []string{
		"inventory 1/2, 1 no-site, unknown [001-01:5gs:8]", "lte: named 0/1, 1 no-site", "nr: inventory 1/1, unknown [001-01:5gs:8]",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestAShareIsNeverRoundedUp(t *testing.T) {
	for want, got := range map[float64]float64{99.99: percent(2_999_999, 3_000_000), 66.66: percent(2, 3), 100: percent(3, 3), 0: percent(0, 0)} {
		if got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestCensus(t *testing.T) {
	up := map[ran.SiteID]bool{siteID("macro:1"): true, siteID("macro:3"): true, siteID("macro:5"): true, siteID("gnb28:7"): true}
	want := Census{
		Listed: 7, Connected: 3, Away: 2, NeverSeen: 2, Unlisted: 1, CellsConnected: 5,
		Missing: parseAll(ran.ParseSiteID, "macro:2 macro:4 ng-macro:6 gnb28:8"),
	}
	if diff := cmp.Diff(want, networkOf(t, listed+"\n,8,1,1", known...).Census(up)); diff != "" {
		t.Error(diff)
	}
}
