package schema

import (
	"time"

	"cbgw/internal/history/postgres"
	"cbgw/queue"
)

// GapKind says how records came to be missing.
type GapKind string

// The kinds of Gap.
const (
	GapExpired    GapKind = "expired"
	GapReplaced   GapKind = "replaced"
	GapUnreadable GapKind = "unreadable"
)

// Gap is a row of gaps.
type Gap struct {
	Kind        GapKind
	Stream      string
	First, Last queue.Sequence
	At          time.Time
	Detail      string
}

// Columns implements [postgres.Row].
func (g *Gap) Columns() []postgres.Column {
	return []postgres.Column{
		col("kind", &g.Kind), col("stream", &g.Stream), col("first", &g.First), col("last", &g.Last), col("at", &g.At), col("detail", &g.Detail),
	}
}
