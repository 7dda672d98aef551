package describe

import (
	"fmt"

	"cbgw/internal/wire/ie"
	"cbgw/optional"
	"cbgw/ran"
)

// The IEs that SBc-AP and S1AP share.

func maybe[T any](s *sheet, label string, v optional.Value[T]) {
	if value, ok := v.Get(); ok {
		s.field(label, "%v", value)
	}
}

func (s *sheet) area(area ran.Area) {
	if area.IsZero() {
		s.lines("Warning area", "every cell")
	}
	list(s, "Warning area cells", area.Cells)
	list(s, "Warning area TAIs", area.TAIs)
	list(s, "Warning area EAIs", area.EAIs)
}

// report lists the cells in which a warning was scheduled, completed or, if
// counted, cancelled.
func (s *sheet) report(label string, report ran.Report, counted bool) {
	write := func(label string, reported []ran.ReportedCell) {
		cells := make([]string, len(reported))
		for i, cell := range reported {
			if cells[i] = cell.Cell.String(); counted {
				cells[i] += fmt.Sprintf(" after %d", cell.Broadcasts)
			}
		}
		list(s, label, cells)
	}
	if report.IsZero() {
		s.lines(label, "no cell")
	}
	write(label, report.Cells)
	for _, area := range report.TAIs {
		s.field(label, "TAI %v:", area.TAI)
		write("", area.Cells)
	}
	for _, area := range report.EAIs {
		s.field(label, "EAI %v:", area.EAI)
		write("", area.Cells)
	}
}

func (s *sheet) restart(enb ran.ENBID, cells []ran.ECGI, tais []ran.TAI, eais []ran.EAI) {
	s.lines("eNodeB", enb.String())
	list(s, "Restarted cells", cells)
	list(s, "TAIs", tais)
	list(s, "EAIs", eais)
}

func (s *sheet) failure(enb ran.ENBID, cells []ran.ECGI) {
	s.lines("eNodeB", enb.String())
	list(s, "Failed cells", cells)
}

func (s *sheet) diagnostics(d ie.Diagnostics) {
	maybe(s, "Faulty procedure", d.Procedure)
	maybe(s, "Faulty message", d.Trigger)
	maybe(s, "Its criticality", d.Criticality)
	for _, faulty := range d.IEs {
		s.field("Faulty IE", "%d: %v, criticality %v", faulty.ID, faulty.Error, faulty.Criticality)
	}
}
