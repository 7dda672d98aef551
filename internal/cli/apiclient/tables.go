package apiclient

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"cbgw/internal/api"
	"cbgw/internal/api/report"
	"cbgw/internal/coverage"
)

const (
	excerptColumns = 48
	shownItems     = 3
)

// PrintWarnings writes a table with a line for each warning.
func PrintWarnings(w io.Writer, page api.WarningPage) error {
	rows := [][]string{{"ID", "RECEIVED (UTC)", "KIND", "CLASS", "MESSAGE", "SERIAL", "STATE", "CONFIRMED", "MISSED", "NOTE", "TEXT"}}
	for _, warning := range page.Warnings {
		confirmed, missed := "-", "-"
		if f := warning.Coverage.Figures; f.Basis != coverage.BasisNone {
			confirmed = fmt.Sprintf("%d/%d %ss", f.Confirmed, f.Targeted, report.Unit(f))
			missed = strconv.Itoa(f.Targeted - f.Confirmed - f.Results[coverage.Pending])
		}
		rows = append(rows, []string{
			string(warning.ID), stamp(warning.ReceivedAt), kind(warning.Meaning), warning.Class,
			fmt.Sprint(warning.MessageID), fmt.Sprintf("0x%04x", warning.SerialNumber), string(warning.State),
			confirmed, missed, note(warning), cmp.Or(excerpt(warning.Text, excerptColumns), report.Primary(warning.Warning)),
		})
	}
	var d document
	d.list(rows, "No warnings.", page.Next != "")
	return d.writeTo(w)
}

// note is the gravest thing that a warning's state and figures do not tell.
func note(w api.Warning) string {
	switch {
	case w.Unstopped > 0:
		return "MAY BE ON AIR at " + report.Plural(w.Unstopped, "site")
	case w.StopsAwaited > 0:
		return "awaits " + report.Plural(w.StopsAwaited, "site")
	case w.Unreached:
		return "REACHED NOBODY"
	case w.Meant != nil:
		return fmt.Sprintf("MEANT FOR 0x%04x?", w.Meant.SerialNumber)
	case w.Foreign && w.Sites.Stopped == 0:
		return "matched nothing"
	case w.TestFlag:
		return "Test Flag"
	case w.Unshowable != "":
		return "CANNOT BE SHOWN"
	case w.Coverage.UnknownTAICount > 0:
		return report.Plural(w.Coverage.UnknownTAICount, "area") + " unknown"
	}
	return "-"
}

// PrintSites writes a table with a line for each site.
func PrintSites(w io.Writer, list SiteList) error {
	rows := [][]string{{"SITE", "STATE", "REPLICAS", "TRACKING AREAS", "RESTARTS", "FAILURES", "FAILED CELLS", "NAME"}}
	for _, site := range list.Sites {
		state, replicas := "disconnected", []string{}
		for _, link := range site.Links {
			if link.Up {
				state, replicas = "connected", append(replicas, link.Node)
			}
		}
		rows = append(rows, []string{
			site.Site.Site.String(), state, some(replicas), some(site.TAIs),
			strconv.Itoa(site.Restarts), strconv.Itoa(site.Failures), some(site.FailedCells), site.Name,
		})
	}
	var d document
	d.list(rows, "No sites.", list.Next != "")
	return d.writeTo(w)
}

// Caveat says why a replica's answers may be incomplete, or returns "".
func Caveat(status api.Status) string {
	var d document
	if !status.Ready {
		d.line("Note: this replica is not ready, so recent warnings may be missing: " + status.NotReady)
	}
	if status.Health != nil && status.Health.Journalled > 0 {
		d.line("Note: the journal holds " + report.Plural(status.Health.Journalled, "request") + " that the history does not have yet.")
	}
	if status.Inventory != nil && !status.Inventory.OK {
		d.line("Note: the inventory has a fault, so coverage may be miscounted: " + status.Inventory.Problem)
	}
	if status.History.Problem != "" {
		d.line("Note: the history is not advancing: " + status.History.Problem)
	}
	if status.History.Behind {
		d.line("Note: the history is " + report.Behind(status.History) + ".")
	} else if status.History.Lag > 0 {
		d.line("Note: the history is " + report.Plural(int(status.History.Lag), "record") + " behind.")
	}
	if status.History.Gaps > 0 {
		d.line(fmt.Sprintf("Note: the history has %s; see %s/overview.", report.Plural(status.History.Gaps, "gap"), api.Prefix))
	}
	return d.text.String()
}

func (d *document) heading(title string) {
	d.line("")
	d.line(title)
}

// list writes rows, the first of which is the header, and says if there are none or more.
func (d *document) list(rows [][]string, none string, more bool) {
	if len(rows) == 1 {
		d.line(none)
		return
	}
	d.table(rows)
	if more {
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

// some lists the first few items and counts the rest.
func some[T any](items []T) string { return someOf(items, len(items)) }

// someOf is some for the first items of total.
func someOf[T any](items []T, total int) string {
	var names []string
	for _, item := range items[:min(len(items), shownItems)] {
		names = append(names, fmt.Sprint(item))
	}
	if rest := total - len(names); rest > 0 {
		names = append(names, fmt.Sprintf("+%d", rest))
	}
	return cmp.Or(strings.Join(names, ","), "-")
}
