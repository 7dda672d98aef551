package s1ap

import "cbgw/internal/wire/ie"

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

var causes = ie.Causes[Cause]{
	{Name: "radioNetwork", Root: 36, Values: []string{"unspecified"}}, // the rest concern subscribers
	ie.TransportCauses,
	{Name: "nas", Root: 4, Values: []string{"normal-release", "authentication-failure", "detach", "unspecified"}},
	ie.ProtocolCauses,
	{Name: "misc", Root: 6, Values: []string{
		"control-processing-overload", "not-enough-user-plane-processing-resources", "hardware-failure",
		"om-intervention", "unspecified", "unknown-PLMN",
	}},
}

// String returns the group and the value, as in "misc:unknown-PLMN" or "radioNetwork:21".
func (c Cause) String() string { return causes.Text(c) }

// MarshalText implements [encoding.TextMarshaler].
func (c Cause) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Cause) UnmarshalText(text []byte) error { return causes.Parse("s1ap", c, text) }
