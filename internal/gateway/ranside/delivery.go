package ranside

import (
	"context"
	"fmt"

	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/queue"
)

// delivery is one from the log, with its request decoded.
type delivery struct {
	queue.Delivery
	job     *ledger.Job // nil for a withdrawal
	request request.Request
}

func (d delivery) octets() int64 {
	if d.job == nil {
		return 0
	}
	return int64(len(d.job.PDU))
}

// Deliver hands the dispatcher what the log has learnt. It decodes on the caller's goroutine, so that decoding and sending overlap.
func (s *Side) Deliver(ctx context.Context, from queue.Delivery) {
	next := decode(from, s.options.TrimCellLists)
	if s.room.Acquire(ctx, next.octets()) != nil {
		return
	}
	s.dispatcher.published.pending.Add(1)
	select {
	case s.deliveries <- next:
	case <-ctx.Done():
	}
}

func decode(from queue.Delivery, trimCellLists bool) delivery {
	d := delivery{Delivery: from}
	if from.Job == nil || from.Job.Kind == queue.JobWithdraw {
		return d
	}
	var err error
	if d.request, err = request.Decode(from.Job.PDU); err != nil {
		d.Job, d.Lost = nil, fmt.Errorf("job %v cannot be read: %w", from.Job.ID, err)
		return d
	}
	d.job = d.request.Job(from.Job, from.Sequence, from.Stamp, trimCellLists)
	return d
}
