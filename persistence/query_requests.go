package persistence

import (
	"context"
	"slices"
)

// requestView is a request without its PDU, and with its role in one warning.
type requestView struct {
	request
	role Role
}

func (v *requestView) columns() []column {
	columns := slices.DeleteFunc(v.request.columns(), func(c column) bool { return c.name == "pdu" })
	return append(columns, column{"role", &v.role})
}

func (v *requestView) public() (Request, requestKey) {
	return Request{
		ID: ID(v.id.String()), Reference: v.reference, Procedure: v.procedure, Role: v.role,
		ReceivedAt: v.receivedAt, CBC: v.cbc, Node: v.node, OMCID: v.omcID, TraceID: v.traceID,
		Refusal: refusalOf(v.cause, v.reason), Extent: v.extent, PDU: v.pdu,
	}, v.key
}

// Requests returns a page of requests.
func (s *Store) Requests(ctx context.Context, f RequestFilter) (RequestPage, error) {
	var c conditions
	if refused, ok := f.Refused.Get(); ok {
		c.add("(cause <> '') = ?", refused)
	}
	clauses, err := c.paged(f.Page, "key", newestFirst)
	if err != nil {
		return RequestPage{}, err
	}
	return read(ctx, s, func(ctx context.Context, db session) (page RequestPage, err error) {
		from := `requests, (SELECT '' AS role) untied`
		if f.Warning != "" {
			key, err := findWarning(ctx, db, f.Warning)
			if err != nil {
				return page, err
			}
			from = `requests JOIN ties ON request = key AND warning = ` + c.arg(key)
		}
		rows, err := selectRows[requestView](ctx, db, from+clauses, c.args...)
		page.Requests, page.Next = paginate(f.Page, rows, (*requestView).public)
		return page, err
	})
}

// Request returns a request with its PDU.
func (s *Store) Request(ctx context.Context, id ID) (Request, error) {
	parsed, err := id.parse("request")
	if err != nil {
		return Request{}, err
	}
	return read(ctx, s, func(ctx context.Context, db session) (Request, error) {
		rows, err := selectRows[request](ctx, db, `requests WHERE id = $1`, parsed)
		if err != nil {
			return Request{}, err
		} else if len(rows) == 0 {
			return Request{}, id.notFound("request")
		}
		found, _ := (&requestView{request: *rows[0]}).public()
		return found, nil
	})
}
