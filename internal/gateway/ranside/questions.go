package ranside

import (
	"time"

	"cbgw/cbs"
	"cbgw/internal/ledger"
)

// These are the questions that admission and the API ask of the ledger. Only the dispatcher may
// read that, so a question waits for it, and thus for the fan-outs of the jobs delivered so far.
// Admission must not, so its questions first look in references, which settles the usual case.

// Load returns what the live warnings amounted to a moment ago. It never waits.
func (s *Side) Load() ledger.Load { return *s.dispatcher.published.load.Load() }

// Holds reports whether a Stop names a warning that may be on air.
func (s *Side) Holds(stop *ledger.Job) (holds bool) {
	s.do(func() { holds = s.dispatcher.planner.Ledger().Holds(stop, time.Now()) })
	return holds
}

// Conflicts reports whether a known site in a write's area has a live warning with the write's identifier and
// serial number and another text. It waits only if that reference has been written with another text before.
func (s *Side) Conflicts(write *ledger.Job) (conflicts bool) {
	_, isReload := write.Scope.Site()
	if isReload || write.Text == 0 || !s.references.use(write.Reference).hasOtherText(write.Text) {
		return false
	}
	sites := s.options.Directory.Concerned(write.Scope)
	s.do(func() { conflicts = s.dispatcher.planner.Ledger().Conflicts(write, sites, time.Now()) })
	return conflicts
}

// CopiesEndedBy returns the warnings that were copied to NR, may still be on air there, and are named
// by an LTE Stop, Stop-All or replacement, whatever its area. It waits only if there has been a copy.
func (s *Side) CopiesEndedBy(lte *ledger.Job) (copies []cbs.Reference) {
	if lte.Action != ledger.Start && s.references.hasCopies() {
		s.do(func() { copies = s.dispatcher.planner.Ledger().CopiesEndedBy(lte, time.Now()) })
	}
	return copies
}

// StoppedByOperator reports whether the last job for a warning, reloads aside, is an operator's Stop. It never waits.
func (s *Side) StoppedByOperator(warning cbs.Reference) bool {
	return s.references.use(warning).operatorStop
}

// Live returns the writes of the live warnings, as [ledger.Ledger.Live] does. They must not be changed.
func (s *Side) Live() (writes []*ledger.Job) {
	s.do(func() { writes = s.dispatcher.planner.Ledger().Live(time.Now()) })
	return writes
}
