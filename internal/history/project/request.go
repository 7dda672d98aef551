package project

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/history/postgres"
	"cbgw/internal/history/schema"
	"cbgw/internal/ledger"
	cbcrequest "cbgw/internal/request"
	"cbgw/queue"
)

var errUndecodable = errors.New("the job cannot be read")

type request struct {
	schema.Request
	ties []*schema.Tie

	// Set by decode.
	asked cbcrequest.Request
	job   *ledger.Job

	settles []*warning // see stoppedUnanswered
}

// record returns the one row of a request, which may come as a job, a withdrawal and a refusal, in any order.
func (b *batch) record(from *queue.Request, replica queue.Replica) *request {
	r := b.requests[from.ID]
	if r == nil {
		b.lastRequest++
		r = &request{Request: schema.Request{
			Key: b.lastRequest, ID: from.ID, Procedure: schema.ProcedureWrite, Reference: from.Reference.Or(cbs.Reference{}),
			ReceivedAt: b.timeOr(from.Received), CBC: addressText(from.CBC), Node: postgres.Storable(replica.Node),
		}}
		if from.Kind == queue.JobStop {
			r.Procedure = schema.ProcedureStop
		}
		if parent := parseTraceParent(from.TraceParent); parent.IsValid() {
			r.TraceID = parent.TraceID().String()
			b.traceParents = append(b.traceParents, parent)
		}
		b.requests[r.ID] = r
	}
	if len(from.PDU) > len(r.PDU) { // a withdrawal has none, and a refusal may have a part
		r.PDU = from.PDU
	}
	if r.decode(b.prefixed) == nil { // a refused PDU need not decode
		r.describe()
	}
	b.changedRequests[r.Key] = r
	return r
}

// decode reads the PDU, once.
func (r *request) decode(prefixed bool) (err error) {
	if r.job != nil {
		return nil
	}
	if r.asked, err = cbcrequest.Decode(r.PDU); err != nil {
		return fmt.Errorf("%w: %w", errUndecodable, err)
	}
	r.job = r.Job(r.asked, prefixed)
	return nil
}

// describe fills in the columns that come from the PDU.
func (r *request) describe() {
	action := r.job.Action
	r.Reference, r.Extent = r.job.Reference, schema.Outline(r.asked.Target())
	r.TestFlag, r.Cuts = action == ledger.Test, action == ledger.Replace || action.Stops()
	switch action {
	case ledger.Stop:
		r.Procedure, r.OMCID = schema.ProcedureStop, postgres.Storable(string(r.asked.Stop.OMCID))
	case ledger.StopAll:
		r.Procedure, r.OMCID = schema.ProcedureStopAll, postgres.Storable(string(r.asked.Stop.OMCID))
	default:
		r.Procedure, r.OMCID = schema.ProcedureWrite, postgres.Storable(string(r.asked.Write.OMCID))
	}
}

// place gives a decoded request its place among the jobs that took effect.
func (b *batch) place(r *request, job *queue.Job) {
	if r.StoredAt = b.now; !job.Order.IsZero() {
		r.StoredAt, r.Order, r.Follows = postgres.AsStored(job.Order), job.Order.UnixNano(), job.Follows
	}
	r.job = r.Job(r.asked, b.prefixed)
}

func (r *request) tookEffect() bool { return !r.StoredAt.IsZero() }

// inOrder sorts one warning's requests. A Stop goes after every write that it ends, though its clock was behind.
func inOrder(requests []*request) []*request {
	slices.SortFunc(requests, func(a, b *request) int { return a.job.Compare(b.job) })
	for i, stop := range slices.Backward(requests) {
		last := i
		for j := i + 1; stop.job.Action.Stops() && j < len(requests) && !predates(stop.job.Order, requests[j].job.Order); j++ {
			if write := requests[j].job; write.Action.Writes() && stop.job.Ends(write) {
				last = j
			}
		}
		copy(requests[i:last], requests[i+1:])
		requests[last] = stop
	}
	return requests
}

// roleIn returns "" where the request is not tied to w.
func (r *request) roleIn(w *warning) schema.Role {
	for _, t := range r.ties {
		if t.Warning == w.Key {
			return t.Role
		}
	}
	return ""
}

// writes reports whether the request began or reloaded w.
func (r *request) writes(w *warning) bool {
	role := r.roleIn(w)
	return role == schema.RoleStart || role == schema.RoleReload
}

// expiry returns when a write finishes by itself, or the zero time.
func (r *request) expiry() time.Time { return postgres.AsStored(r.job.Expiry()) }

// tie sets the request's role in w. An empty role unties it.
func (b *batch) tie(w *warning, r *request, role schema.Role) {
	r.ties = slices.DeleteFunc(r.ties, func(t *schema.Tie) bool { return t.Warning == w.Key })
	if role != "" {
		r.ties = append(r.ties, &schema.Tie{Warning: w.Key, Request: r.Key, Role: role})
	}
	b.changedRequests[r.Key], b.changedWarnings[w.Key] = r, w
}
