package persistence

import (
	"context"
	"time"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
)

// RequestKey numbers requests in the order in which the history heard of them.
type RequestKey int64

// Procedure is what a CBC asked for.
type Procedure string

// The procedures that a CBC starts.
const (
	ProcedureWrite   Procedure = "write"
	ProcedureStop    Procedure = "stop"
	ProcedureStopAll Procedure = "stop-all"
)

// Role is what a request did to a warning.
type Role string

// The roles of a request.
const (
	RoleStart          Role = "start"           // began it
	RoleReload         Role = "reload"          // sent it again, or to a further area
	RolePartialStop    Role = "partial-stop"    // stopped it in part of its area
	RoleStop           Role = "stop"            // stopped it in all that was left of its area
	RolePartialReplace Role = "partial-replace" // another warning, which took over part of its area
	RoleReplace        Role = "replace"         // another warning, which took over all that was left
	RoleRefused        Role = "refused"         // named it, and was refused
)

// Request is a request from a CBC, accepted or not. Its Reference is zero where a refused PDU did not show one.
// A Stop can take effect and have a Refusal too: the other replicas could not be told of it.
type Request struct {
	ID ID `json:"id"`
	cbs.Reference
	Procedure Procedure `json:"procedure"`
	// Role is set where the request is listed for one warning.
	Role       Role      `json:"role,omitempty"`
	ReceivedAt time.Time `json:"received_at"`
	CBC        string    `json:"cbc"`
	CBCName    string    `json:"cbc_name,omitempty"`
	// Operator is the local user who asked for a Stop that no CBC sent.
	Operator *queue.UserID `json:"operator,omitempty"`
	// CopyOf is the LTE request for which the gateway made this one. NotCopied is why an LTE write has no such copy.
	CopyOf    ID     `json:"copy_of,omitempty"`
	NotCopied string `json:"not_copied,omitempty"`
	// Node is the replica that received it.
	Node    string   `json:"node"`
	OMCID   string   `json:"omc_id,omitempty"`
	TraceID string   `json:"trace_id"`
	Refusal *Refusal `json:"refusal,omitempty"`
	Extent  Extent   `json:"extent"`
	// TestFlag marks a write that is checked and answered, and sent to no site.
	TestFlag bool `json:"test_flag,omitempty"`
	// PDU is the SBc-AP message as received. Only [Store.Request] sets it.
	PDU []byte `json:"pdu,omitempty"`
}

// Refusal says why a request was not carried out.
type Refusal struct {
	// Cause is the SBc-AP cause's name.
	Cause  string `json:"cause"`
	Reason string `json:"reason"`
	// Repeats counts the further refusals of that CBC with that cause, which came in a flood and were not kept.
	Repeats int `json:"repeats,omitempty"`
}

func (r *Refusal) columns() []postgres.Column {
	return []postgres.Column{col("cause", &r.Cause), col("reason", &r.Reason), col("repeats", &r.Repeats)}
}

func (r *Refusal) orNil() *Refusal {
	if r.Cause == "" {
		return nil
	}
	return new(*r)
}

// requestRow is a Request as it is read, without its PDU.
type requestRow struct {
	Request
	key     RequestKey
	refusal Refusal
}

// Columns implements [postgres.Row].
func (r *requestRow) Columns() []postgres.Column {
	return append(r.refusal.columns(),
		col("key", &r.key), col("id::text", &r.ID), col("procedure", &r.Procedure), col("role", &r.Role),
		col("message_id", &r.MessageID), col("serial_number", &r.SerialNumber), col("received_at", &r.ReceivedAt),
		col("cbc", &r.CBC), col("node", &r.Node), col("omc_id", &r.OMCID), col("trace_id", &r.TraceID),
		col("cbc_name", &r.CBCName), col("operator", &r.Operator), col("coalesce(copy_of::text, '')", &r.CopyOf), col("not_copied", &r.NotCopied),
		col("extent", &r.Extent), col("test_flag", &r.TestFlag))
}

func (r *requestRow) request() Request {
	r.Refusal = r.refusal.orNil()
	return r.Request
}

// untiedRequests is the requests, with no role in any warning.
const untiedRequests = `requests, (SELECT '' AS role) untied`

// RequestFilter selects requests. A zero field selects all.
type RequestFilter struct {
	Page
	// Warning selects the requests that are tied to it.
	Warning ID
	Refused optional.Value[bool]
}

// RequestPage is a page of requests, newest first.
type RequestPage struct {
	Requests []Request `json:"requests"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// Requests returns a page of requests.
func (s *Store) Requests(ctx context.Context, f RequestFilter) (RequestPage, error) {
	var c conditions
	c.addIf(f.Refused.Or(false), "cause <> ''")
	c.addIf(!f.Refused.Or(true), "cause = ''")
	clauses, err := c.paged(f.Page, byReceipt("requests"))
	if err != nil {
		return RequestPage{}, err
	}
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (RequestPage, error) {
		from := untiedRequests
		if f.Warning != "" {
			key, err := findWarning(ctx, at.Tx, f.Warning)
			if err != nil {
				return RequestPage{}, err
			}
			from = `requests JOIN ties ON request = key AND warning = ` + c.arg(key)
		}
		rows, err := selectAt[requestRow](ctx, at, &c, from+clauses)
		rows, next := pageOf(f.Page, rows, func(r *requestRow) RequestKey { return r.key })
		return RequestPage{listed(rows, (*requestRow).request), next}, err
	})
}

// Request returns a request with its PDU.
func (s *Store) Request(ctx context.Context, id ID) (Request, error) {
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (Request, error) {
		key, err := find[RequestKey](ctx, at.Tx, "request", id)
		if err != nil {
			return Request{}, err
		}
		rows, err := postgres.Select[requestRow](ctx, at.Tx, untiedRequests+` WHERE key = $1`, key)
		if err != nil {
			return Request{}, err
		}
		err = at.Scan(ctx, []any{&rows[0].PDU}, `SELECT pdu FROM requests WHERE key = $1`, key)
		return rows[0].request(), err
	})
}
