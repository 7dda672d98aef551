package cbc

import (
	"errors"
	"strings"

	"cbgw/cbs"
)

// plainForms are for what word processors put in place of plain punctuation.
var plainForms = func() *strings.Replacer {
	var pairs []string
	for plain, typographic := range map[string]string{
		"'":   "‘’‚‛′ʼ´`‹›",
		`"`:   "“”„‟″«»",
		"-":   "‐‑‒–—―−•",
		"...": "…",
		" ":   "\t\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u205f",
		"\n":  "\u2028\u2029",
		"":    "\u00ad\u200b\u2060\ufeff", // invisible hints on where to break a line
	} {
		for _, r := range typographic {
			pairs = append(pairs, string(r), plain)
		}
	}
	return strings.NewReplacer(pairs...)
}()

// FitPunctuation returns text as it is, unless only its typographic punctuation
// makes it too long: one curly quote puts a whole text into UCS-2. Then it
// returns it with the plain forms. The error names what is wrong beyond that.
func FitPunctuation(text, language string) (string, error) {
	if _, _, err := cbs.EncodeText(text, language); !errors.Is(err, cbs.ErrTooLong) {
		return text, nil
	}
	plain := plainForms.Replace(text)
	_, _, err := cbs.EncodeText(plain, language)
	return plain, err
}
