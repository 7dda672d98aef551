package plan

import (
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/ledger"
)

// CatchUp is what to send one link, in order: the debts, and then the jobs as they stand.
type CatchUp[Peer any] struct {
	Link  *Link[Peer]
	Debts []ledger.Debt
	Jobs  []*ledger.Job
}

// arrears is what a link lacks. Jobs are counted by their arrival at this replica.
type arrears[Peer any] struct {
	link *Link[Peer]
	// from is the first job that it has not been offered.
	from uint64
	// The fresh jobs from heldFrom on are waiting for it or, once it is open, have been sent.
	heldFrom uint64
	open     bool
	paid     map[payment]bool // without proof

	was       *ledger.Site
	restarted *ledger.Restart

	since   time.Time // when it joined the queue for proof; zero while it is deferred
	hurried time.Time // when it joined the impatient; zero unless it is among them
}

// payment is a job's write, or its Kill of a warning.
type payment struct {
	job     *ledger.Job
	warning cbs.Reference
}

func (a *arrears[Peer]) queued() bool { return !a.since.IsZero() }

// current reports whether the link is still waiting for this.
func (a *arrears[Peer]) current() bool { return a.link.arrears == a }

func (a *arrears[Peer]) has(job *ledger.Job) bool {
	return job.Arrival < a.from || a.open && job.Prompt && job.Arrival >= a.heldFrom ||
		job.Action.Writes() && a.paid[payment{job, job.Reference}]
}

// fallBehind notes that a link may lack the jobs from some arrival on.
func (p *Planner[Peer]) fallBehind(l *Link[Peer], from uint64) *arrears[Peer] {
	if l.arrears == nil {
		l.arrears = &arrears[Peer]{link: l, from: from, heldFrom: p.arrivals + 1}
	}
	l.arrears.from = min(l.arrears.from, from)
	return l.arrears
}

func (p *Planner[Peer]) enqueue(a *arrears[Peer], now time.Time) {
	if !a.queued() {
		a.since, p.unproven = now, append(p.unproven, a)
		delete(p.deferred, a.link)
	}
	if a.hurried.IsZero() {
		a.hurried, p.impatient = now, append(p.impatient, a)
	}
}

func (p *Planner[Peer]) settle(l *Link[Peer]) {
	l.arrears = nil
	delete(p.deferred, l)
}

// proven reports whether the ledger is known to hold every job that the stream had when
// the link fell behind. A replica that is behind could send a warning that was stopped elsewhere.
func (p *Planner[Peer]) proven(a *arrears[Peer], now time.Time) bool {
	return a.queued() && !p.level.Before(a.since) && !p.level.Before(p.lateSeen) && now.Sub(p.level) <= proofLife
}

// first returns the first of a queue that is still current, or nil.
func first[Peer any](queue *[]*arrears[Peer]) *arrears[Peer] {
	for ; len(*queue) > 0; (*queue)[0], *queue = nil, (*queue)[1:] {
		if a := (*queue)[0]; a.current() {
			return a
		}
	}
	return nil
}

// Wait is what the planner needs before it has more to do.
type Wait struct {
	// Proof is set if it needs a Level later than that time.
	Proof time.Time
	// Until is set if it has something to do then, even without.
	Until time.Time
}

// Next returns a catch-up that is due, or else what to wait for.
func (p *Planner[Peer]) Next(now time.Time) (due CatchUp[Peer], wait Wait) {
	longest, impatient := first(&p.unproven), first(&p.impatient)
	switch {
	case longest == nil:
		return due, wait
	case p.proven(longest, now):
		return p.catchUp(longest, nil, now), wait
	}
	if wait.Proof = longest.since; p.lateSeen.After(wait.Proof) {
		wait.Proof = p.lateSeen
	}
	if impatient == nil {
		return due, wait
	}
	if wait.Until = impatient.hurried.Add(Patience); now.Before(wait.Until) && now.Sub(p.level) < cutOffAfter {
		return due, wait
	}
	p.impatient[0], p.impatient, impatient.hurried = nil, p.impatient[1:], time.Time{}
	return p.open(impatient, now), Wait{}
}

