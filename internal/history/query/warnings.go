package query

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/internal/history/postgres"
	"cbgw/internal/history/schema"
	"cbgw/optional"
	"cbgw/ran"
)

var col = postgres.Col

// warningsAt is the warnings as they stand at a time. Outcomes are read
// only while a warning awaits answers, and where a Kill has had none.
const warningsAt = `(
	SELECT w.*, r.cbc, r.omc_id, r.trace_id, r.cause, r.reason, a.awaited_by_kind, u.unstopped, u.stops_awaited,
		ending = '' AND coalesce(expires_at > :now, true) AS live,
		ending <> 'refused' AND NOT is_foreign AND NOT is_test AND n.confirmed = 0 AND a.awaited = 0 AND w.received_at <= :unread AS unreached,
		CASE
			WHEN ending = 'stopped' AND n.stop_pending > 0 AND ended_at > :overdue THEN 'stopping'
			WHEN ending <> '' THEN ending
			WHEN first_confirmed_at IS NOT NULL AND expires_at <= :now THEN 'finished'
			WHEN n.confirmed > 0 THEN 'broadcasting'
			WHEN a.awaited > 0 THEN 'accepted'
			WHEN n.unconfirmed > 0 OR first_confirmed_at IS NOT NULL OR expires_at <= :heard THEN 'failed'
			ELSE 'accepted'
		END AS state,
		CASE WHEN ending = 'replaced' THEN (
			SELECT successor.id::text FROM ties JOIN warnings successor ON successor.key = ties.warning
			WHERE ties.request = w.ended_by AND ties.role IN ('start', 'reload')
		) END AS replaced_by,
		CASE WHEN is_foreign AND n.stopped = 0 THEN (
			SELECT jsonb_build_object('id', m.id, 'serial_number', m.serial_number) FROM warnings m
			WHERE m.tracked AND m.ending = '' AND coalesce(m.expires_at > :now, true)
				AND m.message_id = w.message_id AND m.received_at < w.received_at
			ORDER BY bit_count((m.serial_number # w.serial_number)::bit(16)), m.received_at DESC LIMIT 1
		) END AS meant
	FROM warnings w JOIN requests r USING (id), LATERAL (
		SELECT sum(confirmed) AS confirmed, sum(failed + silent + pending) AS unconfirmed, sum(pending) AS pending,
			sum(stopped) AS stopped, sum(stop_pending) AS stop_pending
		FROM jsonb_to_recordset(w.tallies) AS t (confirmed int, failed int, silent int, pending int, stopped int, stop_pending int)
	) n, LATERAL (
		SELECT count(*) AS awaited, ARRAY[
			count(*) FILTER (WHERE site >> 60 = 0), count(*) FILTER (WHERE site >> 60 = 1), count(*) FILTER (WHERE site >> 60 = 2)
		] AS awaited_by_kind FROM site_outcomes o
		WHERE n.pending > 0 AND w.last_sent_at > :overdue AND o.warning = w.key AND o.result = 'pending' AND o.at > :overdue
	) a, LATERAL (
		SELECT count(*) FILTER (WHERE NOT ` + killAwaited + `) AS unstopped, count(*) FILTER (WHERE ` + killAwaited + `) AS stops_awaited
		FROM site_outcomes o WHERE o.warning = w.key AND ` + killUnanswered + `
	) u
) w`

// Warning is a warning as it stands at a time.
type Warning struct {
	schema.Warning
	CBC, OMCID, TraceID, Cause, Reason string

	State           schema.State
	Live, Unreached bool
	// Awaited is how many of each kind's pending answers are not yet overdue.
	Awaited                 [ran.GNodeB + 1]int
	Unstopped, StopsAwaited int
	ReplacedBy              string
	// Meant is, for a Stop that matched nothing, the live warning with its identifier and the most similar serial number.
	Meant *struct {
		ID           uuid.UUID        `json:"id"`
		SerialNumber cbs.SerialNumber `json:"serial_number"`
	}
}

// Columns implements [postgres.Row].
func (w *Warning) Columns() []postgres.Column {
	return append(w.Warning.Columns(),
		col("cbc", &w.CBC), col("omc_id", &w.OMCID), col("trace_id", &w.TraceID), col("cause", &w.Cause), col("reason", &w.Reason),
		col("state", &w.State), col("live", &w.Live), col("unreached", &w.Unreached), col("awaited_by_kind", &w.Awaited),
		col("unstopped", &w.Unstopped), col("stops_awaited", &w.StopsAwaited),
		col("coalesce(replaced_by, '')", &w.ReplacedBy), col("meant", &w.Meant))
}

