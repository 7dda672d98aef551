package demo

import (
	"slices"

	"cbgw/cbs"
	"cbgw/internal/cli/lab"
	"cbgw/internal/emulator/network"
	"cbgw/internal/emulator/station"
	"cbgw/internal/emulator/ue"
	"cbgw/optional"
	"cbgw/ran"
)

const cellsPerSite = 3

// plmn is 001-01, which ITU-T E.212 keeps for test networks.
var plmn = ran.PLMN{0x00, 0xf1, 0x10}

// A plan places a site, and the handset in its first cell.
type plan struct {
	name     string
	id       ran.SiteID
	tac      ran.TAC5G
	handset  string
	position cbs.Point
}

var plans = []plan{
	{name: "Harbour", id: ran.ENBID{PLMN: plmn, Number: 1}.Site(), tac: 1, handset: "Handset A", position: cbs.Point{Lat: 35.31, Lon: 139.54}},
	{name: "Hilltop", id: ran.ENBID{PLMN: plmn, Number: 2}.Site(), tac: 2, handset: "Handset B", position: cbs.Point{Lat: 35.34, Lon: 139.55}},
	{name: "Marina", id: ran.SiteID{PLMN: plmn, Kind: ran.GNodeB, Bits: 24, Number: 3}, tac: 1, handset: "Handset C", position: cbs.Point{Lat: 35.305, Lon: 139.53}},
}

func (p plan) nr() bool { return p.id.Kind == ran.GNodeB }

// place says what the handset is in range of.
func (p plan) place() string {
	if p.nr() {
		return "5G, in a cell of gNodeB " + p.name
	}
	return "4G, in a cell of eNodeB " + p.name
}

// sib names the block in which the site's radio carries a kind of notification.
func (p plan) sib(kind ue.Kind) string {
	if p.nr() {
		return map[ue.Kind]string{ue.Primary: "SIB6", ue.Secondary: "SIB7", ue.CMAS: "SIB8"}[kind]
	}
	return map[ue.Kind]string{ue.Primary: "SIB10", ue.Secondary: "SIB11", ue.CMAS: "SIB12"}[kind]
}

func (p plan) site() (network.Site, error) {
	tai := ran.TrackingArea{PLMN: plmn, FiveG: p.nr(), TAC: p.tac}
	cells, err := station.Sectors(p.id, cellsPerSite, []ran.TrackingArea{tai}, nil)
	if err != nil {
		return network.Site{}, err
	}
	handset := network.Handset{Position: optional.Of(p.position)}
	return network.Site{ID: p.id, Name: p.name, Cells: network.WithOneHandset(cells, handset)}, nil
}

func (d *demo) newNetwork() (*network.Network, error) {
	cfg := network.Config{S1AP: d.gateway.S1AP(), NGAP: d.gateway.NGAP(), Logger: d.Logger, OnEvent: d.watch}
	if d.Capture != nil {
		cfg.OnAir = lab.RecordAir(d.Capture) // the gateway's tap has S1AP and NGAP
	}
	for _, p := range plans {
		site, err := p.site()
		if err != nil {
			return nil, err
		}
		cfg.Sites = append(cfg.Sites, site)
	}
	return network.New(cfg)
}

// watch tells what the handsets do, and keeps the events for the story to check.
func (d *demo) watch(e network.Event) {
	p := plans[slices.IndexFunc(plans, func(p plan) bool { return p.id == e.Site })]
	switch e.Kind {
	case network.Shown:
		d.say(p.handset, "%s: %s", p.sib(e.Notification), lab.Screen(e))
	case network.Outside:
		d.say(p.handset, "%s: heard, but not shown outside the area", p.sib(e.Notification))
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.events = append(d.events, e)
}

// count returns how many events of a kind a site has had about a warning, with the given text.
func (d *demo) count(kind network.Kind, site ran.SiteID, ref cbs.Reference, text string) (n int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, e := range d.events {
		if e.Kind == kind && e.Site == site && *e.Reference == ref && e.Text == text {
			n++
		}
	}
	return n
}
