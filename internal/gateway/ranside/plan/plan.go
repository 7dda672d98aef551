// Package plan decides what to send to which site, and when. It takes events and
// the time, and returns what to do: it has no clock, goroutine or I/O of its own.
//
// A link is level or in arrears. A level link is sent each fresh job as it stands.
// One that has just set up, has restarted cells or has missed a job is in arrears
// until the ledger can say what it is owed, which takes proof that this replica has
// read all of the stream. Fresh jobs wait for that to keep their order, but not
// for long: a link is then opened, and gets them ahead of its catch-up.
package plan

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/ran"
)

const (
	// Freshness is how long after its receipt a job may be sent as it stands.
	Freshness = 2 * time.Second
	// Patience is how long a fresh job may wait for a link's catch-up.
	Patience = 150 * time.Millisecond
	// grace is how long after its receipt a job of this replica's journal may reach a connected site without proof.
	// It is less than a pause that the replica would notice.
	grace = 2 * Freshness
	// proofLife is how long a proof of being level is believed.
	proofLife = 2 * time.Second
	// cutOffAfter is how long proofs may fail to come before nothing waits for one.
	cutOffAfter = time.Second
	// fewInArrears is as many catch-ups as a fresh job waits for.
	fewInArrears = 64
)

// Options are what a Planner uses.
type Options struct {
	// Node is this replica's.
	Node string
	// Window is the age past which no warning is sent again.
	Window time.Duration
	// Started is when the replica did. A job from before may have a Stop behind it in the log, so it is not fresh.
	Started time.Time
	// Killed reports whether a site has answered a job's Kill of a warning.
	Killed func(job *ledger.Job, warning cbs.Reference, site ran.SiteID) bool
}

// Planner is for one goroutine. Peer is whatever its caller needs to send on a link.
type Planner[Peer any] struct {
	options Options
	ledger  *ledger.Ledger
	roster[Peer]

	arrivals uint64
	recent   []*ledger.Job // those that came fresh, until they are stale
	// standsFrom is the first arrival that no job has overtaken.
	standsFrom uint64

	level    time.Time // the ledger has all that the stream held then
	lateSeen time.Time // when a job last came late; its Stop may be just behind it

	unproven  []*arrears[Peer] // longest first
	impatient []*arrears[Peer] // those of them that may have something to get without proof
	deferred  map[*Link[Peer]]struct{}

	selected []*Link[Peer] // reused by each FanOut
}

func New[Peer any](options Options) *Planner[Peer] {
	return &Planner[Peer]{options: options, ledger: ledger.New(options.Window), roster: newRoster[Peer](), deferred: map[*Link[Peer]]struct{}{}}
}

// Level notes that every job that the stream held at some time has been given to the planner.
func (p *Planner[Peer]) Level(at time.Time) {
	if at.After(p.level) {
		p.level = at
	}
}

// Starting reports whether the log has yet to be read to its end for the first time.
func (p *Planner[Peer]) Starting() bool { return p.level.IsZero() }

// Lose notes that a job from about some time is lost.
func (p *Planner[Peer]) Lose(order time.Time) { p.ledger.Lose(order) }

// Withdraw takes back a write that the first release stored but refused, and reports whether the ledger had it.
func (p *Planner[Peer]) Withdraw(reference cbs.Reference, id uuid.UUID, at, now time.Time) bool {
	p.arrivals++
	withdrawal := p.ledger.Withdraw(reference, id, at, p.arrivals)
	if withdrawal != nil {
		p.late(withdrawal, 0, now) // what the write replaced is owed again, however long ago that came
	}
	return withdrawal != nil
}

// Tick drops stale jobs, and lets the links that asked for too many catch-ups have their next.
func (p *Planner[Peer]) Tick(now time.Time) {
	p.dropStale(now)
	if len(p.unproven) > 2*len(p.links) { // links come and go, while in an outage the first stays
		p.unproven = slices.DeleteFunc(p.unproven, func(a *arrears[Peer]) bool { return !a.current() })
	}
	for l := range p.deferred {
		p.ask(l, now)
	}
}

// Load sums up the live warnings.
func (p *Planner[Peer]) Load(now time.Time) ledger.Load { return p.ledger.Load(now) }

// Holds reports whether a Stop names a warning that may be on air.
func (p *Planner[Peer]) Holds(stop *ledger.Job, now time.Time) bool { return p.ledger.Holds(stop, now) }

// Stale reports whether a job is too old to be sent as it stands.
func Stale(job *ledger.Job, now time.Time) bool { return now.Sub(job.At) > Freshness }

func (p *Planner[Peer]) dropStale(now time.Time) {
	for len(p.recent) > 0 && Stale(p.recent[0], now) {
		p.recent[0], p.recent = nil, p.recent[1:]
	}
}

func (p *Planner[Peer]) question(l *Link[Peer], now time.Time) ledger.Question {
	return ledger.Question{
		Site: l.Site, Now: now, Connected: l.connected,
		Killed: func(job *ledger.Job, warning cbs.Reference) bool {
			return p.options.Killed(job, warning, l.Site.ID) || l.arrears != nil && l.arrears.paid[payment{job, warning}]
		},
	}
}
