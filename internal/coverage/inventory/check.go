package inventory

import (
	"context"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"cbgw/internal/config/columns"
	"cbgw/internal/text/printable"
	"cbgw/ran"
)

// Check reads a file, and tells w how it was understood. It fails if the file has a bad row, and names those.
func Check(ctx context.Context, w io.Writer, path string, options Options) error {
	r, err := load(ctx, path, options)
	if err != nil {
		return fmt.Errorf("%s: %w", printable.Line(path), err)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	r.describeCounts(table)
	r.layout.describe(table)
	r.describeFirstCell(table)
	for _, note := range r.Notes {
		label := "Caution"
		if note == r.firstSkip {
			label = "Note"
		}
		fmt.Fprintf(table, "%s: %s.\n", label, note)
	}
	if err := table.Flush(); err != nil || r.BadRowCount == 0 {
		return err
	}
	faults := r.BadRows
	if more := r.BadRowCount - len(faults); more > 0 {
		faults = append(faults, fmt.Sprintf("and %d more", more))
	}
	return fmt.Errorf("%s has bad rows, which serve would pass over:\n  %s", printable.Line(path), strings.Join(faults, "\n  "))
}

func (r *reading) describeCounts(w io.Writer) {
	v := r.cells
	var nr, located, inEAI int
	sites := map[ran.SiteID]bool{}
	for row := range v.All() {
		cell := v.At(row)
		sites[SiteOf(cell.ID, cell.SiteBits)] = true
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
	fmt.Fprintf(w, "The inventory has %d cells (LTE: %d, NR: %d, with a position: %d, in an emergency area: %d). Tracking areas: %d. Rows skipped: %d.\n",
		v.Len(), v.Len()-nr, nr, located, inEAI, len(v.byArea), r.Skipped)
	rows := len(r.builder.drafts) + r.Skipped + r.unusable
	fmt.Fprintf(w, "%s became %s of %s.\n", count(rows, "row"), count(v.Len(), "cell"), count(len(sites), "site"))
}

func (l *layout) describe(w io.Writer) {
	fmt.Fprintln(w, "Columns taken:")
	for field := range columns.Ignore {
		for _, c := range l.taken[field] {
			var detail string
			switch {
			case c.base == columns.Hex:
				detail = ", in hexadecimal"
			case field == columns.Status:
				detail = fmt.Sprintf(", in service if %q", c.inService)
			}
			fmt.Fprintf(w, "  %v\t%v%s\n", field, c, detail)
		}
	}
	hasHeader := len(filter(l.all, func(c column) bool { return c.heading != "" })) > 0
	var left []string
	for _, c := range append(l.passedOver(), l.taken[columns.Ignore]...) {
		if c.heading != "" || !hasHeader {
			left = append(left, strings.TrimPrefix(c.String(), "column "))
		}
	}
	if left == nil {
		left = []string{"none"}
	}
	fmt.Fprintf(w, "Columns passed over: %s.\n", strings.Join(left, ", "))
}

func (r *reading) describeFirstCell(w io.Writer) {
	cell := r.cells.cell(&r.firstCell.entry)
	site := SiteOf(cell.ID, cell.SiteBits)
	first, _ := site.Cells()
	fmt.Fprintf(w, "The first cell, on line %d:\n", r.firstCell.line)
	fmt.Fprintf(w, "  identity\t%v, which is cell %d of site %v\n", cell.ID, cell.ID.Cell-first, site)
	fmt.Fprintf(w, "  tracking area\t%d\n", cell.TAC)
	if cell.Name != "" {
		fmt.Fprintf(w, "  name\t%s\n", printable.Line(cell.Name))
	}
	if cell.Located {
		fmt.Fprintf(w, "  position\tlatitude %v, longitude %v\n", cell.Lat, cell.Lon)
	}
	if len(cell.EAIs) > 0 {
		fmt.Fprintf(w, "  emergency areas\t%d\n", cell.EAIs)
	}
}
