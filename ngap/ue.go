package ngap

import (
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/per"
	"cbgw/optional"
)

// UEConnection identifies one subscriber's signalling by the number that each end gave it.
type UEConnection struct {
	AMF optional.Value[uint64] `json:"amf,omitzero"` // 40 bits
	RAN optional.Value[uint32] `json:"ran,omitzero"`
}

var (
	amfUEIDType    = ie.Maybe(ie.Integer[uint64](0, 1<<40-1))
	ranUEIDType    = ie.Maybe(ie.Integer[uint32](0, 1<<32-1))
	connectionType = ie.Type[UEConnection]{
		Read: func(r *ie.Reader) UEConnection {
			var hasAMF, hasRAN bool
			tail := r.BeginWith(&hasAMF, &hasRAN)
			c := UEConnection{amfUEIDType.ReadIf(r, hasAMF), ranUEIDType.ReadIf(r, hasRAN)}
			r.Finish(tail)
			return c
		},
		Write: func(w *per.Writer, c UEConnection) {
			ie.Begin(w, c.AMF.Present(), c.RAN.Present())
			amfUEIDType.WriteIf(w, c.AMF)
			ranUEIDType.WriteIf(w, c.RAN)
		},
		MinBits: 4,
	}
)

// ueProcedures are those that TS 38.413 clause 8 gives UE-associated signalling.
var ueProcedures = []ProcedureCode{
	7, 10, 11, 12, 13, 25, 49, 61, 62, 63, // handover
	26, 27, 28, 29, 30, 52, // sessions
	14, 37, 40, 41, 42, 45, 57, 58, 59, 64, 65, 78, 79, // contexts
	4, 15, 19, 36, 46, // NAS transport
	43, 44, // capabilities
	2, 3, 38, 39, // trace
	8, 16, 17, 18, 50, // location
}

// salvageUE finds the connection that a UE-associated message is about.
func salvageUE(pdu ie.PDU) UEConnection {
	amf, ok := amfUEID.Salvage(pdu)
	if !ok {
		amf, _ = sourceAMFUEID.Salvage(pdu) // as in a Path Switch Request
	}
	site, _ := ranUEID.Salvage(pdu)
	return UEConnection{AMF: amf, RAN: site}
}
