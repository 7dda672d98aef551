package persistence

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	ledger "cbgw/internal/oldledger"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

var errUndecodable = errors.New("the job's PDU is not the request that it should be")

type requestKey int64

// request is a row of requests.
type request struct {
	key                  requestKey
	id                   uuid.UUID
	procedure            Procedure
	reference            cbs.Reference
	receivedAt, storedAt time.Time
	cbc, node            string
	omcID, traceID       string
	cause, reason        string
	extent               Extent
	pdu                  []byte
	ties                 []*tie

	// Set by decode: scope, and write or stop.
	scope *ledger.Scope
	write *sbcap.WriteReplaceWarningRequest
	stop  *sbcap.StopWarningRequest
}

func (r *request) columns() []column {
	return []column{
		{"key", &r.key}, {"id", &r.id}, {"procedure", &r.procedure},
		{"message_id", &r.reference.MessageID}, {"serial_number", &r.reference.SerialNumber},
		{"received_at", &r.receivedAt}, {"stored_at", orNull(&r.storedAt)},
		{"cbc", &r.cbc}, {"node", &r.node}, {"omc_id", &r.omcID}, {"trace_id", &r.traceID},
		{"cause", &r.cause}, {"reason", &r.reason}, {"extent", &r.extent}, {"pdu", &r.pdu},
	}
}

// tie is a row of ties.
type tie struct {
	warning warningKey
	request requestKey
	role    Role
}

func (t *tie) columns() []column {
	return []column{{"warning", &t.warning}, {"request", &t.request}, {"role", &t.role}}
}

// record returns the one row of a request, which may come as a job, a withdrawal and a refusal, in any order.
func (b *batch) record(from *queue.Request, replica queue.Replica) *request {
	r := b.requests[from.ID]
	if r == nil {
		b.lastRequest++
		r = &request{
			key: b.lastRequest, id: from.ID, procedure: ProcedureWrite, reference: from.Reference.Or(cbs.Reference{}),
			receivedAt: b.timeOr(from.Received), cbc: addressText(from.CBC), node: storable(replica.Node),
		}
		if from.Kind == queue.JobStop {
			r.procedure = ProcedureStop
		}
		if parent := parseTraceParent(from.TraceParent); parent.IsValid() {
			r.traceID = parent.TraceID().String()
			b.traceParents = append(b.traceParents, parent)
		}
		b.requests[r.id] = r
	}
	if len(from.PDU) > len(r.pdu) { // a withdrawal has none, and a refusal may have a part
		r.pdu = from.PDU
	}
	_ = r.decode(b.trimCells) // a refused PDU need not decode
	b.changedRequests[r.key] = r
	return r
}

// decode reads the PDU, once.
func (r *request) decode(trimCells bool) error {
	if r.scope != nil {
		return nil
	}
	// A fault that lets the procedure go on comes with the message.
	message, err := sbcap.Unmarshal(r.pdu)
	switch m := message.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		r.write, r.scope, r.reference, r.procedure = m, ledger.WriteScope(m, trimCells), m.Reference, ProcedureWrite
		r.omcID, r.extent = storable(string(m.OMCID)), outline(m.ENB, m.TAIs, m.Area)
	case *sbcap.StopWarningRequest:
		r.stop, r.scope, r.reference, r.procedure = m, ledger.StopScope(m, trimCells), m.Reference, ProcedureStop
		r.omcID, r.extent = storable(string(m.OMCID)), outline(optional.Value[ran.ENBID]{}, m.TAIs, m.Area)
		if m.StopAll {
			r.procedure = ProcedureStopAll
		}
	case nil:
		return fmt.Errorf("%w: %w", errUndecodable, err)
	default:
		return errUndecodable
	}
	return nil
}

func outline(enb optional.Value[ran.ENBID], tais []ran.TAI, area ran.Area) Extent {
	return Extent{
		ENB: enb, TAIs: sample(tais), TAICount: len(tais),
		Area:      ran.Area{Cells: sample(area.Cells), TAIs: sample(area.TAIs), EAIs: sample(area.EAIs)},
		AreaCount: len(area.Cells) + len(area.TAIs) + len(area.EAIs),
	}
}

func sample[T any](items []T) []T { return items[:min(len(items), ExtentSample)] }

// roleIn returns "" where the request is not tied to w.
func (r *request) roleIn(w *warning) Role {
	for _, t := range r.ties {
		if t.warning == w.key {
			return t.role
		}
	}
	return ""
}

// writes reports whether the request began or reloaded w.
func (r *request) writes(w *warning) bool {
	role := r.roleIn(w)
	return role == RoleStart || role == RoleReload
}

// tie sets the request's role in w. An empty role unties it.
func (b *batch) tie(w *warning, r *request, role Role) {
	r.ties = slices.DeleteFunc(r.ties, func(t *tie) bool { return t.warning == w.key })
	if role != "" {
		r.ties = append(r.ties, &tie{w.key, r.key, role})
	}
	b.changedRequests[r.key], b.changedWarnings[w.key] = r, w
}
