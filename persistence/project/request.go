package project

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	cbcrequest "cbgw/internal/request"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
)

var errUndecodable = errors.New("the job cannot be read")

// request is a row of requests, with its ties.
type request struct {
	persistence.StoredJob
	Key            persistence.RequestKey
	Procedure      persistence.Procedure
	Reference      cbs.Reference
	CBC            string
	OMCID, TraceID string
	Cause, Reason  string
	Extent         persistence.Extent
	TestFlag, Cuts bool
	CBCName        string
	Operator       *queue.UserID
	CopyOf         uuid.NullUUID
	NotCopied      string
	Text           string // empty for a single site's reload
	Repeats        int    // refusals like it that were only counted

	ties []*tie

	// Set by decode.
	asked cbcrequest.Request
	job   *ledger.Job

	settles []*warning // see stoppedUnanswered
}

// Columns implements [postgres.Row].
func (r *request) Columns() []postgres.Column {
	return append(r.StoredJob.Columns(),
		col("key", &r.Key), col("procedure", &r.Procedure),
		col("message_id", &r.Reference.MessageID), col("serial_number", &r.Reference.SerialNumber),
		col("cbc", &r.CBC), col("omc_id", &r.OMCID), col("trace_id", &r.TraceID), col("cause", &r.Cause), col("reason", &r.Reason),
		col("extent", &r.Extent), col("test_flag", &r.TestFlag), col("cuts", &r.Cuts), col("text", &r.Text), col("repeats", &r.Repeats),
		col("cbc_name", &r.CBCName), col("operator", &r.Operator), col("copy_of", &r.CopyOf), col("not_copied", &r.NotCopied))
}

// record returns the one row of a request, which may come as a job, a withdrawal and a refusal, in any order.
func (b *batch) record(from *queue.Request, replica queue.Replica) *request {
	r := b.requests[from.ID]
	if r == nil {
		b.lastRequest++
		r = &request{
			StoredJob: persistence.StoredJob{ID: from.ID, ReceivedAt: b.timeOr(from.Received), Node: postgres.Storable(replica.Node)},
			Key:       b.lastRequest, Procedure: persistence.ProcedureWrite, Reference: from.Reference.Or(cbs.Reference{}), CBC: addressText(from.CBC),
			CBCName: postgres.Storable(from.CBCName), CopyOf: uuid.NullUUID{UUID: from.CopyOf, Valid: from.CopyOf != uuid.Nil}, NotCopied: postgres.Storable(from.NotCopied),
		}
		if operator, ok := from.Operator.Get(); ok {
			r.Operator = &operator
		}
		if from.Kind == queue.JobStop {
			r.Procedure = persistence.ProcedureStop
		}
		if parent := parseTraceParent(from.TraceParent); parent.IsValid() {
			r.TraceID = parent.TraceID().String()
			b.traced = append(b.traced, tracedRequest{parent, r})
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
	r.Reference, r.Extent = r.job.Reference, persistence.Outline(r.asked.Target())
	r.TestFlag, r.Cuts = action == ledger.Test, action == ledger.Replace || action.Stops()
	switch action {
	case ledger.Stop:
		r.Procedure, r.OMCID = persistence.ProcedureStop, postgres.Storable(string(r.asked.Stop.OMCID))
	case ledger.StopAll:
		r.Procedure, r.OMCID = persistence.ProcedureStopAll, postgres.Storable(string(r.asked.Stop.OMCID))
	default:
		r.Procedure, r.OMCID = persistence.ProcedureWrite, postgres.Storable(string(r.asked.Write.OMCID))
		_, reload := r.job.Scope.Site()
		if dcs, ok := r.asked.Write.DCS.Get(); ok && !reload && len(r.asked.Write.Content) > 0 {
			text, _ := cbs.DecodeText(dcs, r.asked.Write.Content) // show what can be read; the PDU has the rest
			r.Text = postgres.Storable(text.Body)
		}
	}
}

// place gives a decoded request its place among the jobs that took effect.
func (b *batch) place(r *request, job *queue.Job) {
	if r.StoredAt = b.now; !job.Order.IsZero() {
		r.StoredAt, r.Order = postgres.AsStored(job.Order), job.Order.UnixNano()
		r.Follows, r.AfterStops = job.Follows, job.AfterStops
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
func (r *request) roleIn(w *warning) persistence.Role {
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
	return role == persistence.RoleStart || role == persistence.RoleReload
}

// expiry returns when a write finishes by itself, or the zero time.
func (r *request) expiry() time.Time { return postgres.AsStored(r.job.Expiry()) }

// tie sets the request's role in w. An empty role unties it.
func (b *batch) tie(w *warning, r *request, role persistence.Role) {
	r.ties = slices.DeleteFunc(r.ties, func(t *tie) bool { return t.Warning == w.Key })
	if role != "" {
		r.ties = append(r.ties, &tie{Warning: w.Key, Request: r.Key, Role: role})
	}
	if role == persistence.RoleStop || role == persistence.RolePartialStop {
		w.noteStop(r)
	}
	b.changedRequests[r.Key], b.changedWarnings[w.Key] = r, w
}
