package sbcap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
)

const maxEmptyENBs = 256

// Unlike S1AP's, this TAI has no extension marker. The SEQUENCE { tai } that
// some lists wrap it in adds no bits.
var tai = ie.TAI(false)

// The 4G IEs of TS 29.168 4.4.5, with their ids from 4.4.7.
var (
	cause                      = ie.Define(1, "Cause", ie.Integer[Cause](0, 255))
	criticalityDiagnostics     = ie.Define(2, "Criticality-Diagnostics", ie.CriticalityDiagnostics(Outcome))
	dataCodingScheme           = ie.Define(3, "Data-Coding-Scheme", ie.DataCodingScheme)
	messageIdentifier          = ie.Define(5, "Message-Identifier", ie.MessageIdentifier)
	broadcastsRequested        = ie.Define(7, "Number-of-Broadcasts-Requested", ie.NumberOfBroadcasts)
	repetitionPeriod           = ie.Define(10, "Repetition-Period", ie.Integer[cbs.Seconds](0, 4096))
	serialNumber               = ie.Define(11, "Serial-Number", ie.SerialNumber)
	listOfTAIs                 = ie.Define(14, "List-of-TAIs", ie.Scope(tai, ie.MaxAreas))
	warningAreaList            = ie.Define(15, "Warning-Area-List", ie.WarningAreaList(tai))
	messageContent             = ie.Define(16, "Warning-Message-Content", ie.MessageContent)
	securityInformation        = ie.Define(17, "Warning-Security-Information", ie.SecurityInformation)
	warningType                = ie.Define(18, "Warning-Type", ie.WarningType)
	omcID                      = ie.Define(19, "Omc-Id", ie.Octets(1, 20))
	concurrentIndicator        = ie.Define(20, "Concurrent-Warning-Message-Indicator", ie.Flag)
	extendedRepetitionPeriod   = ie.Define(21, "Extended-Repetition-Period", ie.ExtendedRepetitionPeriod)
	unknownTrackingAreaList    = ie.Define(22, "Unknown-Tracking-Area-List", ie.List(tai, ie.MaxAreas))
	scheduledAreaList          = ie.Define(23, "Broadcast-Scheduled-Area-List", ie.ReportSequence(tai, ie.Scheduled))
	sendWriteReplaceIndication = ie.Define(24, "Send-Write-Replace-Warning-Indication", ie.Flag)
	cancelledAreaList          = ie.Define(25, "Broadcast-Cancelled-Area-List", ie.ReportSequence(tai, ie.Cancelled))
	sendStopIndication         = ie.Define(26, "Send-Stop-Warning-Indication", ie.Flag)
	stopAllIndicator           = ie.Define(27, "Stop-All-Indicator", ie.Flag)
	globalENBID                = ie.Define(28, "Global-ENB-ID", ie.ENBID)
	emptyAreaList              = ie.Define(29, "Broadcast-Empty-Area-List", ie.List(ie.ENBID, maxEmptyENBs))
	restartedCellList          = ie.Define(30, "Restarted-Cell-List", ie.List(ie.ECGI, ie.MaxRestartCells))
	listOfTAIsRestart          = ie.Define(31, "List-of-TAIs-Restart", ie.List(tai, ie.MaxRestartTAIs))
	listOfEAIsRestart          = ie.Define(32, "List-of-EAIs-Restart", ie.List(ie.EAI, ie.MaxRestartEAIs))
	failedCellList             = ie.Define(33, "Failed-Cell-List", ie.List(ie.ECGI, ie.MaxRestartCells))
	areaCoordinates            = ie.Define(46, "Warning-Area-Coordinates", ie.AreaCoordinates)

	optionalCause       = ie.Optionally(cause)
	optionalGlobalENBID = ie.Optionally(globalENBID)
)

var reference = ie.Reference{MessageID: messageIdentifier, SerialNumber: serialNumber}
