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
	"cbgw/internal/each"
)

const (
	excerptColumns = 48
	shownItems     = 3
)

// PrintWarnings writes a table with a line for each warning.
func PrintWarnings(w io.Writer, page api.WarningPage) error {
	rows := [][]string{{"ID", "RECEIVED (UTC)", "KIND", "CLASS", "MESSAGE", "SERIAL", "STATE", "ON AIR", "CONFIRMED", "MISSED", "NOTE", "TEXT"}}
	for _, warning := range page.Warnings {
		confirmed, missed := "-", "-"
		switch f := warning.Coverage.Figures; {
		case warning.Coverage.Provisional && f.Targeted == 0:
			confirmed = "counting"
		case f.Basis != coverage.BasisNone:
			confirmed = fmt.Sprintf("%d/%d %ss", f.Confirmed, f.Targeted, words.Unit(f))
			missed = strconv.Itoa(f.Targeted - f.Confirmed - f.Results[coverage.Pending])
		}
		rows = append(rows, []string{
			string(warning.ID), words.Time(warning.ReceivedAt), kind(warning.Meaning), warning.Class,
			fmt.Sprint(warning.MessageID), fmt.Sprintf("0x%04x", warning.SerialNumber), string(warning.State),
			onAir(warning), confirmed, missed, note(warning.Concerns), cmp.Or(excerpt(warning.Text, excerptColumns), words.Primary(warning.Warning)),
		})
	}
	var d document
	d.list(rows, "No warnings.", page.Next != "")
	return d.writeTo(w)
}

// onAir is what is on air on each radio, as in "lte 9/12, nr 0/3".
func onAir(w api.Warning) string {
	if !w.Live || len(w.Coverage.Radios) == 0 {
		return "-"
	}
	return strings.Join(each.Of(w.Coverage.Radios, func(r coverage.RadioFigures) string {
		return fmt.Sprintf("%s %d/%d", r.Radio, r.OnAir, r.Targeted)
	}), ", ")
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
	rows := [][]string{{"SITE", "STATE", "LAST ANSWER (UTC)", "REPLICAS", "TRACKING AREAS", "RESTARTS", "FAILURES", "FAILED CELLS", "NAME"}}
	for _, site := range list.Sites {
		state, replicas := "disconnected", []string{}
		for _, link := range site.Links {
			if link.Up {
				state, replicas = "connected", append(replicas, link.Node)
			}
		}
		answered := "-"
		if !site.LastAnswered.IsZero() {
			answered = words.Time(site.LastAnswered)
		}
		if site.Silent {
			state += ", not answering"
		}
		rows = append(rows, []string{
			site.ID().String(), state, answered, some(replicas), some(site.TAIs),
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
		d.line("There are more, beyond the limit. Raise --limit, or give 0 for all.")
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
