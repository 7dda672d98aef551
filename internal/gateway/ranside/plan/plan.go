// Package plan decides what to send to which site, and when. It takes events and
// the time, and returns what to do: it has no clock, goroutine or I/O of its own.
//
// A job that has just been received is fresh, and goes to its sites at once as the CBC sent it.
//
// A site that has just set up, has restarted cells or has missed a job needs a catch-up, for
// which the ledger works out what it lacks. A catch-up waits until the replica has read the
// jobs stream to its end, or it could send a warning that was stopped through another replica.
//
// Fresh jobs go ahead of a catch-up, with one exception. A site ignores a warning whose identifier
// and serial number it has on air, so a write that reuses them is held, and goes with the
// catch-up behind the Kill or the earlier write. If the stream has not been read within
// [MaxHold], an early catch-up sends what cannot wait, and replays nothing old.
package plan

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/internal/ledger"
)

const (
	// MaxHold is how long a job waits for the stream to be read before it is sent all the same.
	MaxHold = 150 * time.Millisecond
	// maxEarlyAge is the age up to which a write that was held, or that a slow fan-out left over,
	// is sent without reading the stream. An older one may have been stopped while this process was frozen.
	maxEarlyAge = 2 * ledger.Freshness
)

// Options are what a Planner uses.
type Options[Peer any] struct {
	// Node is this replica's.
	Node string
	// Window is the age past which no warning is sent again.
	Window time.Duration
	// Started is when the replica did. A job from before may have a Stop behind it in the log, so it is not fresh.
	Started time.Time
	// Killed reports whether a link's site has answered a job's Kill of a warning.
	Killed func(l *Link[Peer], job *ledger.Job, warning cbs.Reference) bool
}

// Planner is for one goroutine. Peer is whatever its caller needs to send on a link.
type Planner[Peer any] struct {
	options Options[Peer]
	ledger  *ledger.Ledger
	routes[Peer]

	arrivals uint64      // how many jobs have reached it
	readTo   time.Time   // the ledger has every job that the stream held then
	wanted   time.Time   // the readTo that would let every waiting catch-up go
	lastLate time.Time   // when a job last came late; its Stop may be just behind it in the stream
	lastStop *ledger.Job // the latest that did not come from the stream

	waiting  []*lag[Peer]             // for a catch-up, longest first
	urgent   []*lag[Peer]             // those of them that get an early one after MaxHold
	deferred map[*Link[Peer]]struct{} // the links that have asked for too many catch-ups

	selected []*Link[Peer] // reused by each FanOut
}

// New returns a planner with no links and an empty ledger.
func New[Peer any](options Options[Peer]) *Planner[Peer] {
	return &Planner[Peer]{
		options: options, ledger: ledger.New(options.Window), routes: newRoutes[Peer](),
		deferred: map[*Link[Peer]]struct{}{},
	}
}

// Ledger returns the planner's ledger, for questions. Jobs enter it through the planner.
func (p *Planner[Peer]) Ledger() *ledger.Ledger { return p.ledger }

// ReadTo notes that every job that the stream held at some time has been given to the planner.
func (p *Planner[Peer]) ReadTo(at time.Time) {
	if at.After(p.readTo) {
		p.readTo = at
	}
}

// Starting reports whether the stream has yet to be read to its end for the first time.
func (p *Planner[Peer]) Starting() bool { return p.readTo.IsZero() }

// FanOut is what to send now that a job has come.
type FanOut[Peer any] struct {
	// Links get the job as the CBC sent it. The list is good until the next job.
	Links []*Link[Peer]
	// Ended has a write of each warning that the job stops or replaces.
	Ended []*ledger.Job
}

// Job takes a job into the ledger. One that is not fresh goes to no link now, and is left to catch-up.
func (p *Planner[Peer]) Job(job *ledger.Job, now time.Time) FanOut[Peer] {
	if job.Action == ledger.Test {
		return FanOut[Peer]{}
	}
	p.arrivals++
	job.Arrival, job.Fresh = p.arrivals, !Stale(job, now) && !job.At.Before(p.options.Started)
	effect := p.ledger.Apply(job, now)
	if job.Action.Stops() && job.Sequence == 0 && (p.lastStop == nil || job.At.After(p.lastStop.At)) {
		p.lastStop = job
	}
	out := FanOut[Peer]{Links: p.selected[:0], Ended: effect.Ended}
	if !job.Fresh {
		p.late(job, now)
		return out
	}

	for _, l := range p.candidates(job.Scope) {
		_, selected := job.Scope.AreaFor(l.Site)
		switch {
		case hasMoved(l.Site, job, effect.Ended):
			p.hold(l, job, now)
		case !selected:
		case effect.Overtaken, effect.Repeats && l.lag != nil:
			p.hold(l, job, now)
		default:
			out.Links = append(out.Links, l)
		}
	}
	p.selected = out.Links
	return out
}

// Stale reports whether a job is too old to be sent as the CBC sent it.
func Stale(job *ledger.Job, now time.Time) bool { return now.Sub(job.At) > ledger.Freshness }

// hasMoved reports whether a site has changed its tracking areas since it got a warning that a job
// ends by tracking area. The job's own area could then miss cells that are broadcasting the warning.
func hasMoved(site *ledger.Site, job *ledger.Job, ended []*ledger.Job) bool {
	return !site.Moved.IsZero() && job.Scope.NamesTAIs() &&
		slices.ContainsFunc(ended, func(write *ledger.Job) bool { return site.Moved.After(write.At) })
}

// Missed notes that some of a FanOut's Links were not sent its job, which went stale first.
func (p *Planner[Peer]) Missed(job *ledger.Job, links []*Link[Peer], now time.Time) {
	for _, l := range links {
		p.hold(l, job, now)
	}
}

// late leaves a job that is not fresh to the catch-ups of the sites that it may bear on.
func (p *Planner[Peer]) late(job *ledger.Job, now time.Time) {
	p.lastLate, p.wanted = now, now
	if p.Starting() && job.Sequence != 0 && job.At.Before(p.options.Started) {
		return // every link is waiting for all of the stream's past already
	}
	for _, l := range p.candidates(job.Scope) {
		if job.Scope.Routes(l.Site) || !l.Site.Moved.IsZero() {
			p.enqueueUrgent(p.lagOf(l, job.Arrival), now)
		}
	}
}

// Withdraw takes back a write that its CBC was refused, and reports whether the ledger had it.
func (p *Planner[Peer]) Withdraw(reference cbs.Reference, id uuid.UUID, order, now time.Time) bool {
	p.arrivals++
	withdrawal := p.ledger.Withdraw(reference, id, order, p.arrivals)
	if withdrawal == nil {
		return false
	}
	p.late(withdrawal, now)
	for _, l := range p.candidates(withdrawal.Scope) {
		if l.lag != nil && withdrawal.Scope.Routes(l.Site) {
			p.startOver(l) // what the write replaced is owed again, however long ago the site got that
		}
	}
	return true
}

// Tick lets the links that asked for too many catch-ups have their next.
func (p *Planner[Peer]) Tick(now time.Time) {
	for l := range p.deferred {
		p.enqueueOrDefer(l, now)
	}
	// In an outage nothing leaves the head of the queue, while links come and go behind it.
	if len(p.waiting) > 2*len(p.links) {
		p.waiting = slices.DeleteFunc(p.waiting, (*lag[Peer]).over)
	}
}
