package persistence

import (
	"time"

	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
)

// GapKind says how records came to be missing.
type GapKind string

// The kinds of Gap.
const (
	GapExpired    GapKind = "expired"    // the stream dropped them before they were read
	GapReplaced   GapKind = "replaced"   // the stream was replaced; what it held from First on is unknown
	GapUnreadable GapKind = "unreadable" // the record was lost, or could not be decoded or stored
	GapLost       GapKind = "lost"       // a replica was restarted before it had reported them
)

// Gap is a run of stream records that the history lacks.
type Gap struct {
	Kind   GapKind `json:"kind"`
	Stream string  `json:"stream"`
	// First and Last are stream sequences. Last is 0 where it is unknown.
	First queue.Sequence `json:"first"`
	Last  queue.Sequence `json:"last"`
	// Since and Until bound the time that the records were from, where that is known.
	Since  time.Time `json:"since,omitzero"`
	Until  time.Time `json:"until,omitzero"`
	At     time.Time `json:"at"`
	Detail string    `json:"detail,omitempty"`
}

// AllGaps is SQL for the stored gaps, and for each run that ended without reporting on a request that it had taken.
const AllGaps = `(SELECT key, kind, stream, first, last, since, until, at, detail FROM gaps UNION ALL
	SELECT 0, 'lost', 'events', 0, 0, reported_until, superseded_at, superseded_at,
		'replica ' || node || ' was restarted before it had reported what its sites answered'
	FROM runs WHERE ending = 'superseded' AND (
		SELECT true FROM requests r WHERE received_at > reported_until AND received_at < superseded_at AND r.node = runs.node LIMIT 1)
) gaps`

// Columns implements [postgres.Row].
func (g *Gap) Columns() []postgres.Column {
	return []postgres.Column{
		col("kind", &g.Kind), col("stream", &g.Stream), col("first", &g.First), col("last", &g.Last),
		col("since", orNull(&g.Since)), col("until", orNull(&g.Until)), col("at", &g.At), col("detail", &g.Detail),
	}
}
