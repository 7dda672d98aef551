package ran

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
)

// SiteKind tells apart the three kinds of base station that carry warnings.
type SiteKind uint8

// The kinds of site.
const (
	ENodeB SiteKind = iota // LTE radio, on S1
	NgENB                  // LTE radio, on NG
	GNodeB                 // NR radio, on NG
)

var siteKindNames = []string{"enb", "ng-enb", "gnb"}

// ParseSiteKind reads "enb", "ng-enb" or "gnb".
func ParseSiteKind(s string) (SiteKind, error) {
	index := slices.Index(siteKindNames, strings.ToLower(s))
	if index < 0 {
		return 0, fmt.Errorf("kind of site %q: want one of %s", s, strings.Join(siteKindNames, ", "))
	}
	return SiteKind(index), nil
}

// String returns "enb", "ng-enb" or "gnb".
func (k SiteKind) String() string {
	if k > GNodeB {
		return strconv.Itoa(int(k))
	}
	return siteKindNames[k]
}

// MarshalText implements [encoding.TextMarshaler].
func (k SiteKind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *SiteKind) UnmarshalText(text []byte) error { return unmarshal(k, text, ParseSiteKind) }

// CellBits returns the length of the identities of the kind's cells.
func (k SiteKind) CellBits() int {
	if k == GNodeB {
		return nrCellBits
	}
	return cellBits
}

// SiteKinds is a set of kinds.
type SiteKinds uint8

// KindsOf returns the set of the given kinds.
func KindsOf(kinds ...SiteKind) (set SiteKinds) {
	for _, k := range kinds {
		set |= 1 << k
	}
	return set
}

// Has reports whether k is in the set.
func (s SiteKinds) Has(k SiteKind) bool { return s&(1<<k) != 0 }

// All yields the kinds in the set.
func (s SiteKinds) All() iter.Seq[SiteKind] {
	return func(yield func(SiteKind) bool) {
		for k := ENodeB; k <= GNodeB; k++ {
			if s.Has(k) && !yield(k) {
				return
			}
		}
	}
}

// The lengths that a gNB ID may have (TS 38.413 9.3.1.6).
const (
	MinGNBBits = 22
	MaxGNBBits = 32
)

// SiteID names a site of any kind. Its number is the leading bits of its cells' identities.
type SiteID struct {
	PLMN   PLMN
	Kind   SiteKind
	Bits   uint8 // 18, 20, 21 or 28 for LTE radio, and 22 to 32 for NR
	Number uint32
}

// Site returns the eNodeB's ID as that of a site.
func (e ENBID) Site() SiteID { return SiteID{e.PLMN, ENodeB, uint8(e.Kind.Bits()), e.Number} }

// NgSite returns the ID of the ng-eNB that has e's number.
func (e ENBID) NgSite() SiteID { return SiteID{e.PLMN, NgENB, uint8(e.Kind.Bits()), e.Number} }

// ENB returns the ID of an eNodeB or an ng-eNB in the shape of a Global eNB ID, and false for a gNodeB.
func (s SiteID) ENB() (ENBID, bool) {
	index := slices.Index(enbKindBits, int(s.Bits))
	if s.Kind == GNodeB || index < 0 {
		return ENBID{}, false
	}
	return ENBID{s.PLMN, ENBKind(index), s.Number}, true
}

// ParseSiteID reads "001-01:macro:74565", "001-01:ng-macro:74565" or, with the ID's length, "001-01:gnb24:74565".
func ParseSiteID(s string) (SiteID, error) {
	return parseInPLMN("site ID", "001-01:macro:74565", s, func(plmn PLMN, rest string) (id SiteID, err error) {
		name, digits, _ := strings.Cut(strings.ToLower(rest), ":")
		enbName, ng := strings.CutPrefix(name, "ng-")
		length, gnb := strings.CutPrefix(name, "gnb")
		bits, _ := strconv.Atoi(length) // zero is out of range
		switch index := slices.Index(enbKindNames, enbName); {
		case gnb && MinGNBBits <= bits && bits <= MaxGNBBits:
			id = SiteID{PLMN: plmn, Kind: GNodeB, Bits: uint8(bits)}
		case index < 0:
			return id, fmt.Errorf("kind %q: want one of %s, one of those after ng-, or gnb%d to gnb%d",
				name, strings.Join(enbKindNames, ", "), MinGNBBits, MaxGNBBits)
		case ng:
			id = ENBID{PLMN: plmn, Kind: ENBKind(index)}.NgSite()
		default:
			id = ENBID{PLMN: plmn, Kind: ENBKind(index)}.Site()
		}
		id.Number, err = parseNumber[uint32]("number", digits, int(id.Bits))
		return id, err
	})
}

// Cells returns the range of the cell identities that begin with the site's number.
func (s SiteID) Cells() (first, last CellIdentity) {
	spare := s.Kind.CellBits() - int(s.Bits)
	first = CellIdentity(s.Number) << spare
	return first, first | (1<<spare - 1)
}

// Owns reports whether the cell is of the site's radio and its identity begins with the site's number.
// The PLMN is not compared, since a shared cell has several.
func (s SiteID) Owns(cell CGI) bool {
	first, last := s.Cells()
	return cell.NR == (s.Kind == GNodeB) && first <= cell.Cell && cell.Cell <= last
}

// String returns the form that [ParseSiteID] reads. An eNodeB's is that of its [ENBID].
func (s SiteID) String() string {
	kind := "gnb" + strconv.Itoa(int(s.Bits))
	if enb, ok := s.ENB(); ok {
		if kind = enb.Kind.String(); s.Kind == NgENB {
			kind = "ng-" + kind
		}
	}
	return s.PLMN.String() + ":" + kind + ":" + strconv.FormatUint(uint64(s.Number), 10)
}

// MarshalText implements [encoding.TextMarshaler].
func (s SiteID) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *SiteID) UnmarshalText(text []byte) error { return unmarshal(s, text, ParseSiteID) }
