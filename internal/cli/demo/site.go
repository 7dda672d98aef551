package demo

import (
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/enb"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/printable"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/rrc"
)

const cellsPerSite = 3

// plmn is 001-01, which ITU-T E.212 keeps for test networks.
var plmn = ran.PLMN{0x00, 0xf1, 0x10}

// A plan places an eNodeB, and the handset in its first cell.
type plan struct {
	name     string
	number   uint32
	tac      ran.TAC
	handset  string
	position cbs.Point
}

var plans = []plan{
	{name: "Harbour", number: 1, tac: 1, handset: "Handset A", position: cbs.Point{Lat: 35.31, Lon: 139.54}},
	{name: "Hilltop", number: 2, tac: 2, handset: "Handset B", position: cbs.Point{Lat: 35.34, Lon: 139.55}},
}

var sibs = map[ue.Kind]string{ue.Primary: "SIB10", ue.Secondary: "SIB11", ue.CMAS: "SIB12"}

type site struct {
	plan
	enb    *enb.ENodeB
	cells  []enb.Cell
	runner *enb.Runner
	ue     *ue.Handset

	heardSIB12 sync.Map // of cbs.Reference
}

func (d *demo) newSite(p plan) (*site, error) {
	id, tai := ran.ENBID{PLMN: plmn, Kind: ran.MacroENB, Number: p.number}, ran.TAI{PLMN: plmn, TAC: p.tac}
	cells, err := enb.Sectors(id, cellsPerSite, []ran.TAI{tai}, nil)
	if err != nil {
		return nil, err
	}
	s := &site{plan: p, cells: cells}
	s.ue = ue.New(ue.Config{Position: optional.Of(p.position), ShowTests: true, OnAlert: func(alert ue.Alert) {
		d.say(p.handset, "%s: %s", sibs[alert.Kind], Shown(alert))
	}})
	s.ue.Camp(cells[0].ID.CGI(), tai.TrackingArea())

	s.enb = enb.New(enb.Config{ID: id, Name: p.name, Cells: cells, OnAir: func(cell ran.ECGI, ch rrc.Channel, pdu []byte) {
		if cell != cells[0].ID {
			return
		}
		if d.Capture != nil {
			d.Capture.RRC(ch, pdu)
		}
		if err := s.hear(ch, pdu); err != nil {
			d.say(p.handset, "found a fault: %v", err)
		}
	}})
	s.runner = enb.NewRunner(s.enb, enb.Options{Gateways: d.gateway.S1AP(), Logger: d.Logger})
	return s, nil
}

// hear notes each SIB12, so that the story can tell a warning that a handset
// withheld from one that never reached it.
func (s *site) hear(ch rrc.Channel, pdu []byte) error {
	m, err := rrc.Unmarshal(ch, pdu)
	if err != nil {
		return err
	}
	if si, ok := m.(*rrc.SystemInformation); ok {
		if sib, ok := si.SIB12.Get(); ok && sib.Last {
			s.heardSIB12.Store(sib.Reference, true)
		}
	}
	return s.ue.Receive(time.Now(), ch, pdu)
}

// Shown gives what is on a handset's screen, as one line that is safe to print.
func Shown(alert ue.Alert) string {
	if alert.Kind == ue.Primary {
		return alert.WarningType.String()
	}
	return `"` + printable.Line(alert.Text.Body) + `"`
}
