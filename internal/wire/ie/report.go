package ie

import (
	"cbgw/internal/wire/per"
	"cbgw/ran"
)

// The cell items of reports.
var (
	// ScheduledCell is an item of a scheduled or completed list, which has no count.
	ScheduledCell = Type[ran.ReportedCell]{
		Read: func(r *Reader) ran.ReportedCell {
			tail := r.Begin()
			cell := ran.ReportedCell{Cell: readECGI(r)}
			r.Finish(tail)
			return cell
		},
		Write: func(w *per.Writer, cell ran.ReportedCell) {
			Begin(w)
			writeECGI(w, cell.Cell)
		},
		MinBits: 2 + ecgiBits,
	}

	// CancelledCell is an item of a cancelled list.
	CancelledCell = Type[ran.ReportedCell]{
		Read: func(r *Reader) ran.ReportedCell {
			tail := r.Begin()
			cell := ran.ReportedCell{Cell: readECGI(r), Broadcasts: NumberOfBroadcasts.Read(r)}
			r.Finish(tail)
			return cell
		},
		Write: func(w *per.Writer, cell ran.ReportedCell) {
			ScheduledCell.Write(w, cell)
			NumberOfBroadcasts.Write(w, cell.Broadcasts)
		},
		MinBits: 2 + ecgiBits + 16,
	}
)

// ReportChoice is S1AP's area report: a CHOICE of the three lists.
func ReportChoice(tai Type[ran.TAI], cell Type[ran.ReportedCell]) Type[ran.Report] {
	lists := newReportLists(tai, cell)
	return Type[ran.Report]{
		Read: func(r *Reader) ran.Report {
			form := r.Index(areaForms, areaForms)
			return lists.read(r, form == byCell, form == byTAI, form == byEAI)
		},
		Write: func(w *per.Writer, report ran.Report) {
			w.Index(formOf(w, len(report.Cells), len(report.TAIs), len(report.EAIs)), areaForms)
			lists.write(w, report)
		},
		Absent: ran.Report.IsZero,
	}
}

// ReportSequence is SBc-AP's area report: a SEQUENCE of the three lists, each optional.
func ReportSequence(tai Type[ran.TAI], cell Type[ran.ReportedCell]) Type[ran.Report] {
	lists := newReportLists(tai, cell)
	return Type[ran.Report]{
		Read: func(r *Reader) ran.Report {
			var hasCells, hasTAIs, hasEAIs bool
			tail := r.BeginWith(&hasCells, &hasTAIs, &hasEAIs)
			report := lists.read(r, hasCells, hasTAIs, hasEAIs)
			r.Finish(tail)
			return report
		},
		Write: func(w *per.Writer, report ran.Report) {
			Begin(w, len(report.Cells) > 0, len(report.TAIs) > 0, len(report.EAIs) > 0)
			lists.write(w, report)
		},
		Absent: ran.Report.IsZero,
	}
}

type reportLists struct {
	cells Type[[]ran.ReportedCell]
	tais  Type[[]ran.TAIReport]
	eais  Type[[]ran.EAIReport]
}

func newReportLists(tai Type[ran.TAI], cell Type[ran.ReportedCell]) *reportLists {
	cells := List(cell, MaxAreas)
	inTAI := Pair(tai, cells,
		func(tai ran.TAI, cells []ran.ReportedCell) ran.TAIReport {
			return ran.TAIReport{TAI: tai, Cells: cells}
		},
		func(area ran.TAIReport) (ran.TAI, []ran.ReportedCell) { return area.TAI, area.Cells })
	inEAI := Pair(EAI, cells,
		func(eai ran.EAI, cells []ran.ReportedCell) ran.EAIReport {
			return ran.EAIReport{EAI: eai, Cells: cells}
		},
		func(area ran.EAIReport) (ran.EAI, []ran.ReportedCell) { return area.EAI, area.Cells })
	return &reportLists{cells, List(inTAI, MaxAreas), List(inEAI, MaxAreas)}
}

func (l *reportLists) read(r *Reader, hasCells, hasTAIs, hasEAIs bool) ran.Report {
	return ran.Report{
		Cells: l.cells.ReadIf(r, hasCells),
		TAIs:  l.tais.ReadIf(r, hasTAIs),
		EAIs:  l.eais.ReadIf(r, hasEAIs),
	}
}

func (l *reportLists) write(w *per.Writer, report ran.Report) {
	l.cells.WriteIf(w, report.Cells)
	l.tais.WriteIf(w, report.TAIs)
	l.eais.WriteIf(w, report.EAIs)
}
