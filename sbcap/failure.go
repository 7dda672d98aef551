package sbcap

import (
	"cbgw/internal/wire/ie"
	"cbgw/optional"
	"cbgw/ran"
)

var failureIndication = ie.Indication(ProcedurePWSFailureIndication, "PWS-Failure-Indication").WithExtensions()

// PWSFailureIndication tells a CBC of cells that cannot broadcast warnings
// (TS 29.168 4.3.4.2.8).
type PWSFailureIndication struct {
	Cells []ran.ECGI `json:"cells"` // 1 to 256
	ENB   ran.ENBID  `json:"enb"`

	// NRCells and GNB are as in [PWSRestartIndication].
	NRCells []ran.NCGI                 `json:"nr_cells,omitempty"`
	GNB     optional.Value[ran.SiteID] `json:"gnb,omitzero"`
}

func (*PWSFailureIndication) form() *ie.Form { return failureIndication }

func (m *PWSFailureIndication) ies(t *ie.Table, with5GS bool) {
	failedCellList.Mandatory(t, Reject, &m.Cells)
	globalENBID.Mandatory(t, Reject, &m.ENB)
	if with5GS {
		t.Extensions()
		failedCellListNR.Optional(t, Ignore, &m.NRCells)
		globalGNBID.Optional(t, Ignore, &m.GNB)
	}
}
