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

	// lacksFrom is the first job that the site may not have been sent.
	lacksFrom uint64
	// freshFrom is the first job since it began to lag. From there on it was sent each fresh job that is not in held.
	freshFrom uint64
	// held is the fresh jobs that were left to its catch-up, in ascending order.
	held []uint64
	// sentEarly is what early catch-ups have sent it.
	sentEarly map[sentStep]bool

	was       *ledger.Site    // how the site was described, if that has changed
	restarted *ledger.Restart // the cells that have lost their warnings

	waitingSince time.Time // when it joined Planner.waiting; zero while it is deferred
	urgentSince  time.Time // when it joined Planner.urgent; zero unless it is there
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
	sentAtOnce := job.Fresh && job.Arrival >= g.freshFrom && !held
	early := job.Action.Writes() && g.sentEarly[sentStep{job.Arrival, job.Reference}]
	return job.Arrival < g.lacksFrom || sentAtOnce || early
}

// lagOf notes that a link may lack the jobs from some arrival on.
func (p *Planner[Peer]) lagOf(l *Link[Peer], from uint64) *lag[Peer] {
	if l.lag == nil {
		l.lag = &lag[Peer]{link: l, lacksFrom: from, freshFrom: p.arrivals + 1}
	}
	l.lag.lacksFrom = min(l.lag.lacksFrom, from)
	return l.lag
}

// startOver notes that a link may lack any job, whatever it has been sent.
func (p *Planner[Peer]) startOver(l *Link[Peer]) {
	g := p.lagOf(l, 0)
	g.freshFrom, g.held, g.sentEarly, g.was, g.restarted = p.arrivals+1, nil, nil, nil, nil
}

// hold leaves a fresh job to a link's catch-up.
func (p *Planner[Peer]) hold(l *Link[Peer], job *ledger.Job, now time.Time) {
	g := p.lagOf(l, job.Arrival)
	g.held = append(g.held, job.Arrival)
	p.enqueueUrgent(g, now)
}

// enqueue has a link caught up once the stream has been read.
func (p *Planner[Peer]) enqueue(g *lag[Peer], now time.Time) {
	if g.waitingSince.IsZero() {
		g.waitingSince, p.wanted, p.waiting = now, now, append(p.waiting, g)
		delete(p.deferred, g.link)
	}
}

// enqueueUrgent is enqueue for a link that may lack something which cannot wait longer than MaxHold.
func (p *Planner[Peer]) enqueueUrgent(g *lag[Peer], now time.Time) {
	p.enqueue(g, now)
	if g.urgentSince.IsZero() {
		g.urgentSince, p.urgent = now, append(p.urgent, g)
	}
}

// Next returns a catch-up that is due, if there is one, and what the others wait for.
func (p *Planner[Peer]) Next(now time.Time) (due CatchUp[Peer], wait Wait) {
	urgent, longest := head(&p.urgent), head(&p.waiting)
	if longest != nil && p.readTo.Before(p.wanted) {
		wait.ReadTo = p.wanted
	}
	if urgent != nil {
		wait.Until = urgent.urgentSince.Add(MaxHold)
	}
	switch {
	case urgent != nil && p.hasRead(urgent, now):
		due = p.catchUp(urgent, now)
	case urgent != nil && !now.Before(wait.Until):
		urgent.urgentSince, p.urgent[0], p.urgent = time.Time{}, nil, p.urgent[1:]
		due = p.catchUpEarly(urgent, now)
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
	return now.Sub(p.readTo) <= ledger.Freshness && !p.readTo.Before(g.waitingSince) && !p.readTo.Before(p.lastLate)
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
		trusted := write.Fresh || write.Node == p.options.Node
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

	if g.sentEarly == nil {
		g.sentEarly = map[sentStep]bool{}
	}
	for _, step := range steps {
		g.sentEarly[sentStep{step.Job.Arrival, step.Reference}] = true
	}
	return CatchUp[Peer]{Link: g.link, Steps: steps}
}

// isUrgentKill reports whether a job's Kill goes without reading the stream. An older Kill does not,
// since its warning may have been written again through another replica.
func (p *Planner[Peer]) isUrgentKill(job *ledger.Job, l *Link[Peer]) bool {
	return p.cameWhileConnected(job, l) || job.Action.Stops() && p.cameSinceLastRead(job)
}

// cameSinceLastRead reports whether a job came from a CBC, a journal or another replica since the stream
// was last read to its end, as far as clocks can tell. That is true of every job of an outage while it lasts.
func (p *Planner[Peer]) cameSinceLastRead(job *ledger.Job) bool {
	return job.Sequence == 0 && p.readTo.Sub(job.At) < ledger.ClockSkew
}

func (p *Planner[Peer]) cameWhileConnected(job *ledger.Job, l *Link[Peer]) bool {
	return job.Arrival > l.joined && !job.At.Before(p.options.Started)
}

func (p *Planner[Peer]) question(g *lag[Peer], now time.Time) ledger.Question {
	return ledger.Question{
		Site: g.link.Site, Now: now, Connected: g.link.connected, Has: g.has,
		Killed: func(job *ledger.Job, warning cbs.Reference) bool {
			return g.sentEarly[sentStep{job.Arrival, warning}] || p.options.Killed(g.link, job, warning)
		},
	}
}
