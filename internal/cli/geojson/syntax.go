package geojson

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

var wellKnownText = regexp.MustCompile(`(?i)^\s*(?:SRID=\d+;)?(?:MULTI)?(?:POLYGON|POINT)\b`)

// explainSyntax says where a text stops being JSON, and what its author is likely to have done.
func explainSyntax(text string, err error) error {
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	switch {
	case !ok:
		return err
	case strings.HasPrefix(strings.TrimSpace(text), "<"):
		return errors.New("line 1: not JSON: this is XML, such as KML or CAP: export it as GeoJSON")
	case wellKnownText.MatchString(text):
		return errors.New("line 1: not JSON: this is WKT: export it as GeoJSON")
	}
	at, cause := diagnose(text, int(max(syntax.Offset-1, 0)))
	column := 1 + utf8.RuneCountInString(text[strings.LastIndexByte(text[:at], '\n')+1:at])
	return fmt.Errorf("line %d, column %d: not JSON: %s", 1+strings.Count(text[:at], "\n"), column, cause)
}

// diagnose is given the offset of the first octet that JSON does not allow.
func diagnose(text string, offset int) (at int, cause string) {
	const blanks = " \t\n"
	// A text that is cut short fails further on once it is longer.
	if again, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text+"\x00"), new(json.RawMessage))); ok && int(again.Offset) > len(text) {
		return len(strings.TrimRight(text, blanks)) - 1, "it ends before its brackets and quotes are closed"
	}

	r, _ := utf8.DecodeRuneInString(text[offset:])
	before := strings.TrimRight(text[:offset], blanks)
	last, _ := utf8.DecodeLastRuneInString(before)
	closes, startsValue := r == '}' || r == ']', strings.ContainsRune(`"{[-0123456789`, r)
	switch {
	case r > unicode.MaxASCII && unicode.Is(unicode.Quotation_Mark, r):
		cause = fmt.Sprintf(`%c is a typographic quote: write "`, r)
	case r > unicode.MaxASCII:
		cause = fmt.Sprintf("%U is allowed only within quotes: retype it", r)
	case r == '`':
		cause = "remove the ``` lines around it"
	case strings.HasPrefix(text[offset:], "NaN") || strings.HasPrefix(text[offset:], "Inf"):
		cause = "NaN and Infinity are not numbers"
	case r == '/' || r == '#':
		cause = "it allows no comments"
	case r == '\n' || r == '\t':
		cause = "a quote is not closed"
	case json.Valid([]byte(before)) && startsValue:
		cause = "a second value follows the first: put them in one FeatureCollection"
	case closes && last == ',':
		return len(before) - 1, fmt.Sprintf("a comma comes before %c", r)
	case closes:
		cause = fmt.Sprintf("%c does not match the bracket that is open, or a value is missing before it", r)
	case unicode.IsDigit(r) && last == ',':
		cause = "a number stands where a name should: is that a decimal comma?"
	case r == '\'' || unicode.IsLetter(r) && (last == '{' || last == ','):
		cause = "names and texts need double quotes"
	case unicode.IsDigit(r) && last == '0' && len(before) == offset:
		cause = "a number has a leading zero, perhaps after a decimal comma"
	case startsValue && (unicode.IsDigit(last) || strings.ContainsRune(`"]}el`, last)):
		cause = "a comma is missing, or a colon after a name"
	default:
		cause = fmt.Sprintf("%+q is not expected here", r)
	}
	return offset, cause
}
