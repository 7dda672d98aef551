package apiclient

import (
	"bytes"
	"encoding/json"
	"io"
	"strings"

	"github.com/rivo/uniseg"

	"cbgw/internal/text/printable"
)

// A document gathers output. Every string enters through printable.Line.
type document struct{ text strings.Builder }

func (d *document) line(s string) {
	d.text.WriteString(strings.TrimRight(printable.Line(s), " "))
	d.text.WriteByte('\n')
}

// table aligns by the columns that text takes on a terminal, which
// text/tabwriter does not know: Japanese takes two for each character.
func (d *document) table(rows [][]string) {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], width(cell))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			line.WriteString(cell + strings.Repeat(" ", widths[i]-width(cell)+2))
		}
		d.line(line.String())
	}
}

func (d *document) writeTo(w io.Writer) error {
	_, err := io.WriteString(w, d.text.String())
	return err
}

func width(s string) int { return uniseg.StringWidth(printable.Line(s)) }

// excerpt returns the start of s on one line, and marks it if there is more.
func excerpt(s string, columns int) string {
	s = strings.Join(strings.Fields(s), " ")
	for clusters := uniseg.NewGraphemes(s); clusters.Next(); {
		if columns -= width(clusters.Str()); columns < 0 {
			end, _ := clusters.Positions()
			return s[:end] + "…"
		}
	}
	return s
}

// PrintJSON writes v as JSON in which every control character is escaped.
func PrintJSON[T any](w io.Writer, v T) error {
	var raw bytes.Buffer
	encoder := json.NewEncoder(&raw)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(v); err != nil {
		return err
	}
	_, err := w.Write(printable.JSON(raw.Bytes()))
	return err
}
