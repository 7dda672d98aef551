package cbs

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
)

// Text is a warning as a handset shows it.
type Text struct {
	Body     string `json:"body"`
	Language string `json:"language,omitempty"` // ISO 639, or "" if none is named
}

// ErrNotText is wrapped by the error for content that its coding scheme marks
// as 8-bit data or as compressed.
var ErrNotText = errors.New("content is not plain text")

// DecodeText reads CB data for display. It is lenient: when the content is
// faulty it returns whatever text it could read together with the error.
//
// The body is valid UTF-8 but is the sender's own, control characters included.
func DecodeText(dcs DCS, content []byte) (Text, error) {
	switch {
	case dcs.Compressed():
		return Text{}, fmt.Errorf("%w: coding scheme %#02x is compressed", ErrNotText, uint8(dcs))
	case dcs.Alphabet() == AlphabetData:
		return Text{}, fmt.Errorf("%w: coding scheme %#02x is 8-bit data", ErrNotText, uint8(dcs))
	}

	pages, err := parsePages(content)
	d := textDecoder{dcs: dcs, language: dcs.Language(), err: err}
	if err == nil && dcs.Alphabet() == AlphabetGSM7 && packedAcrossPages(content, pages) {
		pages, d.err = [][]byte{bytes.Join(pages, nil)}, errPackedAcrossPages
	}
	for i, p := range pages {
		header := d.headerSize(i, p)
		if dcs.Alphabet() == AlphabetUCS2 {
			d.readUCS2(p[header:])
		} else {
			// The text starts at the first septet boundary after the header.
			septets := unpackSeptets(p)
			d.readGSM7(septets[min((header*8+6)/7, len(septets)):])
		}
	}
	return Text{Body: string(utf16.Decode(d.body)), Language: d.language}, d.err
}

var errPackedAcrossPages = errors.New("7-bit text is packed across pages, not page by page (TS 23.038 6.1.2.2): handsets may garble all but the first")

// packedAcrossPages recognises a sender that packs the whole text and then cuts
// it every 82 octets, as osmo-cbc 0.4.0 does. The padding gives it away: its
// carriage returns are in step with the first page, and not with their own.
func packedAcrossPages(content []byte, pages [][]byte) bool {
	const padding = "\r\r\r"
	last := len(pages) - 1
	isPartFull := func(p []byte) bool { return len(p) < pageSize }
	if slices.IndexFunc(pages, isPartFull) != last || len(pages[last]) > pageSize-len(padding) {
		return false
	}
	lastWithPadding := content[1+last*(pageSize+1):][:pageSize]
	isPadded := func(octets []byte) bool { return bytes.HasSuffix(unpackSeptets(octets), []byte(padding)) }
	return !isPadded(lastWithPadding) && isPadded(append(bytes.Join(pages[:last], nil), lastWithPadding...))
}

type textDecoder struct {
	dcs      DCS
	language string
	body     []uint16 // UTF-16, so that a surrogate pair split over two pages is rejoined
	err      error    // the first fault
}

// headerSize returns the size of the user data header (TS 23.040 9.2.3.24) that
// starts page i, or 0 if the coding scheme has none.
func (d *textDecoder) headerSize(i int, p []byte) int {
	const singleShift, lockingShift = 0x24, 0x25

	if !d.dcs.hasHeader() || len(p) == 0 {
		return 0
	}
	size := 1 + int(p[0])
	if size > len(p) {
		d.err = cmp.Or(d.err, fmt.Errorf("CB data page %d has %d octets, but its header claims %d", i+1, len(p), size))
		return len(p)
	}
	for at := 1; at+1 < size; at += 2 + int(p[at+1]) {
		if (p[at] == singleShift || p[at] == lockingShift) && d.dcs.Alphabet() == AlphabetGSM7 {
			d.err = cmp.Or(d.err, fmt.Errorf("CB data page %d uses a national language table, but was read in the default alphabet", i+1))
		}
	}
	return size
}

func (d *textDecoder) readGSM7(septets []byte) {
	if d.dcs == dcsGSM7Prefixed && len(septets) >= 3 && septets[2] == '\r' && d.takeLanguage(septets[:2]) {
		septets = septets[3:]
	}
	for _, r := range gsm7String(bytes.TrimRight(septets, "\r")) {
		d.body = utf16.AppendRune(d.body, r)
	}
}

func (d *textDecoder) readUCS2(octets []byte) {
	if d.dcs == dcsUCS2Prefixed && len(octets) >= 2 && d.takeLanguage(unpackSeptets(octets[:2])) {
		octets = octets[2:]
	}
	end := len(d.body)
	for ; len(octets) >= 2; octets = octets[2:] {
		unit := binary.BigEndian.Uint16(octets)
		d.body = append(d.body, unit)
		if unit != '\r' && unit != 0 {
			end = len(d.body)
		}
	}
	d.body = d.body[:end] // the rest is padding
}

// takeLanguage reports whether the two septets at the head of a page are the
// language prefix. A sender that gives it on the first page alone loses no text.
func (d *textDecoder) takeLanguage(septets []byte) bool {
	if !isLanguage(string(septets)) {
		return false
	}
	language := strings.ToLower(string(septets))
	if d.language == "" && len(d.body) == 0 {
		d.language = language
	}
	return language == d.language
}
