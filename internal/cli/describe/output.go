package describe

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"cbgw/internal/text/printable"
)

const (
	labelWidth    = 23
	itemsPerLine  = 3
	octetsPerLine = 32
)

// A sheet is readable output: titles, and under them labelled values. Every
// value is escaped, and none can start a line, so none can pose as a label.
type sheet struct{ strings.Builder }

func (s *sheet) title(title string) {
	if s.Len() > 0 {
		s.WriteByte('\n')
	}
	fmt.Fprintln(s, title)
}

// lines gives a label to the first of some lines. With none it writes nothing.
func (s *sheet) lines(label string, lines ...string) {
	for _, line := range lines {
		fmt.Fprintf(s, "  %-*s%s\n", labelWidth, label, printable.Line(line))
		label = ""
	}
}

func (s *sheet) field(label, format string, args ...any) {
	s.lines(label, fmt.Sprintf(format, args...))
}

// text writes a string unless it is empty.
func (s *sheet) text(label, text string) {
	if text != "" {
		s.lines(label, strings.Split(text, "\n")...)
	}
}

func (s *sheet) flag(label string, set bool) {
	if set {
		s.lines(label, "yes")
	}
}

func (s *sheet) octets(label string, b []byte) {
	var lines []string
	for line := range slices.Chunk(b, octetsPerLine) {
		lines = append(lines, hex.EncodeToString(line))
	}
	s.lines(label, lines...)
}

func list[T any](s *sheet, label string, items []T) {
	var lines []string
	for chunk := range slices.Chunk(items, itemsPerLine) {
		lines = append(lines, join(chunk, "  "))
	}
	s.lines(label, lines...)
}

func join[T any](items []T, separator string) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = fmt.Sprint(item)
	}
	return strings.Join(words, separator)
}

func (s *sheet) writeTo(w io.Writer, origin *Origin) error {
	_, err := io.WriteString(w, origin.line()+s.String())
	return err
}

// writeJSON also escapes the controls that JSON allows in a string, since it
// may be going to a terminal.
func writeJSON(w io.Writer, v any) error {
	encoded, err := json.MarshalIndent(v, "", "  ")
	if err != nil {
		return err
	}
	var out strings.Builder
	for _, r := range string(encoded) {
		if r != '\n' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	_, err = fmt.Fprintln(w, out.String())
	return err
}
