package queue

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"
)

const (
	// NATS counts as away, and the stream as failing, once that has outlasted a move to another
	// server. NATS is away first, so that whoever sees the fault also gets Away's answer.
	awayAfter    = 300 * time.Millisecond
	failingAfter = 500 * time.Millisecond
)

// LogHealth is the state of a [Log].
type LogHealth struct {
	// Stream is why the streams cannot be read or written, and Journal why the journal cannot be written.
	Stream, Journal error
	// Waiting counts the jobs that wait for the stream in the journal, or in memory.
	Waiting int
}

// Health reports what the Log has found, without asking anyone.
func (l *Log) Health() LogHealth {
	health := LogHealth{Stream: l.streamFault(failingAfter), Journal: l.keeper.health(), Waiting: l.backlog.waiting()}
	// Events are written all the time, so they show a full disk before any job does.
	if q := l.open.Load(); q != nil && health.Stream == nil {
		if err := q.unpublished.lasted(2 * attemptTimeout); err != nil {
			health.Stream = fmt.Errorf("stream %s cannot be written: %w", eventsStream, err)
		}
	}
	return health
}

// Check is [Log.Health] after a try at the stream and at the journal. It stores no job.
func (l *Log) Check(ctx context.Context) LogHealth {
	var trying sync.WaitGroup
	trying.Go(func() { l.keeper.probe(ctx) })
	var tried error
	if q := l.open.Load(); q != nil {
		if _, tried = q.Jobs.Head(ctx); tried == nil {
			tried = q.explain(q.rehearse(ctx, jobsSubject))
		}
	}
	trying.Wait()
	health := l.Health()
	health.Stream = cmp.Or(l.streamFault(0), tried, health.Stream)
	return health
}

// Away reports whether NATS itself, and not only JetStream, is known to be out of reach or has never been reached.
func (l *Log) Away() bool { return l.peers.unreachable.lasted(awayAfter) != nil }

// streamFault returns a fault that has lasted so long.
func (l *Log) streamFault(age time.Duration) error {
	if l.options.Unwritable != nil {
		if err := l.options.Unwritable(); err != nil {
			return fmt.Errorf("stream %s cannot be written: %w", jobsStream, err)
		}
	}
	err := cmp.Or(l.unopened.lasted(0), l.unstored.lasted(age))
	if q := l.open.Load(); q != nil {
		err = cmp.Or(q.Jobs.fault.lasted(age), err)
	}
	return err
}

// A fault is the latest error of an unbroken run of them.
type fault struct {
	mu    sync.Mutex
	err   error
	since time.Time
}

// set reports whether a run began or ended.
func (f *fault) set(err error) (changed bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if changed = (f.err == nil) != (err == nil); changed {
		f.since = time.Now()
	}
	f.err = err
	return changed
}

// lasted returns the error if its run is that old.
func (f *fault) lasted(age time.Duration) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.err == nil || time.Since(f.since) < age {
		return nil
	}
	return f.err
}
