package inventory

import (
	"context"
	"fmt"
	"io"
	"strings"

	"cbgw/internal/text/printable"
)

// Check reads a file and describes it to w. It fails if the file has a bad row, and names those.
func Check(ctx context.Context, w io.Writer, path string, options Options) error {
	cells, findings, err := Load(ctx, path, options)
	if err != nil {
		return fmt.Errorf("%s: %w", printable.Line(path), err)
	}
	if _, err := fmt.Fprintln(w, strings.Join(append([]string{cells.describe(findings)}, findings.Notes...), "\n  ")); err != nil {
		return err
	}
	if findings.BadRowCount == 0 {
		return nil
	}
	faults := findings.BadRows
	if more := findings.BadRowCount - len(faults); more > 0 {
		faults = append(faults, fmt.Sprintf("and %d more", more))
	}
	return fmt.Errorf("%s has bad rows, which serve would pass over:\n  %s", printable.Line(path), strings.Join(faults, "\n  "))
}

func (v *Inventory) describe(findings Findings) string {
	var nr, located, inEAI int
	for row := range v.All() {
		cell := v.At(row)
		if cell.ID.NR {
			nr++
		}
		if cell.Located {
			located++
		}
		if len(cell.EAIs) > 0 {
			inEAI++
		}
	}
	return fmt.Sprintf("The inventory has %d cells (LTE: %d, NR: %d, with a position: %d, in an emergency area: %d). Tracking areas: %d. Rows skipped: %d.",
		v.Len(), v.Len()-nr, nr, located, inEAI, len(v.byArea), findings.Skipped)
}
