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
			form := index % areaForms
			return radios[index/areaForms].read(r, form == byCell, form == byTAI, form == byEAI)
		},
		Write: func(w *per.Writer, report ran.CellReport) {
			index := formOf(w, len(report.Cells), len(report.TAIs), len(report.EAIs))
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
	return Type[ran.CellReport]{
		Read: func(r *Reader) ran.CellReport {
			var hasCells, hasTAIs, hasEAIs bool
			tail := r.BeginWith(&hasCells, &hasTAIs, &hasEAIs)
			report := lists.read(r, hasCells, hasTAIs, hasEAIs)
			r.Finish(tail)
			return report
		},
		Write: func(w *per.Writer, report ran.CellReport) {
			Begin(w, len(report.Cells) > 0, len(report.TAIs) > 0, len(report.EAIs) > 0)
			lists.write(w, report)
		},
		Absent: ran.CellReport.IsZero,
	}
}

type cellReportLists struct {
	cells Type[[]ran.CellCount]
	tais  Type[[]ran.TrackingAreaCells]
	eais  Type[[]ran.EAICells]
}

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
	return &cellReportLists{cells, List(inTAI, MaxAreas), List(inEAI, MaxAreas)}
}

func (l *cellReportLists) read(r *Reader, hasCells, hasTAIs, hasEAIs bool) ran.CellReport {
	return ran.CellReport{
		Cells: l.cells.ReadIf(r, hasCells),
		TAIs:  l.tais.ReadIf(r, hasTAIs),
		EAIs:  l.eais.ReadIf(r, hasEAIs),
	}
}

func (l *cellReportLists) write(w *per.Writer, report ran.CellReport) {
	l.cells.WriteIf(w, report.Cells)
	l.tais.WriteIf(w, report.TAIs)
	l.eais.WriteIf(w, report.EAIs)
}
