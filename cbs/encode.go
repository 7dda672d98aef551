package cbs

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// ErrTooLong is wrapped by the error for a text that needs more than 15 pages.
var ErrTooLong = errors.New("text is too long")

// A carriage return is padding on air, so every line break is sent as a line feed.
var lineBreaks = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// EncodeText turns text into CB data, the Warning Message Content, and returns
// the coding scheme to send with it. It uses the GSM 7-bit alphabet where that
// has every character, and UCS-2 otherwise. Line breaks become line feeds;
// nothing else is ever changed or cut.
//
// The language is a two-letter ISO 639 code, or "" to name none. Unless the
// coding scheme can name it, it is repeated at the head of every page.
func EncodeText(text, language string) (DCS, []byte, error) {
	if language != "" && !isLanguage(language) {
		return 0, nil, fmt.Errorf("language %q is not a two-letter ISO 639 code, such as \"en\"", language)
	}
	language = strings.ToLower(language)
	text = lineBreaks.Replace(text)
	if err := checkText(text); err != nil {
		return 0, nil, err
	}

	var dcs DCS
	var pages []page
	foreign := strings.IndexFunc(text, func(r rune) bool { return gsm7Septets[r] == nil })
	if foreign < 0 {
		dcs, pages = paginateGSM7(text, language)
	} else {
		dcs, pages = paginateUCS2(text, language)
	}

	if len(pages) > maxPages {
		err := fmt.Errorf("%w: its %d characters take %d pages in %v, and a warning has at most %d",
			ErrTooLong, utf8.RuneCountInString(text), len(pages), dcs.Alphabet(), maxPages)
		if foreign >= 0 {
			r, _ := utf8.DecodeRuneInString(text[foreign:])
			err = fmt.Errorf("%w; %#U at %s rules out the denser GSM 7-bit alphabet", err, r, position(text, foreign))
		}
		return 0, nil, err
	}
	return dcs, marshalPages(pages), nil
}

func checkText(text string) error {
	if text == "" {
		return errors.New("text is empty")
	}
	for i, r := range text {
		switch {
		case r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)):
			return fmt.Errorf("text is not UTF-8: octet %#02x at %s (a legacy code page?)", text[i], position(text, i))
		case unicode.IsControl(r) && r != '\n' && r != '\t' && r != '\f':
			return fmt.Errorf("text has the control character %U at %s, which no handset can show", r, position(text, i))
		}
	}
	return nil
}

// position names the place of text[offset] as an editor would.
func position(text string, offset int) string {
	before := text[:offset]
	column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	return fmt.Sprintf("line %d, column %d", strings.Count(before, "\n")+1, column+1)
}

func isLanguage(s string) bool {
	isLetter := func(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }
	return len(s) == 2 && isLetter(s[0]) && isLetter(s[1])
}

func paginateGSM7(text, language string) (DCS, []page) {
	dcs, prefix := dcsGSM7, []byte(nil)
	// Only the first coding group is used: most languages of the group at 0x20
	// cannot be written in this alphabet, which makes its meaning doubtful.
	if i := slices.Index(dcsLanguages[:dcsGSM7], language); i >= 0 {
		dcs = DCS(i)
	} else if language != "" {
		dcs, prefix = dcsGSM7Prefixed, []byte(language+"\r")
	}
	return dcs, paginate(text, prefix, septetsPerPage, func(r rune) []byte { return gsm7Septets[r] }, gsm7Page)
}

func paginateUCS2(text, language string) (DCS, []page) {
	dcs, prefix := dcsUCS2, []byte(nil)
	if language != "" {
		dcs, prefix = dcsUCS2Prefixed, make([]byte, 2)
		packSeptets(prefix, []byte(language))
	}
	return dcs, paginate(text, prefix, pageSize, ucs2Octets, ucs2Page)
}

// paginate fills pages with up to size units, the prefix first. A handset reads
// each page alone, so a character's units (an escape and its code, a surrogate
// pair) stay together.
func paginate(text string, prefix []byte, size int, encode func(rune) []byte, seal func([]byte) page) []page {
	var pages []page
	units := slices.Clone(prefix)
	for _, r := range text {
		character := encode(r)
		if len(units)+len(character) > size {
			pages = append(pages, seal(units))
			units = units[:len(prefix)]
		}
		units = append(units, character...)
	}
	return append(pages, seal(units))
}

func ucs2Octets(r rune) []byte {
	var octets []byte
	for _, unit := range utf16.AppendRune(nil, r) {
		octets = binary.BigEndian.AppendUint16(octets, unit)
	}
	return octets
}

func ucs2Page(octets []byte) page {
	var p page
	p.used = copy(p.octets[:], octets)
	for i := p.used; i < pageSize; i += 2 {
		binary.BigEndian.PutUint16(p.octets[i:], '\r')
	}
	return p
}
