package ngap

import (
	"cbgw/internal/wire/ie"
	"cbgw/optional"
	"cbgw/s1ap"
)

var (
	setupRequest  = ie.Request(ProcedureNGSetup, "NGSetupRequest")
	setupResponse = ie.Response(ProcedureNGSetup, "NGSetupResponse")
	setupFailure  = ie.Failure(ProcedureNGSetup, "NGSetupFailure")
)

// NGSetupRequest introduces a node to an AMF (TS 38.413 9.2.6.1).
type NGSetupRequest struct {
	Node Node `json:"node"`
	// Name is up to 150 octets. Real nodes stray from PrintableString's
	// alphabet, so any text is read and sent: escape it before showing it.
	Name         string        `json:"name,omitempty"`
	SupportedTAs []SupportedTA `json:"supported_tas"` // 1 to 256
	PagingDRX    PagingDRX     `json:"paging_drx"`
	Extensions   []Extension   `json:"extensions,omitempty"`
}

func (*NGSetupRequest) form() *ie.Form { return setupRequest }

func (m *NGSetupRequest) ies(t *ie.Table) {
	globalRANNodeID.Mandatory(t, Reject, &m.Node)
	ranNodeName.Optional(t, Ignore, &m.Name)
	supportedTAList.Mandatory(t, Reject, &m.SupportedTAs)
	defaultPagingDRX.Mandatory(t, Ignore, &m.PagingDRX)
	t.Kept(&m.Extensions, idUERetentionInformation, idNBIoTDefaultPagingDRX, idExtendedRANNodeName, idAIoTSupport, idAdditionalULI)
}

// NGSetupResponse accepts a node (TS 38.413 9.2.6.2).
type NGSetupResponse struct {
	// Name is 1 to 150 characters. To be sent, they must all be PrintableString's:
	// letters, digits, space and '()+,-./:=?.
	Name   string  `json:"name"`
	GUAMIs []GUAMI `json:"guamis"` // 1 to 256
	// Capacity is the AMF's share of new subscribers, relative to its set.
	Capacity    uint8        `json:"capacity"`
	PLMNs       []PLMNSlices `json:"plmns"` // 1 to 12
	Diagnostics Diagnostics  `json:"diagnostics,omitzero"`
}

func (*NGSetupResponse) form() *ie.Form { return setupResponse }

func (m *NGSetupResponse) ies(t *ie.Table) {
	amfName.Mandatory(t, Reject, &m.Name)
	servedGUAMIList.Mandatory(t, Reject, &m.GUAMIs)
	relativeAMFCapacity.Mandatory(t, Ignore, &m.Capacity)
	plmnSupportList.Mandatory(t, Reject, &m.PLMNs)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
	t.Unused(idUERetentionInformation, idIABSupported, idExtendedAMFName)
}

// NGSetupFailure refuses a node (TS 38.413 9.2.6.3).
type NGSetupFailure struct {
	Cause       Cause                      `json:"cause"`
	TimeToWait  optional.Value[TimeToWait] `json:"time_to_wait,omitzero"`
	Diagnostics Diagnostics                `json:"diagnostics,omitzero"`
}

func (*NGSetupFailure) form() *ie.Form { return setupFailure }

func (m *NGSetupFailure) ies(t *ie.Table) {
	cause.Mandatory(t, Ignore, &m.Cause)
	timeToWait.Optional(t, Ignore, &m.TimeToWait)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
}

// The types that NGAP took from S1AP unchanged.
type (
	// PagingDRX is a node's default paging cycle.
	PagingDRX = s1ap.PagingDRX
	// TimeToWait is how long a refused node must wait before it asks again.
	TimeToWait = s1ap.TimeToWait
)

// The values of [PagingDRX] and of [TimeToWait].
const (
	PagingDRX32  = s1ap.PagingDRX32
	PagingDRX64  = s1ap.PagingDRX64
	PagingDRX128 = s1ap.PagingDRX128
	PagingDRX256 = s1ap.PagingDRX256

	TimeToWait1s  = s1ap.TimeToWait1s
	TimeToWait2s  = s1ap.TimeToWait2s
	TimeToWait5s  = s1ap.TimeToWait5s
	TimeToWait10s = s1ap.TimeToWait10s
	TimeToWait20s = s1ap.TimeToWait20s
	TimeToWait60s = s1ap.TimeToWait60s
)
