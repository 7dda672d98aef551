package persistence

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

// neverConfirmed holds for a warning that was to be broadcast, and that no site has confirmed. An index has just those.
const neverConfirmed = `first_confirmed_at IS NULL AND ending <> 'refused' AND NOT is_foreign AND NOT is_test`

// warningsAt is the warnings as they stand at a time. Outcomes are read
// only while a warning awaits answers, and where a Kill has had none.
const warningsAt = `(
	SELECT w.*, r.cbc, r.cbc_name, r.omc_id, r.trace_id, r.cause, r.reason, r.repeats, a.awaited_by_kind, u.unstopped, u.stops_awaited,
		n.pending AS sites_pending, g.has_gap, :now AS read_at,
		ending = '' AND coalesce(expires_at > :now, true) AS live,
		` + neverConfirmed + ` AND a.awaited = 0 AND NOT g.has_gap AND w.received_at <= :unread AS unreached,
		CASE
			WHEN ending = 'stopped' AND NOT final AND n.stop_pending > 0 AND ended_at > :overdue THEN 'stopping'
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
			SELECT jsonb_build_object('id', m.id, 'message_id', m.message_id, 'serial_number', m.serial_number) FROM warnings m
			WHERE NOT m.final AND m.tracked AND m.ending = '' AND coalesce(m.expires_at > :now, true)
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
	) u, LATERAL (
		SELECT n.pending > a.awaited OR CASE WHEN final THEN gap ELSE ` + recordsLost + ` END AS has_gap
	) g
) w`

// warningRow is a Warning as it is read, with what its timeline needs.
type warningRow struct {
	Warning
	key         WarningKey
	kinds       ran.SiteKinds
	ending      State
	endedBy     RequestKey
	warningType pgtype.Int4
	coordinates []byte
	unknownTAIs []ran.TrackingArea
	refusal     Refusal
	tallies     Tallies
	radios      []RadioLife
	missing     []RequestKey
	stopSums    *StopSums
	now         time.Time
	// awaited is how many of each kind's pending answers are not yet overdue.
	awaited [ran.GNodeB + 1]int

	lastSentAt, firstConfirmedAt, lastConfirmedAt, lastFailedAt, lastStoppedAt time.Time
}

// Columns implements [postgres.Row].
func (w *warningRow) Columns() []postgres.Column {
	return append(w.refusal.columns(),
		col("key", &w.key), col("id::text", &w.ID), col("message_id", &w.MessageID), col("serial_number", &w.SerialNumber),
		col("kinds", &w.kinds), col("is_foreign", &w.Foreign), col("is_test", &w.TestFlag), col("meant", &w.Meant),
		col("text", &w.Text), col("language", &w.Language), col("unshowable", &w.Unshowable),
		col("warning_type", &w.warningType), col("coordinates", &w.coordinates), col("concurrent", &w.Concurrent),
		col("repetition_period", &w.RepetitionPeriod), col("broadcasts", &w.Broadcasts),
		col("received_at", &w.ReceivedAt), col("expires_at", orNull(&w.ExpiresAt)), col("ended_at", orNull(&w.EndedAt)),
		col("ending", &w.ending), col("ended_by", &w.endedBy), col("coalesce(replaced_by, '')", &w.ReplacedBy),
		col("cbc", &w.CBC), col("cbc_name", &w.CBCName), col("omc_id", &w.OMCID), col("trace_id", &w.TraceID),
		col("radios", postgres.AsJSON(&w.radios)), col("missing", postgres.AsJSON(&w.missing)), col("read_at", &w.now),
		col("final", &w.Final), col("has_gap", &w.Gap), col("stop_sums", &w.stopSums),
		col("state", &w.State), col("live", &w.Live), col("unreached", &w.Unreached),
		col("unknown_tais", postgres.AsJSON(&w.unknownTAIs)), col("tallies", &w.tallies), col("awaited_by_kind", &w.awaited),
		col("unstopped", &w.Unstopped), col("stops_awaited", &w.StopsAwaited),
		col("last_sent_at", orNull(&w.lastSentAt)), col("last_failed_at", orNull(&w.lastFailedAt)),
		col("first_confirmed_at", orNull(&w.firstConfirmedAt)), col("last_confirmed_at", orNull(&w.lastConfirmedAt)),
		col("last_stopped_at", orNull(&w.lastStoppedAt)))
}

// warning fills in the fields that follow from the columns.
func (w *warningRow) warning() Warning {
	w.Class, w.Refusal, w.UnknownTAICount = w.MessageID.Class().String(), w.refusal.orNil(), len(w.unknownTAIs)
	w.Sites = w.counts(ran.ENodeB, ran.NgENB, ran.GNodeB)
	w.ENodeBs, w.NgENBs, w.GNodeBs = w.counts(ran.ENodeB), w.counts(ran.NgENB), w.counts(ran.GNodeB)
	if w.warningType.Valid {
		w.WarningType = optional.Of(cbs.WarningType(w.warningType.Int32))
	}
	if !w.Live && w.ending == "" {
		w.EndedAt = w.ExpiresAt
	}
	if w.ending != StateRefused {
		w.RefusedRequests = len(w.missing)
	}
	w.LiveOn = w.liveOn()
	return w.Warning
}

func (w *warningRow) liveOn() []Radio {
	if w.Live && len(w.radios) == 0 { // an earlier release recorded it
		return RadiosOf(w.kinds)
	}
	radios := []Radio{}
	for _, life := range w.radios {
		if w.Live && (life.ExpiresAt.IsZero() || life.ExpiresAt.After(w.now)) {
			radios = append(radios, life.Radio)
		}
	}
	return radios
}

