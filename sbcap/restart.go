package sbcap

import (
	"cbgw/internal/wire/ie"
	"cbgw/ran"
)

var restartIndication = ie.Indication(ProcedurePWSRestartIndication, "PWS-Restart-Indication").WithExtensions()

// PWSRestartIndication tells a CBC of cells that work again and hold no
// warnings, so that it can reload them (TS 29.168 4.3.4.2.7).
type PWSRestartIndication struct {
	Cells []ran.ECGI `json:"cells"` // 1 to 256
	ENB   ran.ENBID  `json:"enb"`
	TAIs  []ran.TAI  `json:"tais"`           // 1 to 2048
	EAIs  []ran.EAI  `json:"eais,omitempty"` // up to 256
}

func (*PWSRestartIndication) form() *ie.Form { return restartIndication }

func (m *PWSRestartIndication) ies(t *ie.Table) {
	restartedCellList.Mandatory(t, Reject, &m.Cells)
	globalENBID.Mandatory(t, Reject, &m.ENB)
	listOfTAIsRestart.Mandatory(t, Reject, &m.TAIs)
	listOfEAIsRestart.Optional(t, Reject, &m.EAIs)
}
