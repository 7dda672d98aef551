// Package ran names the parts of a radio network: networks, tracking areas,
// cells and sites, and the lists of them that warnings carry.
//
// Identities are comparable values. Each has one text form, which is safe to
// store: every value that the wire can carry parses back to itself.
//
//	PLMN   001-01
//	TAI    001-01:7
//	ECGI   001-01:0x1234501
//	ENBID  001-01:macro:74565
//
// Those are as one protocol carries them. [SiteID], [CGI], [TrackingArea],
// [Area] and [Report] hold either generation's, and print LTE's as above.
//
// Numbers are read as decimal, or as hexadecimal after 0x.
package ran

import (
	"fmt"
	"strconv"
	"strings"
)

// PLMN identifies a network. It holds the octets of TS 36.413 9.2.3.8: digits
// in reading order, low nibble first, with a filler before a two-digit MNC.
// NAS orders a three-digit MNC differently.
type PLMN [3]byte

const (
	nibbles = "0123456789abcdef"
	filler  = "f"
)

// ParsePLMN reads "MCC-MNC". The MNC's length counts: 001-01 is not 001-001.
// A peer can send nibbles above 9, so a to f are digits too; see [PLMN.IsDecimal].
func ParsePLMN(s string) (PLMN, error) {
	invalid := func() (PLMN, error) {
		return PLMN{}, fmt.Errorf("PLMN %q: want a three-digit MCC and a two- or three-digit MNC, as in 001-01", s)
	}
	mcc, mnc, _ := strings.Cut(strings.ToLower(s), "-")
	if len(mnc) == 2 {
		mnc = filler + mnc
	} else if strings.HasPrefix(mnc, filler) {
		return invalid()
	}
	if len(mcc) != 3 || len(mnc) != 3 {
		return invalid()
	}
	var p PLMN
	for i, digit := range []byte(mcc + mnc) {
		nibble := strings.IndexByte(nibbles, digit)
		if nibble < 0 {
			return invalid()
		}
		p[i/2] |= byte(nibble) << (i % 2 * 4)
	}
	return p, nil
}

// String returns "MCC-MNC".
func (p PLMN) String() string {
	var digits [6]byte
	for i := range digits {
		digits[i] = nibbles[p[i/2]>>(i%2*4)&0xf]
	}
	return string(digits[:3]) + "-" + strings.TrimPrefix(string(digits[3:]), filler)
}

// IsDecimal reports whether every digit is 0 to 9, as in any assigned PLMN.
func (p PLMN) IsDecimal() bool { return !strings.ContainsAny(p.String(), nibbles[10:]) }

// MarshalText implements [encoding.TextMarshaler].
func (p PLMN) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *PLMN) UnmarshalText(text []byte) error { return unmarshal(p, text, ParsePLMN) }

func unmarshal[T any](dst *T, text []byte, parse func(string) (T, error)) error {
	v, err := parse(string(text))
	if err == nil {
		*dst = v
	}
	return err
}

// parseNumber reads decimal or 0x. A leading zero does not mean octal.
func parseNumber[T ~uint16 | ~uint32 | ~uint64](what, s string, bits int) (T, error) {
	digits, base := s, 10
	if hex, ok := strings.CutPrefix(strings.ToLower(s), "0x"); ok {
		digits, base = hex, 16
	}
	n, err := strconv.ParseUint(digits, base, bits)
	if err != nil {
		return 0, fmt.Errorf("%s %q: want a number from 0 to %d, in decimal or after 0x", what, s, uint64(1)<<bits-1)
	}
	return T(n), nil
}

// parseInPLMN reads "PLMN:REST", the shape of every global identity.
func parseInPLMN[T any](what, example, s string, parseRest func(PLMN, string) (T, error)) (T, error) {
	var zero T
	network, rest, ok := strings.Cut(s, ":")
	if !ok {
		return zero, fmt.Errorf("%s %q: want the form %s", what, s, example)
	}
	plmn, err := ParsePLMN(network)
	if err != nil {
		return zero, fmt.Errorf("%s %q: %w", what, s, err)
	}
	v, err := parseRest(plmn, rest)
	if err != nil {
		return zero, fmt.Errorf("%s %q: %w", what, s, err)
	}
	return v, nil
}
