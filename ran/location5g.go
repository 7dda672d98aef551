package ran

import (
	"fmt"
	"strconv"
)

const (
	tac5GBits  = 24
	nrCellBits = 36
)

// TAC5G is a 24-bit tracking area code.
type TAC5G uint32

// TAI5G identifies a tracking area of a 5G core, whose cells may be NR or LTE.
type TAI5G struct {
	PLMN PLMN
	TAC  TAC5G
}

// ParseTAI5G reads "PLMN:TAC".
func ParseTAI5G(s string) (TAI5G, error) {
	return parseInPLMN("5GS TAI", "001-01:7", s, func(plmn PLMN, rest string) (TAI5G, error) {
		tac, err := parseNumber[TAC5G]("TAC", rest, tac5GBits)
		return TAI5G{plmn, tac}, err
	})
}

// String returns "PLMN:TAC", with the TAC in decimal.
func (t TAI5G) String() string { return t.PLMN.String() + ":" + strconv.Itoa(int(t.TAC)) }

// MarshalText implements [encoding.TextMarshaler].
func (t TAI5G) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *TAI5G) UnmarshalText(text []byte) error { return unmarshal(t, text, ParseTAI5G) }

// NRCellID is an NR cell's 36-bit identity. Its leading bits are its gNodeB's number.
type NRCellID uint64

// String returns nine hexadecimal digits after 0x.
func (c NRCellID) String() string { return fmt.Sprintf("0x%09x", uint64(c)) }

// NCGI identifies an NR cell among all networks.
type NCGI struct {
	PLMN PLMN
	Cell NRCellID
}

// ParseNCGI reads "PLMN:CELL".
func ParseNCGI(s string) (NCGI, error) {
	return parseInPLMN("NCGI", "001-01:0x123450001", s, func(plmn PLMN, rest string) (NCGI, error) {
		cell, err := parseNumber[NRCellID]("cell identity", rest, nrCellBits)
		return NCGI{plmn, cell}, err
	})
}

// String returns "PLMN:CELL", with the cell in hexadecimal.
func (n NCGI) String() string { return n.PLMN.String() + ":" + n.Cell.String() }

// MarshalText implements [encoding.TextMarshaler].
func (n NCGI) MarshalText() ([]byte, error) { return []byte(n.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (n *NCGI) UnmarshalText(text []byte) error { return unmarshal(n, text, ParseNCGI) }
