package s1ap

import (
	"cbgw/internal/wire/ie"
	"cbgw/ran"
)

var failureIndication = ie.Indication(ProcedurePWSFailureIndication, "PWSFailureIndication")

// PWSFailureIndication tells the MME of cells that cannot broadcast warnings
// (TS 36.413 9.1.13.6).
type PWSFailureIndication struct {
	Cells []ran.ECGI `json:"cells"` // 1 to 256
	ENB   ran.ENBID  `json:"enb"`
}

func (*PWSFailureIndication) form() *ie.Form { return failureIndication }

func (m *PWSFailureIndication) ies(t *ie.Table) {
	failedECGIList.Mandatory(t, Reject, &m.Cells)
	globalENBID.Mandatory(t, Reject, &m.ENB)
}
