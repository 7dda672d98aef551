package queue

import (
	"fmt"
	"slices"
	"sync"
)

const (
	// maxJob leaves room for a message's headers.
	maxJob = maxPayload - 1024
	// maxBacklog bounds the memory that writes take in a long outage.
	maxBacklog = 128 << 20
)

// pending is one of this replica's jobs, which the stream has not confirmed.
type pending struct {
	job  *Job
	data []byte

	sequence Sequence      // set before stored is closed
	stored   chan struct{} // closed once the stream has it

	keepErr error         // set before kept is closed
	kept    chan struct{} // closed once the journal has it, or has failed to take it
}

func newPending(job *Job, data []byte) *pending {
	return &pending{job: job, data: data, stored: make(chan struct{}), kept: make(chan struct{})}
}

// backlog is the pending jobs, in their order. They are numbered as they come, so that
// the journal and the other replicas can each be given those that they do not have yet.
type backlog struct {
	added signal

	mu        sync.Mutex
	jobs      []*pending
	first     int // the number of jobs[0]
	due       [2]int
	octets    int
	confirmed Sequence // of the job before jobs[0]
}

// An outlet is where a job goes when the stream is slow. Jobs below its number in due are to go there.
type outlet int

const (
	toPeers outlet = iota
	toJournal
)

func newBacklog() *backlog { return &backlog{added: newSignal()} }

// add orders a job and queues it in one step, so that the stream gets the jobs in their order.
func (b *backlog) add(job *Job, order func(*Job)) (*pending, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	order(job)
	data, err := job.MarshalBinary()
	switch {
	case err != nil:
		return nil, err
	case len(data) > maxJob:
		return nil, ErrTooLarge
	case b.octets > maxBacklog && job.Kind == JobWrite:
		return nil, backlogFullError(b.octets)
	}
	p := newPending(job, data)
	b.push(p)
	return p, nil
}

// restore queues a job that was in the journal.
func (b *backlog) restore(p *pending) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.push(p)
	end := b.first + len(b.jobs)
	b.due = [2]int{end, end}
}

func (b *backlog) push(p *pending) {
	b.jobs, b.octets = append(b.jobs, p), b.octets+len(p.data)
	b.added.raise()
}

// divert makes a job due at an outlet, and with it all before it.
func (b *backlog) divert(p *pending, to outlet) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for i, queued := range slices.Backward(b.jobs) {
		if queued == p {
			b.due[to] = max(b.due[to], b.first+i+1)
			return
		}
	}
}

// diverted returns the jobs due at an outlet from a number on, and the number to go on from.
func (b *backlog) diverted(to outlet, from int) ([]*pending, int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if from = max(from, b.first); from >= b.due[to] {
		return nil, from
	}
	return slices.Clone(b.jobs[from-b.first : b.due[to]-b.first]), b.due[to]
}

// waiting counts the jobs that are due in the journal.
func (b *backlog) waiting() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return max(0, b.due[toJournal]-b.first)
}

func (b *backlog) oldest() *pending {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.jobs) == 0 {
		return nil
	}
	return b.jobs[0]
}

// confirm drops the oldest job, which the stream has stored.
func (b *backlog) confirm(sequence Sequence) {
	b.mu.Lock()
	defer b.mu.Unlock()
	p := b.jobs[0]
	b.jobs[0] = nil
	b.jobs, b.first, b.octets = b.jobs[1:], b.first+1, b.octets-len(p.data)
	p.sequence, b.confirmed = sequence, sequence
	close(p.stored)
}

func (b *backlog) lastConfirmed() Sequence {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.confirmed
}

// backlogFullError is an [ErrTooLarge] for the room that is left.
type backlogFullError int

func (octets backlogFullError) Error() string {
	return fmt.Sprintf("%d MiB of jobs are waiting for the stream already", octets>>20)
}

func (backlogFullError) Unwrap() error { return ErrTooLarge }
