package rrc

import "cbgw/internal/wire/per"

// otherNRSIBs are the blocks before NR's extension marker that are not warnings
// (TS 38.331 6.3.1), by their number and in the manner of [otherSIBs].
var otherNRSIBs = map[int]layout{2: nrSIB2Layout, 3: nrSIB3Layout, 4: nrSIB4Layout, 5: nrSIB5Layout, 9: nrSIB9Layout}

var (
	lateExtension = maybe(layout{skip: func(r *per.Reader) { r.Octets() }})
	subPriority   = maybe(fixed(2))                                                                              // CellReselectionSubPriority
	levelOffset   = maybe(fixed(3))                                                                              // q-RxLevMinOffsetCell and its like
	thresholdNR   = maybe(sequence(maybe(fixed(7)), maybe(fixed(7)), maybe(fixed(7))))                           // ThresholdNR
	nrBands       = maybe(listOf(1, 8, maybe(fixed(10)), maybe(listOf(1, 8, maybe(fixed(6)), fixed(3)))))        // MultiFrequencyBandListNR-SIB
	ssbTiming     = maybe(sequence(oneOf(fixed(3), fixed(4), fixed(5), fixed(6), fixed(7), fixed(8)), fixed(3))) // SSB-MTC
	ssbToMeasure  = maybe(oneOf(fixed(4), fixed(8), fixed(64)))                                                  // SSB-ToMeasure
	rssiSlots     = maybe(sequence(listOf(1, 80, fixed(1)), fixed(2)))                                           // SS-RSSI-Measurement
	nrNeighbours  = maybe(listOf(1, 16, extensible(fixed(10+5), levelOffset, levelOffset, levelOffset)))         // either NeighCellList
	nrExcluded    = maybe(listOf(1, 16, fixed(10), maybe(fixed(4))))                                             // either ExcludedCellList

	nrSIB2Layout = extensible(
		extensible(maybe(fixed(4)), thresholdNR, maybe(fixed(5)), fixed(4), maybe(fixed(3+3+4+4+2+2))), // cellReselectionInfoCommon
		extensible(maybe(fixed(5)), maybe(fixed(5)), fixed(5), maybe(fixed(5)), fixed(3), subPriority), // cellReselectionServingFreqInfo
		extensible( // intraFreqCellReselectionInfo
			fixed(6), maybe(fixed(6)), maybe(fixed(5)), fixed(5), maybe(fixed(5)), fixed(3),
			nrBands, nrBands, maybe(fixed(6)), ssbTiming, rssiSlots, ssbToMeasure, fixed(1),
		),
	)

	nrSIB3Layout = extensible(nrNeighbours, nrExcluded, lateExtension)

	nrSIB4Layout = extensible(listOf(1, 8, extensible( // InterFreqCarrierFreqInfo
		fixed(22), nrBands, nrBands, maybe(fixed(4)), thresholdNR, ssbTiming, fixed(3), ssbToMeasure, fixed(1), rssiSlots,
		fixed(6), maybe(fixed(6)), maybe(fixed(5)), maybe(fixed(6)), fixed(3), scaleFactors, fixed(5+5), maybe(fixed(5+5)),
		priority, subPriority, maybe(fixed(5)), nrNeighbours, nrExcluded,
	)), lateExtension)

	nrSIB5Layout = extensible(maybe(listOf(1, 8, // CarrierFreqEUTRA
		fixed(18),
		maybe(listOf(1, 8, fixed(8), maybe(listOf(1, 8, maybe(fixed(6)), maybe(fixed(9)))))), // eutra-multiBandInfoList
		maybe(listOf(1, 8, fixed(9+5), levelOffset, levelOffset)),                            // eutra-FreqNeighCellList
		maybe(listOf(1, 16, cellRange)),                                                      // eutra-ExcludedCellList
		fixed(3+1), priority, subPriority, fixed(5+5+6+5+6), maybe(fixed(5+5)),
	)), fixed(3), scaleFactors, lateExtension)

	nrSIB9Layout = extensible(maybe(sequence(fixed(39), maybe(fixed(2)), maybe(fixed(8)), maybe(fixed(7)))), lateExtension)
)
