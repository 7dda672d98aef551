package sbcap

import (
	"cbgw/internal/wire/ie"
	"cbgw/ran"
)

var failureIndication = ie.Indication(ProcedurePWSFailureIndication, "PWS-Failure-Indication").WithExtensions()

// PWSFailureIndication tells a CBC of cells that cannot broadcast warnings
// (TS 29.168 4.3.4.2.8).
type PWSFailureIndication struct {
	Cells []ran.ECGI `json:"cells"` // 1 to 256
	ENB   ran.ENBID  `json:"enb"`
}

func (*PWSFailureIndication) form() *ie.Form { return failureIndication }

func (m *PWSFailureIndication) ies(t *ie.Table) {
	failedCellList.Mandatory(t, Reject, &m.Cells)
	globalENBID.Mandatory(t, Reject, &m.ENB)
}
