package project

import (
	"context"
	"fmt"
	"time"

	"cbgw/internal/ledger"
	"cbgw/persistence/internal/postgres"
)

// A warning that is live has no end in the past, and so is never chosen. One statement
// removes about 100,000 rows at most, so that new records do not wait long behind it.
const pruneWarnings = `
	WITH oldest AS (
		SELECT key, 100 + (SELECT sum(n::integer) FROM jsonb_path_query(tallies, '$[*].*') n) AS size
		FROM warnings WHERE coalesce(ended_at, expires_at) < $1 ORDER BY coalesce(ended_at, expires_at) LIMIT 1000
	), chosen AS (
		SELECT array_agg(key) AS keys FROM (SELECT key, sum(size) OVER (ORDER BY key) - size AS before FROM oldest) sized
		WHERE before < 100000
	), without_outcomes AS (
		DELETE FROM site_outcomes WHERE warning = ANY((SELECT keys FROM chosen)::bigint[])
	), without_moments AS (
		DELETE FROM moments WHERE warning = ANY((SELECT keys FROM chosen)::bigint[])
	), without_figures AS (
		DELETE FROM figures WHERE warning IN (SELECT id FROM warnings WHERE key = ANY((SELECT keys FROM chosen)::bigint[]))
	), without_ties AS (
		DELETE FROM ties WHERE warning = ANY((SELECT keys FROM chosen)::bigint[])
	)
	DELETE FROM warnings WHERE key = ANY((SELECT keys FROM chosen)::bigint[])`

// prune removes a part of what has outlived the retention, and comes again at once while it finds any.
func (w *writer) prune(ctx context.Context, tx postgres.Tx) error {
	now, retention := w.projector.now(), w.options.Retention
	w.nextPrune = time.Now().Add(time.Hour)
	if _, err := tx.Exec(ctx, `DELETE FROM held_answers WHERE at < $1`, now.Add(-ledger.Horizon)); err != nil || retention == 0 {
		return err
	}
	cutoff := now.Add(-retention)
	forgotten := earlier(cutoff, now.Add(-ledger.KnownFor)) // a known site is still targeted
	w.nextPrune = time.Now().Add(min(max(retention/10, time.Second), time.Hour))
	for _, step := range []struct {
		before   time.Time
		inMemory bool
		sql      string
	}{
		{cutoff, true, pruneWarnings},
		{cutoff, false, `DELETE FROM requests WHERE key IN (SELECT key FROM requests
			WHERE received_at < $1 AND NOT EXISTS (SELECT FROM ties WHERE request = key) LIMIT 10000)`},
		{cutoff, false, `DELETE FROM site_incidents WHERE key IN (SELECT key FROM site_incidents WHERE at < $1 LIMIT 100000)`},
		{cutoff, false, `DELETE FROM gaps WHERE at < $1`},
		{forgotten, true, `DELETE FROM cbc_links USING runs WHERE run = id AND coalesce(disconnected_at, last_seen) < $1`},
		{forgotten, true, `DELETE FROM site_links USING runs WHERE run = id AND coalesce(disconnected_at, last_seen) < $1`},
		{forgotten, true, `DELETE FROM sites WHERE first_seen < $1 AND NOT EXISTS (SELECT FROM site_links WHERE site = key)`},
		{forgotten, true, `DELETE FROM runs WHERE last_seen < $1
			AND NOT EXISTS (SELECT FROM site_links WHERE run = id) AND NOT EXISTS (SELECT FROM cbc_links WHERE run = id)`},
	} {
		removed, err := tx.Exec(ctx, step.sql, step.before)
		if err != nil {
			return fmt.Errorf("pruning: %w", err)
		}
		if removed > 0 {
			w.nextPrune = time.Time{}
		}
		if removed > 0 && step.inMemory {
			w.state = nil
		}
	}
	if w.nextPrune.IsZero() {
		return nil // the snapshots can wait until the last round, since this reads every warning
	}
	_, err := tx.Exec(ctx, `DELETE FROM snapshots WHERE digest IN (
		SELECT digest FROM snapshots EXCEPT SELECT inventory FROM warnings EXCEPT SELECT directory FROM warnings)`)
	return err
}
