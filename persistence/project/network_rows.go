package project

import (
	"context"
	"time"

	"github.com/google/uuid"

	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
	"cbgw/ran"
)

// siteRow is a row of sites, with its links.
type siteRow struct {
	Key                    persistence.SiteKey
	ID, Name, Search       string
	TAIs                   []ran.TrackingArea
	FirstSeen, DescribedAt time.Time
	Restarts, Failures     int
	FailedCells            []ran.CGI
	RecentReports          []recentReport
	Losses                 []cellLoss  // oldest first
	Links                  []*siteLink // in order of node
}

// recentReport is a PWS Restart or Failure, and the replicas that have reported it.
type recentReport struct {
	Kind  queue.PWSKind `json:"kind"`
	Cells []ran.CGI     `json:"cells"`
	At    time.Time     `json:"at"`
	Nodes []string      `json:"nodes"`
}

// cellLoss is the end of every warning in some cells.
type cellLoss struct {
	Kind  persistence.LossKind `json:"kind"`
	Cells []ran.CGI            `json:"cells"`
	At    time.Time            `json:"at"`
}

// Columns implements [postgres.Row].
func (s *siteRow) Columns() []postgres.Column {
	return []postgres.Column{
		col("key", &s.Key), col("id", &s.ID), col("name", &s.Name), col("search", &s.Search), col("tais", postgres.AsJSON(&s.TAIs)),
		col("first_seen", &s.FirstSeen), col("described_at", orNull(&s.DescribedAt)),
		col("restarts", &s.Restarts), col("failures", &s.Failures), col("failed_cells", postgres.AsJSON(&s.FailedCells)),
		col("recent_reports", postgres.AsJSON(&s.RecentReports)), col("losses", postgres.AsJSON(&s.Losses)),
	}
}

// selectSites reads sites with their links.
func selectSites(ctx context.Context, tx postgres.Tx, from string, args ...any) ([]*siteRow, error) {
	sites, err := postgres.Select[siteRow](ctx, tx, from, args...)
	if err != nil || len(sites) == 0 {
		return nil, err
	}
	byKey, keys := make(map[persistence.SiteKey]*siteRow, len(sites)), make([]persistence.SiteKey, len(sites))
	for i, s := range sites {
		byKey[s.Key], keys[i] = s, s.Key
	}
	links, err := postgres.Select[siteLink](ctx, tx, `site_links WHERE site = ANY($1) ORDER BY node COLLATE "C"`, keys)
	for _, l := range links {
		byKey[l.Site].Links = append(byKey[l.Site].Links, l)
	}
	return sites, err
}

// link is what the rows of site_links and cbc_links share.
type link struct {
	Node                        string
	Run                         uuid.UUID
	Address                     string
	ConnectedAt, DisconnectedAt time.Time
	Reason                      string
}

func (l *link) columns() []postgres.Column {
	return []postgres.Column{
		col("node", &l.Node), col("run", &l.Run), col("address", &l.Address),
		col("connected_at", &l.ConnectedAt), col("disconnected_at", orNull(&l.DisconnectedAt)), col("reason", &l.Reason),
	}
}

// DownSince returns when a link ended, or false if it is up. One that died with its replica ended when that was last heard.
func (l *link) DownSince(via *run, now time.Time) (time.Time, bool) {
	switch {
	case !l.DisconnectedAt.IsZero():
		return l.DisconnectedAt, true
	case via == nil:
		return l.ConnectedAt, true
	default:
		return via.LastSeen, !via.up(now)
	}
}

// siteLink is a row of site_links.
type siteLink struct {
	Site persistence.SiteKey
	link
}

// Columns implements [postgres.Row].
func (l *siteLink) Columns() []postgres.Column { return append(l.columns(), col("site", &l.Site)) }

// cbcLink is a row of cbc_links.
type cbcLink struct {
	Key  int64
	Name string
	link
}

// Columns implements [postgres.Row].
func (l *cbcLink) Columns() []postgres.Column {
	return append(l.columns(), col("key", &l.Key), col("name", &l.Name))
}

// incident is a row of site_incidents.
type incident struct {
	Site         persistence.SiteKey
	At           time.Time
	Kind         persistence.IncidentKind
	Node, Detail string
	Cells        []ran.CGI
}

// Columns implements [postgres.Row].
func (i *incident) Columns() []postgres.Column {
	return []postgres.Column{
		col("site", &i.Site), col("at", &i.At), col("kind", &i.Kind), col("node", &i.Node), col("detail", &i.Detail), col("cells", postgres.AsJSON(&i.Cells)),
	}
}
