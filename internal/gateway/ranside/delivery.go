package ranside

import (
	"context"
	"fmt"

	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/queue"
)

// decodedFactor is how many times its PDU's length a request holds once it is decoded and indexed.
const decodedFactor = 6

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
	return int64(decodedFactor * len(d.Job.PDU))
}

// Deliver hands the dispatcher what the log has learnt. It decodes on the caller's goroutine, so that decoding and sending overlap.
func (s *Side) Deliver(ctx context.Context, from queue.Delivery) {
	next := s.decode(from)
	if s.readAheadOctets.Acquire(ctx, next.octets()) != nil {
		return
	}
	s.dispatcher.published.pending.Add(1)
	select {
	case s.deliveries <- next:
	case <-ctx.Done():
	}
}

func (s *Side) decode(from queue.Delivery) delivery {
	d := delivery{Delivery: from}
	if from.Job == nil || from.Job.Kind == queue.JobWithdraw {
		return d
	}
	var err error
	if d.request, err = request.Decode(from.Job.PDU); err != nil {
		d.Job, d.Lost = nil, fmt.Errorf("job %v cannot be read: %w", from.Job.ID, err)
		return d
	}
	d.job = d.request.Job(from.Job, from.Sequence, from.Stamp, s.options.TrimCellLists)
	s.references.note(d.job)

	// The ledger keeps a job for days, and its scope has the lists already. The
	// decoder takes some values that cannot be encoded: such a write keeps its whole PDU.
	if d.request.Write == nil {
		d.job.PDU = nil
	} else if message, err := d.request.Message(); err == nil {
		d.job.PDU = message
	}
	return d
}
