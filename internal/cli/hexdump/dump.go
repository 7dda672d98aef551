package hexdump

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// maxOctets bounds what a "*" may stand for.
const maxOctets = 1 << 20

var octal = regexp.MustCompile(`^\s*0{7}(?: [0-7]{3}| [0-7]{6})+\s*$`)

var (
	// An offset is wider than the octet after it, which tells it from 00:11:22.
	tightOffset = regexp.MustCompile(`(?m)^(\s*(?:0x)?[[:xdigit:]]{4,8}:)([[:xdigit:]]{2} )`)
	laterOffset = regexp.MustCompile(` ((?:0x)?0[[:xdigit:]]{2,6}0: )`)
)

// restoreRows splits a text into lines, and also a dump that a shell has joined into one.
func restoreRows(text string) []string {
	if text = tightOffset.ReplaceAllString(text, "$1 $2"); !strings.Contains(strings.TrimSpace(text), "\n") {
		text = laterOffset.ReplaceAllString(text, "\n$1")
	}
	return strings.Split(text, "\n")
}

// parseDump reads rows that start with offsets, as xxd, hexdump, od, tcpdump,
// Wireshark and most logs write them. Other lines are taken for headings, and
// the offsets prove that no row was lost.
func parseDump(lines []string) (paste Paste, found bool, err error) {
	rows, err := findRows(lines)
	if len(rows) == 0 || err != nil {
		return Paste{}, err != nil, err
	}
	// Only od and hexdump write offsets of 6 or 7 digits and no colon, and
	// their groups are numbers.
	first := rows[0]
	if numbers := !first.marked && (len(first.offset) == 6 || len(first.offset) == 7); numbers && first.groupSize > 1 {
		for _, r := range rows {
			for word := range slices.Chunk(r.octets, first.groupSize) {
				slices.Reverse(word)
			}
		}
		paste.Notes = []string{fmt.Sprintf("the dump is of %d-bit words, which were read as little-endian", 8*first.groupSize)}
	}

	var furthest int
	for _, base := range []int{16, 8, 10} {
		octets, read := join(rows, base)
		if read == len(rows) {
			paste.Octets = octets
			return paste, true, nil
		}
		furthest = max(furthest, read)
	}
	stray := rows[furthest]
	if stray.offset == first.offset {
		return Paste{}, true, fmt.Errorf("line %d starts a second dump: give one at a time", stray.line)
	}
	return Paste{}, true, fmt.Errorf("line %d: offset %s does not follow from the lines before it: some octets are missing or extra", stray.line, stray.offset)
}

func findRows(lines []string) (rows []row, err error) {
	var starred bool
	for i, line := range lines {
		words := split(line)
		allHex := isHex(strings.Join(strings.Fields(line), ""))
		if len(rows) == 0 {
			at := firstOffset(words)
			if at < 0 && allHex && !isRuler(words) {
				return nil, nil // the octets have begun, with no offset
			}
			if at < 0 {
				continue
			}
			if octal.MatchString(line) {
				return nil, fmt.Errorf("line %d is in octal: give od the flag -t x1", i+1)
			}
			r, err := parseRow(i+1, words, at, false)
			switch {
			case err != nil && allHex:
				return nil, nil // groups of several sizes are a PDU's fields
			case err != nil:
				return nil, err
			}
			rows = append(rows, r)
			continue
		}

		at := slices.IndexFunc(words[:min(len(words), rows[0].column+1)], rows[0].isLike)
		switch {
		case len(words) == 1 && words[0].text == "*":
			starred = true
		case at >= 0:
			r, err := parseRow(i+1, words, at, rows[0].hasText)
			if err != nil {
				return rows, err
			}
			r.afterStar, starred = starred, false
			rows = append(rows, r)
		case allHex:
			return rows, fmt.Errorf("line %d has no offset, and line %d has one", i+1, rows[0].line)
		}
	}
	if starred {
		return rows, fmt.Errorf("the dump ends with *, and no offset says how often line %d repeats", rows[len(rows)-1].line)
	}
	return rows, nil
}

// isRuler reports whether a line numbers the columns of a dump.
func isRuler(words []word) bool {
	for i, w := range words {
		if n, err := strconv.ParseUint(w.text, 16, 8); err != nil || int(n) != i {
			return false
		}
	}
	return len(words) == 16
}

// join strings the rows together for as long as their offsets, read in the
// base, agree with their octets. It returns how many rows that was.
func join(rows []row, base int) (octets []byte, read int) {
	start, _ := strconv.ParseUint(rows[0].offset, base, 64)
	for i, r := range rows {
		offset, err := strconv.ParseUint(r.offset, base, 64)
		if err != nil || offset-start > maxOctets {
			return nil, i
		}
		at := int(offset - start)
		for r.afterStar && len(octets) < at && len(rows[i-1].octets) > 0 {
			octets = append(octets, rows[i-1].octets...)
		}
		// A closing offset gives the length, which a last word may overshoot.
		if over := len(octets) - at; len(r.octets) == 0 && 0 < over && over < rows[0].groupSize {
			octets = octets[:at]
		}
		if len(octets) != at {
			return nil, i
		}
		octets = append(octets, r.octets...)
	}
	return octets, len(rows)
}
