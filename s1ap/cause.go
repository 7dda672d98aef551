package s1ap

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/per"
)

// Cause is the reason for a failure (TS 36.413 9.2.1.3). Its high octet is the
// group: radio network, transport, NAS, protocol or miscellaneous, from 0. Its
// low octet is the place in that group's enumeration.
type Cause uint16

// The protocol causes.
const (
	CauseTransferSyntaxError Cause = 3<<8 + iota
	CauseAbstractSyntaxErrorReject
	CauseAbstractSyntaxErrorIgnoreAndNotify
	CauseMessageNotCompatibleWithReceiverState
	CauseSemanticError
	CauseAbstractSyntaxErrorFalselyConstructedMessage
	CauseProtocolUnspecified
)

// The miscellaneous causes.
const (
	CauseControlProcessingOverload Cause = 4<<8 + iota
	CauseNotEnoughUserPlaneProcessingResources
	CauseHardwareFailure
	CauseOMIntervention
	CauseMiscUnspecified
	CauseUnknownPLMN
)

type causeGroup struct {
	name   string
	root   int // values before the extension marker
	values []string
}

var causeGroups = []causeGroup{
	{"radioNetwork", 36, []string{"unspecified"}}, // the rest concern subscribers
	{"transport", 2, []string{"transport-resource-unavailable", "unspecified"}},
	{"nas", 4, []string{"normal-release", "authentication-failure", "detach", "unspecified"}},
	{"protocol", 7, []string{
		"transfer-syntax-error", "abstract-syntax-error-reject", "abstract-syntax-error-ignore-and-notify",
		"message-not-compatible-with-receiver-state", "semantic-error",
		"abstract-syntax-error-falsely-constructed-message", "unspecified",
	}},
	{"misc", 6, []string{
		"control-processing-overload", "not-enough-user-plane-processing-resources", "hardware-failure",
		"om-intervention", "unspecified", "unknown-PLMN",
	}},
}

func (c Cause) split() (group int, value uint8) { return int(c >> 8), uint8(c) }

// String returns the group and the value, as in "misc:unknown-PLMN" or "radioNetwork:21".
func (c Cause) String() string {
	group, value := c.split()
	if group >= len(causeGroups) {
		return strconv.Itoa(int(c))
	}
	return causeGroups[group].name + ":" + ie.Name(value, causeGroups[group].values...)
}

// MarshalText implements [encoding.TextMarshaler].
func (c Cause) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Cause) UnmarshalText(text []byte) error {
	groupName, valueName, _ := strings.Cut(string(text), ":")
	group := slices.IndexFunc(causeGroups, func(g causeGroup) bool { return g.name == groupName })
	if group < 0 {
		return fmt.Errorf("s1ap: cause %q: unknown group", text)
	}
	value := slices.Index(causeGroups[group].values, valueName)
	if value < 0 {
		number, err := strconv.ParseUint(valueName, 10, 8)
		if err != nil {
			return fmt.Errorf("s1ap: cause %q: unknown value", text)
		}
		value = int(number)
	}
	*c = Cause(group<<8 | value)
	return nil
}

// A cause is only ever logged, so values from later versions are kept as numbers.
var causeType = ie.Type[Cause]{
	Read: func(r *ie.Reader) Cause {
		group := r.Index(len(causeGroups), len(causeGroups))
		return Cause(group<<8 | r.Index(causeGroups[group].root, 1<<8))
	},
	Write: func(w *per.Writer, c Cause) {
		group, value := c.split()
		if group >= len(causeGroups) {
			w.Fail(fmt.Errorf("group %d is %w", group, per.ErrRange))
			return
		}
		w.Index(group, len(causeGroups))
		w.Index(int(value), causeGroups[group].root)
	},
}
