package ngap

import "cbgw/internal/wire/ie"

// Cause is the reason for a failure (TS 38.413 9.3.1.2). Its high octet is the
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

// The miscellaneous causes. S1AP has the last two the other way round.
const (
	CauseControlProcessingOverload Cause = 4<<8 + iota
	CauseNotEnoughUserPlaneProcessingResources
	CauseHardwareFailure
	CauseOMIntervention
	CauseUnknownPLMN
	CauseMiscUnspecified
)

var causes = ie.Causes[Cause]{
	{Name: "radioNetwork", Root: 45, Values: []string{"unspecified"}}, // the rest concern subscribers
	ie.TransportCauses,
	{Name: "nas", Root: 4, Values: []string{"normal-release", "authentication-failure", "deregister", "unspecified"}},
	ie.ProtocolCauses,
	{Name: "misc", Root: 6, Values: []string{
		"control-processing-overload", "not-enough-user-plane-processing-resources", "hardware-failure",
		"om-intervention", "unknown-PLMN-or-SNPN", "unspecified",
	}},
}

// String returns the group and the value, as in "misc:om-intervention" or "radioNetwork:21".
func (c Cause) String() string { return causes.Text(c) }

// MarshalText implements [encoding.TextMarshaler].
func (c Cause) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Cause) UnmarshalText(text []byte) error { return causes.Parse("ngap", c, text) }
