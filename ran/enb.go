package ran

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// ENBKind says how many leading bits of a cell identity name the eNodeB.
type ENBKind uint8

// The kinds of eNB ID, in the order of TS 36.413 9.2.1.37.
const (
	MacroENB      ENBKind = iota // 20 bits
	HomeENB                      // 28 bits
	ShortMacroENB                // 18 bits
	LongMacroENB                 // 21 bits
)

var (
	enbKindNames = []string{"macro", "home", "short-macro", "long-macro"}
	enbKindBits  = []int{20, 28, 18, 21}
)

// Bits returns the length of the kind's eNB IDs, or 0 for an undefined kind.
func (k ENBKind) Bits() int {
	if k > LongMacroENB {
		return 0
	}
	return enbKindBits[k]
}

// String returns "macro", "home", "short-macro" or "long-macro".
func (k ENBKind) String() string {
	if k > LongMacroENB {
		return strconv.Itoa(int(k))
	}
	return enbKindNames[k]
}

// ENBID is a Global eNB ID.
type ENBID struct {
	PLMN   PLMN
	Kind   ENBKind
	Number uint32 // fits in Kind.Bits() bits
}

// ParseENBID reads "PLMN:KIND:NUMBER".
func ParseENBID(s string) (ENBID, error) {
	return parseInPLMN("eNB ID", "001-01:macro:74565", s, func(plmn PLMN, rest string) (ENBID, error) {
		name, digits, _ := strings.Cut(rest, ":")
		index := slices.Index(enbKindNames, strings.ToLower(name))
		if index < 0 {
			return ENBID{}, fmt.Errorf("kind %q: want one of %s", name, strings.Join(enbKindNames, ", "))
		}
		kind := ENBKind(index)
		number, err := parseNumber[uint32]("number", digits, kind.Bits())
		return ENBID{plmn, kind, number}, err
	})
}

// Cells returns the range of the cell identities that begin with the eNB ID.
func (e ENBID) Cells() (first, last CellID) {
	spare := cellBits - e.Kind.Bits()
	first = CellID(e.Number) << spare
	return first, first | (1<<spare - 1)
}

// Owns reports whether the cell identity begins with the eNB ID.
func (e ENBID) Owns(cell CellID) bool {
	first, last := e.Cells()
	return first <= cell && cell <= last
}

// String returns "PLMN:KIND:NUMBER", with the number in decimal.
func (e ENBID) String() string {
	return e.PLMN.String() + ":" + e.Kind.String() + ":" + strconv.FormatUint(uint64(e.Number), 10)
}

// MarshalText implements [encoding.TextMarshaler].
func (e ENBID) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (e *ENBID) UnmarshalText(text []byte) error { return unmarshal(e, text, ParseENBID) }
