package cbc

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

var noBreakSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ")

// Tidy removes the differences that an author cannot see: blank space at the
// ends of the text and of its lines, no-break spaces, and accents apart from
// their letters. One of the last two would force the whole text into UCS-2,
// which has less than half the room.
func Tidy(text string) string {
	var lines []string
	for line := range strings.Lines(noBreakSpaces.Replace(strings.TrimSpace(text))) {
		lines = append(lines, compose(strings.TrimRightFunc(line, unicode.IsSpace)))
	}
	return strings.Join(lines, "\n")
}

// compose is NFC for sequences only. NFC would also replace the variant kanji
// that some Japanese place names are written with.
func compose(s string) string {
	var composed strings.Builder
	for s != "" {
		n := norm.NFC.NextBoundaryInString(s, true)
		if utf8.RuneCountInString(s[:n]) > 1 {
			composed.WriteString(norm.NFC.String(s[:n]))
		} else {
			composed.WriteString(s[:n])
		}
		s = s[n:]
	}
	return composed.String()
}
