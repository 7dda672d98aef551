package plan

import (
	"slices"
	"time"

	"cbgw/internal/ledger"
)

// FanOut is what to send now that a job has come.
type FanOut[Peer any] struct {
	// Links get the job as it stands. The list is good until the next job.
	Links []*Link[Peer]
	// CatchUps come after that.
	CatchUps []CatchUp[Peer]
	// Ended has a write of each warning that the job stops or replaces.
	Ended []*ledger.Job
}

// Job takes a job into the ledger. If it is not fresh, nothing is sent now: its sites fall into arrears.
func (p *Planner[Peer]) Job(job *ledger.Job, now time.Time) FanOut[Peer] {
	if job.Action == ledger.Test {
		return FanOut[Peer]{}
	}
	p.arrivals++
	job.Arrival, job.Prompt = p.arrivals, !Stale(job, now) && !job.At.Before(p.options.Started)
	effect := p.ledger.Apply(job, now)
	out := FanOut[Peer]{Links: p.selected[:0], Ended: effect.Ended}
	if !job.Prompt {
		p.late(job, job.Arrival, now)
		return out
	}
	p.remember(job, effect, now)

	longest := first(&p.unproven)
	rush := longest != nil && (len(p.unproven) > fewInArrears || now.Sub(longest.since) > Patience)
	for _, l := range p.candidates(job.Scope) {
		_, selected := job.Scope.AreaFor(l.Site)
		moved := !l.Site.Moved.IsZero() && slices.ContainsFunc(effect.Ended, func(write *ledger.Job) bool { return l.Site.Moved.After(write.At) })
		switch a := l.arrears; {
		case !selected && !moved:
		case a != nil && effect.Repeats && p.proven(a, now) && (a.open || rush):
			// A site keeps the first request for a warning, so a repeat must not overtake an earlier one, or a Kill.
			out.CatchUps = append(out.CatchUps, p.catchUp(a, job, now))
		case a != nil && !a.open && (!rush || effect.Repeats): // it waits
		case a != nil && !a.open && (effect.Overtaken || moved || len(p.held(a, now)) > 1):
			out.CatchUps = append(out.CatchUps, p.release(a, now))
		case effect.Overtaken || moved:
			p.difference(&out, job, l, selected && !effect.Overtaken, now)
		default:
			if a != nil && !a.open {
				a.open, a.heldFrom = true, job.Arrival
			}
			out.Links = append(out.Links, l)
		}
	}
	p.selected = out.Links
	return out
}

// remember keeps a fresh job for the links that it must wait for.
func (p *Planner[Peer]) remember(job *ledger.Job, effect ledger.Effect, now time.Time) {
	p.dropStale(now)
	for _, ended := range effect.Ended {
		for _, earlier := range p.recent {
			if earlier.Action.Writes() && earlier.Reference == ended.Reference {
				p.standsFrom = max(p.standsFrom, earlier.Arrival+1)
			}
		}
	}
	if p.recent = append(p.recent, job); effect.Overtaken {
		p.standsFrom = job.Arrival + 1
	}
}

// late puts the sites that a job may bear on into arrears, from some arrival on.
func (p *Planner[Peer]) late(job *ledger.Job, from uint64, now time.Time) {
	p.lateSeen, p.standsFrom = now, job.Arrival+1
	if p.Starting() && job.Sequence != 0 && job.At.Before(p.options.Started) {
		return // every link is waiting for all of the stream's past already
	}
	for _, l := range p.candidates(job.Scope) {
		if job.Scope.Routes(l.Site) || !l.Site.Moved.IsZero() {
			p.enqueue(p.fallBehind(l, from), now)
		}
	}
}

// difference has the ledger say what one job means for a link: where the job has been
// overtaken, or where the site has left the tracking areas that it got a warning under.
func (p *Planner[Peer]) difference(out *FanOut[Peer], job *ledger.Job, l *Link[Peer], stands bool, now time.Time) {
	question := p.question(l, now)
	question.Has = func(other *ledger.Job) bool { return other != job }
	debts := p.ledger.Owed(question)
	if stands {
		debts = slices.DeleteFunc(debts, func(debt ledger.Debt) bool { return !debt.Widened })
		if job.Action != ledger.Stop || len(debts) == 0 { // a widened Kill does all of a Stop's work
			out.Links = append(out.Links, l)
		}
	}
	if len(debts) > 0 {
		out.CatchUps = append(out.CatchUps, CatchUp[Peer]{Link: l, Debts: debts})
	}
}

// Missed notes that some of a FanOut's Links were not sent its job, which went stale first.
func (p *Planner[Peer]) Missed(job *ledger.Job, links []*Link[Peer], now time.Time) {
	for _, l := range links {
		a := p.fallBehind(l, job.Arrival)
		a.heldFrom = p.arrivals + 1
		p.enqueue(a, now)
	}
}
