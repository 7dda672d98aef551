package sbcap

import (
	"cbgw/internal/wire/ie"
	"cbgw/optional"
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

	// The 4G IEs are mandatory. A gNodeB's Cells, ENB and TAIs, and an ng-eNB's
	// TAIs, each hold one item of all zeros, and these stand for them.
	NRCells []ran.NCGI                 `json:"nr_cells,omitempty"` // up to 16384
	TAIs5GS []ran.TAI5G                `json:"tais_5gs,omitempty"` // up to 2048
	GNB     optional.Value[ran.SiteID] `json:"gnb,omitzero"`
}

func (*PWSRestartIndication) form() *ie.Form { return restartIndication }

func (m *PWSRestartIndication) ies(t *ie.Table, with5GS bool) {
	restartedCellList.Mandatory(t, Reject, &m.Cells)
	globalENBID.Mandatory(t, Reject, &m.ENB)
	listOfTAIsRestart.Mandatory(t, Reject, &m.TAIs)
	listOfEAIsRestart.Optional(t, Reject, &m.EAIs)
	if with5GS {
		t.Extensions()
		restartedCellListNR.Optional(t, Ignore, &m.NRCells)
		listOf5GSTAIsRestart.Optional(t, Ignore, &m.TAIs5GS)
		globalGNBID.Optional(t, Ignore, &m.GNB)
	}
}
