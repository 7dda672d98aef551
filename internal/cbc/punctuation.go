package cbc

import (
	"errors"
	"strings"
	"unicode"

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
	} {
		for _, r := range typographic {
			pairs = append(pairs, string(r), plain)
		}
	}
	return strings.NewReplacer(pairs...)
}()

// dropInvisible is for [strings.Map]. It drops the marks that join letters, set
// their direction, choose their shape or hint where to break a line.
func dropInvisible(r rune) rune {
	if unicode.In(r, unicode.Cf, unicode.Variation_Selector) {
		return -1
	}
	return r
}

// FitPunctuation returns text as it is, unless only its typographic punctuation
// and invisible marks make it too long: one curly quote puts a whole text into
// UCS-2. Then it returns the plain form. The error names what is wrong beyond that.
func FitPunctuation(text, language string) (string, error) {
	_, _, tooLong := cbs.EncodeText(text, language)
	if !errors.Is(tooLong, cbs.ErrTooLong) {
		return text, nil
	}
	plain := strings.Map(dropInvisible, plainForms.Replace(text))
	dcs, _, err := cbs.EncodeText(plain, language)
	if err == nil && dcs.Alphabet() != cbs.AlphabetGSM7 {
		return text, tooLong // in scripts such as Persian, the marks are part of the spelling
	}
	return plain, err
}
