package joblog

import (
	"context"
	"errors"
	"time"

	"cbgw/internal/ledger"
	"cbgw/queue"
)

// AnswerWait is the longest that a CBC's answer waits for the journal, the stream and the other replicas.
const AnswerWait = 250 * time.Millisecond

// Why a job that the log has taken cannot be answered as accepted.
var (
	ErrReachedNobody = errors.New("it is for none of this replica's sites, and neither the stream nor another replica has it")
	ErrNotShared     = errors.New("it took effect on this replica, but the others may not hear of it until NATS returns: send it to them too")
)

// Accept gives a write or a Stop its place, and starts it on its way to the sites, the other replicas,
// the journal and the stream. The request's Received must be by this process's clock. The only
// error is [queue.ErrTooLarge]. The caller must call the ticket's Wait.
func (l *Log) Accept(request queue.Request) (*Ticket, error) {
	<-l.started
	l.mu.Lock()
	defer l.mu.Unlock()

	received := request.Received
	job := &queue.Job{Request: request, Replica: l.options.Replica}
	job.Received = l.options.Wall(received)
	job.Deadline = job.Received.Add(ledger.Freshness)
	l.order.Place(job, received)
	record, err := job.MarshalBinary()
	if err != nil {
		return nil, err
	}

	job.Received = received
	l.seen.add(job, job.Order, false)
	l.deliver(queue.Delivery{Job: job, Stamp: job.Order})
	ticket := &Ticket{log: l, request: request, entry: l.backlog.add(job, record, own)}
	l.peers.Say(queue.SaysJob, record)
	return ticket, nil
}

// Ticket is a job that is on its way, and whose CBC has not been answered.
type Ticket struct {
	log     *Log
	request queue.Request
	entry   *entry
}

// Receipt is how far a job had got when its CBC was answered.
type Receipt struct {
	// Stored is set if the stream had it.
	Stored bool
	// Unreached are the running replicas that had not said that they heard it.
	Unreached []string
}

// Wait waits for the job to get as far as it will, and returns nil if it can be answered as accepted.
// sentHere says that the job is for a site of this replica's.
//
// A write that gets [ErrReachedNobody] must be withdrawn if its CBC is refused. A Stop that gets [ErrNotShared] stands.
func (t *Ticket) Wait(sentHere bool) (Receipt, error) {
	l, stop := t.log, t.request.Kind == queue.JobStop
	got := t.await(func(p progress) bool {
		// A Stop waits for the others even once it is stored. The CBC's next write may go to one of them, which must place it after this.
		awaitsPeers := (stop || !p.stored && !sentHere) && l.peers.Reach(p.heardBy).Awaited
		return t.awaitsJournal(p) || !p.stored && l.streamFault(0) == nil || awaitsPeers
	})

	reach := l.peers.Reach(got.heardBy)
	receipt := Receipt{Stored: got.stored, Unreached: reach.Lacking}
	switch {
	case got.stored:
		return receipt, nil
	case stop && (!got.journalled || !reach.All):
		return receipt, ErrNotShared
	case stop, sentHere, reach.Some, reach.All:
		return receipt, nil
	default:
		return receipt, ErrReachedNobody
	}
}

// Withdraw takes a write back, so that it never airs later. It waits for the journal,
// or a crash could leave the write there without its withdrawal.
func (t *Ticket) Withdraw() {
	withdrawal := t.request
	withdrawal.Kind, withdrawal.PDU, withdrawal.Received = queue.JobWithdraw, nil, time.Now()
	if w, err := t.log.Accept(withdrawal); err == nil { // it is smaller than its write
		w.await(w.awaitsJournal)
	}
}

func (t *Ticket) awaitsJournal(p progress) bool {
	return !p.stored && !p.journalled && t.log.journal.err() == nil
}

// await returns the job's progress once nothing more is awaited, or at the deadline.
func (t *Ticket) await(awaits func(progress) bool) progress {
	backlog := t.log.backlog
	defer backlog.answered(t.entry)
	ctx, cancel := context.WithDeadline(context.Background(), t.entry.added.Add(AnswerWait))
	defer cancel()
	for awaits(backlog.progress(t.entry)) && t.entry.advanced.Wait(ctx) {
	}
	return backlog.progress(t.entry)
}
