package persistence

import (
	"context"
	"fmt"
	"time"

	ledger "cbgw/internal/oldledger"
)

// A warning that is live has no end in the past, and so is never chosen. One statement
// removes about 100,000 rows at most, so that new records do not wait long behind it.
const pruneWarnings = `
	WITH oldest AS (
		SELECT key, 100 + confirmed + failed + silent + pending + away + withheld AS size
		FROM warnings WHERE coalesce(ended_at, expires_at) < $1 ORDER BY coalesce(ended_at, expires_at) LIMIT 1000
	), chosen AS (
		SELECT array_agg(key) AS keys FROM (SELECT key, sum(size) OVER (ORDER BY key) - size AS before FROM oldest) sized
		WHERE before < 100000
	), without_outcomes AS (
		DELETE FROM outcomes WHERE warning = ANY((SELECT keys FROM chosen)::bigint[])
	), without_ties AS (
		DELETE FROM ties WHERE warning = ANY((SELECT keys FROM chosen)::bigint[])
	)
	DELETE FROM warnings WHERE key = ANY((SELECT keys FROM chosen)::bigint[])`

// prune removes a part of what has outlived the retention, and comes again at once while it finds any.
func (t *term) prune(ctx context.Context, db session) error {
	cutoff := t.now().Add(-t.retention)
	forgotten := earlier(cutoff, t.now().Add(-ledger.KnownFor)) // a known eNodeB is still targeted
	t.nextPrune = time.Now().Add(min(max(t.retention/10, time.Second), time.Hour))
	for _, step := range []struct {
		before   time.Time
		inMemory bool
		sql      string
	}{
		{cutoff, true, pruneWarnings},
		{cutoff, false, `DELETE FROM requests WHERE key IN (SELECT key FROM requests
			WHERE received_at < $1 AND NOT EXISTS (SELECT FROM ties WHERE request = key) LIMIT 10000)`},
		{cutoff, false, `DELETE FROM incidents WHERE key IN (SELECT key FROM incidents WHERE at < $1 LIMIT 100000)`},
		{cutoff, false, `DELETE FROM gaps WHERE at < $1`},
		{forgotten, true, `DELETE FROM cbc_links USING runs WHERE run = id AND coalesce(disconnected_at, last_seen) < $1`},
		{forgotten, true, `DELETE FROM links USING runs WHERE run = id AND coalesce(disconnected_at, last_seen) < $1`},
		{forgotten, true, `DELETE FROM enodebs WHERE first_seen < $1 AND NOT EXISTS (SELECT FROM links WHERE enb = key)`},
		{forgotten, true, `DELETE FROM runs WHERE last_seen < $1
			AND NOT EXISTS (SELECT FROM links WHERE run = id) AND NOT EXISTS (SELECT FROM cbc_links WHERE run = id)`},
	} {
		removed, err := db.exec(ctx, step.sql, step.before)
		if err != nil {
			return fmt.Errorf("pruning: %w", err)
		}
		if removed > 0 {
			t.nextPrune = time.Time{}
		}
		if removed > 0 && step.inMemory {
			t.state = nil
		}
	}
	return nil
}
