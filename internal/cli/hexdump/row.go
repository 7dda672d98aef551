package hexdump

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// A word is part of a line between blanks.
type word struct {
	text  string
	apart bool   // more than a space comes before it
	rest  string // the line from here on
}

// OpenSSL and debuggers put a dash between the halves of a row.
var halves = regexp.MustCompile(`( [[:xdigit:]]{2} [[:xdigit:]]{2})(?:-| - )([[:xdigit:]]{2}\b)`)

func split(line string) []word {
	if line = strings.TrimSpace(line); strings.Contains(line, "-") {
		line = halves.ReplaceAllString(line, "$1 $2")
	}
	texts := strings.Fields(line)
	words := make([]word, len(texts))
	for i, text := range texts {
		gap := strings.Index(line, text)
		words[i] = word{text: text, apart: line[:gap] != " ", rest: line[gap:]}
		line = line[gap+len(text):]
	}
	return words
}

// offset returns the word's digits if it could be an offset.
func (w word) offset() (digits string, marked, ok bool) {
	digits, marked = strings.CutSuffix(w.text, ":")
	if inner := strings.Trim(digits, "[]"); digits == "["+inner+"]" {
		digits, marked = inner, true
	}
	digits, _ = cut0x(strings.TrimSuffix(digits, "h"))
	return digits, marked, isHex(digits) && len(digits) <= 16
}

func (w word) isRule() bool { return w.text == "|" || w.text == "-" || w.text == ":" }

// firstOffset returns which word makes the line the first row of a dump, or -1.
// After a log's prefix, only an offset of zero counts.
func firstOffset(words []word) int {
	for i, w := range words[:max(len(words)-1, 0)] {
		digits, marked, ok := w.offset()
		if !ok {
			continue
		}
		zero, after := strings.Trim(digits, "0") == "", words[i+1:]
		if after[0].isRule() && len(after) > 1 {
			marked, after = true, after[1:]
		}
		group, _ := cut0x(after[0].text)
		switch {
		case !isHex(group), i > 0 && !zero:
		case marked && (len(digits) > 2 || zero && !words[i+1].isRule()):
			return i
		case len(digits) < 3 || len(group) > 8:
		case i > 0 && isHex(words[i-1].text):
		case len(group) == len(digits):
			if after[0].apart && len(after) > 1 && !after[1].apart {
				return i
			}
		case zero || after[0].apart || len(digits) == 7:
			return i
		}
	}
	return -1
}

// A row is one line of a dump.
type row struct {
	line      int
	column    int // which word the offset is
	offset    string
	marked    bool // by a colon, brackets or a rule
	groupSize int  // in octets
	octets    []byte
	hasText   bool
	afterStar bool // the row before repeats up to this one
}

// isLike reports whether w is an offset written as r's is.
func (r row) isLike(w word) bool {
	digits, marked, ok := w.offset()
	return ok && (len(digits) == len(r.offset) || marked && r.marked)
}

func parseRow(line int, words []word, column int, expectText bool) (row, error) {
	r := row{line: line, column: column}
	r.offset, r.marked, _ = words[column].offset()
	if words = words[column+1:]; len(words) > 0 && words[0].isRule() {
		r.marked, words = true, words[1:]
	}

	groups := leadingGroups(words)
	if len(groups) == 0 && len(words) > 0 {
		return r, fmt.Errorf("line %d: %+.20q is not hexadecimal octets", line, words[0].text)
	}
	count, ok := countData(words, groups, expectText)
	if !ok {
		return r, fmt.Errorf("line %d: %+.20q is neither octets like those before it nor their text column", line, words[len(groups)].text)
	}
	if count > 0 {
		r.groupSize = len(groups[0])
	}
	if _, agrees := findText(words, groups, expectText); !agrees && isSwapped(words[count:], groups[:count]) {
		return r, fmt.Errorf("line %d has little-endian words, to judge by its text column: dump single octets", line)
	}
	r.octets, r.hasText = slices.Concat(groups[:count]...), count < len(words)
	return r, nil
}

// isSwapped reports whether an unframed text column shows each group backwards, as xxd -e does.
func isSwapped(text []word, groups [][]byte) bool {
	var octets []byte
	for _, group := range groups {
		octets = append(octets, group...)
		slices.Reverse(octets[len(octets)-len(group):])
	}
	return len(text) > 0 && text[0].text[0] != '>' && legible(text[0].rest) == legible(string(octets))
}

// leadingGroups decodes the words that could be data: of one size, but for a shorter last.
func leadingGroups(words []word) (groups [][]byte) {
	for _, w := range words {
		digits, _ := cut0x(strings.TrimSuffix(w.text, ","))
		group, err := hex.DecodeString(digits)
		if err != nil || len(group) == 0 || len(groups) > 0 && (len(group) > len(groups[0]) || w.apart && len(group) < len(groups[0])) {
			break
		}
		if groups = append(groups, group); len(group) < len(groups[0]) {
			break
		}
	}
	return groups
}

// findText returns which word starts a text column that shows the groups before it.
func findText(words []word, groups [][]byte, expectText bool) (int, bool) {
	const maxTextWords = 32
	last := min(len(groups), len(words)-1)
	for n := last; n > max(last-maxTextWords, 0); n-- {
		couldBeData := !words[n].apart && !expectText && len(groups) == len(words)
		if !couldBeData && legible(words[n].rest) == legible(string(slices.Concat(groups[:n]...))) {
			return n, true
		}
	}
	return 0, false
}

// countData says how many groups are data, since a text column can look like more.
func countData(words []word, groups [][]byte, expectText bool) (int, bool) {
	if n, found := findText(words, groups, expectText); found {
		return n, true
	}
	if len(groups) == len(words) {
		return len(groups), true
	}
	// The text disagrees with the octets, as when one of them has been edited.
	for n := len(groups); n > 0; n-- {
		if w := words[n]; w.apart || w.text[0] == '|' {
			const frame = 4
			return n, utf8.RuneCountInString(strings.Trim(w.rest, "| ")) <= n*len(groups[0])+frame
		}
	}
	return 0, false
}

// legible returns the letters and digits in s, which all text columns show alike.
func legible(s string) string {
	return string(slices.DeleteFunc([]byte(s), func(c byte) bool {
		return (c < '0' || c > '9') && (c|0x20 < 'a' || c|0x20 > 'z')
	}))
}
