package schema

import (
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgtype"

	"cbgw/cbs"
	"cbgw/internal/history/postgres"
	"cbgw/ran"
)

var col, orNull = postgres.Col, postgres.OrNull

// State is where a warning is in its life. Package persistence explains this and the other names.
type State string

// The states that are stored. The others come with time, and are worked out when read.
const (
	Refused  State = "refused"
	Stopped  State = "stopped"
	Replaced State = "replaced"
	Finished State = "finished" // stored for a Test Flag alone
)

// WarningKey numbers warnings in the order in which the history heard of them.
type WarningKey int64

// Warning is a row of warnings.
type Warning struct {
	Key       WarningKey
	ID        uuid.UUID
	Revision  int64
	Reference cbs.Reference
	Kinds     ran.SiteKinds
	Foreign   bool
	Test      bool
	Tracked   bool
	Content
	UnknownTAIs []ran.TrackingArea

	ReceivedAt, ExpiresAt time.Time
	Ending                State
	EndedAt               time.Time
	EndedBy               RequestKey

	Tallies                                                                    [ran.GNodeB + 1]Tally
	LastSentAt, FirstConfirmedAt, LastConfirmedAt, LastFailedAt, LastStoppedAt time.Time
}

// Content is what a warning's request asks to have broadcast.
type Content struct {
	Text, Search, Language string
	Unshowable             string
	WarningType            pgtype.Int4
	Coordinates            []byte
	Concurrent             bool
	Period                 cbs.Seconds
	Broadcasts             uint16
}

// Tally is the sums over a warning's outcomes at one kind of site.
type Tally struct {
	Confirmed   int `json:"confirmed"`
	Failed      int `json:"failed"`
	Silent      int `json:"silent"`
	Pending     int `json:"pending"`
	Away        int `json:"away"`
	Withheld    int `json:"withheld"`
	Late        int `json:"late"`
	Lost        int `json:"lost"`
	Stopped     int `json:"stopped"`
	StopPending int `json:"stop_pending"`
	// Lapsed had confirmed it, and no longer count among Confirmed.
	Lapsed int `json:"lapsed,omitempty"`
}

// Columns implements [postgres.Row].
func (w *Warning) Columns() []postgres.Column {
	enb := &w.Tallies[ran.ENodeB]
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
		col("confirmed", &enb.Confirmed), col("failed", &enb.Failed), col("silent", &enb.Silent), col("pending", &enb.Pending),
		col("away", &enb.Away), col("withheld", &enb.Withheld), col("late", &enb.Late), col("lost", &enb.Lost),
		col("stopped", &enb.Stopped), col("stop_pending", &enb.StopPending),
		col("last_sent_at", orNull(&w.LastSentAt)),
		col("first_confirmed_at", orNull(&w.FirstConfirmedAt)), col("last_confirmed_at", orNull(&w.LastConfirmedAt)),
		col("last_failed_at", orNull(&w.LastFailedAt)), col("last_stopped_at", orNull(&w.LastStoppedAt)),
	}
}

// Role is what a request did to a warning.
type Role string

// The roles of a request.
const (
	RoleStart          Role = "start"
	RoleReload         Role = "reload"
	RolePartialStop    Role = "partial-stop"
	RoleStop           Role = "stop"
	RolePartialReplace Role = "partial-replace"
	RoleReplace        Role = "replace"
	RoleRefused        Role = "refused"
)

// Tie is a row of ties.
type Tie struct {
	Warning WarningKey
	Request RequestKey
	Role    Role
}

// Columns implements [postgres.Row].
func (t *Tie) Columns() []postgres.Column {
	return []postgres.Column{col("warning", &t.Warning), col("request", &t.Request), col("role", &t.Role)}
}
