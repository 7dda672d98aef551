package describe

import (
	"fmt"
	"slices"

	"cbgw/internal/wire/ie"
	"cbgw/optional"
	"cbgw/ran"
)

// The IEs that SBc-AP, S1AP and NGAP share.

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
func (s *sheet) report(label string, counted bool, reports ...ran.Report) {
	write := func(label string, reported []ran.CellCount) {
		cells := make([]string, len(reported))
		for i, cell := range reported {
			if cells[i] = cell.Cell.String(); counted {
				cells[i] += fmt.Sprintf(" after %d", cell.Broadcasts)
			}
		}
		list(s, label, cells)
	}
	if reports = slices.DeleteFunc(reports, ran.Report.IsZero); len(reports) == 0 {
		s.lines(label, "no cell")
	}
	for _, report := range reports {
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
}

var kindNames = [...]string{ran.ENodeB: "eNodeB", ran.NgENB: "ng-eNB", ran.GNodeB: "gNodeB"}

func (s *sheet) site(site ran.SiteID) { s.lines(kindNames[site.Kind], site.String()) }

func (s *sheet) restart(site ran.SiteID, cells []ran.CGI, tais []ran.TrackingArea, eais []ran.EAI) {
	s.site(site)
	list(s, "Restarted cells", cells)
	list(s, "TAIs", tais)
	list(s, "EAIs", eais)
}

func (s *sheet) failure(site ran.SiteID, cells []ran.CGI) {
	s.site(site)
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
