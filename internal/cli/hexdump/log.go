package hexdump

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const pair = `(?:0[xX])?[[:xdigit:]]{2}`

var (
	// A log's line is a label, octets, and perhaps a remark in brackets.
	logLine = regexp.MustCompile(`^(.*?[\s\[({<"':=])(` +
		pair + `(?:,?\s+` + pair + `|,` + pair + `)+|` +
		pair + `(?:[:.-]` + pair + `){5,}|` +
		`(?:0[xX])?(?:[[:xdigit:]]{2}){2,}(?: (?:[[:xdigit:]]{2}){2,})*(?: [[:xdigit:]]{2})?` +
		`)[\s\])}>"'.,;]*(?:\s[(\[][^()\[\]]*[)\]])?\s*$`)

	// Further in, only a long word is plainly not a number.
	longWord = regexp.MustCompile(`\b(?:0[xX])?(?:[[:xdigit:]]{2}){9,}\b`)

	lastOctet = regexp.MustCompile(`^(.*[\]:]\s+)(` + pair + `)\s*$`)

	// A label that ends so goes on into the first number after it.
	unfinishedLabel = regexp.MustCompile(`(?i)(?:\b(?:len|length|size)\s*[=:]?\s*|\d:)$`)
	firstNumber     = regexp.MustCompile(`^\d+,?\s+`)

	// A label has a word, which tells it from octets with a mistake in them.
	labelWord = regexp.MustCompile(`(?i)[a-z]{3}|[g-z]{2}|[g-z]\d[a-z]{2}`)
)

// parseLog reads octets that follow a label, as Osmocom and OpenAirInterface
// log them, and the lines that carry them on.
func parseLog(lines []string) (octets []byte, found bool, err error) {
	// Among other lines, a run this short is more likely a time or a count.
	const minRun = 6
	alone := !strings.Contains(strings.TrimSpace(strings.Join(lines, "\n")), "\n")

	var last, lastSize int // the last line that had octets, and how many
	for i, line := range lines {
		run, err := parseBare(line)
		bare := err == nil
		if !bare {
			run = labelled(line)
		}
		next := last > 0 && i == last
		switch wrapped := slices.Contains([]int{8, 16, 32, 64}, lastSize); {
		case last > 0 && strings.TrimSpace(line) == "*":
			return nil, true, fmt.Errorf("line %d is *, and no offset says how often the line before repeats: give od the flag -v", i+1)
		case len(run) == 0:
			if strings.ContainsAny(line, "0123456789") && !labelWord.MatchString(line) {
				return nil, last > 0, fmt.Errorf("line %d: %w", i+1, err)
			}
			continue
		case next && (bare || wrapped):
		case len(run) < minRun && !alone && (!bare || strings.ContainsAny(line, ":-")):
			continue
		case last > 0:
			return nil, true, fmt.Errorf("lines %d and %d both have octets: give one message at a time", last, i+1)
		}
		octets, last, lastSize = append(octets, run...), i+1, len(run)
	}
	return octets, last > 0, nil
}

// labelled returns the octets in a line of words, if it has any.
func labelled(line string) []byte {
	var run string
	match := logLine.FindStringSubmatch(line)
	if match == nil {
		match = lastOctet.FindStringSubmatch(line)
	}
	if match != nil && labelWord.MatchString(match[1]) {
		if run = match[2]; unfinishedLabel.MatchString(match[1]) {
			run = firstNumber.ReplaceAllString(run, "")
		}
	}
	if words := longWord.FindAllString(line, 2); len(words) == 1 && len(words[0]) > len(run) && labelWord.MatchString(strings.Replace(line, words[0], " ", 1)) {
		run = words[0]
	}
	octets, _ := parseBare(strings.ReplaceAll(run, ".", " ")) // none, if it fails
	return octets
}
