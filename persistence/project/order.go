package project

import (
	"context"
	"maps"
	"slices"
	"time"

	"cbgw/internal/each"
	"cbgw/internal/ledger"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
)

// admit ties a write to its warning. One that is stored late takes its place by its order,
// and admit then returns the Stops and replacements that came after it but were applied before.
func (b *batch) admit(ctx context.Context, r *request) (*warning, []*request, error) {
	cuts, err := b.cutsAfter(ctx, r)
	if err != nil {
		return nil, nil, err
	}
	if w := b.live(r.Reference); w != nil && len(cuts) == 0 && !r.job.Order.Before(w.ReceivedAt) {
		b.tie(w, r, persistence.RoleReload)
		w.extend(r)
		return w, nil, nil
	}

	w, err := b.nextLife(ctx, r, cuts)
	if err != nil {
		return nil, nil, err
	}
	if w != nil && b.admitOvertakenReload(w, r, cuts) {
		return w, cuts, nil
	}
	if w == nil && len(cuts) == 0 {
		w = b.newWarning(r, persistence.RoleStart)
		w.extend(r)
		b.track(w)
		return w, nil, nil
	}
	if w != nil && r.job.Order.Before(w.ReceivedAt) {
		before := slices.DeleteFunc(slices.Clone(cuts), func(cut *request) bool { return cut.job.Order.After(w.ReceivedAt) })
		if expired(r.expiry(), w.ReceivedAt) || !leftOf(r, before).remains(b.routes(b.now)) {
			w, cuts = nil, before
		}
	}
	if w == nil {
		w = b.newWarning(r, persistence.RoleStart)
	} else {
		b.tie(w, r, persistence.RoleReload)
	}
	if err := b.reclaimStops(ctx, w, cuts); err != nil {
		return nil, nil, err
	}
	return w, cuts, b.rebuild(ctx, w, cuts...)
}

// admitOvertakenReload spares a rebuild for each of the thousands of reloads that a Stop may
// pass. It reports false unless the warning has had the cuts, and its state cannot change.
func (b *batch) admitOvertakenReload(w *warning, r *request, cuts []*request) bool {
	_, reload := r.job.Scope.Site()
	if !reload || len(cuts) == 0 || r.job.Order.Before(w.ReceivedAt) || slices.ContainsFunc(cuts, func(cut *request) bool { return cut.roleIn(w) == "" }) {
		return false
	}
	if leftOf(r, cuts).remains(b.routes(b.now)) {
		if !w.Tracked || w.Ending != "" {
			return false
		}
		w.extend(r)
	}
	b.tie(w, r, persistence.RoleReload)
	return true
}

// cutsAfter returns the requests that have been applied and end some of a write, or name it.
func (b *batch) cutsAfter(ctx context.Context, r *request) ([]*request, error) {
	write := r.job
	replaceable := write.Action == ledger.Replace && !write.Order.After(b.lastReplacement)
	if predates(b.lastStop, write.Order) && !replaceable {
		return nil, nil
	}
	since := r.StoredAt.Add(-ledger.ClockSkew)
	if _, err := b.loadRequests(ctx, `requests WHERE cuts AND stored_at >= $1 AND CASE procedure
		WHEN 'stop' THEN (message_id, serial_number) = ($2, $3) WHEN 'write' THEN $4 AND stored_at >= $5 ELSE true END`,
		since, r.Reference.MessageID, r.Reference.SerialNumber, replaceable, r.StoredAt); err != nil {
		return nil, err
	}
	alone, sites := leftOf(r, nil), b.routes(b.now)
	return inOrder(slices.DeleteFunc(slices.Collect(maps.Values(b.requests)), func(cut *request) bool {
		if !cut.Cuts || cut.StoredAt.Before(since) || cut.decode(b.prefixed) != nil || !cut.job.Ends(write) {
			return true
		}
		return cut.job.Action != ledger.Stop && !alone.footprint.TouchedBy(cut.job, sites)
	})), nil
}

// leftOf returns what is left of one write.
func leftOf(write *request, cuts []*request) *reach {
	var left reach
	left.add(write.job)
	for _, cut := range cuts {
		left.subtract(cut.job)
	}
	return &left
}

