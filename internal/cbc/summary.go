package cbc

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/ran"
	"cbgw/sbcap"
)

// listed is how many items a summary names before it only counts the rest.
const listed = 6

var siteNouns = [...]string{ran.ENodeB: "eNodeB", ran.NgENB: "ng-eNB", ran.GNodeB: "gNodeB"}

// Name gives a warning's class, identifier and serial number.
func Name(ref cbs.Reference) string {
	return fmt.Sprintf("%v (identifier %d, serial %#04x)", ref.MessageID.Class(), ref.MessageID, ref.SerialNumber)
}

// SummaryTo says in a line that the warning is asked for in a place. It names a
// position with its hemispheres, since a swap of latitude and longitude can be
// in range, and every radius, since its unit can be mistaken.
func (w Warning) SummaryTo(place string) string {
	s := Name(w.Reference) + " to " + place
	if c, ok := w.Coordinates.Get(); ok {
		circles := each.Of(c.Circles, func(c cbs.Circle) string { return distance(c.Radius) + " around " + c.Center.String() })
		polygons := List("polygon", each.Of(c.Polygons, func(ring cbs.Polygon) cbs.Point { return ring[0] }))
		s += ", fenced to " + strings.Join(nonEmpty(append(circles, polygons)...), " and ")
	}
	trigger, isTrigger := w.Trigger.Get()
	if isTrigger {
		s += ", for " + strings.Join(each.Of(trigger.Warnings, Name), " and ")
	}
	switch {
	case w.Text == "" && !isTrigger:
		return s + ", with no text"
	case w.Count == 1:
		return s + ", once"
	case w.Count == 0:
		return fmt.Sprintf("%s, every %d s until stopped", s, w.Period)
	default:
		return fmt.Sprintf("%s, every %d s, %d times", s, w.Period, w.Count)
	}
}

func distance(d cbs.Meters) string {
	if d < 1000 {
		return fmt.Sprintf("%.0f m", d)
	}
	return fmt.Sprintf("%g km", math.Round(float64(d))/1000)
}

// Summarize gives the name of a message from [Client.Indications], and what it
// says in a line.
func Summarize(m sbcap.Message) (kind, summary string) {
	var tally Tally
	tally.Add(m)
	switch m := m.(type) {
	case *sbcap.WriteReplaceWarningIndication:
		return "Write-Replace Warning Indication", tally.String()
	case *sbcap.StopWarningIndication:
		return "Stop Warning Indication", tally.String()
	case *sbcap.PWSRestartIndication:
		return "PWS Restart Indication", incident(m, "restarted")
	case *sbcap.PWSFailureIndication:
		return "PWS Failure Indication", incident(m, "lost")
	case *sbcap.ErrorIndication:
		if cause, ok := m.Cause.Get(); ok {
			return "Error Indication", cause.String()
		}
		return "Error Indication", "no cause given"
	default:
		return "Unexpected message", fmt.Sprintf("%T", m)
	}
}

func incident(m sbcap.Message, verb string) string {
	site, cells := Reporter(m)
	return fmt.Sprint(siteNouns[site.Kind], " ", site, " ", verb, " ", List("cell", cells))
}

// Reporter returns the site and the cells of a PWS Restart or Failure Indication.
// SBc-AP gives an ng-eNB's failure as if it were an eNodeB's.
func Reporter(m sbcap.Message) (site ran.SiteID, cells []ran.CGI) {
	var lte []ran.ECGI
	var nr []ran.NCGI
	switch m := m.(type) {
	case *sbcap.PWSRestartIndication:
		site = m.ENB.Site()
		if len(m.TAIs5GS) > 0 {
			site = m.ENB.NgSite()
		}
		site, lte, nr = m.GNB.Or(site), m.Cells, m.NRCells
	case *sbcap.PWSFailureIndication:
		site, lte, nr = m.GNB.Or(m.ENB.Site()), m.Cells, m.NRCells
	}
	if len(nr) > 0 { // a gNodeB's LTE cells are dummies
		return site, each.Of(nr, ran.NCGI.CGI)
	}
	return site, each.Of(lte, ran.ECGI.CGI)
}

// counted gives a number with its noun: "1 cell", "2 cells".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// List gives "2 cells (a, b)", or nothing for no items.
func List[T any](noun string, items []T) string {
	if len(items) == 0 {
		return ""
	}
	var names []string
	for _, item := range items[:min(len(items), listed)] {
		names = append(names, fmt.Sprint(item))
	}
	if len(items) > listed {
		names = append(names, "...")
	}
	return fmt.Sprintf("%s (%s)", counted(len(items), noun), strings.Join(names, ", "))
}

func nonEmpty(parts ...string) []string {
	return slices.DeleteFunc(parts, func(s string) bool { return s == "" })
}
