package coverage

import (
	"fmt"
	"testing"
	"time"

	"cbgw/internal/each"
	"cbgw/internal/ledger"
	"cbgw/ran"
)

var untilStopped = ledger.Schedule{Period: time.Minute}

// liveFacts returns those of a warning that is live on LTE an hour after it was sent.
func liveFacts(writes []ledger.Target, answers ...Answer) *Facts {
	facts := factsOf(writes, answers...)
	facts.LiveOn, facts.Now = []Radio{LTE}, received.Add(time.Hour)
	return facts
}

func connected(sites string) map[ran.SiteID]bool {
	up := map[ran.SiteID]bool{}
	for _, site := range parseAll(ran.ParseSiteID, sites) {
		up[site] = true
	}
	return up
}

func TestOnAir(t *testing.T) {
	inTAIs := func(list string) ledger.Target { return ledger.Target{Kinds: enbs, Area: ran.Area{TAIs: tais(list)}} }
	const all = "macro:1 macro:2 macro:3"
	for name, test := range map[string]struct {
		change        func(*Facts)
		connected     string
		without, with string // an inventory: on air, confirmed, and what should be on air
	}{
		"all is well":      {func(*Facts) {}, all, "3 3 3", "5 5 5"},
		"a site goes dark": {func(*Facts) {}, "macro:2 macro:3", "2 3 3", "3 5 5"},
		"a cell is lost":   {func(f *Facts) { losesFirst(f.Answers[0]) }, all, "2 2 3", "4 4 5"},
		"it has ended":     {func(f *Facts) { f.LiveOn = nil }, all, "0 3 0", "0 5 0"},
		"a tracking area is stopped, and no site answers": {
			func(f *Facts) { f.Cuts = append(f.Cuts, jobOf(ledger.Stop, time.Minute, inTAIs("1"))) }, all, "1 3 1", "2 5 2",
		},
		"only the inventory knows which of a site's cells were stopped": {
			func(f *Facts) { f.Cuts = append(f.Cuts, jobOf(ledger.Stop, time.Minute, inTAIs("2"))) }, all, "3 3 3", "4 5 4",
		},
		"an area is stopped and written again": {
			func(f *Facts) {
				f.Cuts = append(f.Cuts, jobOf(ledger.Stop, time.Minute, inTAIs("1")))
				f.Writes = append(f.Writes, jobOf(ledger.Start, 2*time.Minute, inTAIs("1")))
			}, all, "3 3 3", "5 5 5",
		},
		"one area has run out": {
			func(f *Facts) {
				f.Writes[0].Schedule.Count = 5
				f.Writes = append(f.Writes, jobOf(ledger.Start, time.Minute, ledger.Target{Kinds: enbs, TAIs: tais("1")}))
			}, all, "2 3 2", "3 5 3",
		},
		"a site confirms long after its area was stopped": {
			func(f *Facts) {
				f.Cuts = append(f.Cuts, jobOf(ledger.Stop, time.Minute, inTAIs("1")))
				f.Answers[1] = confirmsAfter(71*time.Second, "macro:2", "0x201")
			}, all, "1 2 1", "2 4 2",
		},
	} {
		t.Run(name, func(t *testing.T) {
			for csv, want := range map[string]string{"": test.without, listed: test.with} {
				facts := liveFacts(everywhere, confirms("macro:1", "0x101 0x102"), confirms("macro:2", "0x201"), confirms("macro:3", "0x301 0x302"))
				test.change(facts)
				m := Measure(facts, networkOf(t, csv, known...)).With(connected(test.connected))
				s := m.Summary()
				if got := fmt.Sprint(s.OnAir, s.Confirmed, m.Standing().Wanted); got != want || s.Radios[0].OnAir != s.OnAir {
					t.Errorf("got %s, want %s; on LTE %d", got, want, s.Radios[0].OnAir)
				}
			}
		})
	}
}

func TestTheMapMarksDarkCellsOnlyWhileTheWarningIsLive(t *testing.T) {
	network := networkOf(t, "enb,cell,tac,lat,lon\n1,1,1,52,4\n2,1,1,53,5", known...)
	for want, liveOn := range map[string][]Radio{"[confirmed dark]": {LTE}, "[confirmed]": nil} {
		facts := liveFacts(everywhere, confirms("macro:1", "0x101"), confirms("macro:2", "0x201"))
		facts.LiveOn = liveOn
		layers := Measure(facts, network).With(connected("macro:1")).Map().Layers
		if got := fmt.Sprint(each.Of(layers, func(l Layer) Result { return l.Result })); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestRefusedRequestsCount(t *testing.T) {
	for name, test := range map[string]struct {
		refused       ledger.Target
		without, with string
	}{
		"an area":         {ledger.Target{Kinds: enbs, TAIs: tais("3")}, "sites 2/3, 1 unsent", "inventory 3/4, 1 unsent"},
		"an unknown area": {ledger.Target{Kinds: enbs, TAIs: tais("9")}, "sites 2/2", "inventory 3/3"},
		"a radio":         {ledger.Target{Kinds: gnbs}, "sites 2/3, 1 unsent", "inventory 3/4, 1 unsent"},
	} {
		t.Run(name, func(t *testing.T) {
			for csv, want := range map[string]string{"": test.without, listed: test.with} {
				facts := factsOf([]ledger.Target{{Kinds: enbs, TAIs: tais("1")}}, confirms("macro:1", "0x101 0x102"), confirms("macro:2", "0x201"))
				facts.Refused, facts.RefusedCount = []*ledger.Job{jobOf(ledger.Start, 0, test.refused)}, 1
				s := Measure(facts, networkOf(t, csv, known...)).Summary()
				if got, unasked := brief(s.Figures), len(s.Unasked) > 0; got != want || unasked != (test.refused.Kinds == enbs) {
					t.Errorf("got %q, want %q; unasked: %v", got, want, s.Unasked)
				}
			}
		})
	}
}

func TestSitesThatAreAwayGetNoBlameForAnUnknownEmergencyArea(t *testing.T) {
	facts := factsOf([]ledger.Target{{Kinds: enbs, Area: ran.Area{EAIs: []ran.EAI{77}}}}, outside("macro:1"), misses("macro:2", Away))
	if got := brief(Measure(facts, networkOf(t, listed, known...)).Summary().Figures); got != "sites 0/1, 1 failed" {
		t.Errorf("got %q", got)
	}
}
