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

// explainSyntax names another format of shapes, or says where the text stops being JSON.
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
	before, rest := text[:syntax.Offset-1], text[syntax.Offset-1:]
	// The parser would quote only the first byte of a typographic quote or a no-break space.
	if r, _ := utf8.DecodeRuneInString(rest); r > unicode.MaxASCII && r != utf8.RuneError {
		err = fmt.Errorf("%#U is allowed only within plain quotes: retype it", r)
	} else if word := strings.Fields(rest); len(word) > 0 && len(word[0]) > 1 {
		err = fmt.Errorf("%w, in %.20q", err, word[0]) // such as NaN, or the // of a comment
	}
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	return fmt.Errorf("line %d, column %d: not JSON: %w", 1+strings.Count(before, "\n"), column, err)
}
