package ngap

import (
	"cbgw/internal/wire/ie"
	"cbgw/optional"
	"cbgw/ran"
)

var (
	update            = ie.Request(ProcedureRANConfigurationUpdate, "RANConfigurationUpdate")
	updateAcknowledge = ie.Response(ProcedureRANConfigurationUpdate, "RANConfigurationUpdateAcknowledge")
	updateFailure     = ie.Failure(ProcedureRANConfigurationUpdate, "RANConfigurationUpdateFailure")
)

// RANConfigurationUpdate changes what a site gave in its [NGSetupRequest]
// (TS 38.413 9.2.6.4). What is absent stays as it was.
type RANConfigurationUpdate struct {
	Name string `json:"name,omitempty"`
	// SupportedTAs replaces the whole list.
	SupportedTAs []SupportedTA             `json:"supported_tas,omitempty"`
	PagingDRX    optional.Value[PagingDRX] `json:"paging_drx,omitzero"`
	// Site ties a further association to a site that is set up on another.
	Site       optional.Value[ran.SiteID] `json:"site,omitzero"`
	Extensions []Extension                `json:"extensions,omitempty"`
}

func (*RANConfigurationUpdate) form() *ie.Form { return update }

func (m *RANConfigurationUpdate) ies(t *ie.Table) {
	ranNodeName.Optional(t, Ignore, &m.Name)
	supportedTAList.Optional(t, Reject, &m.SupportedTAs)
	optionalPagingDRX.Optional(t, Ignore, &m.PagingDRX)
	optionalSiteID.Optional(t, Ignore, &m.Site)
	t.Kept(&m.Extensions, idAssociationsToRemove, idNBIoTDefaultPagingDRX, idExtendedRANNodeName, idAdditionalULI, idAIoTSupport)
}

// RANConfigurationUpdateAcknowledge accepts an update (TS 38.413 9.2.6.5).
type RANConfigurationUpdateAcknowledge struct {
	Diagnostics Diagnostics `json:"diagnostics,omitzero"`
}

func (*RANConfigurationUpdateAcknowledge) form() *ie.Form { return updateAcknowledge }

func (m *RANConfigurationUpdateAcknowledge) ies(t *ie.Table) {
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
}

// RANConfigurationUpdateFailure refuses an update (TS 38.413 9.2.6.6). It has
// the IEs of an [NGSetupFailure].
type RANConfigurationUpdateFailure NGSetupFailure

func (*RANConfigurationUpdateFailure) form() *ie.Form { return updateFailure }

func (m *RANConfigurationUpdateFailure) ies(t *ie.Table) { (*NGSetupFailure)(m).ies(t) }
