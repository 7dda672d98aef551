package cbs

import "strconv"

// DCS is a cell broadcast data coding scheme (TS 23.038 clause 5). Its high
// four bits choose a coding group, which gives the low four their meaning.
type DCS uint8

const (
	dcsGSM7         DCS = 0x0f // language unspecified
	dcsGSM7Prefixed DCS = 0x10
	dcsUCS2Prefixed DCS = 0x11
	dcsUCS2         DCS = 0x48
)

// dcsLanguages holds the 7-bit schemes that name a language.
var dcsLanguages = [...]string{
	0x00: "de", "en", "it", "fr", "es", "nl", "sv", "da", "pt", "fi", "no", "el", "tr", "hu", "pl",
	0x20: "cs", "he", "ar", "ru", "is",
}

// Alphabet is the way a [DCS] says that characters are written.
type Alphabet uint8

// The alphabets of TS 23.038 clause 6.2.
const (
	AlphabetGSM7 Alphabet = iota // the GSM 7-bit default alphabet
	AlphabetData                 // 8-bit data, whose meaning is the sender's own
	AlphabetUCS2                 // 16 bits a character, read as UTF-16
)

// String returns the alphabet's name.
func (a Alphabet) String() string {
	switch a {
	case AlphabetGSM7:
		return "GSM 7-bit"
	case AlphabetData:
		return "8-bit data"
	case AlphabetUCS2:
		return "UCS-2"
	}
	return strconv.Itoa(int(a))
}

// Alphabet returns the scheme's alphabet. Reserved values mean GSM 7-bit.
func (d DCS) Alphabet() Alphabet {
	switch group := d >> 4; {
	case d == dcsUCS2Prefixed:
		return AlphabetUCS2
	case d.general() || d.hasHeader():
		if alphabet := Alphabet(d >> 2 & 3); alphabet <= AlphabetUCS2 {
			return alphabet
		}
	case group == 0xd, group == 0xe: // the I1 protocol and WAP
		return AlphabetData
	case group == 0xf && d&0x04 != 0:
		return AlphabetData
	}
	return AlphabetGSM7
}

// Language returns the ISO 639 code that the scheme itself names, or "".
// Under 0x10 and 0x11 the language is in the text: see [DecodeText].
func (d DCS) Language() string {
	if int(d) < len(dcsLanguages) {
		return dcsLanguages[d]
	}
	return ""
}

// Compressed reports whether the text is compressed as in TS 23.042.
func (d DCS) Compressed() bool { return d.general() && d&0x20 != 0 }

// MessageClass returns the message class, 0 to 3, if the scheme has one.
// Class 0 is shown at once.
func (d DCS) MessageClass() (class uint8, ok bool) {
	class = uint8(d & 3)
	if d.general() && d&0x10 != 0 || d.hasHeader() || d>>4 == 0xf && class != 0 {
		return class, true
	}
	return 0, false
}

// general reports whether d is in the general data coding groups, 01xx.
func (d DCS) general() bool { return d>>6 == 1 }

// hasHeader reports whether each page starts with a user data header.
func (d DCS) hasHeader() bool { return d>>4 == 9 }
