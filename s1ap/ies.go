package s1ap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
)

var tai = ie.TAI(true)

// The IEs of TS 36.413 9.3.4, with their ids from 9.3.6.
var (
	mmeUEID                  = ie.Define(0, "MME-UE-S1AP-ID", mmeUEIDType)
	cause                    = ie.Define(2, "Cause", causes.Type(ie.Marked))
	enbUEID                  = ie.Define(8, "eNB-UE-S1AP-ID", enbUEIDType)
	criticalityDiagnostics   = ie.Define(58, "CriticalityDiagnostics", ie.CriticalityDiagnostics(Unsuccessful))
	globalENBID              = ie.Define(59, "Global-ENB-ID", ie.ENBID)
	enbName                  = ie.Define(60, "eNBname", ie.SiteName)
	mmeName                  = ie.Define(61, "MMEname", ie.CoreName)
	supportedTAs             = ie.Define(64, "SupportedTAs", ie.List(supportedTAType, 256))
	timeToWait               = ie.Define(65, "TimeToWait", ie.Maybe(ie.Enumerated[TimeToWait](len(waits))))
	relativeMMECapacity      = ie.Define(87, "RelativeMMECapacity", ie.Integer[uint8](0, 255))
	sourceMMEUEID            = ie.Define(88, "SourceMME-UE-S1AP-ID", mmeUEIDType)
	connectionItem           = ie.Define(91, "UE-associatedLogicalS1-ConnectionItem", connectionType)
	resetType                = ie.Define(92, "ResetType", ie.ResetType(ie.Marked, connectionList(Reject)))
	connectionListResAck     = ie.Define(93, "UE-associatedLogicalS1-ConnectionListResAck", connectionList(Ignore))
	servedGUMMEIs            = ie.Define(105, "ServedGUMMEIs", ie.List(servedGUMMEIType, 8))
	messageIdentifier        = ie.Define(111, "MessageIdentifier", ie.MessageIdentifier)
	serialNumber             = ie.Define(112, "SerialNumber", ie.SerialNumber)
	warningAreaList          = ie.Define(113, "WarningAreaList", ie.WarningAreaList(tai))
	repetitionPeriod         = ie.Define(114, "RepetitionPeriod", ie.Integer[cbs.Seconds](0, 4095))
	broadcastsRequested      = ie.Define(115, "NumberofBroadcastRequest", ie.NumberOfBroadcasts)
	warningType              = ie.Define(116, "WarningType", ie.WarningType)
	securityInformation      = ie.Define(117, "WarningSecurityInfo", ie.SecurityInformation)
	dataCodingScheme         = ie.Define(118, "DataCodingScheme", ie.DataCodingScheme)
	messageContents          = ie.Define(119, "WarningMessageContents", ie.MessageContent)
	completedAreaList        = ie.Define(120, "BroadcastCompletedAreaList", ie.ReportChoice(tai, ie.Scheduled))
	defaultPagingDRX         = ie.Define(137, "DefaultPagingDRX", ie.Enumerated[PagingDRX](int(PagingDRX256)+1))
	cancelledAreaList        = ie.Define(141, "BroadcastCancelledAreaList", ie.ReportChoice(tai, ie.Cancelled))
	concurrentIndicator      = ie.Define(142, "ConcurrentWarningMessageIndicator", ie.Flag)
	extendedRepetitionPeriod = ie.Define(144, "ExtendedRepetitionPeriod", ie.ExtendedRepetitionPeriod)
	ecgiListForRestart       = ie.Define(182, "ECGIListForRestart", ie.List(ie.ECGI, ie.MaxRestartCells))
	taiListForRestart        = ie.Define(188, "TAIListForRestart", ie.List(tai, ie.MaxRestartTAIs))
	eaiListForRestart        = ie.Define(190, "EmergencyAreaIDListForRestart", ie.List(ie.EAI, ie.MaxRestartEAIs))
	killAllWarningMessages   = ie.Define(191, "KillAllWarningMessages", ie.Flag)
	failedECGIList           = ie.Define(222, "PWSfailedECGIList", ie.List(ie.ECGI, ie.MaxRestartCells))
	areaCoordinates          = ie.Define(286, "WarningAreaCoordinates", ie.AreaCoordinates)

	optionalCause     = ie.Optionally(cause)
	optionalPagingDRX = ie.Optionally(defaultPagingDRX)
	reference         = ie.Reference{MessageID: messageIdentifier, SerialNumber: serialNumber}
)

// IEs that peers may send and that have no bearing on warnings. They must be
// known all the same: some have criticality reject, and all count in the order.
const (
	idSTMSI                    ie.ID = 96
	idCSGIDList                ie.ID = 128
	idMMERelaySupportIndicator ie.ID = 163
	idGUMMEIType               ie.ID = 170
	idUERetentionInformation   ie.ID = 228
	idRATType                  ie.ID = 232
	idNBIoTDefaultPagingDRX    ie.ID = 234
	idServedDCNs               ie.ID = 247
	idConnectedENGNBList       ie.ID = 291
	idConnectedENGNBToAddList  ie.ID = 292
	idConnectedENGNBToRemove   ie.ID = 293
	idIABSupported             ie.ID = 303
)
