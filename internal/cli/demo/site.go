package demo

import (
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/station"
	"cbgw/internal/emulator/ue"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/rrc"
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

type site struct {
	plan
	station *station.Station
	cells   []station.Cell
	runner  *station.Runner
	ue      *ue.Handset
}

func (d *demo) newSite(p plan) (*site, error) {
	tai := ran.TrackingArea{PLMN: plmn, FiveG: p.nr(), TAC: p.tac}
	cells, err := station.Sectors(p.id, cellsPerSite, []ran.TrackingArea{tai}, nil)
	if err != nil {
		return nil, err
	}
	s := &site{plan: p, cells: cells}
	s.ue = ue.New(ue.Config{Position: optional.Of(p.position), ShowTests: true, OnAlert: func(alert ue.Alert) {
		d.say(p.handset, "%s: %s", p.sib(alert.Kind), shown(alert))
	}})
	s.ue.Camp(cells[0].ID, tai)

	s.station = station.New(station.Config{ID: p.id, Name: p.name, Cells: cells, OnAir: func(cell ran.CGI, ch rrc.Channel, pdu []byte) {
		if cell != cells[0].ID {
			return
		}
		d.record(cell, ch, pdu)
		if err := s.ue.Receive(time.Now(), ch, pdu); err != nil {
			d.say(p.handset, "found a fault: %v", err)
		}
	}})
	gateways := d.gateway.S1AP()
	if p.nr() {
		gateways = d.gateway.NGAP()
	}
	s.runner = station.NewRunner(s.station, station.Options{Gateways: gateways, Logger: d.Logger})
	return s, nil
}

// record captures what a handset hears, but for NR's Short Message, which is no RRC message.
func (d *demo) record(cell ran.CGI, ch rrc.Channel, pdu []byte) {
	switch {
	case d.Capture == nil:
	case !cell.NR:
		d.Capture.RRC(ch, pdu)
	case ch == rrc.BCCH:
		d.Capture.NRRRC(pdu)
	}
}
