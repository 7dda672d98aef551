package project

import (
	"context"
	"iter"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/internal/ledger"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
)

// network is the writer's picture of the replicas and their peers.
type network struct {
	runs      map[uuid.UUID]*run
	sites     map[persistence.SiteKey]*site
	cbcs      map[cbcAssociation]*cbcLink // not seen to end
	lastCBC   int64
	changes   networkChanges
	described persistence.Snapshot // of the sites, or zero; see directory
}

// networkChanges is what has yet to be written.
type networkChanges struct {
	runs      map[uuid.UUID]*run
	sites     map[persistence.SiteKey]*siteRow
	cbcs      map[int64]*cbcLink
	incidents []*incident
}

func noChanges() networkChanges {
	return networkChanges{runs: map[uuid.UUID]*run{}, sites: map[persistence.SiteKey]*siteRow{}, cbcs: map[int64]*cbcLink{}}
}

type site struct {
	*siteRow
	routing ledger.Site
}

func newSite(row *siteRow) *site {
	return &site{row, ledger.Site{ID: row.Key.ID(), TAIs: row.TAIs}}
}

// addressAt returns the address of the site's latest link to a replica, or the zero address.
func (s *site) addressAt(node string) netip.Addr {
	for _, l := range s.Links {
		if l.Node == node {
			address, _ := netip.ParseAddrPort(l.Address) // empty where the link had none
			return address.Addr().Unmap()
		}
	}
	return netip.Addr{}
}

type cbcAssociation struct {
	run     uuid.UUID
	address string
}

func loadNetwork(ctx context.Context, tx postgres.Tx) (*network, error) {
	n := &network{
		runs: map[uuid.UUID]*run{}, sites: map[persistence.SiteKey]*site{}, cbcs: map[cbcAssociation]*cbcLink{}, changes: noChanges(),
	}
	runs, err := postgres.Select[run](ctx, tx, `runs`)
	if err != nil {
		return nil, err
	}
	for _, r := range runs {
		n.runs[r.ID] = r
	}
	cbcs, err := postgres.Select[cbcLink](ctx, tx, `cbc_links WHERE disconnected_at IS NULL`)
	if err != nil {
		return nil, err
	}
	for _, l := range cbcs {
		n.cbcs[cbcAssociation{l.Run, l.Address}] = l
	}
	if err := tx.Scan(ctx, []any{&n.lastCBC}, `SELECT coalesce(max(key), 0) FROM cbc_links`); err != nil {
		return nil, err
	}
	for after := persistence.SiteKey(-1); ; {
		page, err := selectSites(ctx, tx, `sites WHERE key > $1 ORDER BY key LIMIT $2`, after, postgres.StatementRows)
		if err != nil || len(page) == 0 {
			return n, err
		}
		for _, row := range page {
			n.sites[row.Key], after = newSite(row), row.Key
		}
	}
}

func (n *network) save(ctx context.Context, tx postgres.Tx) error {
	changes := n.changes
	n.changes = noChanges()
	runIDs, runs := entries(changes.runs)
	if err := postgres.Replace(ctx, tx, "runs", "id", runIDs, runs); err != nil {
		return err
	}
	siteKeys, sites := entries(changes.sites)
	var links []*siteLink
	for _, s := range sites {
		links = append(links, s.Links...)
	}
	if err := postgres.Replace(ctx, tx, "sites", "key", siteKeys, sites); err != nil {
		return err
	}
	if err := postgres.Replace(ctx, tx, "site_links", "site", siteKeys, links); err != nil {
		return err
	}
	if len(sites) > 0 {
		if _, err := tx.Exec(ctx, `UPDATE projection SET sites_revision = revision`); err != nil {
			return err
		}
	}
	cbcKeys, cbcs := entries(changes.cbcs)
	if err := postgres.Replace(ctx, tx, "cbc_links", "key", cbcKeys, cbcs); err != nil {
		return err
	}
	return postgres.Insert(ctx, tx, "site_incidents", changes.incidents)
}

// linkUp returns a link of the site that is up, or nil.
func (n *network) linkUp(s *site, now time.Time) *siteLink {
	for _, l := range s.Links {
		if _, down := l.DownSince(n.runs[l.Run], now); !down {
			return l
		}
	}
	return nil
}

// linkedSince returns when the oldest of a site's links that are up began, or the zero time.
func (n *network) linkedSince(s *site, now time.Time) (since time.Time) {
	for _, l := range s.Links {
		if _, down := l.DownSince(n.runs[l.Run], now); !down {
			since = earlier(since, l.ConnectedAt)
		}
	}
	return since
}

func (n *network) known(s *site, now time.Time) bool {
	for _, l := range s.Links {
		if since, down := l.DownSince(n.runs[l.Run], now); !down || now.Sub(since) <= ledger.KnownFor {
			return true
		}
	}
	return false
}

// named yields every site, or just the one that some scope names.
func (n *network) named(scopes ...*ledger.Scope) iter.Seq[*site] {
	for _, scope := range scopes {
		if id, one := scope.Site(); one {
			if s := n.sites[persistence.KeyOf(id)]; s != nil {
				return slices.Values([]*site{s})
			}
			return slices.Values([]*site(nil))
		}
	}
	return maps.Values(n.sites)
}

// candidates is named, less the sites that are no longer known.
func (n *network) candidates(now time.Time, scopes ...*ledger.Scope) iter.Seq[*site] {
	return func(yield func(*site) bool) {
		for s := range n.named(scopes...) {
			if n.known(s, now) && !yield(s) {
				return
			}
		}
	}
}

// routes is candidates as the ledger takes them.
func (n *network) routes(now time.Time) ledger.Sites {
	return func(scopes ...*ledger.Scope) iter.Seq[*ledger.Site] {
		return func(yield func(*ledger.Site) bool) {
			for s := range n.candidates(now, scopes...) {
				if !yield(&s.routing) {
					return
				}
			}
		}
	}
}
