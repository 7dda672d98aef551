package apiclient

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"cbgw/internal/api"
	"cbgw/internal/api/judge"
	"cbgw/internal/api/words"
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
			confirmed = fmt.Sprintf("%d/%d %ss", f.Confirmed, f.Targeted, words.Unit(f))
			missed = strconv.Itoa(f.Targeted - f.Confirmed - f.Results[coverage.Pending])
		}
		rows = append(rows, []string{
			string(warning.ID), words.Time(warning.ReceivedAt), kind(warning.Meaning), warning.Class,
			fmt.Sprint(warning.MessageID), fmt.Sprintf("0x%04x", warning.SerialNumber), string(warning.State),
			confirmed, missed, note(warning.Concerns), cmp.Or(excerpt(warning.Text, excerptColumns), words.Primary(warning.Warning)),
		})
	}
	var d document
	d.list(rows, "No warnings.", page.Next != "")
	return d.writeTo(w)
}

// note is the gravest concern's label, marked if someone must act.
func note(concerns []judge.Concern) string {
	if i := slices.IndexFunc(concerns, func(c judge.Concern) bool { return c.Severity == judge.Fault }); i >= 0 {
		return "! " + concerns[i].Label
	}
	if len(concerns) > 0 {
		return concerns[0].Label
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

func kind(m api.Meaning) string {
	if m.Test {
		return "test"
	}
	return "REAL"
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
