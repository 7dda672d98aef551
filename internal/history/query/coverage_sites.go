package query

import (
	"context"

	"cbgw/internal/coverage"
	"cbgw/internal/history/postgres"
	"cbgw/internal/history/schema"
	"cbgw/internal/ledger"
	"cbgw/ran"
)

// Edition changes when a site is added, described again or pruned. The zero Edition is that of no site.
type Edition struct{ sites, describedAt int64 }

// Directory returns every site that the history holds, or none if the caller has that edition already.
func (r *Reader) Directory(ctx context.Context, held Edition) (sites []*coverage.Site, edition Edition, err error) {
	edition, err = ReadWithin(ctx, r, bulkTimeout, func(ctx context.Context, tx postgres.Tx) (e Edition, err error) {
		if err := tx.Scan(ctx, []any{&e.sites, &e.describedAt},
			`SELECT count(*), coalesce(extract(epoch FROM max(described_at)) * 1e6, 0)::bigint FROM sites`); err != nil || e == held {
			return e, err
		}
		var row schema.Site
		return e, tx.Each(ctx, []any{&row.Key, &row.Name, postgres.AsJSON(&row.TAIs)}, func() error {
			sites = append(sites, &coverage.Site{Site: ledger.Site{ID: row.Key.ID(), TAIs: row.TAIs}, Name: row.Name})
			row.TAIs = nil
			return nil
		}, `SELECT key, name, tais FROM sites ORDER BY key`)
	})
	return sites, edition, err
}

// ConnectedSites returns those that have a link to some replica.
func (r *Reader) ConnectedSites(ctx context.Context) (map[ran.SiteID]bool, error) {
	return readAt(ctx, r, func(ctx context.Context, tx postgres.Tx, clock schema.Clock) (map[ran.SiteID]bool, error) {
		connected := map[ran.SiteID]bool{}
		var key schema.SiteKey
		return connected, tx.Each(ctx, []any{&key}, func() error {
			connected[key.ID()] = true
			return nil
		}, `SELECT site FROM site_links JOIN runs ON run = id WHERE disconnected_at IS NULL AND ending = '' AND last_seen > $1`,
			clock.Heard.Add(-schema.HeartbeatPatience))
	})
}