func (w *warningRow) counts(kinds ...ran.SiteKind) (c Counts) {
	for _, kind := range kinds {
		t, awaited := w.tallies[kind], w.awaited[kind]
		c.Targeted += t.Confirmed + t.Failed + t.Silent + t.Pending + t.Away + t.Withheld
		c.Confirmed += t.Confirmed
		c.Failed += t.Failed
		c.Silent += t.Silent + t.Pending - awaited
		c.Pending += awaited
		c.Away += t.Away
		c.Withheld += t.Withheld
		c.Late += t.Late
		c.Lost += t.Lost
		c.Stopped += t.Stopped
	}
	return c
}

// WarningFilter selects warnings. A zero field selects all.
type WarningFilter struct {
	Page
	States []State
	Live   bool
	// Real leaves out tests and exercises, and requests with the Test Flag.
	Real bool
	// Unstopped selects the warnings that some site may still broadcast after their Stop.
	Unstopped bool
	// Unreached selects those that reached nobody.
	Unreached    bool
	MessageID    optional.Value[cbs.MessageID]
	SerialNumber optional.Value[cbs.SerialNumber]
	// Since and Until bound the time of receipt: Since <= t < Until.
	Since, Until time.Time
	// Search is a part of the text, whatever its case and accents.
	Search string
}

// WarningPage is a page of warnings, newest first.
type WarningPage struct {
	Warnings []Warning `json:"warnings"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// stateCandidates lets an index find the warnings that may be in a state, so that a rare one is not sought among all.
var stateCandidates = map[State]string{
	StateAccepted:     "NOT final",
	StateBroadcasting: "NOT final",
	StateStopping:     "NOT final",
	StateFailed:       "ending = '' AND (NOT final OR " + neverConfirmed + ")",
	StateFinished:     "ending IN ('', 'finished')",
	StateReplaced:     "ending = 'replaced'",
	StateStopped:      "ending = 'stopped'",
	StateRefused:      "ending = 'refused'",
}

var testIdentifiers = sync.OnceValue(func() (ids []int) {
	for id := range math.MaxUint16 + 1 {
		if cbs.MessageID(id).Class().IsTest() {
			ids = append(ids, id)
		}
	}
	return ids
})

// Warnings returns a page of warnings. Its cost does not grow with their sites.
func (s *Store) Warnings(ctx context.Context, f WarningFilter) (WarningPage, error) {
	var c conditions
	among(&c, "state", f.States, ParseState)
	c.addIf(len(f.States) > 0, strings.Join(listed(f.States, func(s State) string { return stateCandidates[s] }), " OR "))
	c.addIf(f.Live, "NOT final AND tracked AND live")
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
		return WarningPage{}, err
	}
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (WarningPage, error) {
		rows, err := selectAt[warningRow](ctx, at, &c, warningsAt+clauses)
		rows, next := pageOf(f.Page, rows, func(w *warningRow) WarningKey { return w.key })
		return WarningPage{listed(rows, (*warningRow).warning), next}, err
	})
}

// warningsByKey returns those of the warnings that exist, in no order.
func warningsByKey(ctx context.Context, at snapshot, keys ...WarningKey) ([]*warningRow, error) {
	var c conditions
	c.add("key = ANY(?)", keys)
	return selectAt[warningRow](ctx, at, &c, warningsAt+c.where())
}

func warningByID(ctx context.Context, at snapshot, id ID) (*warningRow, error) {
	key, err := findWarning(ctx, at.Tx, id)
	if err != nil {
		return nil, err
	}
	rows, err := warningsByKey(ctx, at, key)
	if err != nil {
		return nil, err
	} else if len(rows) == 0 {
		return nil, ErrNotFound
	}
	return rows[0], nil
}

// Warning returns a warning with its coordinates, requests and timeline.
func (s *Store) Warning(ctx context.Context, id ID) (WarningDetail, error) {
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (WarningDetail, error) {
		w, err := warningByID(ctx, at, id)
		if err != nil {
			return WarningDetail{}, err
		}
		d := WarningDetail{Warning: w.warning(), Kinds: slices.AppendSeq([]ran.SiteKind{}, w.kinds.All()), UnknownTAIs: w.unknownTAIs}
		if coordinates, err := cbs.ParseCoordinates(w.coordinates); len(w.coordinates) > 0 && err == nil {
			d.Coordinates = &coordinates
		}
		if err := at.Scan(ctx, []any{&d.RequestCount}, `SELECT count(*) FROM ties WHERE warning = $1`, w.key); err != nil {
			return d, err
		}
		requests, err := postgres.Select[requestRow](ctx, at.Tx, `requests JOIN (
			(SELECT request, role FROM ties WHERE warning = $1 ORDER BY request LIMIT $2) UNION
			(SELECT request, role FROM ties WHERE warning = $1 ORDER BY request DESC LIMIT $2)
		) t ON request = key ORDER BY received_at, key`, w.key, DefaultLimit/2)
		if err != nil {
			return d, err
		}
		d.Requests = listed(requests, (*requestRow).request)
		asks, err := asksOf(ctx, at, w.ID)
		if err != nil {
			return d, err
		}
		d.Asked = append([]Ask{}, asks[w.ID]...)
		d.Timeline, err = timelineOf(ctx, at, w, requests)
		return d, err
	})
}