// WarningFilter selects warnings. Package persistence explains the fields of each filter.
type WarningFilter struct {
	Page
	States                           []schema.State
	Live, Real, Unstopped, Unreached bool
	MessageID                        optional.Value[cbs.MessageID]
	SerialNumber                     optional.Value[cbs.SerialNumber]
	Since, Until                     time.Time
	Search                           string
}

var testIdentifiers = sync.OnceValue(func() (ids []int) {
	for id := range math.MaxUint16 + 1 {
		if cbs.MessageID(id).Class().IsTest() {
			ids = append(ids, id)
		}
	}
	return ids
})

// Warnings returns a page of warnings, newest first.
func (r *Reader) Warnings(ctx context.Context, f WarningFilter) (List[*Warning], error) {
	var c conditions
	c.addIf(len(f.States) > 0, "state = ANY(?)", f.States)
	c.addIf(f.Live, "tracked AND live")
	c.addIf(f.Unstopped, "key IN (SELECT warning FROM "+unstoppedOutcomes+")")
	c.addIf(f.Unreached, "unreached")
	// A Warning Type has its hazard in the upper 7 of 16 bits.
	c.addIf(f.Real, "NOT is_test AND message_id <> ALL(?) AND warning_type >> 9 IS DISTINCT FROM ?", testIdentifiers(), int(cbs.HazardTest))
	c.addIf(f.MessageID.Present(), "message_id = ?", f.MessageID.Or(0))
	c.addIf(f.SerialNumber.Present(), "serial_number = ?", f.SerialNumber.Or(0))
	c.addIf(!f.Since.IsZero(), "received_at >= ?", f.Since)
	c.addIf(!f.Until.IsZero(), "received_at < ?", f.Until)
	c.contains("search", f.Search)
	clauses, err := c.paged(f.Page, byReceipt("warnings"))
	if err != nil {
		return List[*Warning]{}, err
	}
	return readAt(ctx, r, func(ctx context.Context, tx postgres.Tx, clock schema.Clock) (List[*Warning], error) {
		from := c.at(clock, warningsAt+clauses)
		rows, err := postgres.Select[Warning](ctx, tx, from, c.args...)
		return listOf(f.Page, rows, func(w *Warning) schema.WarningKey { return w.Key }), err
	})
}

// warningsByKey returns those of the warnings that exist, in no order.
func warningsByKey(ctx context.Context, tx postgres.Tx, clock schema.Clock, keys ...schema.WarningKey) ([]*Warning, error) {
	var c conditions
	c.add("key = ANY(?)", keys)
	from := c.at(clock, warningsAt+c.where())
	return postgres.Select[Warning](ctx, tx, from, c.args...)
}

// WarningDetail is a warning with the first and the latest of its requests, oldest first.
type WarningDetail struct {
	*Warning
	Requests     []*Request
	RequestCount int
}

// Warning returns one warning, found as by [FindWarning].
func (r *Reader) Warning(ctx context.Context, id string) (WarningDetail, error) {
	return readAt(ctx, r, func(ctx context.Context, tx postgres.Tx, clock schema.Clock) (d WarningDetail, err error) {
		key, err := FindWarning(ctx, tx, id)
		if err != nil {
			return d, err
		}
		rows, err := warningsByKey(ctx, tx, clock, key)
		if err != nil {
			return d, err
		} else if len(rows) == 0 {
			return d, ErrNotFound
		}
		d.Warning = rows[0]
		if err := tx.Scan(ctx, []any{&d.RequestCount}, `SELECT count(*) FROM ties WHERE warning = $1`, key); err != nil {
			return d, err
		}
		d.Requests, err = postgres.Select[Request](ctx, tx, `requests JOIN (
			(SELECT request, role FROM ties WHERE warning = $1 ORDER BY request LIMIT $2) UNION
			(SELECT request, role FROM ties WHERE warning = $1 ORDER BY request DESC LIMIT $2)
		) t ON request = key ORDER BY received_at, key`, key, DefaultLimit/2)
		return d, err
	})
}
