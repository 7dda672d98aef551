package ranside

import (
	"context"
	"time"

	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/gateway/tracing"
	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
)

// lateRoundLife is how long links that are caught up share a round, which
// bounds a reconnect storm to a span a second for each warning.
const lateRoundLife = time.Second

var whyWithheld = map[ledger.DebtKind]string{
	ledger.Withheld: "part of the warning was stopped or replaced, in an area form that cannot be subtracted from its own",
	ledger.Doubted:  "a later job is lost, and it may have stopped the warning",
}

// sender does what the planner says. It is the dispatcher's.
type sender struct {
	recorder   *recorder
	lateRounds map[queue.Subject]*lateRound
	way        rightOfWay // which sessions give
}

// lateRound is a round that links join one at a time.
type lateRound struct {
	*round
	opened  time.Time
	links   []*link
	request request.Request // the job's, if the round is of writes
	shared  map[sharedKey]encoded
}

// sharedKey tells apart a round's PDUs that have the job's own area.
type sharedKey struct {
	radio       Radio
	broadcasts  uint16
	primaryOnly bool
}

// encoded is a PDU, or why there is none.
type encoded struct {
	pdu []byte
	err error
}

func encodedAs(pdu []byte, err error) encoded { return encoded{pdu, err} }

func newSender(r *recorder) *sender {
	return &sender{recorder: r, lateRounds: map[queue.Subject]*lateRound{}}
}

// standing returns the debt that a job is as it stands, but for a site's area.
func standing(job *ledger.Job) ledger.Debt {
	debt := ledger.Debt{Kind: ledger.Kill, Job: job, Reference: job.Reference, Area: job.Scope.Area()}
	if job.Action.Writes() {
		debt.Kind, debt.Broadcasts = ledger.Write, job.Schedule.Count
	}
	return debt
}

func tailor(debt ledger.Debt, site *ledger.Site) ledger.Debt {
	if debt.Tailored = debt.Job.Scope.Tailored(site); debt.Tailored {
		debt.Area, _ = debt.Job.Scope.AreaFor(site)
	}
	return debt
}

func subjectOf(debt *ledger.Debt, catchUp bool) queue.Subject {
	job := debt.Job
	subject := queue.Subject{
		Job: job.ID, JobSequence: queue.Sequence(job.Sequence), TraceParent: job.TraceParent,
		Procedure: queue.ProcedureWrite, Warning: debt.Reference, CatchUp: catchUp, Indicate: job.Indicate,
	}
	if debt.Kind == ledger.Kill {
		// The CBC would take the answer for the end of the warning that it wrote since.
		subject.Procedure, subject.Indicate = queue.ProcedureKill, job.Indicate && job.Action.Stops() && !debt.Rewritten
		if catchUp && job.Action == ledger.StopAll {
			subject.StopAll = optional.Of(job.Reference)
		}
	}
	return subject
}

// encode returns the PDU for a debt. Catch-up sends a Stop-All as single Kills.
func encode(radio Radio, r request.Request, debt *ledger.Debt, catchUp bool) encoded {
	if debt.Kind == ledger.Kill {
		return encodedAs(radio.Kill(debt.Reference, debt.Area, debt.Job.Action == ledger.StopAll && !catchUp))
	}
	variant := Variant{Broadcasts: debt.Broadcasts, PrimaryOnly: debt.PrimaryOnly}
	if debt.Tailored {
		variant.Area = optional.Of[ran.Region](debt.Area)
	}
	return encodedAs(radio.Write(r, variant))
}

func (s *sender) catchUp(ctx context.Context, due plan.CatchUp[*link], now time.Time) {
	for _, debt := range due.Debts {
		s.pay(ctx, due.Link, &debt, true, now)
	}
	for _, job := range due.Jobs {
		s.pay(ctx, due.Link, new(tailor(standing(job), due.Link.Site)), false, now)
	}
}

func (s *sender) pay(ctx context.Context, route *plan.Link[*link], debt *ledger.Debt, catchUp bool, now time.Time) {
	l, r := route.Peer, s.lateRound(ctx, debt, catchUp, now)
	if why, withheld := whyWithheld[debt.Kind]; withheld {
		r.withhold(route.Site.ID, why)
		return
	}
	key := sharedKey{l.radio, debt.Broadcasts, debt.PrimaryOnly}
	message, ok := r.shared[key]
	if !ok || debt.Tailored {
		message = encode(l.radio, r.request, debt, catchUp)
	}
	if !ok && !debt.Tailored {
		r.shared[key] = message
	}
	if r.links = append(r.links, l); r.send(ctx, l, route.Site, message) {
		s.recorder.outbox.AddOutcome(r.subject, queue.ResultSent, "", queue.Answer{Site: route.Site.ID})
	}
	if catchUp {
		s.recorder.metrics.CatchUpMessages.WithLabelValues(string(r.subject.Procedure)).Inc()
	}
}

func (s *sender) lateRound(ctx context.Context, debt *ledger.Debt, catchUp bool, now time.Time) *lateRound {
	subject := subjectOf(debt, catchUp)
	r := s.lateRounds[subject]
	if r == nil {
		r = &lateRound{round: s.recorder.start(tracing.Resume(ctx, subject.TraceParent), debt.Job, subject), opened: now, shared: map[sharedKey]encoded{}}
		if subject.Procedure == queue.ProcedureWrite {
			r.request, _ = request.Decode(debt.Job.PDU) // it was read before it entered the ledger
		}
		s.lateRounds[subject] = r
	}
	return r
}

// sealLateRounds seals those that are old enough at now, or all if now is zero.
func (s *sender) sealLateRounds(ctx context.Context, now time.Time) {
	for subject, r := range s.lateRounds {
		if now.IsZero() || now.Sub(r.opened) >= lateRoundLife {
			delete(s.lateRounds, subject)
			r.seal(ctx, r.links)
		}
	}
}
