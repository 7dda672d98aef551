package hexdump

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// A quoted string, or else a comment. One pattern finds both, as each can hold the other's marks.
	quotedOrComment = regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|\bb'(?:[^'\\\n]|\\.)*'|(?s:/\*.*?\*/)|(?m:(?://|#).*$)`)

	casts  = regexp.MustCompile(`\(\w+\)`)
	arrays = regexp.MustCompile(`[{\[]\s*((?:-?(?:0[xX][[:xdigit:]]+|\d+)[uU]?[\s,]+)+-?(?:0[xX][[:xdigit:]]+|\d+)[uU]?)[\s,]*[}\]]`)
)

// parseLiteral reads an array or an escaped string from C, Go, Python or the like.
func parseLiteral(text string) (octets []byte, found bool, err error) {
	var strs []string
	code := quotedOrComment.ReplaceAllStringFunc(text, func(s string) string {
		if s = strings.TrimPrefix(s, "b"); s[0] == '"' || s[0] == '\'' {
			strs = append(strs, s)
		}
		return " "
	})
	if slices.ContainsFunc(strs, func(s string) bool { return strings.Contains(s, `\x`) }) {
		octets, err = unescape(strs)
		return octets, true, err
	}

	var lists [][]string
	for _, match := range arrays.FindAllStringSubmatch(casts.ReplaceAllString(code, ""), -1) {
		items := strings.Fields(strings.ReplaceAll(match[1], ",", " "))
		// Bare pairs of digits are hexadecimal, in brackets as anywhere.
		if strings.ContainsAny(match[1], "xX-") || looksDecimal(items) {
			lists = append(lists, items)
		}
	}
	switch len(lists) {
	case 0:
		return nil, false, nil
	case 1:
		octets, err = parseItems(lists[0])
		return octets, true, err
	default:
		return nil, true, fmt.Errorf("there are %d arrays: give one at a time", len(lists))
	}
}

func parseItems(items []string) ([]byte, error) {
	octets := make([]byte, len(items))
	for i, item := range items {
		n, err := strconv.ParseInt(strings.TrimRight(item, "uU"), 0, 16)
		if err != nil || n < -128 || n > 255 { // Java's are signed
			return nil, fmt.Errorf("item %d of the array is %.20s, which is not an octet", i+1, item)
		}
		octets[i] = byte(n)
	}
	return octets, nil
}

// unescape joins quoted strings, in which a printable octet may stand for itself.
func unescape(strs []string) (octets []byte, err error) {
	for _, s := range strs {
		for quote, rest := s[0], s[1:len(s)-1]; rest != ""; {
			r, wide, tail, err := strconv.UnquoteChar(rest, quote)
			if err != nil || wide {
				return nil, fmt.Errorf("%+.8q in the string is not an octet", rest)
			}
			octets, rest = append(octets, byte(r)), tail
		}
	}
	return octets, nil
}
