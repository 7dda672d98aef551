// Package enb emulates the public warning side of an eNodeB (TS 36.413 8.12).
//
// An [ENodeB] has no sockets and no clock: time is an argument, so a test can
// drive thousands through days in an instant. A [Runner] connects one to
// gateways in real time.
//
// Where clause 8.12 is silent, this eNodeB rules that:
//   - a non-concurrent request displaces non-concurrent warnings only;
//   - a secondary notification under its primary's reference is no duplicate;
//   - a warning is on air until period × count has passed, and a single
//     broadcast for 60 s;
//   - a primary notification stays 60 s or as long as its secondary, whichever
//     is longer;
//   - a response takes the form of the request's area, and lists cells when the
//     request names no area.
package enb

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/ran"
	"cbgw/rrc"
	"cbgw/s1ap"
	"cbgw/translate"
)

// Config describes an eNodeB. Its callbacks run one at a time, and must not
// call the eNodeB.
type Config struct {
	ID    ran.ENBID
	Name  string
	Cells []Cell

	// SIBits is the size of a system information message; zero means
	// [translate.DefaultSIBits].
	SIBits int

	// OnAir hears each RRC PDU that a cell transmits, and must not change it.
	// Without it nothing is encoded, and passing time costs nothing.
	OnAir func(cell ran.ECGI, ch rrc.Channel, pdu []byte)

	// OnStart is told when a cell starts a warning, or adds the secondary
	// notification to a primary. It is not told of duplicates.
	OnStart func(cell ran.ECGI, ref cbs.Reference)
}

// An ENodeB holds what each of its cells is broadcasting. It is safe for
// concurrent use.
type ENodeB struct {
	cfg Config

	mu    sync.Mutex
	cells []*cell
}

// New returns an eNodeB with nothing on air.
func New(cfg Config) *ENodeB {
	cfg.SIBits = cmp.Or(cfg.SIBits, translate.DefaultSIBits)
	e := &ENodeB{cfg: cfg}
	e.setCells(cfg.Cells)
	return e
}

// ID returns the Global eNB ID.
func (e *ENodeB) ID() ran.ENBID { return e.cfg.ID }

// Handle carries out an MME's message and returns the reply, or nil for a
// message that has none. A new warning is transmitted before Handle returns.
func (e *ENodeB) Handle(now time.Time, m s1ap.Message) s1ap.Message {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.advance(now)

	switch m := m.(type) {
	case *s1ap.WriteReplaceWarningRequest:
		defer e.advance(now)
		return e.writeReplace(now, m)
	case *s1ap.KillRequest:
		return e.kill(now, m)
	case *s1ap.Reset:
		// Reset concerns UE contexts alone (8.7.1), so warnings go on.
		return &s1ap.ResetAcknowledge{Connections: m.Connections}
	default:
		return nil
	}
}

// Advance transmits what has fallen due, and forgets what has finished.
func (e *ENodeB) Advance(now time.Time) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.advance(now)
}

// OnAir returns the warnings that a cell is broadcasting, oldest first.
func (e *ENodeB) OnAir(now time.Time, id ran.ECGI) []cbs.Reference {
	e.mu.Lock()
	defer e.mu.Unlock()
	c := e.cell(id)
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

// SetupRequest returns the S1 Setup Request for the present cells.
func (e *ENodeB) SetupRequest() *s1ap.S1SetupRequest {
	e.mu.Lock()
	defer e.mu.Unlock()
	return &s1ap.S1SetupRequest{ENB: e.cfg.ID, Name: e.cfg.Name, SupportedTAs: supportedTAs(e.cells), PagingDRX: pagingDRX}
}

// Reconfigure replaces the cells, and returns the update that announces their
// tracking areas. A cell that remains keeps its warnings.
func (e *ENodeB) Reconfigure(now time.Time, cells []Cell) *s1ap.ENBConfigurationUpdate {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.advance(now)
	e.setCells(cells)
	return &s1ap.ENBConfigurationUpdate{SupportedTAs: supportedTAs(e.cells)}
}

// Restart leaves the cells, or all if none is named, working and empty, and
// returns the indication that asks for a reload (8.12.3).
func (e *ENodeB) Restart(now time.Time, cells ...ran.ECGI) *s1ap.PWSRestartIndication {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.advance(now)

	ind := &s1ap.PWSRestartIndication{ENB: e.cfg.ID}
	for c := range e.within(ran.Area{Cells: cells}) {
		c.warnings, c.failed = nil, false
		ind.Cells = append(ind.Cells, c.ID)
		ind.TAIs = appendNew(ind.TAIs, c.TAIs...)
		ind.EAIs = appendNew(ind.EAIs, c.EAIs...)
	}
	return ind
}

// Fail takes the cells, or all if none is named, off the air until they
// restart, and returns the indication that reports it (8.12.4).
func (e *ENodeB) Fail(now time.Time, cells ...ran.ECGI) *s1ap.PWSFailureIndication {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.advance(now)

	ind := &s1ap.PWSFailureIndication{ENB: e.cfg.ID}
	for c := range e.within(ran.Area{Cells: cells}) {
		c.warnings, c.failed = nil, true
		ind.Cells = append(ind.Cells, c.ID)
	}
	return ind
}

func appendNew[T comparable](list []T, values ...T) []T {
	for _, v := range values {
		if !slices.Contains(list, v) {
			list = append(list, v)
		}
	}
	return list
}
