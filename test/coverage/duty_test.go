package coverage

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/api"
	"cbgw/internal/cbc"
	"cbgw/internal/emulator/station"
	"cbgw/persistence"
	"cbgw/ran"
)

func TestSixCellsOfWhichOneBroadcast(t *testing.T) {
	n := start(t, "")
	n.site(1, 1, 7)
	warning := n.write(n.request(cbc.Place{Cells: cells(0x101, 0x102, 0x103, 0x104, 0x105, 0x106)}))

	if w := n.reads(warning, "broadcasting: 1 of 6 named map[confirmed:1 failed:5]"); w.Coverage.Percent != 16.66 {
		t.Errorf("%v%%", w.Coverage.Percent)
	}
	n.shows("/warnings", `"cells":{"targeted":6,"confirmed":1,"on_air":1}`)
	n.measures("cbgw_cell_coverage_ratio 0.1666")
	rows, err := csv.NewReader(strings.NewReader(n.fetch(api.Prefix + warning + "/report.csv"))).ReadAll()
	if err != nil || len(rows) != 7 || !strings.Contains(fmt.Sprint(rows[6]), "failed its site confirmed other cells, but not this one") {
		t.Errorf("the report: %q, %v", rows, err)
	}
}

func TestATrackingAreaWhoseSitesAreAllAway(t *testing.T) {
	n := start(t, "")
	var sites []*station.Runner
	for number := range uint32(5) {
		sites = append(sites, n.site(number+1, 3, 7))
		sites[number].Disconnect()
	}
	n.shows("/overview", `"connected_sites":0`)
	warning := n.write(n.request(cbc.Place{TAIs: tais(7)}))

	n.reads(warning, "accepted: 0 of 5 sites map[away:5]")
	n.lists("unreached=true", 1)
	n.measures("cbgw_unreached_warnings 1")
	n.measures("cbgw_cell_coverage_ratio 0")

	sites[0].Reconnect()
	n.reads(warning, "broadcasting: 1 of 5 sites map[away:4 confirmed:1]")
	n.measures("cbgw_unreached_warnings 0")
}

func TestACellThatNoSiteHas(t *testing.T) {
	n := start(t, "")
	n.site(1, 1, 7)
	warning := n.write(n.request(cbc.Place{Cells: cells(0x901)}))

	n.reads(warning, "accepted: 0 of 1 named map[no-site:1]")
	n.shows(warning+"/cells?missed=true", `"cell":"001-01:0x0000901","radio":"lte","result":"no-site","on_air":false,"reason":"no known site has it"`)
	n.measures("cbgw_unreached_warnings 1")
}

func TestThreeTrackingAreasOfWhichTwoAreUnknown(t *testing.T) {
	n := start(t, "")
	n.site(1, 1, 7)
	warning := n.write(n.request(cbc.Place{TAIs: tais(7, 8, 9)}))

	if w := n.reads(warning, "broadcasting: 1 of 1 sites map[confirmed:1]"); fmt.Sprint(w.Coverage.UnknownTAIs) != "[001-01:8 001-01:9]" {
		t.Errorf("unknown tracking areas: %v", w.Coverage.UnknownTAIs)
	}
}

func TestAStopThatTwoFrozenSitesDoNotAnswer(t *testing.T) {
	n := start(t, "")
	frozen := []*station.Runner{n.site(1, 1, 7), n.site(2, 1, 7)}
	n.site(3, 1, 7)
	warning := n.write(n.request(cbc.Place{}))
	n.reads(warning, "broadcasting: 3 of 3 sites map[confirmed:3] complete")
	for _, site := range frozen {
		site.Pause()
	}
	n.stop(presidential, cbc.Place{})

	n.measures("cbgw_unstopped_sites 2")
	n.lists("unstopped=true", 1)
	if got := get[api.ENodeBOutcomePage](n, warning+"/enodebs?unstopped=true").ENodeBs; len(got) != 2 || got[0].ENB.Number+got[1].ENB.Number != 1+2 {
		t.Errorf("the sites that may still broadcast: %+v", got)
	}

	for _, site := range frozen {
		site.Resume()
	}
	n.measures("cbgw_unstopped_sites 0")
	n.lists("unstopped=true", 0)
	if w := get[api.WarningDetail](n, warning); w.State != persistence.StateStopped || w.Unstopped+w.StopsAwaited != 0 || w.Sites.Stopped != 3 {
		t.Errorf("once they have answered: %+v", w.Warning)
	}
}

