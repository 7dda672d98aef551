package joblog

import (
	"context"
	"sync"
	"time"

	"cbgw/queue"
)

const (
	// window is how many jobs may be on their way to the stream at once. A stream
	// that syncs each write must get through that many before the last times out.
	window = 32
	// retryInterval is how long a job may take to come back from the stream before it is published again.
	retryInterval = time.Second
)

// publish moves the backlog into the stream until ctx ends, oldest first and without waiting
// for each acknowledgement. A job that fails is overtaken, which the order of jobs allows.
func (l *Log) publish(ctx context.Context, stream Stream) {
	type attempt struct {
		*entry
		err error
	}
	attempts := make(chan attempt, window)
	var waiting sync.WaitGroup
	inFlight, resume := 0, time.Time{}
	finish := func(a attempt) {
		inFlight--
		l.noteStream(ctx, a.err) // first, so that a CBC's answer does not wait for a stream that has just failed
		if l.backlog.published(a.entry, a.err); a.err != nil {
			resume = time.Now().Add(queue.RetryPause)
		}
	}

	for ctx.Err() == nil {
		limit := window
		if l.unpublished.Err() != nil {
			limit = 1 // which is enough to find out when the stream works again
		}
		for ; inFlight < limit && !time.Now().Before(resume); inFlight++ {
			e := l.backlog.startPublishing()
			if e == nil {
				break
			}
			acknowledged := stream.Append(e.key.String(), e.record)
			waiting.Go(func() { attempts <- attempt{e, acknowledged(ctx)} })
		}

		var retry <-chan time.Time
		if l.backlog.size() > 0 {
			retry = time.After(queue.RetryPause)
		} else {
			l.noteStream(ctx, nil) // whatever failed has reached the stream after all
		}
		select {
		case a := <-attempts:
			finish(a)
		case <-l.backlog.toPublish:
		case <-retry:
		case <-ctx.Done():
		}
	}
	waiting.Wait()
	for inFlight > 0 {
		finish(<-attempts)
	}
}

func (l *Log) noteStream(ctx context.Context, err error) {
	switch {
	case ctx.Err() != nil || !l.unpublished.Set(err):
	case err != nil:
		l.log.ErrorContext(ctx, "the stream does not take jobs, so they wait in the journal", "error", err)
	default:
		l.log.InfoContext(ctx, "the stream takes jobs again")
	}
}
