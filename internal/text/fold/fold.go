// Package fold puts text in the form in which searches compare it.
package fold

import (
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// String returns s without what a person leaves out or types otherwise when
// searching: case, accents and vowel marks, full-width forms, curly quotes,
// kinds of dash, invisible characters and line breaks. It holds no NUL, and is valid UTF-8.
func String(s string) string {
	plain := strings.Map(plainRune, cases.Fold().String(norm.NFKD.String(s)))
	return closeUp(strings.Fields(norm.NFC.String(plain)))
}

// optionalMarks are the blocks whose marks are often not typed: accents, and the
// vowel marks of Hebrew and Arabic. In Indic scripts, Thai and kana, a mark makes another word.
var optionalMarks = &unicode.RangeTable{R16: []unicode.Range16{
	{Lo: 0x0300, Hi: 0x036f, Stride: 1},
	{Lo: 0x0591, Hi: 0x06ed, Stride: 1},
}}

// tatweel only stretches an Arabic word.
const tatweel = '\u0640'

// plainRune returns the character that a keyboard has for r, or -1 to drop it.
func plainRune(r rune) rune {
	switch {
	case r == 0, r == tatweel, unicode.Is(unicode.Cf, r), unicode.Is(unicode.Mn, r) && unicode.Is(optionalMarks, r):
		return -1
	case strings.ContainsRune("‘’‚‛ʼ", r):
		return '\''
	case strings.ContainsRune("“”„‟«»", r):
		return '"'
	case unicode.Is(unicode.Pd, r):
		return '-'
	}
	return r
}

// closeUp joins words with a space, except beside a script that is written
// without spaces, where a line may break in the middle of a phrase.
func closeUp(words []string) string {
	var text []rune
	for _, word := range words {
		runes := []rune(word)
		if len(text) > 0 && !unspaced(text[len(text)-1]) && !unspaced(runes[0]) {
			text = append(text, ' ')
		}
		text = append(text, runes...)
	}
	return string(text)
}

func unspaced(r rune) bool {
	return unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar)
}
