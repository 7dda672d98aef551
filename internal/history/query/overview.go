package query

import (
	"context"

	"cbgw/internal/history/postgres"
	"cbgw/internal/history/schema"
	"cbgw/internal/ledger"
	"cbgw/ran"
)

// Alarms counts what calls for a person.
type Alarms struct {
	// UnstoppedSites may still broadcast some warning that was stopped there.
	UnstoppedSites int
	// UnreachedWarnings reached nobody, and are live or ran out within the hour: a brief one would be gone before anybody looked.
	UnreachedWarnings int
}

// Alarms costs the same however many sites there are, so it can be polled.
func (r *Reader) Alarms(ctx context.Context) (Alarms, error) {
	return readAt(ctx, r, countAlarms)
}

func countAlarms(ctx context.Context, tx postgres.Tx, clock schema.Clock) (a Alarms, err error) {
	var c conditions
	sql := c.at(clock, `SELECT (SELECT count(DISTINCT site) FROM `+unstoppedOutcomes+`), (SELECT count(*) FROM `+warningsAt+`
		WHERE (tracked AND expires_at IS NULL OR coalesce(ended_at, expires_at) > :now - interval '1 h') AND ending = '' AND unreached)`)
	err = tx.Scan(ctx, []any{&a.UnstoppedSites, &a.UnreachedWarnings}, sql, c.args...)
	return a, err
}

// Overview is the state of the network and of the history at a time.
type Overview struct {
	schema.Clock
	Alarms
	LiveWarnings, ConnectedCBCs int
	Known, Connected            [ran.GNodeB + 1]int // sites of each kind
	Runs                        []*schema.Run       // each replica's latest
	Gaps                        []*schema.Gap
}

// Overview returns the counts, replicas and gaps.
func (r *Reader) Overview(ctx context.Context) (Overview, error) {
	return readAt(ctx, r, func(ctx context.Context, tx postgres.Tx, clock schema.Clock) (o Overview, err error) {
		o.Clock = clock
		alive, known := clock.Heard.Add(-schema.HeartbeatPatience), clock.Now.Add(-ledger.KnownFor)
		if o.Alarms, err = countAlarms(ctx, tx, clock); err != nil {
			return o, err
		}
		if err := tx.Scan(ctx, []any{&o.LiveWarnings, &o.ConnectedCBCs}, `SELECT
			(SELECT count(*) FROM warnings WHERE tracked AND ending = '' AND coalesce(expires_at > $1, true)),
			(SELECT count(*) FROM cbc_links JOIN runs ON run = id WHERE disconnected_at IS NULL AND ending = '' AND last_seen > $2)`,
			clock.Now, alive); err != nil {
			return o, err
		}
		var kind, sites, connected int
		if err := tx.Each(ctx, []any{&kind, &sites, &connected}, func() error {
			o.Known[kind], o.Connected[kind] = sites, connected
			return nil
		}, `SELECT site >> 60, count(*), count(*) FILTER (WHERE up) FROM (
			SELECT site, bool_or(disconnected_at IS NULL AND ending = '' AND last_seen > $1) AS up
			FROM site_links JOIN runs ON run = id WHERE coalesce(disconnected_at, last_seen) >= $2 GROUP BY site
		) known GROUP BY 1`, alive, known); err != nil {
			return o, err
		}
		if o.Runs, err = postgres.Select[schema.Run](ctx, tx, `(SELECT DISTINCT ON (node) * FROM runs WHERE last_seen >= $1
			ORDER BY node, last_seen DESC) latest ORDER BY node LIMIT $2`, known, MaxLimit); err != nil {
			return o, err
		}
		o.Gaps, err = postgres.Select[schema.Gap](ctx, tx, `gaps ORDER BY key DESC LIMIT $1`, DefaultLimit)
		return o, err
	})
}
