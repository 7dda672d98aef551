package gateway

import (
	"context"
	"slices"
	"time"

	ledger "cbgw/internal/oldledger"
	"cbgw/internal/wait"
	"cbgw/queue"
)

const (
	// lateRoundLife is how long links that are caught up share a round, which
	// bounds a reconnect storm to a span a second for each warning.
	lateRoundLife = time.Second
	// One small message asks for a whole catch-up, so an eNodeB gets only so many a second.
	catchUpRate, catchUpBurst = 1, 5
	// rushAfter is how long catch-up may hold new jobs back for the sake of order.
	rushAfter = time.Second
)

// catchUp is the dispatcher's state for links that are owed something.
//
// Nothing is replayed on trust. A link is caught up only once the ledger holds
// every job that the stream had when the link began to wait, so a replica that
// is behind or cut off cannot send a warning that was stopped elsewhere.
type catchUp struct {
	waiting  []*link            // longest first
	deferred map[*link]struct{} // those that asked too often; they get new jobs meanwhile

	proof     queue.Head
	probing   bool
	wantProof signal
	proofs    chan queue.Head

	lateRounds map[queue.Subject]*lateRound
}

type lateRound struct {
	*round
	opened     time.Time
	shared     encoded // the last PDU with the job's own area
	broadcasts uint16  // the count in it
}

func newCatchUp() catchUp {
	return catchUp{
		deferred: map[*link]struct{}{}, lateRounds: map[queue.Subject]*lateRound{},
		wantProof: newSignal(), proofs: make(chan queue.Head),
	}
}

// owe holds jobs back from a link until it is caught up. It has been offered those before missed.
func (d *dispatcher) owe(l *link, missed uint64) {
	switch {
	case l.site == nil:
	case l.owed.IsZero():
		l.owed, l.missed = time.Now(), missed
		d.waiting = append(d.waiting, l)
		d.unfinished.Add(1)
	default:
		l.missed = min(l.missed, missed)
	}
}

// oweSoon is owe for a catch-up that the eNodeB brought about.
func (d *dispatcher) oweSoon(l *link) {
	if l.site == nil || !l.owed.IsZero() || l.catchUps.Allow() {
		delete(d.deferred, l)
		d.owe(l, d.next())
	} else {
		d.deferred[l] = struct{}{}
	}
}

// backlogged reports whether a new job should not wait for the links' catch-ups.
// It is then sent to them at once, and again with the rest of what they are owed.
func (d *dispatcher) backlogged(now time.Time) bool {
	return len(d.waiting) > 0 && (now.Sub(d.waiting[0].owed) > rushAfter || !d.settled(now))
}

// probe asks the stream where it ends, whenever the dispatcher needs to know.
func (d *dispatcher) probe(ctx context.Context) {
	for d.wantProof.wait(ctx) {
		for {
			// A withdrawal stored before the question is within the answer.
			if !d.queue.Withdrawing() {
				if head, err := d.queue.Jobs.Head(ctx); err == nil {
					select {
					case d.proofs <- head:
					case <-ctx.Done():
					}
					break
				}
			}
			if !wait.For(ctx, monitorInterval/4) {
				return
			}
		}
	}
}

// catchUpDue reports whether the link that has waited longest can be caught up,
// and asks for proof if that is what it lacks.
func (d *dispatcher) catchUpDue() bool {
	if len(d.waiting) == 0 {
		return false
	}
	now := time.Now()
	if !d.settled(now) {
		return false
	}
	if asked := d.proof.Asked; asked.Before(d.waiting[0].owed) || asked.Before(*d.settles.Load()) || now.Sub(asked) > jobLife {
		if !d.probing {
			d.probing = true
			d.wantProof.raise()
		}
		return false
	}
	return d.proof.Behind(d.position()) == 0
}

// catchUpNext sends one link what the ledger says it is owed, and then, as they
// stand, the fresh jobs that came while it waited.
func (d *dispatcher) catchUpNext(ctx context.Context) {
	l := d.waiting[0]
	d.waiting[0], d.waiting = nil, d.waiting[1:]
	defer d.unfinished.Add(-1)
	l.owed = time.Time{}
	if l.site == nil {
		return
	}

	now := time.Now()
	fresh := d.freshSince(max(l.missed, l.lastJob+1), now)
	for _, debt := range d.ledger.Owed(l.site, now, l.missed) {
		wider := debt.Kind == ledger.Kill && !l.site.Moved.IsZero() // than the job's own Kill, perhaps
		if wider || len(fresh) == 0 || debt.Job.Sequence < fresh[0].Sequence {
			d.pay(ctx, l, &debt, now)
		}
	}
	for _, j := range fresh {
		if message, ok := j.pduFor(l.site); ok {
			r := d.lateRound(ctx, &j.Job, j.subject(), now)
			r.send(ctx, l, message)
			r.flush()
		}
	}
}

// freshSince returns the latest jobs, back to the given sequence or to one that is stale or ended.
func (d *dispatcher) freshSince(sequence uint64, now time.Time) []*job {
	for i, j := range slices.Backward(d.recent) {
		if j.Sequence < sequence || j.stale(now) || j.ended {
			return d.recent[i+1:]
		}
	}
	return d.recent
}

func (d *dispatcher) pay(ctx context.Context, l *link, debt *ledger.Debt, now time.Time) {
	procedure := queue.ProcedureWrite
	if debt.Kind == ledger.Kill {
		procedure = queue.ProcedureKill
	}
	r := d.lateRound(ctx, debt.Job, subjectOf(debt.Job, procedure, debt.Reference, true), now)
	switch {
	case debt.Kind == ledger.Withheld:
		r.withhold(l.site.ID)
		return
	case debt.OwnArea:
		r.send(ctx, l, encode(debt.Message()))
	default:
		if r.shared.pdu == nil || r.broadcasts != debt.Broadcasts {
			r.shared, r.broadcasts = encode(debt.Message()), debt.Broadcasts
		}
		r.send(ctx, l, r.shared)
	}
	r.flush()
	d.metrics.catchUpMessages.WithLabelValues(string(procedure)).Inc()
}

func (d *dispatcher) lateRound(ctx context.Context, job *ledger.Job, subject queue.Subject, now time.Time) *lateRound {
	if d.lateRounds[subject] == nil {
		d.lateRounds[subject] = &lateRound{round: d.newRound(resume(ctx, job.TraceParent), job, subject), opened: now}
	}
	return d.lateRounds[subject]
}

// sealLateRounds seals those that are old enough at now, or all if now is zero.
func (d *dispatcher) sealLateRounds(ctx context.Context, now time.Time) {
	for subject, r := range d.lateRounds {
		if now.IsZero() || now.Sub(r.opened) >= lateRoundLife {
			delete(d.lateRounds, subject)
			r.seal(ctx)
		}
	}
}
