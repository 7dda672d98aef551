//go:build unix

package e2e

import (
	"fmt"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/testenv"
)

func (p *pool) awaitOnAir(w *warning, sites ...*site) {
	p.t.Helper()
	for _, s := range sites {
		testenv.Eventually(p.t, fmt.Sprintf("%v broadcasts %s", s.id, cbc.Name(w.Reference)), func() bool { return s.onAir(w.Reference) })
	}
}

func (p *pool) awaitOffAir(w *warning, sites ...*site) {
	p.t.Helper()
	for _, s := range sites {
		testenv.Eventually(p.t, fmt.Sprintf("%v stops %s", s.id, cbc.Name(w.Reference)), func() bool { return !s.onAir(w.Reference) })
	}
}

// awaitAir waits until every write and Stop has reached every site.
func (p *pool) awaitAir() {
	p.t.Helper()
	for _, w := range p.warnings {
		if w.live() {
			p.awaitOnAir(w, w.among(p.sites)...)
		} else if w.accepted() {
			p.awaitOffAir(w, p.sites...)
		}
	}
}

// auditAir checks that each site broadcasts its radio's live warnings and no others,
// and has never started one twice, one that was refused, or one after its Stop.
func (p *pool) auditAir(r *replica) {
	p.t.Helper()
	p.awaitAir() // a new warning may overtake a catch-up that waits, but not one that has begun
	p.broadcast(r)

	bySerial := cmpopts.SortSlices(func(a, b cbs.Reference) bool { return a.SerialNumber < b.SerialNumber })
	for _, s := range p.sites {
		var live []cbs.Reference
		want, got := map[cbs.Reference]int{}, map[cbs.Reference]int{}
		for _, w := range p.warnings {
			if w.live() && w.isFor(s) {
				live = append(live, w.Reference)
			}
			if w.dueAt(s) {
				want[w.Reference] = 1
			}
			if starts := s.starts(w.Reference); starts > 0 {
				got[w.Reference] = starts
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			p.t.Errorf("how often %v started each warning (-want +got):\n%s", s.id, diff)
		}
		if diff := cmp.Diff(live, s.broadcasts(), bySerial); diff != "" {
			p.t.Errorf("on air at %v (-want +got):\n%s", s.id, diff)
		}
	}
}
