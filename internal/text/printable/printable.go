// Package printable makes text from a peer safe to write to a terminal.
package printable

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line returns s on one line, with Go escapes in place of whatever could move
// the cursor, reorder the text around it or is not UTF-8. Joiners stay, since
// Persian and Indic scripts need them.
func Line(s string) string {
	var line strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&line, `\x%02x`, s[0])
		case unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control):
			line.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		default:
			line.WriteRune(r)
		}
		s = s[size:]
	}
	return line.String()
}

// JSON returns encoded JSON with the characters that [Line] escapes written as \u escapes, so that
// it decodes as before. Go's encoders leave the C1 controls and the direction overrides raw.
func JSON(encoded []byte) []byte {
	return unescaped.ReplaceAllFunc(encoded, func(character []byte) []byte {
		r, _ := utf8.DecodeRune(character)
		return fmt.Appendf(nil, `\u%04x`, r)
	})
}

// unescaped matches DEL, the C1 controls and Unicode's Bidi_Control characters.
var unescaped = regexp.MustCompile(`[\x{7f}-\x{9f}\x{61c}\x{200e}\x{200f}\x{202a}-\x{202e}\x{2066}-\x{2069}]`)
