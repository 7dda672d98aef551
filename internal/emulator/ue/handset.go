// Package ue emulates what a handset does with public warnings, in an LTE or an NR
// cell. It is given only the octets of RRC messages, and time is an argument.
//
// Its radio layer joins segments (TS 36.331 and 38.331, 5.2.2). Its upper layer
// drops tests and duplicates, and applies geo-fencing (TS 23.041 8 and 9.1.3.4). Unlike a
// real handset it never sleeps, so it reads SIBs without waiting to be paged.
package ue

import (
	"errors"
	"slices"
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/rrc"
)

// Config describes a handset. The zero Config is an ordinary one that does not
// know where it is.
type Config struct {
	// Position is where the handset is. Without one it shows every warning.
	Position optional.Value[cbs.Point]

	// PreRelease15 makes a handset that knows nothing of coordinates.
	PreRelease15 bool

	// ShowTests makes a tester's handset, which shows tests and exercises.
	ShowTests bool

	// ByScope shows a warning again outside the cell or tracking area that its
	// serial number is scoped to, as TS 23.041 8.2 allows. Otherwise a warning
	// is shown once in a PLMN.
	ByScope bool

	// Language, if set, drops the translations into other languages. Warnings
	// in the local language are never filtered.
	Language string

	// Home, if set, is the only network whose operator-specific messages are shown.
	Home optional.Value[ran.PLMN]

	// OnDecision is told what the handset did with each warning that it heard
	// whole, by the Receive that caused it, with no lock held. A handset that has
	// one keeps no list for [Handset.Alerts], so that it can run for days.
	OnDecision func(Decision, Alert)
}

// Decision is what a handset does with a warning that is meant for its user.
type Decision string

// The decisions.
const (
	Shown     Decision = "shown"
	Outside   Decision = "outside"   // held, since the handset is outside the warning's area
	Duplicate Decision = "duplicate" // the user has been shown it already
)

type decided struct {
	decision Decision
	alert    Alert
}

// Kind says how a warning arrived.
type Kind string

// The kinds of notification.
const (
	Primary   Kind = "ETWS primary"   // SIB10, or SIB6 in NR
	Secondary Kind = "ETWS secondary" // SIB11, or SIB7
	CMAS      Kind = "CMAS"           // SIB12, or SIB8
)

// Alert is a warning as the user is shown it, or would be.
type Alert struct {
	cbs.Reference
	Kind        Kind
	At          time.Time
	Cell        ran.CGI
	WarningType cbs.WarningType // of a Primary
	Text        cbs.Text        // of the others
}

// Handset is one emulated handset. It is safe for concurrent use.
type Handset struct {
	mu     sync.Mutex
	cfg    Config
	cell   ran.CGI
	tai    ran.TrackingArea
	radio  radio
	seen   map[identity]time.Time // until when each is a duplicate
	held   []heldWarning
	alerts []Alert

	decided []decided // during one Receive
}

// New returns a handset that has heard nothing yet.
func New(cfg Config) *Handset {
	return &Handset{cfg: cfg, seen: make(map[identity]time.Time)}
}

// Camp moves the handset to a cell of either radio. Another cell may cut a warning
// differently, so the segments gathered so far are dropped (TS 36.331 5.2.2.4).
func (h *Handset) Camp(cell ran.CGI, tai ran.TrackingArea) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if cell != h.cell {
		h.radio = radio{}
	}
	h.cell, h.tai = cell, tai
}

// Move changes the handset's position, which it looks at when a warning is
// repeated or a geo-fencing trigger names it.
func (h *Handset) Move(position optional.Value[cbs.Point]) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.cfg.Position = position
}

// Alerts returns what the user has been shown, oldest first.
func (h *Handset) Alerts() []Alert {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Clone(h.alerts)
}

// Receive hears one RRC message in the present cell. An error tells what was
// wrong with it; the handset has used whatever it could, and goes on listening.
func (h *Handset) Receive(now time.Time, ch rrc.Channel, pdu []byte) error {
	decisions, err := h.read(now, ch, slices.Clone(pdu))
	for _, d := range decisions {
		h.cfg.OnDecision(d.decision, d.alert)
	}
	return err
}

// read returns the decisions that OnDecision is to be told of.
func (h *Handset) read(now time.Time, ch rrc.Channel, pdu []byte) ([]decided, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	si, err := decode(h.cell.NR, ch, pdu)
	if errors.Is(err, rrc.ErrUnsupported) {
		return nil, nil // not about warnings
	}
	if si == nil {
		return nil, err
	}
	h.forget(now)

	if sib, ok := si.SIB10.Get(); ok {
		h.onPrimary(now, sib)
	}
	if sib, ok := si.SIB12.Get(); ok && h.cfg.PreRelease15 {
		sib.Coordinates = nil // an extension that it skips
		si.SIB12 = optional.Of(sib)
	}
	for _, m := range h.radio.receive(now, si) {
		err = errors.Join(err, h.onMessage(now, m))
	}
	decisions := h.decided
	h.decided = nil
	return decisions, err
}
