package ie

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cbgw/internal/wire/per"
)

// Causes is the groups of S1AP's or NGAP's Cause. A C has the group's index in
// its high octet, and the place in that group's enumeration in its low one.
type Causes[C ~uint16] []CauseGroup

// CauseGroup is one alternative of a Cause.
type CauseGroup struct {
	Name   string
	Root   int      // values before the extension marker
	Values []string // the first of them
}

// The groups that S1AP and NGAP have in common.
var (
	TransportCauses = CauseGroup{"transport", 2, []string{"transport-resource-unavailable", "unspecified"}}
	ProtocolCauses  = CauseGroup{"protocol", 7, []string{
		"transfer-syntax-error", "abstract-syntax-error-reject", "abstract-syntax-error-ignore-and-notify",
		"message-not-compatible-with-receiver-state", "semantic-error",
		"abstract-syntax-error-falsely-constructed-message", "unspecified",
	}}
)

// ProtocolCause is a cause of the protocol group, which both number alike.
type ProtocolCause uint16

const (
	causeTransferSyntax ProtocolCause = 3<<8 + iota
	causeReject
	causeIgnoreAndNotify
	causeReceiverState
	causeSemantic
	causeFalselyConstructed
)

// Text returns the group and the value, as in "misc:unknown-PLMN" or "radioNetwork:21".
func (groups Causes[C]) Text(c C) string {
	if int(c>>8) >= len(groups) {
		return strconv.Itoa(int(c))
	}
	return groups[c>>8].Name + ":" + Name(uint8(c), groups[c>>8].Values...)
}

// Parse sets c from its [Causes.Text].
func (groups Causes[C]) Parse(protocol string, c *C, text []byte) error {
	groupName, valueName, _ := strings.Cut(string(text), ":")
	group := slices.IndexFunc(groups, func(g CauseGroup) bool { return g.Name == groupName })
	if group < 0 {
		return fmt.Errorf("%s: cause %q: unknown group", protocol, text)
	}
	value := slices.Index(groups[group].Values, valueName)
	if value < 0 {
		number, err := strconv.ParseUint(valueName, 10, 8)
		if err != nil {
			return fmt.Errorf("%s: cause %q: unknown value", protocol, text)
		}
		value = int(number)
	}
	*c = C(group<<8 | value)
	return nil
}

// Type is the IE's type. A cause is only ever logged, so values from later
// versions are kept as numbers.
func (groups Causes[C]) Type(choice Choice) Type[C] {
	return Type[C]{
		Read: func(r *Reader) C {
			group := choice.Read(r, len(groups))
			return C(group<<8 | r.Index(groups[group].Root, 1<<8))
		},
		Write: func(w *per.Writer, c C) {
			group := int(c >> 8)
			if group >= len(groups) {
				w.Fail(fmt.Errorf("group %d is %w", group, per.ErrRange))
				return
			}
			choice.Write(w, group, len(groups))
			w.Index(int(uint8(c)), groups[group].Root)
		},
	}
}
