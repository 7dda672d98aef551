package persistence

import (
	"context"
	"time"

	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

// Version is how far the history has come with a warning.
type Version struct {
	Revision int64
	Heard    time.Time // as in [Clock]
}

// Versions returns the version of each of the warnings that the history holds. It takes whole IDs.
func (s *Store) Versions(ctx context.Context, ids []ID) (map[ID]Version, error) {
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (map[ID]Version, error) {
		versions := make(map[ID]Version, len(ids))
		var id ID
		var revision int64
		return versions, at.Each(ctx, []any{&id, &revision}, func() error {
			versions[id] = Version{revision, at.Heard}
			return nil
		}, `SELECT id::text, revision FROM warnings WHERE id = ANY($1::text[]::uuid[])`, ids)
	})
}

// Record is what was asked of a warning's sites and what they said, from which its coverage is counted.
type Record struct {
	Revision    int64
	ReceivedAt  time.Time
	UnknownTAIs []ran.TrackingArea
	// Writes is empty if nothing was to be broadcast.
	Writes   []*ledger.Job
	Outcomes []Outcome
}

// Record returns a warning's record. prefixed is as in [ledger.NewScope].
func (s *Store) Record(ctx context.Context, id ID, prefixed bool) (*Record, error) {
	return read(ctx, s, bulkTimeout, func(ctx context.Context, at snapshot) (*Record, error) {
		w, err := warningByID(ctx, at, id)
		if err != nil {
			return nil, err
		}
		record := &Record{ReceivedAt: w.ReceivedAt, UnknownTAIs: w.unknownTAIs}
		err = at.Scan(ctx, []any{&record.Revision}, `SELECT revision FROM warnings WHERE key = $1`, w.key)
		if err != nil || w.Foreign || w.TestFlag || w.ending == StateRefused {
			return record, err
		}
		writes, err := postgres.Select[StoredJob](ctx, at.Tx, `requests JOIN ties ON request = key
			WHERE warning = $1 AND role IN ('start', 'reload') ORDER BY stored_at, job_order, key`, w.key)
		if err != nil {
			return nil, err
		}
		for _, write := range writes {
			if decoded, err := request.Decode(write.PDU); err == nil { // as the writer found, or it would not be tied
				record.Writes = append(record.Writes, write.Job(decoded, prefixed))
			}
		}
		outcomes, err := postgres.Select[outcomeRow](ctx, at.Tx, `site_outcomes, (SELECT '' AS name, false AS unstopped) unread
			WHERE warning = $1 AND result <> '' ORDER BY site`, w.key)
		record.Outcomes = listed(outcomes, at.outcome)
		return record, err
	})
}

// Description is what a site has said of itself.
type Description struct {
	ledger.Site
	Name string
}

// Edition changes when a site is added, described again or pruned. The zero Edition is that of no site.
type Edition struct{ sites, describedAt int64 }

// Directory returns every site that the history holds, or none if the caller has that edition already.
func (s *Store) Directory(ctx context.Context, held Edition) (sites []*Description, edition Edition, err error) {
	edition, err = read(ctx, s, bulkTimeout, func(ctx context.Context, at snapshot) (e Edition, err error) {
		if err := at.Scan(ctx, []any{&e.sites, &e.describedAt},
			`SELECT count(*), coalesce(extract(epoch FROM max(described_at)) * 1e6, 0)::bigint FROM sites`); err != nil || e == held {
			return e, err
		}
		var row siteRow
		return e, at.Each(ctx, []any{&row.key, &row.Name, postgres.AsJSON(&row.TAIs)}, func() error {
			sites = append(sites, &Description{ledger.Site{ID: row.key.ID(), TAIs: row.TAIs}, row.Name})
			return nil
		}, `SELECT key, name, tais FROM sites ORDER BY key`)
	})
	return sites, edition, err
}

// ConnectedSites returns those that have a link to some replica.
func (s *Store) ConnectedSites(ctx context.Context) (map[ran.SiteID]bool, error) {
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (map[ran.SiteID]bool, error) {
		var keys []SiteKey
		err := at.scan(ctx, []any{&keys}, `SELECT ARRAY(SELECT site FROM site_links WHERE `+linkIsUp+`)`)
		connected := make(map[ran.SiteID]bool, len(keys))
		for _, key := range keys {
			connected[key.ID()] = true
		}
		return connected, err
	})
}
