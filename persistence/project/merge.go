package project

import (
	"context"
	"fmt"
	"time"

	"cbgw/queue"
)

const (
	readAhead = 16 // records
	// mergeWeight bounds what is merged at once, in units of one site's answer.
	mergeWeight = batchEdits
	// deliveryPatience is how long a record that the stream is known to hold may take to come.
	deliveryPatience = 5 * time.Second
	// staleHead is the age at which a stream's head shows that the stream cannot be reached.
	staleHead = 2 * time.Second
)

type streamName string

const (
	jobsStream   streamName = "jobs"
	eventsStream streamName = "events"
)

// record is an entry of either stream, with job or events set unless it has err.
type record struct {
	stream   streamName
	sequence queue.Sequence
	stamp    time.Time
	job      *queue.Job
	events   *queue.Batch
	err      error
}

func (r *record) weight() int {
	const overhead, octetsPerAnswer = 20, 100
	if r.job != nil {
		return overhead + len(r.job.PDU)/octetsPerAnswer
	}
	weight := overhead + len(r.events.Events)
	for _, event := range r.events.Events {
		if event.Outcome != nil {
			weight += len(event.Outcome.Sites)
		} else if event.Refusal != nil {
			weight += len(event.Refusal.PDU) / octetsPerAnswer
		}
	}
	return weight
}

// follows reports whether a batch of events belongs after a job. An outcome follows
// its job even if the two streams' leaders disagree about the time.
func (r *record) follows(job *record) bool {
	if !r.stamp.Before(job.stamp) {
		return true
	}
	for _, event := range r.events.Events {
		if outcome := event.Outcome; outcome != nil && outcome.JobSequence >= job.sequence {
			return true
		}
	}
	return false
}

// source is what the two streams have in common.
type source interface {
	Head(context.Context) (queue.Head, error)
	RecentHead() queue.Head
	Verify(context.Context, queue.Bookmark) error
	Before(context.Context, time.Time) (queue.Sequence, error)
}

// feed reads one stream a little ahead of the merge.
type feed struct {
	source source
	// follow returns the function that fills records, from after taken until ctx ends.
	follow  func(ctx context.Context) func()
	records chan record
	next    *record        // received and not yet taken
	taken   queue.Sequence // by the merge
	cursor  cursor
}

func newFeed[R queue.Job | queue.Batch](name streamName, stream *queue.Stream[R]) *feed {
	f := &feed{source: stream, records: make(chan record, readAhead), cursor: cursor{stream: name, epoch: stream.Epoch()}}
	f.follow = func(ctx context.Context) func() {
		after := f.taken
		return func() {
			// Whatever ends Follow early also fails the stream's Head, which the merge asks for.
			_ = stream.Follow(ctx, after, func(entry queue.Entry[R]) {
				r := record{stream: name, sequence: entry.Sequence, stamp: entry.Stamp, err: entry.Err}
				r.job, _ = any(&entry.Record).(*queue.Job)
				r.events, _ = any(&entry.Record).(*queue.Batch)
				select {
				case f.records <- r:
				case <-ctx.Done():
				}
			})
		}
	}
	return f
}

// waiting reports whether a record has come that the merge has not taken.
func (f *feed) waiting() bool { return f.next != nil || len(f.records) > 0 }

// idle reports whether the stream is within reach and has nothing new.
func (f *feed) idle() bool {
	head := f.source.RecentHead()
	return !f.waiting() && head.Behind(f.taken) == 0 && time.Since(head.Asked) < staleHead
}

// peek returns the next record within head, or nil if there is none.
func (f *feed) peek(ctx context.Context, head queue.Head) (*record, error) {
	if f.next == nil && head.Behind(f.taken) > 0 {
		ctx, cancel := context.WithTimeout(ctx, deliveryPatience)
		defer cancel()
		select {
		case r := <-f.records:
			f.next = &r
		case <-ctx.Done():
			return nil, fmt.Errorf("waiting for the %s stream: %w", f.cursor.stream, ctx.Err())
		}
	}
	if f.next == nil || f.next.sequence > head.Last {
		return nil, nil // no record is no fault
	}
	return f.next, nil
}

func (f *feed) take() record {
	r := *f.next
	f.next, f.taken = nil, r.sequence
	return r
}

// merge returns the next records of both streams in the order of their stamps, and whether more wait.
//
// It gives the same order live as after an outage, as it takes a record only once the other stream
// can gain no earlier one. So it asks where the streams end, in turn: each job within the first
// answer is older than any event beyond the second, and each event within the second is older than
// any job beyond the third. No clock of ours comes into it.
func merge(ctx context.Context, jobs, events *feed) (merged []record, more bool, err error) {
	if jobs.idle() && events.idle() {
		return nil, false, nil
	}
	var heads [3]queue.Head
	for i, f := range []*feed{jobs, events, jobs} {
		if heads[i], err = f.source.Head(ctx); err != nil {
			return nil, false, err
		}
	}
	// Records are decoded as they are taken, which must not outlast the lease.
	until := time.Now().Add(renewalInterval)
	for weight := 0; weight < mergeWeight && time.Now().Before(until); weight += merged[len(merged)-1].weight() {
		job, err := jobs.peek(ctx, heads[2])
		if err != nil {
			return nil, false, err
		}
		batch, err := events.peek(ctx, heads[1])
		switch {
		case err != nil:
			return nil, false, err
		case batch != nil && (job == nil || !batch.follows(job)):
			merged = append(merged, events.take())
		case job != nil && (batch != nil || job.sequence <= heads[0].Last):
			merged = append(merged, jobs.take())
		default:
			return merged, false, nil
		}
	}
	return merged, true, nil
}
