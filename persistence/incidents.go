package persistence

import (
	"context"
	"time"

	"cbgw/optional"
	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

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

// IncidentKinds lists every IncidentKind.
func IncidentKinds() []IncidentKind {
	return []IncidentKind{IncidentConnected, IncidentUpdated, IncidentDisconnected, IncidentRestart, IncidentFailure}
}

// ParseIncidentKind returns the IncidentKind named s, or an error that wraps [ErrInvalid].
func ParseIncidentKind(s string) (IncidentKind, error) { return parseName("kind", s, IncidentKinds()) }

// Incident is something that happened to a site.
type Incident struct {
	At   time.Time    `json:"at"`
	Kind IncidentKind `json:"kind"`
	Site ran.SiteID   `json:"site"`
	Node string       `json:"node"`
	// Detail is the address of a connection, or the reason for its end.
	Detail string `json:"detail,omitempty"`
	// Cells are those that restarted or failed.
	Cells []ran.CGI `json:"cells,omitempty"`
}

// incidentRow is an Incident as it is read.
type incidentRow struct {
	Incident
	key  int64
	site SiteKey
}

// Columns implements [postgres.Row].
func (i *incidentRow) Columns() []postgres.Column {
	return []postgres.Column{
		col("key", &i.key), col("site", &i.site), col("at", &i.At), col("kind", &i.Kind),
		col("node", &i.Node), col("detail", &i.Detail), col("cells", postgres.AsJSON(&i.Cells)),
	}
}

func (i *incidentRow) incident() Incident {
	i.Site = i.site.ID()
	return i.Incident
}

// IncidentFilter selects incidents. A zero field selects all.
type IncidentFilter struct {
	Page
	Site      optional.Value[ran.SiteID]
	SiteKinds []ran.SiteKind
	Kinds     []IncidentKind
}

// IncidentPage is a page of incidents, newest first.
type IncidentPage struct {
	Incidents []Incident `json:"incidents"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// Incidents returns a page of sites' connections, restarts and failures.
func (s *Store) Incidents(ctx context.Context, f IncidentFilter) (IncidentPage, error) {
	var c conditions
	c.ofKinds("site", f.SiteKinds)
	among(&c, "kind", f.Kinds, ParseIncidentKind)
	c.addIf(f.Site.Present(), "site = ?", KeyOf(f.Site.Or(ran.SiteID{})))
	clauses, err := c.paged(f.Page, descending("key"))
	if err != nil {
		return IncidentPage{}, err
	}
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (IncidentPage, error) {
		rows, err := selectAt[incidentRow](ctx, at, &c, "site_incidents"+clauses)
		rows, next := pageOf(f.Page, rows, func(i *incidentRow) int64 { return i.key })
		return IncidentPage{listed(rows, (*incidentRow).incident), next}, err
	})
}
