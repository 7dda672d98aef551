package ran

import (
	"fmt"
	"strconv"
)

const (
	tacBits  = 16
	cellBits = 28
	eaiBits  = 24
)

// TAC is a tracking area code.
type TAC uint16

// ParseTAC reads a tracking area code.
func ParseTAC(s string) (TAC, error) { return parseNumber[TAC]("TAC", s, tacBits) }

// TAI identifies a tracking area.
type TAI struct {
	PLMN PLMN
	TAC  TAC
}

// ParseTAI reads "PLMN:TAC".
func ParseTAI(s string) (TAI, error) {
	return parseInPLMN("TAI", "001-01:7", s, func(plmn PLMN, rest string) (TAI, error) {
		tac, err := ParseTAC(rest)
		return TAI{plmn, tac}, err
	})
}

// String returns "PLMN:TAC", with the TAC in decimal.
func (t TAI) String() string { return t.PLMN.String() + ":" + strconv.Itoa(int(t.TAC)) }

// MarshalText implements [encoding.TextMarshaler].
func (t TAI) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *TAI) UnmarshalText(text []byte) error { return unmarshal(t, text, ParseTAI) }

// CellID is a cell's 28-bit identity. Its leading bits are its eNodeB's number.
type CellID uint32

// ParseCellID reads a cell identity.
func ParseCellID(s string) (CellID, error) { return parseNumber[CellID]("cell identity", s, cellBits) }

// String returns seven hexadecimal digits after 0x.
func (c CellID) String() string { return fmt.Sprintf("0x%07x", uint32(c)) }

// ECGI identifies a cell among all networks.
type ECGI struct {
	PLMN PLMN
	Cell CellID
}

// ParseECGI reads "PLMN:CELL".
func ParseECGI(s string) (ECGI, error) {
	return parseInPLMN("ECGI", "001-01:0x1234501", s, func(plmn PLMN, rest string) (ECGI, error) {
		cell, err := ParseCellID(rest)
		return ECGI{plmn, cell}, err
	})
}

// String returns "PLMN:CELL", with the cell in hexadecimal.
func (e ECGI) String() string { return e.PLMN.String() + ":" + e.Cell.String() }

// MarshalText implements [encoding.TextMarshaler].
func (e ECGI) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (e *ECGI) UnmarshalText(text []byte) error { return unmarshal(e, text, ParseECGI) }

// EAI is a 24-bit Emergency Area ID: a set of cells that the operator defines.
type EAI uint32

// ParseEAI reads an Emergency Area ID.
func ParseEAI(s string) (EAI, error) { return parseNumber[EAI]("Emergency Area ID", s, eaiBits) }

// String returns the number in decimal.
func (e EAI) String() string { return strconv.FormatUint(uint64(e), 10) }
