package persistence

import (
	"context"
	"time"

	"cbgw/optional"
	"cbgw/persistence/internal/postgres"
)

// Link is an association between a peer and a replica.
type Link struct {
	Node string `json:"node"`
	// Name is a CBC's, where its allow-list gives it one.
	Name string `json:"name,omitempty"`
	// Address is the peer's.
	Address     string    `json:"address"`
	Up          bool      `json:"up"`
	ConnectedAt time.Time `json:"connected_at"`
	// DisconnectedAt is, for a replica that died, when it was last heard of.
	DisconnectedAt time.Time `json:"disconnected_at,omitzero"`
	// Reason says why it is down.
	Reason string `json:"reason,omitempty"`
}

// linkIsUp holds for a link that has not ended, to a replica that is alive.
const linkIsUp = `(disconnected_at IS NULL AND run IN (SELECT id FROM runs WHERE ending = '' AND last_seen > :alive_since))`

// linksAt gives an end and a reason to those of a table's links that went down with their replica.
func linksAt(table string) string {
	return `(SELECT l.*, up,
		CASE WHEN NOT up THEN coalesce(disconnected_at, last_seen, connected_at) END AS down_since,
		CASE
			WHEN up OR disconnected_at IS NOT NULL THEN reason
			WHEN ending = 'shutdown' THEN 'its replica shut down'
			WHEN ending = 'superseded' THEN 'its replica was restarted'
			ELSE 'its replica has stopped reporting'
		END AS down_reason
	FROM ` + table + ` l LEFT JOIN runs ON id = run, LATERAL (SELECT ` + linkIsUp + ` AS up) state) l`
}

// linkRow is a Link as it is read.
type linkRow struct {
	Link
	key int64
}

// Columns implements [postgres.Row].
func (l *linkRow) Columns() []postgres.Column {
	return []postgres.Column{
		col("key", &l.key), col("node", &l.Node), col("name", &l.Name), col("address", &l.Address), col("up", &l.Up),
		col("connected_at", &l.ConnectedAt), col("down_since", orNull(&l.DisconnectedAt)), col("down_reason", &l.Reason),
	}
}

// CBCFilter selects associations with CBCs. A zero field selects all.
type CBCFilter struct {
	Page
	Connected optional.Value[bool]
}

// CBCPage is a page of associations with CBCs, newest first.
type CBCPage struct {
	CBCs []Link `json:"cbcs"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// CBCs returns a page of associations with CBCs, past and present.
func (s *Store) CBCs(ctx context.Context, f CBCFilter) (CBCPage, error) {
	var c conditions
	c.addIf(f.Connected.Present(), "up = ?", f.Connected.Or(false))
	clauses, err := c.paged(f.Page, descending("key"))
	if err != nil {
		return CBCPage{}, err
	}
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (CBCPage, error) {
		rows, err := selectAt[linkRow](ctx, at, &c, linksAt("cbc_links")+clauses)
		rows, next := pageOf(f.Page, rows, func(l *linkRow) int64 { return l.key })
		return CBCPage{listed(rows, func(l *linkRow) Link { return l.Link }), next}, err
	})
}
