package plan

import (
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/ledger"
)

// CatchUp is what to send one link, in order.
type CatchUp[Peer any] struct {
	Link  *Link[Peer]
	Steps []ledger.Step
}

// Wait is what the planner needs before it has more to do.
type Wait struct {
	// ReadTo is set if it needs the stream to be read to its end, as of that time or later.
	ReadTo time.Time
	// Until is set if it has an early catch-up to send then.
	Until time.Time
}

// lag is what a link that needs a catch-up may lack. It knows jobs by their [ledger.Job.Arrival].
type lag[Peer any] struct {
	link *Link[Peer]

	from   uint64            // the site has been sent every job before this one
	direct uint64            // and the fresh jobs from this one on,
	held   []uint64          // except these, in ascending order
	early  map[sentStep]bool // what early catch-ups have sent it

	was       *ledger.Site    // how the site was described, if that has changed
	restarted *ledger.Restart // the cells that have lost their warnings

	since   time.Time // when it joined Planner.waiting; zero while it is deferred
	hurried time.Time // when it joined Planner.hurried; zero unless it is there
}

// sentStep is a job's write, or its Kill of a warning.
type sentStep struct {
	arrival uint64
	warning cbs.Reference
}

// over reports whether the link has been caught up or has left.
func (g *lag[Peer]) over() bool { return g.link.lag != g }

// has reports whether the site has been sent all that a job asks of it.
func (g *lag[Peer]) has(job *ledger.Job) bool {
	_, held := slices.BinarySearch(g.held, job.Arrival)
	sentAtOnce := job.Prompt && job.Arrival >= g.direct && !held
	sentEarly := job.Action.Writes() && g.early[sentStep{job.Arrival, job.Reference}]
	return job.Arrival < g.from || sentAtOnce || sentEarly
}

// lagOf notes that a link may lack the jobs from some arrival on.
func (p *Planner[Peer]) lagOf(l *Link[Peer], from uint64) *lag[Peer] {
	if l.lag == nil {
		l.lag = &lag[Peer]{link: l, from: from, direct: p.arrivals + 1}
	}
	l.lag.from = min(l.lag.from, from)
	return l.lag
}

// startOver notes that a link may lack any job, whatever it has been sent.
func (p *Planner[Peer]) startOver(l *Link[Peer]) {
	g := p.lagOf(l, 0)
	g.direct, g.held, g.early, g.was, g.restarted = p.arrivals+1, nil, nil, nil, nil
}

// hold leaves a fresh job to a link's catch-up.
func (p *Planner[Peer]) hold(l *Link[Peer], job *ledger.Job, now time.Time) {
	g := p.lagOf(l, job.Arrival)
	g.held = append(g.held, job.Arrival)
	p.hurry(g, now)
}

// enqueue has a link caught up once the stream has been read.
func (p *Planner[Peer]) enqueue(g *lag[Peer], now time.Time) {
	if g.since.IsZero() {
		g.since, p.wanted, p.waiting = now, now, append(p.waiting, g)
		delete(p.deferred, g.link)
	}
}

// hurry is enqueue for a link that may lack something which cannot wait longer than MaxHold.
func (p *Planner[Peer]) hurry(g *lag[Peer], now time.Time) {
	p.enqueue(g, now)
	if g.hurried.IsZero() {
		g.hurried, p.hurried = now, append(p.hurried, g)
	}
}

// Next returns a catch-up that is due, if there is one, and what the others wait for.
func (p *Planner[Peer]) Next(now time.Time) (due CatchUp[Peer], wait Wait) {
	hurried, longest := head(&p.hurried), head(&p.waiting)
	if longest != nil && p.readTo.Before(p.wanted) {
		wait.ReadTo = p.wanted
	}
	if hurried != nil {
		wait.Until = hurried.hurried.Add(MaxHold)
	}
	switch {
	case hurried != nil && p.hasRead(hurried, now):
		due = p.catchUp(hurried, now)
	case hurried != nil && !now.Before(wait.Until):
		hurried.hurried, p.hurried[0], p.hurried = time.Time{}, nil, p.hurried[1:]
		due = p.catchUpEarly(hurried, now)
	case longest != nil && p.hasRead(longest, now):
		due = p.catchUp(longest, now)
	}
	return due, wait
}

