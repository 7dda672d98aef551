// Package spreadsheet writes CSV files that Excel opens rightly, and in which text stays text.
package spreadsheet

import (
	"encoding/csv"
	"io"
	"regexp"
	"strings"
	"time"

	"cbgw/internal/text/printable"
)

// byteOrderMark is how Excel knows UTF-8.
const byteOrderMark = "\ufeff"

// Begin writes the start of a file, with its header, and returns the writer of its rows.
func Begin(w io.Writer, header []string) (*csv.Writer, error) {
	if _, err := io.WriteString(w, byteOrderMark); err != nil {
		return nil, err
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	return out, out.Write(header)
}

const formulaSigns = "=+@＝＋＠－-"

// formula also finds one after a semicolon, where Excel splits rows in much of the world.
var formula = regexp.MustCompile(`(^|;)([\s\p{Z}"]*[` + formulaSigns + `])`)

// Text returns a field for text from a peer or a user, on one line, which a spreadsheet will not take for a formula.
func Text(text string) string {
	if text = printable.Line(text); !strings.ContainsAny(text, formulaSigns) {
		return text
	}
	return formula.ReplaceAllString(text, "$1'$2")
}

// Time returns a field for a time, in UTC. It is empty for the zero time.
func Time(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02T15:04:05.000Z")
}
