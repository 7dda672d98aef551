package persistence

import (
	"context"
	"slices"

	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

// Ask is an area and a radio that a write of a warning asked for.
type Ask struct {
	Radio  Radio  `json:"radio"`
	Extent Extent `json:"extent"`
	// Refusal is nil if the write was accepted. A refusal that an accepted write made good is no Ask.
	Refusal *Refusal `json:"refusal,omitempty"`
	// Text is set where it is not the warning's.
	Text    string `json:"text,omitempty"`
	TraceID string `json:"trace_id"`
	// NotCopied is as in [Request].
	NotCopied string `json:"not_copied,omitempty"`
}

// askRow is an Ask as it is read.
type askRow struct {
	Ask
	refusal Refusal
}

// Columns implements [postgres.Row].
func (a *askRow) Columns() []postgres.Column {
	return append(a.refusal.columns(), col("extent", &a.Extent), col("text", &a.Text), col("trace_id", &a.TraceID), col("not_copied", &a.NotCopied))
}

// asksOf returns the first [MaxLimit] distinct asks, oldest first. A reload of a single site asks for nothing new.
func asksOf(ctx context.Context, at snapshot, w *warningRow) ([]Ask, error) {
	rows, err := postgres.Select[askRow](ctx, at.Tx, `(
		SELECT DISTINCT ON (extent, text, cause) * FROM requests JOIN ties ON request = key
		WHERE warning = $1 AND procedure = 'write' AND CASE role
			WHEN 'start' THEN true
			WHEN 'reload' THEN NOT extent ?| '{enb,site}'
			WHEN 'refused' THEN $2 OR key = ANY($3)
		END
		ORDER BY extent, text, cause, received_at, key
	) asked ORDER BY received_at, key LIMIT $4`, w.key, w.ending == StateRefused, w.missing, MaxLimit)
	return listed(rows, func(a *askRow) Ask {
		if a.Radio, a.Refusal = LTE, a.refusal.orNil(); slices.Contains(a.Extent.Kinds, ran.GNodeB) {
			a.Radio = NR
		}
		if a.Text == w.Text {
			a.Text = ""
		}
		return a.Ask
	}), err
}
