// Package station emulates the public warning side of a site: an eNodeB
// (TS 36.413 8.12), or an ng-eNB or gNodeB, which keep the same rules
// (TS 38.413 8.9). Bare clause numbers are those of TS 36.413.
//
// A [Station] takes and gives encoded PDUs, and has no sockets and no clock:
// time is an argument, so a test can drive thousands through days in an instant.
// A [Runner] connects one to gateways in real time.
//
// Clause 8.12.1.2 has a non-concurrent request replace whatever is on air. Here
// it displaces non-concurrent warnings only, as the gateway assumes. Where the
// clause is silent, a station rules that:
//   - a secondary notification under its primary's reference is no duplicate;
//   - a warning is on air until period × count has passed, and a single
//     broadcast for 60 s;
//   - a primary notification stays 60 s or as long as its secondary, whichever
//     is longer;
//   - a response takes the form of the request's area, and lists cells when the
//     request names no area.
package station

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/ran"
	"cbgw/rrc"
	"cbgw/translate"
)

// Config describes a site. Its callbacks run one at a time, and must not
// call the station.
type Config struct {
	ID    ran.SiteID
	Name  string
	Cells []Cell

	// SIBits is the size of a system information message; zero means
	// [translate.DefaultSIBits], or [translate.DefaultNRSIBits] for a gNodeB.
	SIBits int

	// OnAir hears each RRC PDU that a cell transmits.
	// Without it nothing is encoded, and passing time costs nothing.
	OnAir func(Transmission)

	// OnStart is told when a cell starts a warning, or adds the secondary
	// notification to a primary. It is not told of duplicates.
	OnStart func(cell ran.CGI, ref cbs.Reference)

	// OnEnd is told when a cell no longer broadcasts a warning, and why.
	OnEnd func(cell ran.CGI, ref cbs.Reference, why Ending)
}

// A Transmission is one RRC PDU on air, or the Short Message on an NR cell's PCCH.
type Transmission struct {
	Cell    ran.CGI
	Channel rrc.Channel
	PDU     []byte // shared between cells, so it must not be changed
	Repeat  bool   // the cell has broadcast this notification before, since it last started it
}

// Ending is why a warning left the air.
type Ending string

// The ways in which a warning ends.
const (
	Stopped       Ending = "told to stop"
	Replaced      Ending = "replaced"
	Finished      Ending = "finished"
	CellFailed    Ending = "cell failed"
	CellRestarted Ending = "cell restarted"
	PowerLost     Ending = "power lost"
)

// A Station holds what each of its cells is broadcasting. It is safe for
// concurrent use.
type Station struct {
	cfg      Config
	protocol protocol

	mu    sync.Mutex
	cells []*cell
}

// New returns a site of the ID's kind, with nothing on air.
func New(cfg Config) *Station {
	s := &Station{cfg: cfg, protocol: ng{nr: cfg.ID.Kind == ran.GNodeB}}
	switch cfg.ID.Kind {
	case ran.ENodeB:
		s.protocol = s1{}
	case ran.GNodeB:
		s.cfg.SIBits = cmp.Or(cfg.SIBits, translate.DefaultNRSIBits)
	}
	s.cfg.SIBits = cmp.Or(s.cfg.SIBits, translate.DefaultSIBits)
	s.setCells(cfg.Cells)
	return s
}

// ID returns the site's ID.
func (s *Station) ID() ran.SiteID { return s.cfg.ID }

// Handle carries out a gateway's PDU, and returns what it was and the reply, which
// may be nil. A new warning is transmitted before Handle returns. A faulty PDU
// gives an error, and the reply that clause 10 asks for.
func (s *Station) Handle(now time.Time, pdu []byte) (m Message, reply []byte, err error) {
	m, reply, fault := s.protocol.decode(pdu)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.advance(now)

	switch m.Kind {
	case Write:
		reply, err = s.protocol.written(m.Reference, s.writeReplace(now, &m))
		s.advance(now)
	case Stop, StopAll:
		reply, err = s.protocol.stopped(m.Reference, s.stop(now, &m))
	}
	return m, reply, cmp.Or(fault, err)
}

// Advance transmits what has fallen due, and forgets what has finished.
func (s *Station) Advance(now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.advance(now)
}

// OnAir returns the warnings that a cell is broadcasting, oldest first.
func (s *Station) OnAir(now time.Time, id ran.CGI) []cbs.Reference {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.cell(id)
	if c == nil {
		return nil
	}
	var refs []cbs.Reference
	for _, w := range c.warnings {
		if !w.finished(now) {
			refs = append(refs, w.ref)
		}
	}
	return refs
}

// SetupRequest returns the S1 or NG Setup Request for the present cells.
func (s *Station) SetupRequest() ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.protocol.setupRequest(s.cfg.ID, s.cfg.Name, s.supportedTAs())
}

// Reconfigure replaces the cells, and returns the update that announces their
// tracking areas. A cell that remains keeps its warnings.
func (s *Station) Reconfigure(now time.Time, cells []Cell) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.advance(now)
	s.setCells(cells)
	return s.protocol.update(s.supportedTAs())
}

// Restart leaves the cells, or all if none is named, working and empty, and
// returns the indication that asks for a reload (8.12.3).
func (s *Station) Restart(now time.Time, cells ...ran.CGI) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.advance(now)

	var restarted ran.Area
	for c := range s.within(ran.Area{Cells: cells}) {
		s.end(c, CellRestarted, everyWarning)
		c.failed = false
		restarted.Cells = append(restarted.Cells, c.ID)
		restarted.TAIs = appendNew(restarted.TAIs, c.TAIs...)
		restarted.EAIs = appendNew(restarted.EAIs, c.EAIs...)
	}
	return s.protocol.restart(s.cfg.ID, restarted.Cells, restarted.TAIs, restarted.EAIs)
}

// Fail takes the cells, or all if none is named, off the air until they
// restart, and returns the indication that reports it (8.12.4).
func (s *Station) Fail(now time.Time, cells ...ran.CGI) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.advance(now)

	var failed []ran.CGI
	for c := range s.within(ran.Area{Cells: cells}) {
		s.end(c, CellFailed, everyWarning)
		c.failed = true
		failed = append(failed, c.ID)
	}
	return s.protocol.failure(s.cfg.ID, failed)
}

// powerOff ends every warning, and leaves every cell to work when the site returns.
func (s *Station) powerOff(now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.advance(now)
	for _, c := range s.cells {
		s.end(c, PowerLost, everyWarning)
		c.failed = false
	}
}

func appendNew[T comparable](list []T, values ...T) []T {
	for _, v := range values {
		if !slices.Contains(list, v) {
			list = append(list, v)
		}
	}
	return list
}
