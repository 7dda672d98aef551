package persistence

import (
	"context"
	"strings"
	"time"

	"cbgw/cbs"
	"cbgw/optional"
)

// warningsAt is the warnings as they stand at a time. The states that come with time alone are worked out
// here, so they appear though no record does. Outcomes are read only while a warning awaits answers.
const warningsAt = `(
	SELECT w.*, r.cbc, r.omc_id, r.trace_id, r.cause, r.reason, a.awaited,
		ending = '' AND coalesce(expires_at > :now, true) AS live,
		CASE
			WHEN ending = 'stopped' AND stop_pending > 0 AND ended_at > :overdue THEN 'stopping'
			WHEN ending <> '' THEN ending
			WHEN confirmed > 0 AND expires_at <= :now THEN 'finished'
			WHEN confirmed > 0 THEN 'broadcasting'
			WHEN a.awaited > 0 THEN 'accepted'
			WHEN failed + silent + pending > 0 OR expires_at <= :now THEN 'failed'
			ELSE 'accepted'
		END AS state,
		CASE WHEN ending = 'replaced' THEN (
			SELECT successor.id::text FROM ties JOIN warnings successor ON successor.key = ties.warning
			WHERE ties.request = w.ended_by AND ties.role IN ('start', 'reload')
		) END AS replaced_by
	FROM warnings w JOIN requests r USING (id), LATERAL (
		SELECT count(*) AS awaited FROM outcomes o
		WHERE w.pending > 0 AND w.last_sent_at > :overdue AND o.warning = w.key AND o.result = 'pending' AND o.at > :overdue
	) a
) w`

func (c *conditions) warningsAt(now time.Time) string {
	return strings.NewReplacer(":now", c.arg(now), ":overdue", c.arg(now.Add(-answerPatience))).Replace(warningsAt)
}

// warningView is a row of warningsAt.
type warningView struct {
	warning
	cbc, omcID, traceID, cause, reason string
	awaited                            int
	live                               bool
	state                              State
	replacedBy                         ID
}

func (v *warningView) columns() []column {
	return append(v.warning.columns(), []column{
		{"cbc", &v.cbc}, {"omc_id", &v.omcID}, {"trace_id", &v.traceID}, {"cause", &v.cause}, {"reason", &v.reason},
		{"awaited", &v.awaited}, {"live", &v.live}, {"state", &v.state}, {"coalesce(replaced_by, '')", &v.replacedBy},
	}...)
}

func (v *warningView) public() (Warning, warningKey) {
	w := Warning{
		ID: ID(v.id.String()), Reference: v.reference, Class: v.reference.MessageID.Class().String(),
		State: v.state, Live: v.live, Foreign: v.foreign,
		Text: v.text, Language: v.language, Concurrent: v.concurrent, RepetitionPeriod: v.period, Broadcasts: v.broadcasts,
		ReceivedAt: v.receivedAt, ExpiresAt: v.expiresAt, EndedAt: v.endedAt, ReplacedBy: v.replacedBy,
		Refusal: refusalOf(v.cause, v.reason), CBC: v.cbc, OMCID: v.omcID, TraceID: v.traceID,
		ENodeBs: Counts{
			Targeted:  v.confirmed + v.failed + v.silent + v.pending + v.away + v.withheld,
			Confirmed: v.confirmed, Failed: v.failed, Silent: v.silent + v.pending - v.awaited, Pending: v.awaited,
			Away: v.away, Withheld: v.withheld, Late: v.late, Lost: v.lost, Stopped: v.stopped,
		},
	}
	if v.warningType.Valid {
		w.WarningType = optional.Of(cbs.WarningType(v.warningType.Int32))
	}
	if !v.live && v.ending == "" {
		w.EndedAt = v.expiresAt
	}
	return w, v.key
}

// Warnings returns a page of warnings. Its cost does not grow with their eNodeBs.
func (s *Store) Warnings(ctx context.Context, f WarningFilter) (WarningPage, error) {
	var c conditions
	from := c.warningsAt(s.now())
	if err := checkNames(f.States, ParseState); err != nil {
		return WarningPage{}, err
	} else if len(f.States) > 0 {
		c.add("state = ANY(?)", f.States)
	}
	if f.Live {
		c.add("tracked AND live")
	}
	if id, ok := f.MessageID.Get(); ok {
		c.add("message_id = ?", id)
	}
	if serial, ok := f.SerialNumber.Get(); ok {
		c.add("serial_number = ?", serial)
	}
	if !f.Since.IsZero() {
		c.add("received_at >= ?", f.Since)
	}
	if !f.Until.IsZero() {
		c.add("received_at < ?", f.Until)
	}
	c.contains("search", f.Search)
	clauses, err := c.paged(f.Page, "key", newestFirst)
	if err != nil {
		return WarningPage{}, err
	}
	return read(ctx, s, func(ctx context.Context, db session) (page WarningPage, err error) {
		rows, err := selectRows[warningView](ctx, db, from+clauses, c.args...)
		page.Warnings, page.Next = paginate(f.Page, rows, (*warningView).public)
		return page, err
	})
}

// Warning returns a warning with its coordinates, requests and timeline.
func (s *Store) Warning(ctx context.Context, id ID) (WarningDetail, error) {
	parsed, err := id.parse("warning")
	if err != nil {
		return WarningDetail{}, err
	}
	var c conditions
	from := c.warningsAt(s.now())
	c.add("id = ?", parsed)
	return read(ctx, s, func(ctx context.Context, db session) (WarningDetail, error) {
		rows, err := selectRows[warningView](ctx, db, from+c.where(), c.args...)
		if err != nil {
			return WarningDetail{}, err
		} else if len(rows) == 0 {
			return WarningDetail{}, id.notFound("warning")
		}
		return rows[0].detail(ctx, db)
	})
}

func (v *warningView) detail(ctx context.Context, db session) (WarningDetail, error) {
	var d WarningDetail
	d.Warning, _ = v.public()
	if coordinates, err := cbs.ParseCoordinates(v.coordinates); len(v.coordinates) > 0 && err == nil {
		d.Coordinates = &coordinates
	}
	if err := db.scan(ctx, []any{&d.RequestCount}, `SELECT count(*) FROM ties WHERE warning = $1`, v.key); err != nil {
		return d, err
	}
	requests, err := selectRows[requestView](ctx, db, `requests JOIN (
		(SELECT request, role FROM ties WHERE warning = $1 ORDER BY request LIMIT $2) UNION
		(SELECT request, role FROM ties WHERE warning = $1 ORDER BY request DESC LIMIT $2)
	) t ON request = key ORDER BY key`, v.key, DefaultLimit/2)
	d.Requests, _ = paginate(Page{}, requests, (*requestView).public)
	d.Timeline = v.timeline(requests)
	return d, err
}

func findWarning(ctx context.Context, db session, id ID) (warningKey, error) {
	parsed, err := id.parse("warning")
	if err != nil {
		return 0, err
	}
	var key warningKey
	if err := db.scan(ctx, []any{&key}, `SELECT coalesce(max(key), 0) FROM warnings WHERE id = $1`, parsed); err != nil || key != 0 {
		return key, err
	}
	return 0, id.notFound("warning")
}
