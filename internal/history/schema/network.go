package schema

import (
	"context"
	"time"

	"github.com/google/uuid"

	"cbgw/internal/history/postgres"
	"cbgw/queue"
	"cbgw/ran"
)

// HeartbeatPatience is how long a replica may go unheard before its links count as down.
const HeartbeatPatience = 3 * queue.HeartbeatInterval

// RunEnding says how a run is known to have ended.
type RunEnding string

// The endings of a run.
const (
	RunShutDown   RunEnding = "shutdown"
	RunSuperseded RunEnding = "superseded" // its node began another run
)

// Run is a row of runs.
type Run struct {
	ID       uuid.UUID
	Node     string
	Batch    uint64
	LastSeen time.Time
	Ending   RunEnding
}

// Columns implements [postgres.Row].
func (r *Run) Columns() []postgres.Column {
	return []postgres.Column{col("id", &r.ID), col("node", &r.Node), col("batch", &r.Batch), col("last_seen", &r.LastSeen), col("ending", &r.Ending)}
}

// Up reports whether the run is taken to be alive.
func (r *Run) Up(now time.Time) bool {
	return r.Ending == "" && now.Sub(r.LastSeen) < HeartbeatPatience
}

// SiteKey packs a site's ID so that it indexes small and sorts by kind and number:
// kind << 60 | PLMN << 36 | length of the number << 32 | number.
type SiteKey int64

// KeyOf returns a site's key.
func KeyOf(id ran.SiteID) SiteKey {
	length := SiteKey(id.Bits - ran.MinGNBBits)
	if enb, ok := id.ENB(); ok {
		length = SiteKey(enb.Kind)
	}
	plmn := SiteKey(id.PLMN[0])<<16 | SiteKey(id.PLMN[1])<<8 | SiteKey(id.PLMN[2])
	return SiteKey(id.Kind)<<60 | plmn<<36 | length&0xf<<32 | SiteKey(id.Number)
}

// Kind returns the kind of the site.
func (k SiteKey) Kind() ran.SiteKind { return ran.SiteKind(k >> 60) }

// ID is the opposite of [KeyOf].
func (k SiteKey) ID() ran.SiteID {
	length := uint8(k >> 32 & 0xf)
	id := ran.SiteID{PLMN: ran.PLMN{byte(k >> 52), byte(k >> 44), byte(k >> 36)}, Kind: k.Kind(), Bits: ran.MinGNBBits + length, Number: uint32(k)}
	if id.Kind != ran.GNodeB {
		id.Bits = uint8(ran.ENBKind(length).Bits())
	}
	return id
}

// Site is a row of sites, with its links.
type Site struct {
	Key                    SiteKey
	ID, Name, Search       string
	TAIs                   []ran.TrackingArea
	FirstSeen, DescribedAt time.Time
	Restarts, Failures     int
	FailedCells            []ran.CGI
	RecentReports          []RecentReport
	Losses                 []Loss      // oldest first
	Links                  []*SiteLink // in order of node
}

// RecentReport is a PWS Restart or Failure, and the replicas that have reported it.
type RecentReport struct {
	Kind  queue.PWSKind `json:"kind"`
	Cells []ran.CGI     `json:"cells"`
	At    time.Time     `json:"at"`
	Nodes []string      `json:"nodes"`
}

// Loss is the end of every warning in some cells.
type Loss struct {
	Kind  LossKind  `json:"kind"`
	Cells []ran.CGI `json:"cells"`
	At    time.Time `json:"at"`
}

// Columns implements [postgres.Row].
func (s *Site) Columns() []postgres.Column {
	return []postgres.Column{
		col("key", &s.Key), col("id", &s.ID), col("name", &s.Name), col("search", &s.Search), col("tais", postgres.AsJSON(&s.TAIs)),
		col("first_seen", &s.FirstSeen), col("described_at", orNull(&s.DescribedAt)),
		col("restarts", &s.Restarts), col("failures", &s.Failures), col("failed_cells", postgres.AsJSON(&s.FailedCells)),
		col("recent_reports", postgres.AsJSON(&s.RecentReports)), col("losses", postgres.AsJSON(&s.Losses)),
	}
}

// SelectSites reads sites with their links.
func SelectSites(ctx context.Context, tx postgres.Tx, from string, args ...any) ([]*Site, error) {
	sites, err := postgres.Select[Site](ctx, tx, from, args...)
	if err != nil || len(sites) == 0 {
		return nil, err
	}
	byKey, keys := make(map[SiteKey]*Site, len(sites)), make([]SiteKey, len(sites))
	for i, s := range sites {
		byKey[s.Key], keys[i] = s, s.Key
	}
	links, err := postgres.Select[SiteLink](ctx, tx, `site_links WHERE site = ANY($1) ORDER BY node COLLATE "C"`, keys)
	for _, l := range links {
		byKey[l.Site].Links = append(byKey[l.Site].Links, l)
	}
	return sites, err
}

// Link is what the rows of site_links and cbc_links share.
type Link struct {
	Node                        string
	Run                         uuid.UUID
	Address                     string
	ConnectedAt, DisconnectedAt time.Time
	Reason                      string
}

func (l *Link) columns() []postgres.Column {
	return []postgres.Column{
		col("node", &l.Node), col("run", &l.Run), col("address", &l.Address),
		col("connected_at", &l.ConnectedAt), col("disconnected_at", orNull(&l.DisconnectedAt)), col("reason", &l.Reason),
	}
}

// DownSince returns when a link ended, or false if it is up. One that died with its replica ended when that was last heard.
func (l *Link) DownSince(via *Run, now time.Time) (time.Time, bool) {
	switch {
	case !l.DisconnectedAt.IsZero():
		return l.DisconnectedAt, true
	case via == nil:
		return l.ConnectedAt, true
	default:
		return via.LastSeen, !via.Up(now)
	}
}

// SiteLink is a row of site_links.
type SiteLink struct {
	Site SiteKey
	Link
}

// Columns implements [postgres.Row].
func (l *SiteLink) Columns() []postgres.Column { return append(l.columns(), col("site", &l.Site)) }

// CBCLink is a row of cbc_links.
type CBCLink struct {
	Key int64
	Link
}

// Columns implements [postgres.Row].
func (l *CBCLink) Columns() []postgres.Column { return append(l.columns(), col("key", &l.Key)) }

// IncidentKind tells the entries in a site's record apart.
type IncidentKind string

// The kinds of Incident.
const (
	IncidentConnected    IncidentKind = "connected"
	IncidentUpdated      IncidentKind = "updated"
	IncidentDisconnected IncidentKind = "disconnected"
	IncidentRestart      IncidentKind = "restart"
	IncidentFailure      IncidentKind = "failure"
)

// Incident is a row of site_incidents.
type Incident struct {
	Site         SiteKey
	At           time.Time
	Kind         IncidentKind
	Node, Detail string
	Cells        []ran.CGI
}

// Columns implements [postgres.Row].
func (i *Incident) Columns() []postgres.Column {
	return []postgres.Column{
		col("site", &i.Site), col("at", &i.At), col("kind", &i.Kind), col("node", &i.Node), col("detail", &i.Detail), col("cells", postgres.AsJSON(&i.Cells)),
	}
}
