package cbcside

import (
	"context"
	"slices"
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/internal/gateway/directory"
	"cbgw/internal/ledger"
	"cbgw/internal/limits"
	"cbgw/internal/wait"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
)

const (
	// siblingsWithin is how long a CBC may pause between its requests for one warning.
	siblingsWithin = 3 * time.Second
	// maxHeldOctets bounds the refusals that wait. Past it they count as failures.
	maxHeldOctets = 8 << 20
	// maxSiblings is how many accepted requests are remembered for one warning.
	maxSiblings = 1024
)

// missingKinds tells the refusals that are no failure from those that are. A CBC may send a warning for every
// kind of site, whatever the network has. The request for a kind that is missing is refused, but nobody goes
// unwarned if the one for another kind is accepted. That may come second, so the refusal is held until it does.
type missingKinds struct {
	directory *directory.Directory

	mu       sync.Mutex
	warnings map[siblingKey]*siblings
	held     int // octets
}

type siblingKey struct {
	kind      queue.JobKind
	reference optional.Value[cbs.Reference]
}

// siblings are the recent writes of one warning, or its recent Stops.
type siblings struct {
	accepted []*ledger.Scope
	refused  []heldRefusal
	octets   int // of the refused
	last     time.Time
}

type heldRefusal struct {
	scope  *ledger.Scope
	settle func(excused bool)
}

func newMissingKinds(d *directory.Directory) *missingKinds {
	return &missingKinds{directory: d, warnings: map[siblingKey]*siblings{}}
}

func (m *missingKinds) siblingsOf(in *incoming) *siblings {
	key := siblingKey{in.Kind, in.Reference}
	if m.warnings[key] == nil {
		m.warnings[key] = &siblings{}
	}
	m.warnings[key].last = time.Now()
	return m.warnings[key]
}

func (m *missingKinds) accepted(in *incoming, scope *ledger.Scope) {
	m.mu.Lock()
	defer m.mu.Unlock()
	s := m.siblingsOf(in)
	s.accepted = append(s.accepted[max(0, len(s.accepted)-maxSiblings):], scope)
}

// hold takes the refusal of a request that has no sites, and calls settle once it is known whether another
// kind was warned in its place. It reports false, and takes nothing, if no request could do that.
func (m *missingKinds) hold(in *incoming, refused *ledger.Scope, settle func(excused bool)) bool {
	if !m.excuse(refused, ledger.NewScope(ledger.Target{Kinds: allKinds}, false)) {
		return false
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.held >= maxHeldOctets {
		return false
	}
	s := m.siblingsOf(in)
	octets := limits.SmallRequest + len(in.PDU)
	s.refused, s.octets, m.held = append(s.refused, heldRefusal{refused, settle}), s.octets+octets, m.held+octets
	return true
}

// excuse reports whether accepted requests warn another kind of site wherever the refused one was meant to.
func (m *missingKinds) excuse(refused *ledger.Scope, accepted ...*ledger.Scope) bool {
	warned := func(serves func(ran.SiteKind, *ledger.Scope) bool) bool {
		return slices.ContainsFunc(accepted, func(other *ledger.Scope) bool {
			return slices.ContainsFunc(slices.Collect((other.Kinds() &^ refused.Kinds()).All()), func(kind ran.SiteKind) bool { return serves(kind, other) })
		})
	}
	if m.directory.Count(refused.Kinds()) == 0 { // the whole network lacks the kind
		return warned(func(kind ran.SiteKind, _ *ledger.Scope) bool { return m.directory.Count(ran.KindsOf(kind)) > 0 })
	}
	return len(refused.TAIs()) > 0 && !slices.ContainsFunc(refused.TAIs(), func(tai ran.TrackingArea) bool {
		return !warned(func(kind ran.SiteKind, other *ledger.Scope) bool {
			tai.FiveG = kind != ran.ENodeB
			asked := len(other.TAIs()) == 0 || slices.Contains(other.TAIs(), tai)
			return asked && len(m.directory.Unknown(ran.KindsOf(kind), []ran.TrackingArea{tai})) == 0
		})
	})
}

func (m *missingKinds) run(ctx context.Context) {
	for wait.For(ctx, siblingsWithin/4) {
		m.settle(time.Now().Add(-siblingsWithin))
	}
}

// settle decides on the refusals of each warning that has had no request since some time.
func (m *missingKinds) settle(quietSince time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for key, s := range m.warnings {
		if s.last.After(quietSince) {
			continue
		}
		for _, refusal := range s.refused {
			refusal.settle(m.excuse(refusal.scope, s.accepted...))
		}
		m.held -= s.octets
		delete(m.warnings, key)
	}
}
