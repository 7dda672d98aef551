package ie

import (
	"cbgw/cbs"
	"cbgw/optional"
)

// The types that describe a warning, which are the same in every protocol.
var (
	MessageIdentifier        = Number[cbs.MessageID](16)
	SerialNumber             = Number[cbs.SerialNumber](16)
	ExtendedRepetitionPeriod = Integer[cbs.Seconds](4096, 131071)
	NumberOfBroadcasts       = Integer[uint16](0, 65535)
	WarningType              = Maybe(Number[cbs.WarningType](16))
	SecurityInformation      = Octets(50, 50)
	DataCodingScheme         = Maybe(Number[cbs.DCS](8))
	MessageContent           = Octets(1, 9600)
	AreaCoordinates          = Octets(1, 1024)
)

// Reference is the two IEs that begin every message about a warning.
type Reference struct {
	MessageID    *Def[cbs.MessageID]
	SerialNumber *Def[cbs.SerialNumber]
}

// Mandatory is their rows.
func (d Reference) Mandatory(t *Table, v *cbs.Reference) {
	d.MessageID.Mandatory(t, Reject, &v.MessageID)
	d.SerialNumber.Mandatory(t, Reject, &v.SerialNumber)
}

// Salvage returns the reference in a faulty PDU, if both IEs can be read.
func (d Reference) Salvage(p PDU) optional.Value[cbs.Reference] {
	id, hasID := d.MessageID.Salvage(p)
	serial, hasSerial := d.SerialNumber.Salvage(p)
	if !hasID || !hasSerial {
		return optional.Value[cbs.Reference]{}
	}
	return optional.Of(cbs.Reference{MessageID: id, SerialNumber: serial})
}
