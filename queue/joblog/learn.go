package joblog

import (
	"errors"
	"fmt"
	"maps"
	"time"

	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/queue/journal"
	"cbgw/queue/order"
)

// jobKey tells a withdrawal from its write, whose ID it shares.
type jobKey struct {
	id         queue.ID
	withdrawal bool
}

func keyOf(job *queue.Job) jobKey { return jobKey{job.ID, job.Kind == queue.JobWithdraw} }

// String is the ID under which the stream drops a repeat.
func (k jobKey) String() string {
	if k.withdrawal {
		return "withdraw-" + k.id.String()
	}
	return k.id.String()
}

// seen is the jobs that have come, by whatever way.
type seen struct {
	jobs map[jobKey]sighting
	next int // the size at which old jobs are next forgotten
}

type sighting struct {
	place int64 // in Unix seconds
	// settled is set once the job needs no more of the backlog: it has been read in the stream, or withdrawn.
	settled bool
}

func newSeen() seen { return seen{jobs: map[jobKey]sighting{}} }

// add notes a job, and reports whether it is new and whether it is settled.
// A withdrawal stands for its write too, which is therefore not new if it comes second.
func (s *seen) add(job *queue.Job, place time.Time, inStream bool) (isNew, settled bool) {
	if len(s.jobs) > s.next {
		oldest := time.Now().Add(-queue.JobsKept).Unix()
		maps.DeleteFunc(s.jobs, func(_ jobKey, old sighting) bool { return old.place < oldest })
		s.next = 2 * len(s.jobs)
	}
	key := keyOf(job)
	before, known := s.jobs[key]
	s.jobs[key] = sighting{place.Unix(), before.settled || inStream}
	if key.withdrawal {
		s.jobs[jobKey{id: job.ID}] = sighting{place.Unix(), true}
	}
	return !known, s.jobs[key].settled
}

// learn takes in a job that this run did not accept, and delivers it if it is new. sequence is 0 unless it
// comes from the stream, and known is since when the replica has known of it. The caller holds l.mu.
func (l *Log) learn(job *queue.Job, sequence queue.Sequence, place, known time.Time) (settled bool) {
	isNew, settled := l.seen.add(job, place, sequence != 0)
	if !isNew {
		return settled
	}
	l.order.Learn(job, place, known)
	job.Received = l.onOwnClock(job.Received)
	if time.Since(job.Received) > ledger.Freshness && l.everCurrent.Load() {
		l.peers.ExpectJournals() // some journal is being emptied, and this job's Stop may be next
	}
	l.deliver(queue.Delivery{Job: job, Sequence: sequence, Stamp: place})
	return settled
}

// onOwnClock puts a stored time on this process's monotonic clock. One that is still to come shows that a
// clock has been set back, and its job's age is not known. If the job may be from before this run, it must
// not pass for a fresh one, since its Stop may be right behind it.
func (l *Log) onOwnClock(stored time.Time) time.Time {
	now := time.Now()
	switch age := l.options.Wall(now).Sub(stored); {
	case age >= -ledger.ClockSkew:
		return now.Add(-age)
	case l.everCurrent.Load():
		return now
	default:
		return l.opened.Add(-1)
	}
}

// recover takes in what the journal held when it was opened.
func (l *Log) recover(contents journal.Contents) {
	l.recall(contents.Note)
	for _, record := range contents.Records {
		if err := l.keep(record, recovered); err != nil {
			contents.Damage = fmt.Errorf("the journal: %w", err)
		}
	}
	if contents.Damage != nil {
		l.lose(queue.Delivery{Lost: contents.Damage, Stamp: l.latestPlace(l.opened)})
	}
}

// keep takes in a job from the journal or from another replica, and sees to it that the stream gets it.
func (l *Log) keep(record []byte, from origin) error {
	job := new(queue.Job)
	if err := job.UnmarshalBinary(record); err != nil {
		return err
	} else if job.Order.IsZero() {
		return errors.New("a job has no place in the order")
	}
	known := time.Now()
	if from == recovered {
		known = time.Time{}
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	if settled := l.learn(job, 0, job.Order, known); !settled {
		l.backlog.add(job, record, from)
	}
	sayHeard := func() { l.peers.Say(queue.SaysHeard, job.ID[:]) }
	switch {
	case from != heard:
	case job.Kind == queue.JobStop: // its own replica may die, and this one restart, before the stream has it
		l.backlog.whenSafe(keyOf(job), sayHeard)
	default:
		sayHeard()
	}
	return nil
}

// hear takes in a message of another replica's.
func (l *Log) hear(m queue.PeerMessage) {
	<-l.started
	switch m.Says {
	case queue.SaysJob:
		_ = l.keep(m.Body, heard) // if it cannot be read, the stream will bring it and report the fault
	case queue.SaysHeard:
		if len(m.Body) == len(queue.ID{}) {
			l.backlog.heard(queue.ID(m.Body), m.Node)
		}
	case queue.SaysJoined, queue.SaysBehind, queue.SaysHere:
		if m.LostBefore.After(l.journal.currentNote().StreamLostBefore) {
			l.loseFromStream(queue.Delivery{Lost: fmt.Errorf("replica %q has found that jobs are missing", m.Node), Stamp: m.LostBefore})
		}
	}
	if l.options.Overhear != nil {
		l.options.Overhear(m)
	}
}

func (l *Log) heartbeat() queue.PeerMessage {
	m := queue.PeerMessage{Says: queue.SaysHere, LostBefore: l.journal.currentNote().StreamLostBefore}
	if !l.vouches.Load() || l.backlog.waiting() > 0 {
		m.Says = queue.SaysBehind
	}
	if l.options.Profile != nil {
		m.Body = l.options.Profile()
	}
	return m
}

// latestPlace returns the latest place that any job can have had by some time.
func (l *Log) latestPlace(by time.Time) time.Time {
	l.mu.Lock()
	defer l.mu.Unlock()
	return order.Later(l.order.Known().Latest, l.options.Wall(by))
}

// tell delivers a loss or a ReadTo.
func (l *Log) tell(delivery queue.Delivery) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if delivery.Lost != nil {
		l.order.Pass(delivery.Stamp, time.Now()) // or a new write could be taken for one from before the loss
	}
	l.deliver(delivery)
}
