package network

import (
	"errors"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/station"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// A site joins a station to its handsets, and turns what both do into events.
type site struct {
	network *Network
	id      ran.SiteID
	runner  *station.Runner
	cells   map[ran.CGI]*cell
	dropped bool // guarded by the network's commands lock
}

type cell struct {
	site    *site
	id      ran.CGI
	handset *ue.Handset // or nil
	repeat  bool        // the handset is hearing a repeat; guarded by the station's lock
}

func (n *Network) add(described Site) error {
	gateways := n.cfg.Gateways(described.ID.Kind)
	switch {
	case len(gateways) == 0:
		return errors.New("it has no gateway to connect to")
	case n.sites[described.ID] != nil:
		return errors.New("there are two, and each would displace the other")
	}

	s := &site{network: n, id: described.ID, cells: make(map[ran.CGI]*cell, len(described.Cells))}
	cfg := station.Config{ID: s.id, Name: described.Name, SIBits: described.SIBits, OnAir: s.hear, OnStart: s.started, OnEnd: s.ended}
	for _, c := range described.Cells {
		cfg.Cells = append(cfg.Cells, c.Cell)
		s.cells[c.ID] = s.newCell(c)
		n.cells[c.ID] = append(n.cells[c.ID], s.cells[c.ID])
	}
	emulated := station.New(cfg)
	if _, err := emulated.SetupRequest(); err != nil {
		return err
	}
	s.runner = station.NewRunner(emulated, station.Options{
		Gateways: gateways, Tap: n.cfg.Tap, Logger: n.cfg.Logger.With("site", s.id),
		OnConnect: s.connected, OnDisconnect: s.disconnected, OnMessage: n.cfg.OnMessage,
		OnRetry: func(gateway transport.Address, why error) { n.logRetry(s.id, gateway, why) },
	})
	n.sites[s.id] = s
	return nil
}

func (s *site) newCell(described Cell) *cell {
	c := &cell{site: s, id: described.ID}
	if h, ok := described.Handset.Get(); ok {
		c.handset = ue.New(ue.Config{Position: h.Position, PreRelease15: h.PreRelease15, ShowTests: true, OnDecision: c.decided})
		c.handset.Camp(c.id, described.TAIs[0])
	}
	return c
}

func (s *site) emit(e Event) {
	e.Site = s.id
	s.network.emit(e)
}

func (s *site) connected(gateway transport.Address) { s.emit(Event{Kind: Connected, Gateway: gateway}) }

func (s *site) disconnected(gateway transport.Address, why error) {
	s.emit(Event{Kind: Disconnected, Gateway: gateway, Reason: why.Error()})
}

func (s *site) started(cell ran.CGI, ref cbs.Reference) {
	s.emit(Event{Kind: OnAir, Cell: cell, Reference: &ref})
}

func (s *site) ended(cell ran.CGI, ref cbs.Reference, why station.Ending) {
	s.emit(Event{Kind: OffAir, Cell: cell, Reference: &ref, Reason: string(why)})
}

func (s *site) hear(sent station.Transmission) {
	c, cfg := s.cells[sent.Cell], &s.network.cfg
	if c.handset == nil {
		return
	}
	if cfg.OnAir != nil && !sent.Repeat {
		cfg.OnAir(sent)
	}
	c.repeat = sent.Repeat
	if err := c.handset.Receive(time.Now(), sent.Channel, sent.PDU); err != nil && !sent.Repeat {
		cfg.Logger.Warn("a handset found a fault", "cell", c.id, "error", err)
	}
}

// decided passes over what a handset does with a repeat, unless it shows it.
// Otherwise every cell would report a duplicate once in each period.
func (c *cell) decided(decision ue.Decision, alert ue.Alert) {
	if c.repeat && decision != ue.Shown {
		return
	}
	ref := alert.Reference
	e := Event{Kind: Kind(decision), Cell: c.id, Reference: &ref, Notification: alert.Kind, Text: alert.Text.Body, Language: alert.Text.Language}
	if alert.Kind == ue.Primary {
		e.WarningType = alert.WarningType.String()
	}
	c.site.emit(e)
}
