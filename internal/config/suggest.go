package config

import (
	"fmt"
	"strings"
	"unicode"
)

func unknownKey(key string, settings []setting) error {
	// A missing space after the colon makes the value, perhaps a secret, part of the key.
	if end := strings.IndexAny(key, ":= \n"); end >= 0 {
		return fmt.Errorf(`unknown key that starts with %q; write "key: value"`, key[:end])
	}
	if meant, ok := misspelling(key, settings); ok {
		return fmt.Errorf("unknown key %q; did you mean %s?", key, meant.name)
	}
	var related []string
	for _, s := range settings {
		if strings.Contains("-"+s.name+"-", "-"+strings.ToLower(key)+"-") {
			related = append(related, s.name)
		}
	}
	if related != nil {
		return fmt.Errorf("unknown key %q; keys are not nested: did you mean %s?", key, strings.Join(related, " or "))
	}
	return fmt.Errorf("unknown key %q; --help lists the settings", key)
}

// misspelling returns the setting whose name is nearest to name, if it is a
// slip or two away once case and punctuation are set aside.
func misspelling(name string, settings []setting) (nearest setting, ok bool) {
	name = fold(name)
	least := min(2, len(name)/4) + 1
	for _, s := range settings {
		if d := editDistance(name, fold(s.name)); d < least {
			nearest, least, ok = s, d, true
		}
	}
	return nearest, ok
}

func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// editDistance counts the insertions, deletions, changes and swaps of
// neighbours that turn a into b.
func editDistance(a, b string) int {
	var before, previous, row []int
	for i := range len(a) + 1 {
		before, previous, row = previous, row, make([]int, len(b)+1)
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = previous[j-1]
			default:
				row[j] = 1 + min(previous[j-1], previous[j], row[j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					row[j] = min(row[j], 1+before[j-2])
				}
			}
		}
	}
	return row[len(b)]
}
