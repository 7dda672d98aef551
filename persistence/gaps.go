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
)

// Gap is a run of stream records that the history lacks.
type Gap struct {
	Kind   GapKind `json:"kind"`
	Stream string  `json:"stream"`
	// First and Last are stream sequences. Last is 0 where it is unknown.
	First  queue.Sequence `json:"first"`
	Last   queue.Sequence `json:"last"`
	At     time.Time      `json:"at"`
	Detail string         `json:"detail,omitempty"`
}

// Columns implements [postgres.Row].
func (g *Gap) Columns() []postgres.Column {
	return []postgres.Column{
		col("kind", &g.Kind), col("stream", &g.Stream), col("first", &g.First), col("last", &g.Last), col("at", &g.At), col("detail", &g.Detail),
	}
}
