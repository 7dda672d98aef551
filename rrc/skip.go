package rrc

import "cbgw/internal/wire/per"

// A layout is the shape of a value that is stepped over unread. SIB2 to SIB9
// have no length, so the only way to a warning behind one is through it.
type layout struct {
	skip     func(*per.Reader)
	optional bool
}

// otherSIBs are SIB2 to SIB9 (TS 36.331 6.3.1), as far as their extension
// markers. Neighbouring fields of fixed size are summed, a term for each.
var otherSIBs = [indexSIB10]layout{sib2Layout, sib3Layout, sib4Layout, sib5Layout, sib6Layout, sib7Layout, sib8Layout, sib9Layout}

var (
	priority     = maybe(fixed(3))     // CellReselectionPriority
	scaleFactors = maybe(fixed(2 + 2)) // SpeedStateScaleFactors
	barring      = maybe(fixed(4 + 3 + 5))
	cellRange    = sequence(fixed(9), maybe(fixed(4))) // PhysCellIdRange

	sib2Layout = extensible(
		maybe(sequence(fixed(1), barring, barring)), // ac-BarringInfo
		radioResourceConfigCommon,
		extensible(fixed(6*3)),                                      // ue-TimersAndConstants
		sequence(maybe(fixed(16)), maybe(fixed(3)), fixed(5)),       // freqInfo
		maybe(listOf(1, 8, fixed(3+3), oneOf(fixed(6), fixed(24)))), // mbsfn-SubframeConfigList
		fixed(3), // timeAlignmentTimerCommon
	)
	radioResourceConfigCommon = extensible(
		extensible( // rach-ConfigCommon
			sequence(fixed(4), maybe(extensible(fixed(4+2+3)))), // preambleInfo
			fixed(2+4+4+3+3+3),
		),
		fixed(2+2+3),           // bcch-Config, pcch-Config
		fixed(10+6+1+4+7),      // prach-Config
		fixed(7+2),             // pdsch-ConfigCommon
		fixed(2+1+7+1+1+5+1+3), // pusch-ConfigCommon
		fixed(2+7+3+11),        // pucch-ConfigCommon
		oneOf(fixed(0), sequence(fixed(3+4+1), maybe(fixed(0)))), // soundingRS-UL-ConfigCommon
		fixed(8+3+5+5*2+3),                                       // uplinkPowerControlCommon
		fixed(1),                                                 // ul-CyclicPrefixLength
	)

	sib3Layout = extensible(
		sequence(fixed(4), maybe(fixed(3+3+4+4+2+2))), // cellReselectionInfoCommon
		sequence(maybe(fixed(5)), fixed(5+3)),         // cellReselectionServingFreqInfo
		sequence(fixed(6), maybe(fixed(6)), maybe(fixed(5)), maybe(fixed(3)), fixed(1+2+3), scaleFactors),
	)

	sib4Layout = extensible(
		maybe(listOf(1, 16, extensible(fixed(9+5)))), // intraFreqNeighCellList
		maybe(listOf(1, 16, cellRange)),              // intraFreqExcludedCellList
		maybe(cellRange),                             // csg-PhysCellIdRange
	)

	sib5Layout = extensible(listOf(1, 8, extensible( // InterFreqCarrierFreqInfo
		fixed(16+6), maybe(fixed(6)), fixed(3), scaleFactors, fixed(5+5+3+1), priority, fixed(2),
		maybe(fixed(5)),                  // q-OffsetFreq
		maybe(listOf(1, 16, fixed(9+5))), // interFreqNeighCellList
		maybe(listOf(1, 16, cellRange)),  // interFreqExcludedCellList
	)))

	sib6Layout = extensible(
		maybe(listOf(1, 16, extensible(fixed(14), priority, fixed(5+5+6+7+5)))), // carrierFreqListUTRA-FDD
		maybe(listOf(1, 16, extensible(fixed(14), priority, fixed(5+5+6+7)))),   // carrierFreqListUTRA-TDD
		fixed(3), scaleFactors,
	)

	sib7Layout = extensible(fixed(3), scaleFactors, maybe(listOf(1, 16, extensible( // CarrierFreqsInfoGERAN
		fixed(10+1),
		oneOf(listOf(0, 31, fixed(10)), fixed(3+5), listOf(1, 16, fixed(8))), // followingARFCNs
		sequence(priority, fixed(8+6), maybe(fixed(6)), fixed(5+5)),          // commonInfo
	))))

	sib8Layout = extensible(
		maybe(sequence(fixed(1), oneOf(fixed(39), fixed(49)))), // systemTimeInfo
		maybe(fixed(4)), // searchWindowSize
		maybe(sequence( // parametersHRPD
			sequence(fixed(1), maybe(fixed(8)), maybe(listOf(1, 2, fixed(8)))),
			cdmaReselection,
		)),
		maybe(sequence(maybe(fixed(15+16+7*1+7+12+3+3)), maybe(fixed(42)), cdmaReselection)), // parameters1XRTT
	)
	cdmaBandClass   = layout{skip: func(r *per.Reader) { r.Index(32) }}
	cdmaReselection = maybe(sequence(
		listOf(1, 32, extensible(cdmaBandClass, priority, fixed(6+6))),                  // bandClassList
		listOf(1, 16, cdmaBandClass, listOf(1, 16, fixed(11), listOf(1, 16, fixed(9)))), // neighCellList
		fixed(3), scaleFactors,
	))

	sib9Layout = extensible(maybe(listOf(1, 48, fixed(8)))) // hnb-Name
)

func fixed(bits int) layout { return layout{skip: func(r *per.Reader) { r.Skip(bits) }} }

func maybe(l layout) layout { return layout{skip: l.skip, optional: true} }

func sequence(fields ...layout) layout {
	return layout{skip: func(r *per.Reader) {
		present := make([]layout, 0, len(fields))
		for _, f := range fields {
			if !f.optional || r.Bool() {
				present = append(present, f)
			}
		}
		for _, f := range present {
			f.skip(r)
		}
	}}
}

func extensible(fields ...layout) layout {
	root := sequence(fields...)
	return layout{skip: func(r *per.Reader) {
		extended := r.Bool()
		root.skip(r)
		if extended {
			r.Additions(nil)
		}
	}}
}

func listOf(lo, hi int64, fields ...layout) layout {
	item := sequence(fields...)
	return layout{skip: func(r *per.Reader) {
		for range r.Int(lo, hi) {
			item.skip(r)
		}
	}}
}

func oneOf(alternatives ...layout) layout {
	return layout{skip: func(r *per.Reader) { alternatives[r.Int(0, int64(len(alternatives)-1))].skip(r) }}
}
