package persistence

import (
	"context"
	"time"

	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

// Overview is the state of the network and of the history at a glance.
type Overview struct {
	LiveWarnings int `json:"live_warnings"`
	// KnownENodeBs are connected, or were in the last 24 hours.
	KnownENodeBs     int `json:"known_enodebs"`
	ConnectedENodeBs int `json:"connected_enodebs"`
	ConnectedCBCs    int `json:"connected_cbcs"`
	// KnownSites and ConnectedSites count every kind, and Kinds each that has a known site.
	KnownSites     int         `json:"known_sites"`
	ConnectedSites int         `json:"connected_sites"`
	Kinds          []KindCount `json:"kinds"`
	Alarms
	// Replicas holds those heard from in the last 24 hours.
	Replicas []Replica `json:"replicas"`
	// Gaps holds the latest gaps, newest first, and at most [DefaultLimit].
	Gaps []Gap `json:"gaps"`
}

// Replica is a gateway process, in its latest run.
type Replica struct {
	Node string `json:"node"`
	Up   bool   `json:"up"`
	// Lost reports that it is not up, and did not shut down in order. It may be cut off and still warning.
	Lost     bool      `json:"lost"`
	LastSeen time.Time `json:"last_seen"`
}

// Columns implements [postgres.Row].
func (r *Replica) Columns() []postgres.Column {
	return []postgres.Column{col("node", &r.Node), col("up", &r.Up), col("NOT up AND ending <> 'shutdown'", &r.Lost), col("last_seen", &r.LastSeen)}
}

// KindCount counts the sites of one kind.
type KindCount struct {
	Kind      ran.SiteKind `json:"kind"`
	Known     int          `json:"known"`
	Connected int          `json:"connected"`
}

// Alarms counts what calls for a person.
type Alarms struct {
	// UnstoppedSites may still broadcast some warning that was stopped there.
	UnstoppedSites int `json:"unstopped_sites"`
	// UnreachedWarnings reached nobody, and are live or ran out within the hour: a brief one would be gone before anybody looked.
	UnreachedWarnings int `json:"unreached_warnings"`
}

// Alarms costs the same however many sites there are, so it can be polled.
func (s *Store) Alarms(ctx context.Context) (Alarms, error) {
	return read(ctx, s, queryTimeout, countAlarms)
}

func countAlarms(ctx context.Context, at snapshot) (a Alarms, err error) {
	err = at.scan(ctx, []any{&a.UnstoppedSites, &a.UnreachedWarnings}, `SELECT
		(SELECT count(DISTINCT site) FROM `+unstoppedOutcomes+`), (SELECT count(*) FROM `+warningsAt+`
		WHERE (NOT final AND expires_at IS NULL OR coalesce(ended_at, expires_at) > :now - interval '1 h') AND ending = '' AND unreached)`)
	return a, err
}

// Overview returns the counts, replicas and gaps.
func (s *Store) Overview(ctx context.Context) (Overview, error) {
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (o Overview, err error) {
		if o.Alarms, err = countAlarms(ctx, at); err != nil {
			return o, err
		}
		if err := at.scan(ctx, []any{&o.LiveWarnings, &o.ConnectedCBCs}, `SELECT
			(SELECT count(*) FROM warnings WHERE NOT final AND tracked AND ending = '' AND coalesce(expires_at > :now, true)),
			(SELECT count(*) FROM cbc_links WHERE `+linkIsUp+`)`); err != nil {
			return o, err
		}
		if err := o.countSites(ctx, at); err != nil {
			return o, err
		}
		replicas, err := selectAt[Replica](ctx, at, new(conditions), `(
			SELECT DISTINCT ON (node) *, ending = '' AND last_seen > :alive_since AS up
			FROM runs WHERE last_seen >= :known_since ORDER BY node, last_seen DESC) latest ORDER BY node LIMIT 1000`)
		if err != nil {
			return o, err
		}
		gaps, err := postgres.Select[Gap](ctx, at.Tx, AllGaps+` ORDER BY at DESC, key DESC LIMIT $1`, DefaultLimit)
		o.Replicas, o.Gaps = listed(replicas, func(r *Replica) Replica { return *r }), listed(gaps, func(g *Gap) Gap { return *g })
		return o, err
	})
}

func (o *Overview) countSites(ctx context.Context, at snapshot) error {
	var c conditions
	sql := c.at(at.Clock, `SELECT site >> 60, count(*), count(*) FILTER (WHERE up) FROM (
		SELECT site, bool_or(disconnected_at IS NULL AND ending = '' AND last_seen > :alive_since) AS up
		FROM site_links JOIN runs ON run = id WHERE coalesce(disconnected_at, last_seen) >= :known_since GROUP BY site
	) known GROUP BY 1 ORDER BY 1`)
	var count KindCount
	o.Kinds = []KindCount{}
	return at.Each(ctx, []any{&count.Kind, &count.Known, &count.Connected}, func() error {
		o.Kinds, o.KnownSites, o.ConnectedSites = append(o.Kinds, count), o.KnownSites+count.Known, o.ConnectedSites+count.Connected
		if count.Kind == ran.ENodeB {
			o.KnownENodeBs, o.ConnectedENodeBs = count.Known, count.Connected
		}
		return nil
	}, sql, c.args...)
}
