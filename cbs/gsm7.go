package cbs

import (
	"slices"
	"strings"
)

const (
	septetsPerPage = pageSize * 8 / 7
	escape         = 0x1b
)

// gsm7 is the default alphabet (TS 23.038 6.2.1). The escape stands as a space,
// which is how a second escape is shown.
var gsm7 = [128]rune([]rune("" +
	"@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ" +
	" !\"#¤%&'()*+,-./0123456789:;<=>?" +
	"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§" +
	"¿abcdefghijklmnopqrstuvwxyzäöñüà"))

// gsm7Extension holds the characters that follow an escape (6.2.1.1).
var gsm7Extension = [128]rune{
	0x0a: '\f', 0x14: '^', 0x28: '{', 0x29: '}', 0x2f: '\\',
	0x3c: '[', 0x3d: '~', 0x3e: ']', 0x40: '|', 0x65: '€',
}

var gsm7Septets = func() map[rune][]byte {
	septets := make(map[rune][]byte)
	for code := range byte(len(gsm7)) {
		if code != escape {
			septets[gsm7[code]] = []byte{code}
		}
		if r := gsm7Extension[code]; r != 0 {
			septets[r] = []byte{escape, code}
		}
	}
	return septets
}()

// gsm7Page packs septets and pads the page with carriage returns (6.1.2.2).
func gsm7Page(septets []byte) page {
	p := page{used: (len(septets)*7 + 7) / 8}
	padding := slices.Repeat([]byte{'\r'}, septetsPerPage-len(septets))
	packSeptets(p.octets[:], slices.Concat(septets, padding))
	return p
}

// packSeptets puts septet i at bit 7i of dst, counting from the low bit.
func packSeptets(dst, septets []byte) {
	for i, septet := range septets {
		octet, shift := i*7/8, i*7%8
		dst[octet] |= septet << shift
		if shift > 1 {
			dst[octet+1] |= septet >> (8 - shift)
		}
	}
}

func unpackSeptets(octets []byte) []byte {
	septets := make([]byte, len(octets)*8/7)
	for i := range septets {
		octet, shift := i*7/8, i*7%8
		septet := octets[octet] >> shift
		if shift > 1 {
			septet |= octets[octet+1] << (8 - shift)
		}
		septets[i] = septet & 0x7f
	}
	return septets
}

// gsm7String shows an escaped code that has no extension as its base character.
func gsm7String(septets []byte) string {
	var text strings.Builder
	escaped := false
	for _, septet := range septets {
		switch {
		case septet == escape && !escaped:
			escaped = true
			continue
		case escaped && gsm7Extension[septet] != 0:
			text.WriteRune(gsm7Extension[septet])
		default:
			text.WriteRune(gsm7[septet])
		}
		escaped = false
	}
	return text.String()
}
