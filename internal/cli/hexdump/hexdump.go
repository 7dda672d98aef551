// Package hexdump reads octets as people paste them: bare hexadecimal, a dump
// with offsets and a text column, a literal from source code, or lines of a log.
package hexdump

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"cbgw/internal/text/textfile"
)

// A Paste is the octets in a text.
type Paste struct {
	Octets []byte
	Notes  []string // what was assumed to read them
}

// maxText leaves room for the largest PDU, of 65,535 cells, in a dump with offsets and a text column.
const maxText = 4 << 20

var colours = regexp.MustCompile(`\x1b\[[0-9;]*[mK]`)

// Parse finds the one run of octets in raw, which is in any encoding that
// [textfile.Decode] reads.
func Parse(raw []byte) (Paste, error) {
	text, err := textfile.Decode(colours.ReplaceAll(raw, nil))
	if err != nil {
		return Paste{}, fmt.Errorf("not hexadecimal text: %w", err)
	}
	if len(text) > maxText {
		return Paste{}, fmt.Errorf("more than %d MiB of hexadecimal is too much", maxText>>20)
	}
	text = strings.Map(plainSpace, text)
	if paste, found, err := parseDump(restoreRows(text)); found {
		return paste, err
	}
	if octets, found, err := parseLiteral(text); found {
		return Paste{Octets: octets}, err
	}
	octets, err := parseBare(text)
	if err == nil {
		return Paste{Octets: octets}, nil
	}
	lines := withoutRemarks(text)
	if octets, err := parseBare(strings.Join(lines, "\n")); err == nil {
		return Paste{Octets: octets}, nil
	}
	if octets, found, err := parseLog(lines); found {
		return Paste{Octets: octets}, err
	}
	return Paste{}, err
}

var comment = regexp.MustCompile(`/\*.*?\*/|(?:^|\s)(?:#|//)(?: .*)?$`)

// withoutRemarks drops comments, and the text column of a dump that has no offsets.
func withoutRemarks(text string) (lines []string) {
	for line := range strings.SplitSeq(text, "\n") {
		words := split(line)
		if n, found := findText(words, leadingGroups(words), false); found && words[n].apart {
			line = strings.TrimSuffix(strings.TrimSpace(line), words[n].rest)
		}
		lines = append(lines, comment.ReplaceAllString(line, ""))
	}
	return lines
}

func plainSpace(r rune) rune {
	if r != '\n' && r != '\t' && unicode.IsSpace(r) {
		return ' '
	}
	return r
}

func isSeparator(r rune) bool {
	return unicode.IsSpace(r) || strings.ContainsRune(":,;-{}[]()<>\\`\"'‘’“”", r)
}

func isHex(s string) bool { return s != "" && strings.Trim(s, "0123456789abcdefABCDEF") == "" }

func isDecimal(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

func cut0x(word string) (digits string, found bool) {
	if len(word) > 2 && strings.EqualFold(word[:2], "0x") {
		return word[2:], true
	}
	return word, false
}

// parseBare reads a text that is all digits and separators.
func parseBare(text string) ([]byte, error) {
	words := strings.FieldsFunc(strings.ReplaceAll(text, `\x`, " 0x"), isSeparator)
	// printf's %x drops each octet's leading zero. Longer words are a stream
	// of digits, which a line may break anywhere.
	octetEach := len(words) > 2 && !slices.ContainsFunc(words, func(w string) bool { return len(w) > 2 })

	var digits []byte
	for _, word := range words {
		word, prefixed := cut0x(word)
		if len(word) == 1 && (prefixed || octetEach) {
			word = "0" + word
		}
		for _, r := range word {
			if !unicode.Is(unicode.ASCII_Hex_Digit, r) {
				return nil, fmt.Errorf("%+q is not a hexadecimal digit (after %d digits)", r, len(digits))
			}
			digits = append(digits, byte(r))
		}
	}
	switch {
	case len(digits) == 0:
		return nil, errors.New("no hexadecimal was given")
	case len(words) > 2 && looksDecimal(words):
		return nil, errors.New("these numbers may be decimal: put them in [brackets] if so, or write two hexadecimal digits for each octet")
	case len(digits)%2 != 0:
		return nil, fmt.Errorf("%d hexadecimal digits are not whole octets: one is missing or extra", len(digits))
	}
	return hex.AppendDecode(nil, digits)
}

// looksDecimal reports whether the words could be decimal octets, and are not
// all pairs of digits.
func looksDecimal(words []string) bool {
	notDecimal := func(w string) bool { return !isDecimal(w) || len(w) > 3 || len(w) > 1 && w[0] == '0' }
	return !slices.ContainsFunc(words, notDecimal) && slices.ContainsFunc(words, func(w string) bool { return len(w) != 2 })
}
