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
			return lists.readOne(r, r.Index(areaForms, areaForms))
		},
		Write: func(w *per.Writer, report ran.Report) {
			w.Index(lists.form(w, report), areaForms)
			lists.write(w, report)
		},
		Absent: ran.Report.IsZero,
	}
}

// ReportSequence is SBc-AP's area report: a SEQUENCE of the three lists, each optional.
func ReportSequence(tai Type[ran.TAI], cell Type[ran.ReportedCell]) Type[ran.Report] {
	return newReportLists(tai, cell).sequence()
}

type epsLists = reportLists[ran.Report, ran.ReportedCell, ran.TAIReport, ran.EAIReport]

func newReportLists(tai Type[ran.TAI], cell Type[ran.ReportedCell]) *epsLists {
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
	return &epsLists{
		cells: cells, tais: List(inTAI, MaxAreas), eais: List(inEAI, MaxAreas),
		join: func(c []ran.ReportedCell, t []ran.TAIReport, e []ran.EAIReport) ran.Report {
			return ran.Report{Cells: c, TAIs: t, EAIs: e}
		},
		split: func(r ran.Report) ([]ran.ReportedCell, []ran.TAIReport, []ran.EAIReport) {
			return r.Cells, r.TAIs, r.EAIs
		},
	}
}

// reportLists is the three lists of a report of either generation.
type reportLists[Report, Cell, InTAI, InEAI any] struct {
	cells Type[[]Cell]
	tais  Type[[]InTAI]
	eais  Type[[]InEAI]
	join  func([]Cell, []InTAI, []InEAI) Report
	split func(Report) ([]Cell, []InTAI, []InEAI)
}

func (l *reportLists[Report, _, _, _]) read(r *Reader, hasCells, hasTAIs, hasEAIs bool) Report {
	return l.join(l.cells.ReadIf(r, hasCells), l.tais.ReadIf(r, hasTAIs), l.eais.ReadIf(r, hasEAIs))
}

func (l *reportLists[Report, _, _, _]) readOne(r *Reader, form int) Report {
	return l.read(r, form == byCell, form == byTAI, form == byEAI)
}

func (l *reportLists[Report, _, _, _]) write(w *per.Writer, report Report) {
	cells, tais, eais := l.split(report)
	l.cells.WriteIf(w, cells)
	l.tais.WriteIf(w, tais)
	l.eais.WriteIf(w, eais)
}

// form is [formOf] a report.
func (l *reportLists[Report, _, _, _]) form(w *per.Writer, report Report) int {
	cells, tais, eais := l.split(report)
	return formOf(w, len(cells), len(tais), len(eais))
}

// sequence is a SEQUENCE of the lists, each optional.
func (l *reportLists[Report, _, _, _]) sequence() Type[Report] {
	return Type[Report]{
		Read: func(r *Reader) Report {
			var hasCells, hasTAIs, hasEAIs bool
			tail := r.BeginWith(&hasCells, &hasTAIs, &hasEAIs)
			report := l.read(r, hasCells, hasTAIs, hasEAIs)
			r.Finish(tail)
			return report
		},
		Write: func(w *per.Writer, report Report) {
			cells, tais, eais := l.split(report)
			Begin(w, len(cells) > 0, len(tais) > 0, len(eais) > 0)
			l.write(w, report)
		},
		Absent: func(report Report) bool {
			cells, tais, eais := l.split(report)
			return len(cells)+len(tais)+len(eais) == 0
		},
	}
}
