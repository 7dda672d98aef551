package s1ap

import (
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/per"
	"cbgw/optional"
)

// UEConnection identifies one subscriber's signalling by the number that each end gave it.
type UEConnection struct {
	MME optional.Value[uint32] `json:"mme,omitzero"`
	ENB optional.Value[uint32] `json:"enb,omitzero"` // 24 bits
}

var (
	mmeUEIDType    = ie.Maybe(ie.Integer[uint32](0, 1<<32-1))
	enbUEIDType    = ie.Maybe(ie.Integer[uint32](0, 1<<24-1))
	connectionType = ie.Type[UEConnection]{
		Read: func(r *ie.Reader) UEConnection {
			var hasMME, hasENB bool
			tail := r.BeginWith(&hasMME, &hasENB)
			c := UEConnection{mmeUEIDType.ReadIf(r, hasMME), enbUEIDType.ReadIf(r, hasENB)}
			r.Finish(tail)
			return c
		},
		Write: func(w *per.Writer, c UEConnection) {
			ie.Begin(w, c.MME.Present(), c.ENB.Present())
			mmeUEIDType.WriteIf(w, c.MME)
			enbUEIDType.WriteIf(w, c.ENB)
		},
	}
)

// ueProcedures are those that TS 36.413 clause 8 gives UE-associated signalling.
var ueProcedures = []ProcedureCode{
	0, 1, 2, 3, 4, 24, 25, 64, 65, 66, // handover
	5, 6, 7, 8, 50, 62, // bearers
	9, 18, 21, 23, 48, 53, 54, 55, 56, 60, 61, // contexts
	11, 12, 13, 16, 52, 57, // NAS transport
	19, 20, // CDMA2000 tunnelling
	22,             // capabilities
	26, 27, 28, 42, // trace
	31, 32, 33, 44, 45, // location
}

// salvageUE finds the connection that a UE-associated message is about.
func salvageUE(pdu ie.PDU) UEConnection {
	mme, ok := mmeUEID.Salvage(pdu)
	if !ok {
		mme, _ = sourceMMEUEID.Salvage(pdu) // as in a Path Switch Request
	}
	enb, _ := enbUEID.Salvage(pdu)
	return UEConnection{MME: mme, ENB: enb}
}
