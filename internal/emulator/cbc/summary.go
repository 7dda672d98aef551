package cbc

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cbgw/cbs"
	"cbgw/ran"
	"cbgw/sbcap"
)

// listed is how many items a summary names before it only counts the rest.
const listed = 6

// A Verdict is what either response says.
type Verdict struct {
	Cause       sbcap.Cause `json:"cause"`
	UnknownTAIs []ran.TAI   `json:"unknown_tais,omitempty"`
}

func (v Verdict) String() string {
	if len(v.UnknownTAIs) > 0 {
		return fmt.Sprintf("%v, but with %s", v.Cause, list("unknown tracking area", v.UnknownTAIs))
	}
	return v.Cause.String()
}

// Name gives a warning's class, identifier and serial number.
func Name(ref cbs.Reference) string {
	return fmt.Sprintf("%v (identifier %d, serial %#04x)", ref.MessageID.Class(), ref.MessageID, ref.SerialNumber)
}

// Summary says where the place is, in a few words.
func (p Place) Summary() string {
	areas := nonEmpty(list("cell", p.Cells), list("emergency area", p.EAIs), list("tracking area", p.TAIs))
	return cmp.Or(strings.Join(areas, " through the eNodeBs of "), "every cell")
}

// Summary says what is asked, in a line. It names a position with its
// hemispheres, since a swap of latitude and longitude can be in range.
func (w Warning) Summary() string {
	s := Name(w.Reference) + " to " + w.Place.Summary()
	if enb, ok := w.ENB.Get(); ok {
		s += " of eNodeB " + enb.String()
	}
	if c, ok := w.Coordinates.Get(); ok {
		var near []string
		for _, ring := range c.Polygons {
			near = append(near, ring[0].String())
		}
		for _, circle := range c.Circles {
			near = append(near, circle.Center.String())
		}
		s += ", fenced to " + list("shape", near)
	}
	switch {
	case w.Text == "":
		return s + ", with no text"
	case w.Count == 1:
		return s + ", once"
	case w.Count == 0:
		return fmt.Sprintf("%s, every %d s until stopped", s, w.Period)
	default:
		return fmt.Sprintf("%s, every %d s, %d times", s, w.Period, w.Count)
	}
}

// Summarize gives the name of a message from [Client.Indications], and what it
// says in a line.
func Summarize(m sbcap.Message) (kind, summary string) {
	switch m := m.(type) {
	case *sbcap.WriteReplaceWarningIndication:
		return "Write-Replace Warning Indication", outcome("on air in ", m.Scheduled, "not on air at ", m.Empty)
	case *sbcap.StopWarningIndication:
		return "Stop Warning Indication", outcome("stopped in ", m.Cancelled, "nothing to stop at ", m.Empty)
	case *sbcap.PWSRestartIndication:
		return "PWS Restart Indication", fmt.Sprintf("eNodeB %v restarted %s", m.ENB, list("cell", m.Cells))
	case *sbcap.PWSFailureIndication:
		return "PWS Failure Indication", fmt.Sprintf("eNodeB %v lost %s", m.ENB, list("cell", m.Cells))
	case *sbcap.ErrorIndication:
		if cause, ok := m.Cause.Get(); ok {
			return "Error Indication", cause.String()
		}
		return "Error Indication", "no cause given"
	default:
		return "Unexpected message", fmt.Sprintf("%T", m)
	}
}

func outcome(done string, report ran.Report, notDone string, empty []ran.ENBID) string {
	var cells, parts []string
	seen := make(map[ran.ECGI]bool) // a cell may be listed under several areas
	for c := range report.All() {
		switch {
		case seen[c.Cell]:
		case c.Broadcasts > 0:
			cells = append(cells, fmt.Sprintf("%v after %s", c.Cell, counted(int(c.Broadcasts), "broadcast")))
		default:
			cells = append(cells, c.Cell.String())
		}
		seen[c.Cell] = true
	}
	if len(cells) > 0 {
		parts = append(parts, done+list("cell", cells))
	}
	if len(empty) > 0 {
		parts = append(parts, notDone+list("eNodeB", empty))
	}
	return cmp.Or(strings.Join(parts, "; "), done+"no cell")
}

// counted gives a number with its noun: "1 cell", "2 cells".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// list gives "2 cells (a, b)", or nothing for no items.
func list[T any](noun string, items []T) string {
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
