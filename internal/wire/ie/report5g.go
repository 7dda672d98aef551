package ie

import (
	"cbgw/internal/wire/per"
	"cbgw/ran"
)

// CellItem makes the item of a 5G report from the type of its cell.
type CellItem func(cell Type[ran.CGI]) Type[ran.CellCount]

// Scheduled is the [CellItem] of a scheduled or completed list, which has no count.
func Scheduled(cell Type[ran.CGI]) Type[ran.CellCount] {
	none := Type[uint16]{Read: func(*Reader) uint16 { return 0 }, Write: func(*per.Writer, uint16) {}}
	return cellCount(cell, none)
}

// Cancelled is the [CellItem] of a cancelled list.
func Cancelled(cell Type[ran.CGI]) Type[ran.CellCount] { return cellCount(cell, NumberOfBroadcasts) }

func cellCount(cell Type[ran.CGI], count Type[uint16]) Type[ran.CellCount] {
	return Pair(cell, count,
		func(cell ran.CGI, n uint16) ran.CellCount { return ran.CellCount{Cell: cell, Broadcasts: n} },
		func(c ran.CellCount) (ran.CGI, uint16) { return c.Cell, c.Broadcasts })
}

// ReportChoice5GS is NGAP's area report: a CHOICE of the three lists of LTE
// cells, and then of the same three of NR cells.
func ReportChoice5GS(tai Type[ran.TAI5G], item CellItem) Type[ran.CellReport] {
	radios := [...]*cellReportLists{newCellReportLists(tai, item(LTECell)), newCellReportLists(tai, item(NRCell))}
	const forms = len(radios) * areaForms
	return Type[ran.CellReport]{
		Read: func(r *Reader) ran.CellReport {
			index := Unmarked.Read(r, forms)
			return radios[index/areaForms].readOne(r, index%areaForms)
		},
		Write: func(w *per.Writer, report ran.CellReport) {
			index := radios[0].form(w, report)
			for first := range report.All() {
				if first.Cell.NR {
					index += areaForms
				}
				break
			}
			Unmarked.Write(w, index, forms)
			radios[index/areaForms].write(w, report)
		},
		Absent: ran.CellReport.IsZero,
	}
}

// ReportSequence5GS is SBc-AP's area report for 5G: a SEQUENCE of the three
// lists, each optional. The last is the 4G type, and so holds LTE cells.
func ReportSequence5GS(tai Type[ran.TAI5G], item CellItem) Type[ran.CellReport] {
	const maxCellsIn5GS = 16776960
	lists := newCellReportLists(tai, item(NRCell))
	lists.cells = LongList(item(NRCell), maxCellsIn5GS)
	lists.eais = newCellReportLists(tai, item(LTECell)).eais
	return lists.sequence()
}

type cellReportLists = reportLists[ran.CellReport, ran.CellCount, ran.TrackingAreaCells, ran.EAICells]

func newCellReportLists(tai Type[ran.TAI5G], cell Type[ran.CellCount]) *cellReportLists {
	cells := List(cell, MaxAreas)
	inTAI := Pair(TrackingArea(tai), cells,
		func(tai ran.TrackingArea, cells []ran.CellCount) ran.TrackingAreaCells {
			return ran.TrackingAreaCells{TAI: tai, Cells: cells}
		},
		func(area ran.TrackingAreaCells) (ran.TrackingArea, []ran.CellCount) { return area.TAI, area.Cells })
	inEAI := Pair(EAI, cells,
		func(eai ran.EAI, cells []ran.CellCount) ran.EAICells { return ran.EAICells{EAI: eai, Cells: cells} },
		func(area ran.EAICells) (ran.EAI, []ran.CellCount) { return area.EAI, area.Cells })
	return &cellReportLists{
		cells: cells, tais: List(inTAI, MaxAreas), eais: List(inEAI, MaxAreas),
		join: func(c []ran.CellCount, t []ran.TrackingAreaCells, e []ran.EAICells) ran.CellReport {
			return ran.CellReport{Cells: c, TAIs: t, EAIs: e}
		},
		split: func(r ran.CellReport) ([]ran.CellCount, []ran.TrackingAreaCells, []ran.EAICells) {
			return r.Cells, r.TAIs, r.EAIs
		},
	}
}
