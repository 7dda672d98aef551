package s1ap

import (
	"cbgw/internal/wire/ie"
	"cbgw/optional"
)

var (
	update            = ie.Request(ProcedureENBConfigurationUpdate, "ENBConfigurationUpdate")
	updateAcknowledge = ie.Response(ProcedureENBConfigurationUpdate, "ENBConfigurationUpdateAcknowledge")
	updateFailure     = ie.Failure(ProcedureENBConfigurationUpdate, "ENBConfigurationUpdateFailure")
)

// ENBConfigurationUpdate changes what an eNodeB gave in its [S1SetupRequest]
// (TS 36.413 9.1.8.7). What is absent stays as it was.
type ENBConfigurationUpdate struct {
	Name string `json:"name,omitempty"`
	// SupportedTAs replaces the whole list.
	SupportedTAs []SupportedTA             `json:"supported_tas,omitempty"`
	PagingDRX    optional.Value[PagingDRX] `json:"paging_drx,omitzero"`
}

func (*ENBConfigurationUpdate) form() *ie.Form { return update }

func (m *ENBConfigurationUpdate) ies(t *ie.Table) {
	enbName.Optional(t, Ignore, &m.Name)
	supportedTAs.Optional(t, Reject, &m.SupportedTAs)
	t.Unused(idCSGIDList)
	optionalPagingDRX.Optional(t, Ignore, &m.PagingDRX)
	t.Unused(idNBIoTDefaultPagingDRX, idConnectedENGNBToAddList, idConnectedENGNBToRemove)
}

// ENBConfigurationUpdateAcknowledge accepts an update (TS 36.413 9.1.8.8).
type ENBConfigurationUpdateAcknowledge struct {
	Diagnostics Diagnostics `json:"diagnostics,omitzero"`
}

func (*ENBConfigurationUpdateAcknowledge) form() *ie.Form { return updateAcknowledge }

func (m *ENBConfigurationUpdateAcknowledge) ies(t *ie.Table) {
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
}

// ENBConfigurationUpdateFailure refuses an update (TS 36.413 9.1.8.9).
type ENBConfigurationUpdateFailure struct {
	Cause       Cause                      `json:"cause"`
	TimeToWait  optional.Value[TimeToWait] `json:"time_to_wait,omitzero"`
	Diagnostics Diagnostics                `json:"diagnostics,omitzero"`
}

func (*ENBConfigurationUpdateFailure) form() *ie.Form { return updateFailure }

// The two failures have the same IEs.
func (m *ENBConfigurationUpdateFailure) ies(t *ie.Table) { (*S1SetupFailure)(m).ies(t) }
