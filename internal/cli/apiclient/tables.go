package apiclient

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"cbgw/internal/api"
	"cbgw/persistence"
)

const (
	excerptColumns = 48
	shownItems     = 3
)

// PrintWarnings writes a table with a line for each warning.
func PrintWarnings(w io.Writer, page api.WarningPage) error {
	rows := [][]string{{"ID", "RECEIVED (UTC)", "KIND", "CLASS", "MESSAGE", "SERIAL", "STATE", "CONFIRMED", "MISSED", "TEXT"}}
	for _, warning := range page.Warnings {
		n := warning.ENodeBs
		rows = append(rows, []string{
			string(warning.ID), stamp(warning.ReceivedAt), kind(warning.Meaning), warning.Class,
			fmt.Sprint(warning.MessageID), fmt.Sprintf("0x%04x", warning.SerialNumber), string(warning.State),
			fmt.Sprintf("%d/%d", n.Confirmed, n.Targeted), strconv.Itoa(n.Failed + n.Silent + n.Away + n.Withheld + n.Lost),
			cmp.Or(excerpt(warning.Text, excerptColumns), primary(warning.Meaning)),
		})
	}
	var d document
	d.list(rows, "No warnings.", page.Next)
	return d.writeTo(w)
}

// PrintENodeBs writes a table with a line for each eNodeB.
func PrintENodeBs(w io.Writer, page persistence.ENodeBPage) error {
	rows := [][]string{{"ENODEB", "STATE", "REPLICAS", "TRACKING AREAS", "RESTARTS", "FAILURES", "FAILED CELLS", "NAME"}}
	for _, enb := range page.ENodeBs {
		state, replicas := "disconnected", []string{}
		for _, link := range enb.Links {
			if link.Up {
				state, replicas = "connected", append(replicas, link.Node)
			}
		}
		rows = append(rows, []string{
			enb.ENB.String(), state, some(replicas), some(enb.TAIs),
			strconv.Itoa(enb.Restarts), strconv.Itoa(enb.Failures), some(enb.FailedCells), enb.Name,
		})
	}
	var d document
	d.list(rows, "No eNodeBs.", page.Next)
	return d.writeTo(w)
}

// PrintReport writes a warning, its whole text, its timeline and, under heading, its outcomes.
func PrintReport(w io.Writer, r Report, heading string) error {
	var d document
	d.table(summary(r.WarningDetail))
	if r.Text != "" {
		d.heading("Text")
		for line := range strings.Lines(r.Text) {
			d.line("| " + strings.TrimRight(line, "\r\n")) // The bar keeps text from passing for output.
		}
	}

	d.heading("Timeline (UTC)")
	var moments [][]string
	for _, moment := range r.Timeline {
		moments = append(moments, []string{moment.At.UTC().Format(time.DateTime + ".000"), moment.Summary})
	}
	d.table(moments)

	d.heading(heading)
	rows := [][]string{{"ENODEB", "NAME", "RESULT", "STOP", "DETAIL"}}
	for _, o := range r.Outcomes {
		result := string(o.Result)
		if o.Late {
			result += ", late"
		}
		rows = append(rows, []string{o.ENB.String(), cmp.Or(o.Name, "-"), result, stop(o.Stop), cmp.Or(o.Reason, some(o.Cells))})
	}
	d.list(rows, "None.", r.Next)
	return d.writeTo(w)
}

// Caveat says why a replica's answers may be incomplete, or returns "".
func Caveat(status api.Status) string {
	var d document
	if !status.Ready {
		d.line("Note: this replica is not ready, so recent warnings may be missing: " + status.NotReady)
	}
	if status.History.Problem != "" {
		d.line("Note: the history is not advancing: " + status.History.Problem)
	}
	if status.History.Lag > 0 {
		d.line(fmt.Sprintf("Note: the history is %d records behind.", status.History.Lag))
	}
	if status.History.Gaps > 0 {
		d.line(fmt.Sprintf("Note: the history has %d gaps; %s/overview lists them.", status.History.Gaps, api.Prefix))
	}
	return d.text.String()
}

func summary(w api.WarningDetail) [][]string {
	n := w.ENodeBs
	var refusal, area string
	if w.Refusal != nil {
		refusal = w.Refusal.Cause + ": " + w.Refusal.Reason
	}
	if c := w.Coordinates; c != nil {
		area = fmt.Sprintf("polygons %d, circles %d", len(c.Polygons), len(c.Circles))
	}
	return slices.DeleteFunc([][]string{
		{"Warning", string(w.ID)},
		{"Message", fmt.Sprintf("%d (%s, %s), serial 0x%04x", w.MessageID, w.Class, kind(w.Meaning), w.SerialNumber)},
		{"Primary", primary(w.Meaning)},
		{"State", string(w.State)},
		{"Refusal", refusal},
		{"Replaced by", string(w.ReplacedBy)},
		{"Received", stamp(w.ReceivedAt) + " UTC from " + w.CBC},
		{"OMC ID", w.OMCID},
		{"Repetition", fmt.Sprintf("period %d s, count %d", w.RepetitionPeriod, w.Broadcasts)},
		{"Coordinates", area},
		{"eNodeBs", fmt.Sprintf("%d targeted: %d confirmed, %d pending, %d failed, %d silent, %d away, %d withheld",
			n.Targeted, n.Confirmed, n.Pending, n.Failed, n.Silent, n.Away, n.Withheld)},
		{"Of those", fmt.Sprintf("%d got it late, %d lost it in some cell, %d reported stopping it", n.Late, n.Lost, n.Stopped)},
		{"Trace", w.TraceID},
	}, func(row []string) bool { return row[1] == "" })
}

func (d *document) heading(title string) {
	d.line("")
	d.line(title)
}

// list writes rows, the first of which is the header, and says if there are none or more.
func (d *document) list(rows [][]string, none, next string) {
	if len(rows) == 1 {
		d.line(none)
		return
	}
	d.table(rows)
	if next != "" {
		d.line("There are more, beyond the limit.")
	}
}

func stamp(t time.Time) string { return t.UTC().Format(time.DateTime) }

func kind(m api.Meaning) string {
	if m.Test {
		return "test"
	}
	return "REAL"
}

func primary(m api.Meaning) string {
	if m.Primary == nil {
		return ""
	}
	return m.Primary.Hazard
}

func stop(s *persistence.StopOutcome) string {
	switch {
	case s == nil:
		return "-"
	case s.Broadcasts > 0:
		return fmt.Sprintf("%s after %d", s.Result, s.Broadcasts)
	}
	return string(s.Result)
}

// some lists the first few items and counts the rest.
func some[T any](items []T) string {
	var names []string
	for _, item := range items[:min(len(items), shownItems)] {
		names = append(names, fmt.Sprint(item))
	}
	if rest := len(items) - len(names); rest > 0 {
		names = append(names, fmt.Sprintf("+%d", rest))
	}
	return cmp.Or(strings.Join(names, ","), "-")
}
