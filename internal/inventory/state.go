package inventory

import "time"

// State is how the reading of the file has gone.
type State struct {
	File string `json:"file"`
	// OK reports that the file as it is now has been read, with no bad row.
	OK bool `json:"ok"`
	// Problem is why it is not OK. If the file cannot be used at all, the last that could stays in use.
	Problem string `json:"problem,omitempty"`
	// The rest describes the inventory in use. ModifiedAt is its file's time.
	Cells      int       `json:"cells"`
	ModifiedAt time.Time `json:"modified_at,omitzero"`
	// Skipped counts the rows of other networks, and of radios that carry no such warnings.
	Skipped int `json:"skipped,omitempty"`
	// BadRows names the first of the BadRowCount rows that were left out, each with its line.
	BadRows     []string `json:"bad_rows,omitempty"`
	BadRowCount int      `json:"bad_row_count,omitempty"`
}
