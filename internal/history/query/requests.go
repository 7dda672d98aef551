package query

import (
	"context"

	"cbgw/internal/history/postgres"
	"cbgw/internal/history/schema"
	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/optional"
)

// Request is a request without its PDU, and with its role in one warning.
type Request struct {
	schema.Request
	Role schema.Role
}

// Columns implements [postgres.Row].
func (r *Request) Columns() []postgres.Column {
	return append(postgres.Without(r.Request.Columns(), "pdu"), col("role", &r.Role))
}

// RequestFilter selects requests.
type RequestFilter struct {
	Page
	Warning string
	Refused optional.Value[bool]
}

// Requests returns a page of requests, newest first.
func (r *Reader) Requests(ctx context.Context, f RequestFilter) (List[*Request], error) {
	var c conditions
	c.addIf(f.Refused.Present(), "(cause <> '') = ?", f.Refused.Or(false))
	clauses, err := c.paged(f.Page, byReceipt("requests"))
	if err != nil {
		return List[*Request]{}, err
	}
	return Read(ctx, r, func(ctx context.Context, tx postgres.Tx) (List[*Request], error) {
		from := `requests, (SELECT '' AS role) untied`
		if f.Warning != "" {
			key, err := FindWarning(ctx, tx, f.Warning)
			if err != nil {
				return List[*Request]{}, err
			}
			from = `requests JOIN ties ON request = key AND warning = ` + c.arg(key)
		}
		rows, err := postgres.Select[Request](ctx, tx, from+clauses, c.args...)
		return listOf(f.Page, rows, func(r *Request) schema.RequestKey { return r.Key }), err
	})
}

// Request returns the request that has an ID, or the only one whose ID begins so, with its PDU.
func (r *Reader) Request(ctx context.Context, id string) (*Request, error) {
	return Read(ctx, r, func(ctx context.Context, tx postgres.Tx) (*Request, error) {
		key, err := find[schema.RequestKey](ctx, tx, "request", id)
		if err != nil {
			return nil, err
		}
		rows, err := postgres.Select[schema.Request](ctx, tx, `requests WHERE key = $1`, key)
		if err != nil {
			return nil, err
		}
		return &Request{Request: *rows[0]}, nil
	})
}

// Jobs returns the writes, Stops and replacements that took effect on a warning, in order. Its own
// writes are those with its reference whose action writes. prefixed is as in [ledger.NewScope].
func Jobs(ctx context.Context, tx postgres.Tx, warning schema.WarningKey, prefixed bool) ([]*ledger.Job, error) {
	rows, err := postgres.Select[schema.Request](ctx, tx,
		`requests JOIN ties ON request = key WHERE warning = $1 AND role <> 'refused' ORDER BY stored_at, job_order, key`, warning)
	var jobs []*ledger.Job
	for _, row := range rows {
		if decoded, err := request.Decode(row.PDU); err == nil { // as the writer found, or it would not be tied
			jobs = append(jobs, row.Job(decoded, prefixed))
		}
	}
	return jobs, err
}