func TestARestartedSiteWhoseCatchUpIsWithheld(t *testing.T) {
	n := start(t, "tac,cell\n7,0x101\n7,0x102\n7,0x201\n")
	site := n.site(1, 2, 7)
	n.site(2, 1, 7, 9)
	warning := n.write(n.request(cbc.Place{TAIs: tais(7)}))
	n.reads(warning, "broadcasting: 3 of 3 inventory map[confirmed:3] complete")
	// Only sites know their emergency areas, so the gateway cannot tell what is left at the first.
	n.stop(presidential, cbc.Place{EAIs: []ran.EAI{9}})
	n.shows(warning+"/cells?search=0x0000201", `"stop":"stopped"`)

	n.check(site.Restart())
	n.measures(`cbgw_enodeb_outcomes_total{procedure="write",result="withheld"} 1`)
	n.shows(warning+"/sites?missed=true", `"result":"withheld"`)
	n.reads(warning, "broadcasting: 1 of 3 inventory map[confirmed:1 lost:2]")
	n.shows(warning+"/cells?missed=true", "it lost the warning to a PWS Restart; part of the warning was stopped")
	n.measures("cbgw_cell_coverage_ratio 0.3333")
}

func TestSitesOutsideAnEmergencyAreaHaveNotFailed(t *testing.T) {
	n := start(t, "")
	n.site(1, 3, 7, 9)
	n.site(2, 3, 7)
	n.site(3, 3, 7, 10)
	warning := n.write(n.request(cbc.Place{EAIs: []ran.EAI{9}}))

	if w := n.reads(warning, "broadcasting: 1 of 1 sites map[confirmed:1] complete"); w.Sites.Failed > 0 {
		t.Errorf("%+v", w.Sites)
	}
	n.shows(warning+"/sites?missed=true", `"sites":[]`)
	n.measures("cbgw_cell_coverage_ratio 1")
	n.measures("cbgw_coverage_ratio 1")
}

func TestAStopWithAMistypedSerialNumber(t *testing.T) {
	n := start(t, "")
	n.site(1, 1, 7)
	warning := n.write(n.request(cbc.Place{}))
	mistyped := cbs.Reference{MessageID: presidential.MessageID, SerialNumber: 0x4001}
	n.stop(mistyped, cbc.Place{})

	if w := n.reads(n.find(mistyped), "stopped: 0 of 0 none map[]"); w.Meant == nil || "/warnings/"+string(w.Meant.ID) != warning {
		t.Errorf("no hint of the warning that is still live: %+v", w.Warning)
	}
	n.reads(warning, "broadcasting: 1 of 1 sites map[confirmed:1] complete")
	n.lists("unstopped=true", 0)
}

func TestTheInventoryMeasuresAndNeverRoutes(t *testing.T) {
	n := start(t, "<html>Please sign in</html>")
	n.site(1, 1, 7)
	n.site(3, 1, 7)
	warning := n.write(n.request(cbc.Place{TAIs: tais(7)}))
	n.reads(warning, "broadcasting: 2 of 2 sites map[confirmed:2] complete")
	n.measures("cbgw_inventory_ok 0")

	// Site 2 was never pointed at the gateway, and the list lacks site 3.
	n.saveInventory("Cells of the north\nMCC;MNC;TAC;eNB;Cell;Name\n1;1;7;1;1;Harbour\n1;1;7;2;1;=Quarry\n1;1;8;4;1;Elsewhere\n")
	n.measures("cbgw_inventory_cells 3")
	n.measures("cbgw_inventory_ok 1")
	n.reads(warning, "broadcasting: 2 of 2 sites map[confirmed:2] complete") // it keeps the inventory of its day, which was none
	later := n.request(cbc.Place{TAIs: tais(7)})
	later.SerialNumber++
	warning = n.write(later)
	n.measures("cbgw_coverage_ratio 0.5")
	if w := n.reads(warning, "broadcasting: 1 of 2 inventory map[confirmed:1 no-site:1]"); w.Coverage.UnlistedCells != 1 {
		t.Errorf("%+v", w.Coverage)
	}
	n.shows(warning+"/report.csv?missed=true", "001-01:0x0000201,lte,'=Quarry,001-01:7,001-01:macro:2,,no-site,")
	n.shows("/status", `"listed":3,"connected":1,"away":0,"never_seen":2`)
}