// catchUp gives a link all that it is owed. latest, if set, is a job that no link has been offered yet.
func (p *Planner[Peer]) catchUp(a *arrears[Peer], latest *ledger.Job, now time.Time) CatchUp[Peer] {
	held := p.held(a, now)
	if a.open && latest != nil {
		held = []*ledger.Job{latest}
	}
	question := p.question(a.link, now)
	question.Has = func(job *ledger.Job) bool { return job != latest && a.has(job) }
	question.Was, question.Restarted = a.was, a.restarted
	defer p.settle(a.link)
	return p.withHeld(a.link, p.ledger.Owed(question), held)
}

// release lets the held jobs go: with the rest of the catch-up if that can be, since it costs no more.
func (p *Planner[Peer]) release(a *arrears[Peer], now time.Time) CatchUp[Peer] {
	if p.proven(a, now) {
		return p.catchUp(a, nil, now)
	}
	return p.open(a, now)
}

// open gives a link what needs no proof: the fresh jobs that waited for it, and those that are urgent.
func (p *Planner[Peer]) open(a *arrears[Peer], now time.Time) CatchUp[Peer] {
	held := p.held(a, now)
	question := p.question(a.link, now)
	question.NoReplay = true
	question.Has = func(job *ledger.Job) bool { return a.has(job) || !p.urgent(job, a.link, now) && !isAmong(job, held) }
	due := p.withHeld(a.link, p.ledger.Owed(question), held)
	for _, debt := range due.Debts {
		if a.paid == nil {
			a.paid = map[payment]bool{}
		}
		a.paid[payment{debt.Job, debt.Reference}] = true
	}
	if !a.open {
		a.open, a.heldFrom = true, p.arrivals+1
		if len(held) > 0 {
			a.heldFrom = held[0].Arrival
		}
	}
	return due
}

// urgent reports whether a job cannot wait for the stream: a Stop that came from a journal or while the
// link was connected, or a write that this replica has just journalled and that went stale on its way.
func (p *Planner[Peer]) urgent(job *ledger.Job, l *Link[Peer], now time.Time) bool {
	journalled, connected := job.Sequence == 0, !job.At.Before(l.connected)
	if job.Action.Stops() {
		return journalled || connected
	}
	return journalled && connected && job.Node == p.options.Node && now.Sub(job.At) <= grace
}

// held returns the latest jobs, as far back as they waited for the link and are still fresh.
func (p *Planner[Peer]) held(a *arrears[Peer], now time.Time) []*ledger.Job {
	for i, job := range slices.Backward(p.recent) {
		if a.open || job.Arrival < a.heldFrom || Stale(job, now) {
			return p.recent[i+1:]
		}
	}
	return p.recent
}

func isAmong(job *ledger.Job, latest []*ledger.Job) bool {
	return len(latest) > 0 && job.Prompt && job.Arrival >= latest[0].Arrival
}

// withHeld sends as they stand those of the held jobs that are still right so, in place of their debts.
func (p *Planner[Peer]) withHeld(l *Link[Peer], debts []ledger.Debt, held []*ledger.Job) CatchUp[Peer] {
	for len(held) > 0 && held[0].Arrival < p.standsFrom {
		held = held[1:]
	}
	due := CatchUp[Peer]{Link: l, Debts: slices.DeleteFunc(debts, func(debt ledger.Debt) bool {
		return isAmong(debt.Job, held) && !debt.Widened && debt.Job.Scope.Routes(l.Site)
	})}
	for _, job := range held {
		if _, selected := job.Scope.AreaFor(l.Site); selected {
			due.Jobs = append(due.Jobs, job)
		}
	}
	return due
}
