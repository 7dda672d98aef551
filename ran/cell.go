package ran

import (
	"strconv"
	"strings"
)

// CellIdentity is a cell's identity within its network: 28 bits for LTE and 36 for NR.
type CellIdentity uint64

// CGI identifies a cell of either radio.
type CGI struct {
	PLMN PLMN
	NR   bool
	Cell CellIdentity
}

// WithoutPLMN leaves out the network. A shared cell has several, and its site names it by only one.
func (c CGI) WithoutPLMN() CGI { return CGI{NR: c.NR, Cell: c.Cell} }

// CGI returns the cell's radio-neutral identity.
func (e ECGI) CGI() CGI { return CGI{e.PLMN, false, CellIdentity(e.Cell)} }

// CGI returns the cell's radio-neutral identity.
func (n NCGI) CGI() CGI { return CGI{n.PLMN, true, CellIdentity(n.Cell)} }

// ECGI returns an LTE cell's identity as the protocols carry it.
func (c CGI) ECGI() ECGI { return ECGI{c.PLMN, CellID(c.Cell)} }

// NCGI returns an NR cell's identity as the protocols carry it.
func (c CGI) NCGI() NCGI { return NCGI{c.PLMN, NRCellID(c.Cell)} }

// ParseCGI reads an ECGI, or "PLMN:nr:CELL".
func ParseCGI(s string) (CGI, error) {
	if rest, nr := cutMarker(s, "nr"); nr {
		cell, err := ParseNCGI(rest)
		return cell.CGI(), err
	}
	cell, err := ParseECGI(s)
	return cell.CGI(), err
}

// String returns the form that [ParseCGI] reads.
func (c CGI) String() string {
	if c.NR {
		return c.PLMN.String() + ":nr:" + NRCellID(c.Cell).String()
	}
	return c.ECGI().String()
}

// MarshalText implements [encoding.TextMarshaler].
func (c CGI) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *CGI) UnmarshalText(text []byte) error { return unmarshal(c, text, ParseCGI) }

// TrackingArea identifies a tracking area of either core. The two number theirs apart.
type TrackingArea struct {
	PLMN  PLMN
	FiveG bool
	TAC   TAC5G // an EPS code fits its low 16 bits
}

// TrackingArea returns the area's radio-neutral identity.
func (t TAI) TrackingArea() TrackingArea { return TrackingArea{t.PLMN, false, TAC5G(t.TAC)} }

// TrackingArea returns the area's radio-neutral identity.
func (t TAI5G) TrackingArea() TrackingArea { return TrackingArea{t.PLMN, true, t.TAC} }

// TAI returns an EPS tracking area as the protocols carry it.
func (t TrackingArea) TAI() TAI { return TAI{t.PLMN, TAC(t.TAC)} }

// TAI5G returns a 5GS tracking area as the protocols carry it.
func (t TrackingArea) TAI5G() TAI5G { return TAI5G{t.PLMN, t.TAC} }

// ParseTrackingArea reads a TAI, or "PLMN:5gs:TAC".
func ParseTrackingArea(s string) (TrackingArea, error) {
	if rest, fiveG := cutMarker(s, "5gs"); fiveG {
		tai, err := ParseTAI5G(rest)
		return tai.TrackingArea(), err
	}
	tai, err := ParseTAI(s)
	return tai.TrackingArea(), err
}

// String returns the form that [ParseTrackingArea] reads.
func (t TrackingArea) String() string {
	if t.FiveG {
		return t.PLMN.String() + ":5gs:" + strconv.Itoa(int(t.TAC))
	}
	return t.PLMN.String() + ":" + strconv.Itoa(int(t.TAC))
}

// MarshalText implements [encoding.TextMarshaler].
func (t TrackingArea) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *TrackingArea) UnmarshalText(text []byte) error { return unmarshal(t, text, ParseTrackingArea) }

// cutMarker turns "PLMN:marker:REST" into "PLMN:REST".
func cutMarker(s, marker string) (string, bool) {
	network, rest, _ := strings.Cut(s, ":")
	if word, number, ok := strings.Cut(rest, ":"); ok && strings.EqualFold(word, marker) {
		return network + ":" + number, true
	}
	return s, false
}