// head returns the first in a queue that still needs its catch-up, or nil. It drops those before.
func head[Peer any](queue *[]*lag[Peer]) *lag[Peer] {
	for len(*queue) > 0 {
		if first := (*queue)[0]; !first.over() {
			return first
		}
		(*queue)[0], *queue = nil, (*queue)[1:]
	}
	return nil
}

// hasRead reports whether the stream has been read to its end lately, and since the link began to wait.
func (p *Planner[Peer]) hasRead(g *lag[Peer], now time.Time) bool {
	return now.Sub(p.readTo) <= ledger.Freshness && !p.readTo.Before(g.since) && !p.readTo.Before(p.lastLate)
}

// catchUp gives a link all that it lacks.
func (p *Planner[Peer]) catchUp(g *lag[Peer], now time.Time) CatchUp[Peer] {
	question := p.question(g, now)
	question.Was, question.Restarted = g.was, g.restarted
	steps := p.ledger.Owed(question)
	g.link.lag = nil
	return CatchUp[Peer]{Link: g.link, Steps: steps}
}

// catchUpEarly gives a link what cannot wait for the stream: the new writes that it has not been
// sent, the Kills that must go before those, and the urgent Kills. The link goes on waiting for the rest.
func (p *Planner[Peer]) catchUpEarly(g *lag[Peer], now time.Time) CatchUp[Peer] {
	question := p.question(g, now)
	question.MayWrite = func(write *ledger.Job) bool {
		// Another replica's write that was late already may have its Stop just behind it.
		trusted := write.Prompt || write.Node == p.options.Node
		return trusted && p.cameWhileConnected(write, g.link) && now.Sub(write.At) <= maxEarlyAge
	}
	steps := p.ledger.Owed(question)

	written := map[cbs.Reference]bool{}
	for _, step := range steps {
		if step.Kind == ledger.Write {
			written[step.Reference] = true
		}
	}
	steps = slices.DeleteFunc(steps, func(step ledger.Step) bool {
		return step.Kind == ledger.Kill && !written[step.Reference] && !p.isUrgentKill(step.Job, g.link)
	})

	if g.early == nil {
		g.early = map[sentStep]bool{}
	}
	for _, step := range steps {
		g.early[sentStep{step.Job.Arrival, step.Reference}] = true
	}
	return CatchUp[Peer]{Link: g.link, Steps: steps}
}

// isUrgentKill reports whether a job's Kill goes without reading the stream. An older Kill does not,
// since its warning may have been written again through another replica.
func (p *Planner[Peer]) isUrgentKill(job *ledger.Job, l *Link[Peer]) bool {
	return p.cameWhileConnected(job, l) || job.Action.Stops() && p.isUnread(job)
}

// isUnread reports whether a job did not come from the stream, and the stream has not been read well past it. In an outage that lasts.
func (p *Planner[Peer]) isUnread(job *ledger.Job) bool {
	return job.Sequence == 0 && p.readTo.Sub(job.At) < ledger.ClockSkew
}

func (p *Planner[Peer]) cameWhileConnected(job *ledger.Job, l *Link[Peer]) bool {
	return job.Arrival > l.joined && !job.At.Before(p.options.Started)
}

func (p *Planner[Peer]) question(g *lag[Peer], now time.Time) ledger.Question {
	return ledger.Question{
		Site: g.link.Site, Now: now, Connected: g.link.connected, Has: g.has,
		Killed: func(job *ledger.Job, warning cbs.Reference) bool {
			return g.early[sentStep{job.Arrival, warning}] || p.options.Killed(g.link, job, warning)
		},
	}
}
