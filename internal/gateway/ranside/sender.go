package ranside

import (
	"context"

	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/gateway/tracing"
	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/optional"
	"cbgw/queue"
)

var whyWithheld = map[ledger.StepKind]string{
	ledger.Withheld:          "part of the warning was stopped or replaced, in an area form that cannot be subtracted from its own",
	ledger.WithheldAfterLoss: "a later job is lost, and it may have stopped the warning",
}

// sender does what the planner says. It is the dispatcher's.
type sender struct {
	recorder *recorder
	catchUps map[queue.Subject]*catchUpRound // those that are not sealed yet
}

// catchUpRound is a round that links join one at a time, until the dispatcher's next tick.
// That bounds a storm of reconnections to a few spans and log lines a second for each warning.
type catchUpRound struct {
	*round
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

func newSender(r *recorder) *sender {
	return &sender{recorder: r, catchUps: map[queue.Subject]*catchUpRound{}}
}

func subjectOf(step ledger.Step, catchUp bool) queue.Subject {
	job := step.Job
	subject := queue.Subject{
		Job: job.ID, JobSequence: queue.Sequence(job.Sequence), TraceParent: job.TraceParent,
		Procedure: queue.ProcedureWrite, Warning: step.Reference, CatchUp: catchUp, Indicate: job.Indicate,
	}
	if step.Kind == ledger.Kill {
		// If the warning has been written since, the CBC would take the answer for the end of the new one.
		subject.Procedure, subject.Indicate = queue.ProcedureKill, job.Indicate && job.Action.Stops() && !step.Rewritten
		if catchUp && job.Action == ledger.StopAll {
			subject.StopAll = optional.Of(job.Reference)
		}
	}
	return subject
}

// encode returns the PDU for a step. A catch-up sends a Stop-All as single Kills, which spare the warnings that came after it.
func encode(radio Radio, r request.Request, step ledger.Step, catchUp bool) (message encoded) {
	if step.Kind == ledger.Kill {
		message.pdu, message.err = radio.Kill(step.Reference, step.Area, step.Job.Action == ledger.StopAll && !catchUp)
	} else {
		message.pdu, message.err = radio.Write(r, Variant{Area: step.Area, Broadcasts: step.Broadcasts, PrimaryOnly: step.PrimaryOnly})
	}
	return message
}

func (s *sender) catchUp(ctx context.Context, due plan.CatchUp[*link]) {
	l, site := due.Link.Peer, due.Link.Site
	for _, step := range due.Steps {
		r := s.roundFor(ctx, step)
		if why, withheld := whyWithheld[step.Kind]; withheld {
			r.withhold(site.ID, why)
			continue
		}
		r.links = append(r.links, l)
		if r.send(ctx, l, site, r.message(l.radio, step)) {
			s.recorder.outbox.AddOutcome(r.subject, queue.ResultSent, "", queue.Answer{Site: site.ID})
		}
		s.recorder.metrics.CatchUpMessages.WithLabelValues(string(r.subject.Procedure)).Inc()
	}
}

func (r *catchUpRound) message(radio Radio, step ledger.Step) encoded {
	if step.Tailored {
		return encode(radio, r.request, step, true)
	}
	key := sharedKey{radio, step.Broadcasts, step.PrimaryOnly}
	if _, ok := r.shared[key]; !ok {
		r.shared[key] = encode(radio, r.request, step, true)
	}
	return r.shared[key]
}

func (s *sender) roundFor(ctx context.Context, step ledger.Step) *catchUpRound {
	subject := subjectOf(step, true)
	r := s.catchUps[subject]
	if r == nil {
		started := s.recorder.start(tracing.Resume(ctx, subject.TraceParent), step.Job, subject)
		r = &catchUpRound{round: started, shared: map[sharedKey]encoded{}}
		if subject.Procedure == queue.ProcedureWrite {
			r.request, _ = request.Decode(step.Job.PDU) // it was read before it entered the ledger
		}
		s.catchUps[subject] = r
	}
	return r
}

// sealCatchUps starts the wait for the answers to the catch-ups that have been sent since the last time.
func (s *sender) sealCatchUps(ctx context.Context) {
	for subject, r := range s.catchUps {
		delete(s.catchUps, subject)
		r.seal(ctx, r.links)
	}
}
