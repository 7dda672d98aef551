package coverage

import (
	"testing"

	"cbgw/internal/api"
	"cbgw/internal/cbc"
	"cbgw/internal/coverage"
	"cbgw/ran"
)

func TestOneAlertForThreeKindsOfSite(t *testing.T) {
	// The file gives no length for the gNB IDs, and does not mark the ng-eNB. gNodeB 4 has never connected.
	n := start(t, "tac,enb,gnb,cell\n7,1,,1\n7,2,,1\n7,,3,1\n7,,3,2\n7,,4,1\n")
	n.site(1, 1, 7)
	n.connect(ran.ENBID{PLMN: plmn, Number: 2}.NgSite(), n.gateway.NGAP(), 1, 7)
	gnb := n.connect(ran.SiteID{PLMN: plmn, Kind: ran.GNodeB, Bits: 28, Number: 3}, n.gateway.NGAP(), 2, 7)

	warning := n.write(n.request(cbc.Place{}))
	n.reads(warning, "broadcasting: 2 of 2 inventory map[confirmed:2] complete")
	nr := n.request(cbc.Place{})
	nr.NR, nr.TAIs5GS = true, []ran.TAI5G{{PLMN: plmn, TAC: 7}}
	n.write(nr)

	radios := n.reads(warning, "broadcasting: 4 of 5 inventory map[confirmed:4 no-site:1]").Coverage.Radios
	if len(radios) != 2 || !radios[0].Complete || radios[1].Radio != coverage.NR || radios[1].Count != (coverage.Count{Targeted: 3, Confirmed: 2, OnAir: 2}) {
		t.Errorf("for each radio: %+v", radios)
	}
	n.lists("", 1)
	n.shows(warning+"/cells?missed=true", `"cell":"001-01:nr:0x000000401","radio":"nr","tai":"001-01:5gs:7"`)
	if s := get[api.Status](n, "/check"); s.Health.Stream+s.Health.Journal != "" || s.Health.Sites[ran.GNodeB] != 1 ||
		s.Inventory.Sites.Connected != 3 || s.Inventory.Sites.Missing[0].String() != "001-01:gnb28:4" {
		t.Errorf("the check: %+v, %+v", s.Health, s.Inventory.Sites)
	}

	gnb.Disconnect()
	n.shows("/overview", `"connected_sites":2`)
	stop, err := cbc.Place{}.Stop(presidential)
	n.check(err)
	stop.NR = true
	_, err = n.cbc.Stop(n.patient(), stop)
	n.check(err)
	n.measures("cbgw_unstopped_sites 1")
	n.shows(warning+"/enodebs?unstopped=true", `"enb":"001-01:gnb28:3"`)
	gnb.Reconnect()
	n.measures("cbgw_unstopped_sites 0")
}

func TestTheTestFlagAlarmsNobody(t *testing.T) {
	n := start(t, "tac,cell,radio,gnb_bits\n7,0x301,NR,28\n")
	n.connect(ran.SiteID{PLMN: plmn, Kind: ran.GNodeB, Bits: 28, Number: 3}, n.gateway.NGAP(), 1, 7)
	request := n.request(cbc.Place{})
	request.NR, request.Test5GS = true, true

	if w := n.reads(n.write(request), "finished: 0 of 0 none map[]"); !w.TestFlag || !w.Test || w.Unreached {
		t.Errorf("%+v", w.Warning)
	}
	n.lists("real=true", 0)
}
