package s1ap

import (
	"cbgw/internal/wire/ie"
	"cbgw/ran"
)

var restartIndication = ie.Indication(ProcedurePWSRestartIndication, "PWSRestartIndication")

// PWSRestartIndication tells the MME of cells that work again and hold no
// warnings (TS 36.413 9.1.13.5).
type PWSRestartIndication struct {
	Cells []ran.ECGI `json:"cells"` // 1 to 256
	ENB   ran.ENBID  `json:"enb"`
	TAIs  []ran.TAI  `json:"tais"`           // 1 to 2048
	EAIs  []ran.EAI  `json:"eais,omitempty"` // up to 256
}

func (*PWSRestartIndication) form() *ie.Form { return restartIndication }

func (m *PWSRestartIndication) ies(t *ie.Table) {
	ecgiListForRestart.Mandatory(t, Reject, &m.Cells)
	globalENBID.Mandatory(t, Reject, &m.ENB)
	taiListForRestart.Mandatory(t, Reject, &m.TAIs)
	eaiListForRestart.Optional(t, Reject, &m.EAIs)
}
