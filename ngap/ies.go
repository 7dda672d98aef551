package ngap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/per"
	"cbgw/protocol"
)

var tai = ie.TAI5G(true)

// The IEs of TS 38.413 9.4.5, with their ids from 9.4.7.
var (
	amfName                = ie.Define(1, "AMFName", ie.CoreName)
	amfUEID                = ie.Define(10, "AMF-UE-NGAP-ID", amfUEIDType)
	cancelledAreaList      = ie.Define(12, "BroadcastCancelledAreaList", ie.ReportChoice5GS(tai, ie.Cancelled))
	completedAreaList      = ie.Define(13, "BroadcastCompletedAreaList", ie.ReportChoice5GS(tai, ie.Scheduled))
	cancelAll              = ie.Define(14, "CancelAllWarningMessages", flag)
	cause                  = ie.Define(15, "Cause", causes.Type(ie.Unmarked))
	cellListForRestart     = ie.Define(16, "CellIDListForRestart", siteCellsType)
	concurrentIndicator    = ie.Define(17, "ConcurrentWarningMessageInd", flag)
	criticalityDiagnostics = ie.Define(19, "CriticalityDiagnostics", ie.CriticalityDiagnostics(Unsuccessful))
	dataCodingScheme       = ie.Define(20, "DataCodingScheme", ie.DataCodingScheme)
	defaultPagingDRX       = ie.Define(21, "DefaultPagingDRX", ie.Enumerated[PagingDRX](int(PagingDRX256)+1))
	eaiListForRestart      = ie.Define(23, "EmergencyAreaIDListForRestart", ie.List(ie.EAI, ie.MaxRestartEAIs))
	globalRANNodeID        = ie.Define(27, "GlobalRANNodeID", nodeType)
	globalSiteID           = ie.Define(27, "GlobalRANNodeID", siteType)
	messageIdentifier      = ie.Define(35, "MessageIdentifier", ie.MessageIdentifier)
	broadcastsRequested    = ie.Define(47, "NumberOfBroadcastsRequested", ie.NumberOfBroadcasts)
	plmnSupportList        = ie.Define(80, "PLMNSupportList", plmnList(idNPNSupport, idExtendedSlices, idOnboardingSupport))
	failedCellList         = ie.Define(81, "PWSFailedCellIDList", siteCellsType)
	ranNodeName            = ie.Define(82, "RANNodeName", ie.SiteName)
	ranUEID                = ie.Define(85, "RAN-UE-NGAP-ID", ranUEIDType)
	relativeAMFCapacity    = ie.Define(86, "RelativeAMFCapacity", ie.Integer[uint8](0, 255))
	repetitionPeriod       = ie.Define(87, "RepetitionPeriod", ie.Integer[cbs.Seconds](0, 131071))
	resetType              = ie.Define(88, "ResetType", ie.ResetType(ie.Unmarked, connectionListType))
	serialNumber           = ie.Define(95, "SerialNumber", ie.SerialNumber)
	servedGUAMIList        = ie.Define(96, "ServedGUAMIList", ie.List(servedGUAMIType, 256))
	sourceAMFUEID          = ie.Define(100, "SourceAMF-UE-NGAP-ID", amfUEIDType)
	supportedTAList        = ie.Define(102, "SupportedTAList", ie.List(supportedTAType, 256))
	taiListForRestart      = ie.Define(104, "TAIListForRestart", ie.List(tai, ie.MaxRestartTAIs))
	timeToWait             = ie.Define(107, "TimeToWait", ie.Maybe(ie.Enumerated[TimeToWait](int(TimeToWait60s)+1)))
	connectionList         = ie.Define(111, "UE-associatedLogicalNG-connectionList", connectionListType)
	warningAreaList        = ie.Define(122, "WarningAreaList", ie.WarningAreaList5GS(ie.Unmarked, ie.MaxAreas, ie.List(ie.TrackingArea(tai), ie.MaxAreas)))
	messageContents        = ie.Define(123, "WarningMessageContents", ie.MessageContent)
	securityInformation    = ie.Define(124, "WarningSecurityInfo", ie.SecurityInformation)
	warningType            = ie.Define(125, "WarningType", ie.WarningType)
	areaCoordinates        = ie.Define(141, "WarningAreaCoordinates", ie.AreaCoordinates)

	optionalCause     = ie.Optionally(cause)
	optionalPagingDRX = ie.Optionally(defaultPagingDRX)
	optionalSiteID    = ie.Optionally(globalSiteID)
	reference         = ie.Reference{MessageID: messageIdentifier, SerialNumber: serialNumber}
)

// Extension is an IE that has no bearing on warnings, kept as it was received.
// See [protocol.Opaque] for its fields. Only those that TS 38.413
// defines at that place are kept, or can be sent.
type Extension = protocol.Opaque

// IEs that peers may send and that have no bearing on warnings. They must be
// known all the same: some have criticality reject, and all count in the order.
const (
	idFiveGSTMSI             ie.ID = 26
	idUERetentionInformation ie.ID = 147
	idAssociationsToRemove   ie.ID = 167
	idGUAMIType              ie.ID = 176
	idRATInformation         ie.ID = 179
	idIABSupported           ie.ID = 200
	idNBIoTDefaultPagingDRX  ie.ID = 204
	idNPNSupport             ie.ID = 258
	idExtendedSlices         ie.ID = 270
	idExtendedTAISlices      ie.ID = 271
	idConfiguredTAC          ie.ID = 272
	idExtendedRANNodeName    ie.ID = 273 // never read: some gNodeBs encode it wrongly
	idExtendedAMFName        ie.ID = 274
	idOnboardingSupport      ie.ID = 325
	idTAINSAGSupport         ie.ID = 353
	idAIoTSupport            ie.ID = 475
	idAdditionalULI          ie.ID = 483
)

// flag is ENUMERATED {true, ...}: its presence is its meaning.
var flag = ie.Type[bool]{
	Read:   func(r *ie.Reader) bool { return r.Index(1, 1) == 0 },
	Write:  func(w *per.Writer, _ bool) { w.Index(0, 1) },
	Absent: ie.Flag.Absent,
}
