package ie

import (
	"cbgw/internal/wire/per"
	"cbgw/ran"
)

// CellItem makes the item of a report from the type of its cell.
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

// ReportChoice is S1AP's area report: a CHOICE of the three lists.
func ReportChoice(tai Type[ran.TAI], item CellItem) Type[ran.Report] {
	lists := newReportLists(epsTrackingArea(tai), item(LTECell))
	return Type[ran.Report]{
		Read: func(r *Reader) ran.Report {
			return lists.readOne(r, r.Index(areaForms, areaForms))
		},
		Write: func(w *per.Writer, report ran.Report) {
			w.Index(formOfReport(w, report), areaForms)
			lists.write(w, report)
		},
		Absent: ran.Report.IsZero,
	}
}

// ReportChoice5GS is NGAP's area report: a CHOICE of the three lists of LTE
// cells, and then of the same three of NR cells.
func ReportChoice5GS(tai Type[ran.TAI5G], item CellItem) Type[ran.Report] {
	area := TrackingArea(tai)
	radios := [...]*reportLists{newReportLists(area, item(LTECell)), newReportLists(area, item(NRCell))}
	const forms = len(radios) * areaForms
	return Type[ran.Report]{
		Read: func(r *Reader) ran.Report {
			index := Unmarked.Read(r, forms)
			return radios[index/areaForms].readOne(r, index%areaForms)
		},
		Write: func(w *per.Writer, report ran.Report) {
			index := formOfReport(w, report)
			for first := range report.All() {
				if first.Cell.NR {
					index += areaForms
				}
				break
			}
			Unmarked.Write(w, index, forms)
			radios[index/areaForms].write(w, report)
		},
		Absent: ran.Report.IsZero,
	}
}

// ReportSequence is SBc-AP's area report: a SEQUENCE of the three lists, each optional.
func ReportSequence(tai Type[ran.TAI], item CellItem) Type[ran.Report] {
	return newReportLists(epsTrackingArea(tai), item(LTECell)).sequence()
}

// ReportSequence5GS is [ReportSequence] for 5G. Its list of emergency areas is
// the 4G type, and so holds LTE cells.
func ReportSequence5GS(tai Type[ran.TAI5G], item CellItem) Type[ran.Report] {
	const maxCellsIn5GS = 16776960
	lists := newReportLists(TrackingArea(tai), item(NRCell))
	lists.cells = LongList(item(NRCell), maxCellsIn5GS)
	lists.eais = newReportLists(TrackingArea(tai), item(LTECell)).eais
	return lists.sequence()
}

func formOfReport(w *per.Writer, report ran.Report) int {
	return formOf(w, len(report.Cells), len(report.TAIs), len(report.EAIs))
}

// reportLists is the three lists of a report.
type reportLists struct {
	cells Type[[]ran.CellCount]
	tais  Type[[]ran.TrackingAreaCells]
	eais  Type[[]ran.EAICells]
}

func newReportLists(tai Type[ran.TrackingArea], cell Type[ran.CellCount]) *reportLists {
	cells := List(cell, MaxAreas)
	inTAI := Pair(tai, cells,
		func(tai ran.TrackingArea, cells []ran.CellCount) ran.TrackingAreaCells {
			return ran.TrackingAreaCells{TAI: tai, Cells: cells}
		},
		func(area ran.TrackingAreaCells) (ran.TrackingArea, []ran.CellCount) { return area.TAI, area.Cells })
	inEAI := Pair(EAI, cells,
		func(eai ran.EAI, cells []ran.CellCount) ran.EAICells { return ran.EAICells{EAI: eai, Cells: cells} },
		func(area ran.EAICells) (ran.EAI, []ran.CellCount) { return area.EAI, area.Cells })
	return &reportLists{cells: cells, tais: List(inTAI, MaxAreas), eais: List(inEAI, MaxAreas)}
}

func (l *reportLists) read(r *Reader, hasCells, hasTAIs, hasEAIs bool) ran.Report {
	return ran.Report{
		Cells: l.cells.ReadIf(r, hasCells),
		TAIs:  l.tais.ReadIf(r, hasTAIs),
		EAIs:  l.eais.ReadIf(r, hasEAIs),
	}
}

func (l *reportLists) readOne(r *Reader, form int) ran.Report {
	return l.read(r, form == byCell, form == byTAI, form == byEAI)
}

func (l *reportLists) write(w *per.Writer, report ran.Report) {
	l.cells.WriteIf(w, report.Cells)
	l.tais.WriteIf(w, report.TAIs)
	l.eais.WriteIf(w, report.EAIs)
}

// sequence is a SEQUENCE of the lists, each optional.
func (l *reportLists) sequence() Type[ran.Report] {
	return Type[ran.Report]{
		Read: func(r *Reader) ran.Report {
			var hasCells, hasTAIs, hasEAIs bool
			tail := r.BeginWith(&hasCells, &hasTAIs, &hasEAIs)
			report := l.read(r, hasCells, hasTAIs, hasEAIs)
			r.Finish(tail)
			return report
		},
		Write: func(w *per.Writer, report ran.Report) {
			Begin(w, len(report.Cells) > 0, len(report.TAIs) > 0, len(report.EAIs) > 0)
			l.write(w, report)
		},
		Absent: ran.Report.IsZero,
	}
}
