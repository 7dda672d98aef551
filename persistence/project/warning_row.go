package project

import (
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgtype"

	"cbgw/cbs"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

var col, orNull = postgres.Col, postgres.OrNull

// warningRow is a row of warnings.
type warningRow struct {
	Key       persistence.WarningKey
	ID        uuid.UUID
	Revision  int64
	Reference cbs.Reference
	Kinds     ran.SiteKinds
	Foreign   bool
	Test      bool
	Tracked   bool
	content
	UnknownTAIs []ran.TrackingArea
	Inventory   *persistence.Digest // nil where an earlier release recorded it
	Radios      []persistence.RadioLife
	Missing     []persistence.RequestKey // its refused writes that no accepted one has made good

	ReceivedAt, ExpiresAt time.Time
	Ending                persistence.State
	EndedAt               time.Time
	EndedBy               persistence.RequestKey

	Tallies persistence.Tallies

	LastSentAt, FirstConfirmedAt, LastConfirmedAt, LastFailedAt, LastStoppedAt time.Time

	// These are set when it becomes final.
	Final     bool
	Directory *persistence.Digest
	Gap       bool
	StopSums  *persistence.StopSums
}

// content is what a warning's request asks to have broadcast.
type content struct {
	Text, Search, Language string
	Unshowable             string
	WarningType            pgtype.Int4
	Coordinates            []byte
	Concurrent             bool
	Period                 cbs.Seconds
	Broadcasts             uint16
}

// Columns implements [postgres.Row].
func (w *warningRow) Columns() []postgres.Column {
	return []postgres.Column{
		col("key", &w.Key), col("id", &w.ID), col("revision", &w.Revision),
		col("message_id", &w.Reference.MessageID), col("serial_number", &w.Reference.SerialNumber), col("kinds", &w.Kinds),
		col("is_foreign", &w.Foreign), col("is_test", &w.Test), col("tracked", &w.Tracked),
		col("text", &w.Text), col("search", &w.Search), col("language", &w.Language), col("unshowable", &w.Unshowable),
		col("warning_type", &w.WarningType), col("coordinates", &w.Coordinates), col("concurrent", &w.Concurrent),
		col("repetition_period", &w.Period), col("broadcasts", &w.Broadcasts), col("unknown_tais", postgres.AsJSON(&w.UnknownTAIs)),
		col("received_at", &w.ReceivedAt), col("expires_at", orNull(&w.ExpiresAt)),
		col("ending", &w.Ending), col("ended_at", orNull(&w.EndedAt)), col("ended_by", &w.EndedBy),
		col("tallies", &w.Tallies),
		col("inventory", &w.Inventory), col("radios", postgres.AsJSON(&w.Radios)), col("missing", postgres.AsJSON(&w.Missing)),
		col("final", &w.Final), col("directory", &w.Directory), col("gap", &w.Gap), col("stop_sums", &w.StopSums),
		col("last_sent_at", orNull(&w.LastSentAt)),
		col("first_confirmed_at", orNull(&w.FirstConfirmedAt)), col("last_confirmed_at", orNull(&w.LastConfirmedAt)),
		col("last_failed_at", orNull(&w.LastFailedAt)), col("last_stopped_at", orNull(&w.LastStoppedAt)),
	}
}

// tie is a row of ties.
type tie struct {
	Warning persistence.WarningKey
	Request persistence.RequestKey
	Role    persistence.Role
}

// Columns implements [postgres.Row].
func (t *tie) Columns() []postgres.Column {
	return []postgres.Column{col("warning", &t.Warning), col("request", &t.Request), col("role", &t.Role)}
}
