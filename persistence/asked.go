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
	warning ID
	refusal Refusal
}

// Columns implements [postgres.Row].
func (a *askRow) Columns() []postgres.Column {
	return append(a.refusal.columns(), col("w.warning_id::text", &a.warning), col("extent", &a.Extent),
		col("CASE WHEN text = w.warning_text THEN '' ELSE text END", &a.Text), col("trace_id", &a.TraceID), col("not_copied", &a.NotCopied))
}

// Asked returns what each of some warnings, named by their whole IDs, was asked for.
func (s *Store) Asked(ctx context.Context, warnings []ID) (map[ID][]Ask, error) {
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (map[ID][]Ask, error) { return asksOf(ctx, at, warnings...) })
}

// asksOf returns each warning's first [MaxLimit] distinct asks, oldest first. A reload of a single site asks for nothing new.
func asksOf(ctx context.Context, at snapshot, warnings ...ID) (map[ID][]Ask, error) {
	rows, err := postgres.Select[askRow](ctx, at.Tx, `(
		SELECT id AS warning_id, key AS warning_key, text AS warning_text, ending, missing FROM warnings WHERE id = ANY($1::text[]::uuid[])
	) w, LATERAL (
		SELECT * FROM (
			SELECT DISTINCT ON (extent, text, cause) * FROM requests JOIN ties ON request = key
			WHERE warning = w.warning_key AND procedure = 'write' AND CASE role
				WHEN 'start' THEN true
				WHEN 'reload' THEN NOT extent ?| '{enb,site}'
				WHEN 'refused' THEN w.ending = 'refused' OR w.missing @> to_jsonb(key)
			END
			ORDER BY extent, text, cause, received_at, key
		) distinct_asks ORDER BY received_at, key LIMIT $2
	) asked ORDER BY received_at, key`, warnings, MaxLimit)
	asks := map[ID][]Ask{}
	for _, a := range rows {
		if a.Radio, a.Refusal = LTE, a.refusal.orNil(); slices.Contains(a.Extent.Kinds, ran.GNodeB) {
			a.Radio = NR
		}
		asks[a.warning] = append(asks[a.warning], a.Ask)
	}
	return asks, err
}