// nextLife returns the first warning with the write's reference that had not ended before it, or nil.
func (b *batch) nextLife(ctx context.Context, r *request, cuts []*request) (*warning, error) {
	since := r.StoredAt.Add(-ledger.ClockSkew)
	if since.Before(b.lastUntracked) {
		if err := b.loadWarnings(ctx, `warnings WHERE message_id = $1 AND serial_number = $2 AND coalesce(ended_at, expires_at) > $3`,
			r.Reference.MessageID, r.Reference.SerialNumber, since); err != nil {
			return nil, err
		}
	}
	lives := b.warningsWhere(func(w *warning) bool {
		endedAfter := slices.ContainsFunc(cuts, func(cut *request) bool { return cut.Key == w.EndedBy })
		return w.Reference == r.Reference && !w.Foreign && (endedAfter || !expired(w.until(), r.job.Order))
	})
	if len(lives) == 0 {
		return nil, nil
	}
	return lives[0], nil
}

// reclaimStops unties w's Stops from the foreign or long ended warnings that they were taken to mean.
func (b *batch) reclaimStops(ctx context.Context, w *warning, cuts []*request) error {
	var mistaken []*warning
	for _, stop := range cuts {
		if stop.job.Action != ledger.Stop {
			continue
		}
		tied, err := b.warningsOf(ctx, stop)
		if err != nil {
			return err
		}
		for _, other := range tied {
			if other.ID == stop.ID {
				mistaken = append(mistaken, other)
			} else if other != w && other.ReceivedAt.Before(w.ReceivedAt) && other.EndedBy != stop.Key {
				b.tie(other, stop, "")
			}
		}
	}
	for _, foreign := range mistaken {
		if err := b.remove(ctx, foreign); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) remove(ctx context.Context, w *warning) error {
	for _, r := range b.requests {
		if r.roleIn(w) != "" {
			b.tie(w, r, "")
		}
	}
	delete(b.warnings, w.Key)
	delete(b.changedWarnings, w.Key)
	delete(b.edits, w)
	_, err := b.tx.Exec(ctx, `WITH without_outcomes AS (DELETE FROM site_outcomes WHERE warning = $1),
		without_moments AS (DELETE FROM moments WHERE warning = $1),
		without_ties AS (DELETE FROM ties WHERE warning = $1) DELETE FROM warnings WHERE key = $1`, w.Key)
	return err
}

// rebuild works a warning out afresh from the requests that are tied to it, and from further ones that may bear on it.
func (b *batch) rebuild(ctx context.Context, w *warning, cuts ...*request) error {
	if err := b.save(ctx); err != nil {
		return err
	}
	requests, err := b.requestsShaping(ctx, w)
	if err != nil {
		return err
	}
	for _, cut := range cuts {
		if !slices.Contains(requests, cut) {
			requests = append(requests, cut)
		}
	}
	requests = inOrder(requests)
	b.untrack(w)
	first := slices.IndexFunc(requests, func(r *request) bool { return r.writes(w) })
	if first < 0 {
		return b.dropExpectations(ctx, w)
	}
	w.beginWith(requests[first])
	for i, r := range requests[first:] {
		switch {
		case i == 0:
			b.tie(w, r, persistence.RoleStart)
			w.extend(r)
		case r.writes(w):
			b.tie(w, r, persistence.RoleReload)
			w.extend(r)
		default:
			b.cut(w, r)
		}
	}
	b.resume(w)
	return dropKills(ctx, b.tx, w, slices.DeleteFunc(requests, func(r *request) bool { return r.roleIn(w) != "" }))
}

// dropKills stops awaiting the Kills of requests that turn out to have found nothing of a warning
// to end, since a job that was stored late had got there first. No site will be sent those Kills.
func dropKills(ctx context.Context, tx postgres.Tx, w *warning, needless []*request) error {
	if len(needless) == 0 {
		return nil
	}
	_, err := tx.Exec(ctx, `UPDATE site_outcomes SET stop_result = '', stop_by = 0, stop_order = NULL, stop_at = NULL
		WHERE warning = $1 AND stop_by = ANY($2) AND stop_result IN ('away', 'pending', 'silent', 'failed')`,
		w.Key, each.Of(needless, func(r *request) persistence.RequestKey { return r.Key }))
	return err
}

// resume tracks a rebuilt warning, unless its reference has had another life since: it has one at a time.
func (b *batch) resume(w *warning) {
	other := b.tracked[w.Reference]
	if other == nil || other.ReceivedAt.Before(w.ReceivedAt) {
		if other != nil {
			other.yieldTo(w.ReceivedAt)
		}
		b.track(w)
		return
	}
	w.yieldTo(other.ReceivedAt)
	b.untrack(w)
}

func (w *warning) yieldTo(successor time.Time) {
	if w.Ending == "" {
		w.ExpiresAt = earlier(w.ExpiresAt, successor)
	}
}
