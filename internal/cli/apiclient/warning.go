package apiclient

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"cbgw/internal/api"
	"cbgw/internal/api/words"
	"cbgw/internal/coverage"
	"cbgw/internal/each"
	"cbgw/persistence"
)

// shownAreas is the most tracking areas that one warning's table lists.
const shownAreas = 20

// PrintWarning writes a warning, its whole text, its timeline, what missed it and, under heading, its outcomes.
func PrintWarning(w io.Writer, v WarningView, heading string) error {
	var d document
	for _, concern := range v.Concerns {
		d.line("! " + concern.Sentence)
	}
	if len(v.Concerns) > 0 {
		d.line("")
	}
	d.table(slices.DeleteFunc(slices.Concat(identity(v.WarningDetail), traces(v.Traces), asked(v.WarningDetail), delivery(v)), func(row []string) bool { return row[1] == "" }))
	d.quote("Text", v.Text)
	for _, ask := range v.Asked {
		d.quote("Text for "+ask.Where, ask.Text)
	}

	if len(v.Timeline) == 0 { // Without the history, nothing more is known.
		return d.writeTo(w)
	}

	d.heading("Timeline (UTC)")
	var moments [][]string
	for _, moment := range v.Timeline {
		moments = append(moments, []string{moment.At.UTC().Format(time.DateTime + ".000"), moment.Summary})
	}
	d.table(moments)

	if len(v.MissedAreas) > 0 {
		d.heading("Missed, by tracking area")
		d.missedAreas(v)
	}
	if len(v.UnstoppedSites) > 0 {
		d.heading("Sites that may still broadcast it")
		d.list(outcomeRows(v.UnstoppedSites), "", len(v.UnstoppedSites) < v.Unstopped)
	}
	if len(v.Outcomes) > 0 || v.Refusal == nil && !v.Foreign {
		d.heading(heading)
		d.list(outcomeRows(v.Outcomes), noOutcomes(v), v.Next != "")
	}
	return d.writeTo(w)
}

// quote writes a warning's text, if there is one, under a heading.
func (d *document) quote(heading, text string) {
	if text != "" {
		d.heading(heading)
	}
	for line := range strings.Lines(text) {
		d.line("| " + strings.TrimRight(line, "\r\n")) // The bar keeps text from passing for output.
	}
}

func identity(w api.WarningDetail) [][]string {
	var shapes, repetition string
	if c := w.Coordinates; c != nil {
		shapes = words.Plural(len(c.Polygons), "polygon") + ", " + words.Plural(len(c.Circles), "circle")
	}
	if !w.Foreign {
		repetition = words.Repetition(w.Warning)
	}
	return [][]string{
		{"Warning", string(w.ID)},
		{"Message", fmt.Sprintf("%d (%s, %s), serial 0x%04x", w.MessageID, w.Class, kind(w.Meaning), w.SerialNumber)},
		{"Primary", words.Primary(w.Warning)},
		{"State", string(w.State)},
		{"Live on", words.Radios(w.LiveOn)},
		{"Replaced by", string(w.ReplacedBy)},
		{"Received", words.Time(w.ReceivedAt) + " UTC from " + strings.TrimSpace(w.CBCName+" "+w.CBC)},
		{"OMC ID", w.OMCID},
		{"Repetition", repetition},
		{"Coordinates", shapes},
	}
}

func traces(all []api.Trace) [][]string {
	return each.Of(all, func(t api.Trace) []string {
		return []string{"Trace", strings.TrimSpace(cmp.Or(t.URL, t.ID) + "  " + words.Radios(t.Radios))}
	})
}

func asked(w api.WarningDetail) [][]string {
	rows := each.Of(w.Asked, func(ask api.Ask) []string {
		text := words.RadioName(ask.Radio) + ": " + ask.Where
		if ask.Refusal != nil {
			text += ". REFUSED with " + ask.Refusal.Cause + ": " + ask.Refusal.Reason
		}
		if ask.NotCopied != "" {
			text += ". Not copied to 5G: " + ask.NotCopied
		}
		return []string{"Asked for", text}
	})
	return append(rows, []string{"Not asked for", words.Radios(w.Coverage.Unasked)})
}

func delivery(v WarningView) [][]string {
	figures := v.Coverage.Figures
	if figures.Basis == coverage.BasisNone {
		return nil
	}
	record := "not final"
	if v.Final {
		record = "final"
	}
	rows := [][]string{{"Coverage", tallies(figures, v.Live)}, {"", words.Basis(figures)}}
	for _, radio := range v.Coverage.Radios {
		rows = append(rows, []string{words.RadioName(radio.Radio), tallies(radio.Figures, v.Live)})
	}
	rows = append(rows, []string{"Record", record})
	var shares []string
	for _, point := range v.Shares {
		shares = append(shares, fmt.Sprintf("%s at %v s", words.ShareAt(figures, point), point.Seconds))
	}
	n := v.Sites
	return append(rows,
		[]string{"Over time", strings.Join(shares, ", ")},
		[]string{"Sites", fmt.Sprintf("%d targeted: %d confirmed, %d pending, %d failed, %d silent, %d away, %d withheld",
			n.Targeted, n.Confirmed, n.Pending, n.Failed, n.Silent, n.Away, n.Withheld)},
		[]string{"Of those", fmt.Sprintf("%d got it late, %d lost it in some cell, %d reported stopping it", n.Late, n.Lost, n.Stopped)})
}

func tallies(f coverage.Figures, live bool) string {
	if f.Targeted == 0 {
		return "nothing known is in its area"
	}
	confirmed := fmt.Sprintf("%s confirmed (%s)", words.Tally(f), words.Share(f))
	if live {
		return words.OnAir(f) + " on air; " + confirmed
	}
	return confirmed
}

func (d *document) missedAreas(v WarningView) {
	rows := [][]string{{"TRACKING AREA", "MISSED", "WHY"}}
	for _, area := range v.MissedAreas[:min(len(v.MissedAreas), shownAreas)] {
		name, missed := "not known", fmt.Sprintf("%d/%d", area.Missed, area.Targeted)
		if tai, ok := area.TAI.Get(); ok {
			name = tai.String()
		}
		for _, miss := range area.Reasons {
			rows = append(rows, []string{name, missed, fmt.Sprintf("%d %s: %s", miss.Count, miss.Result, miss.Reason)})
			name, missed = "", ""
		}
	}
	d.table(rows)
	if v.MissedAreaCount > shownAreas {
		d.line(fmt.Sprintf("These are the worst %d of %d; cbgw report lists every cell.", shownAreas, v.MissedAreaCount))
	}
}

func outcomeRows(outcomes []Outcome) [][]string {
	rows := [][]string{{"SITE", "NAME", "RESULT", "STOP", "DETAIL"}}
	for _, o := range outcomes {
		result := string(o.Result)
		if o.Late && o.Result == persistence.ResultConfirmed {
			result += ", late"
		}
		if len(o.LostCells) > 0 {
			result += ", lost " + words.Plural(len(o.LostCells), "cell")
		}
		rows = append(rows, []string{o.Site.String(), cmp.Or(o.Name, "-"), result, stop(o.Stop), cmp.Or(o.Reason, some(o.Cells))})
	}
	return rows
}

// noOutcomes keeps an empty list of sites from passing for proof that nothing was missed.
func noOutcomes(v WarningView) string {
	switch {
	case v.AwayElsewhere && v.Sites.Targeted == v.Sites.Away:
		return "No site that answered has a cell in its area."
	case v.Coverage.Complete || v.Coverage.Basis == coverage.BasisNone:
		return "None."
	default:
		return "None that is known. The coverage is not complete all the same: see above."
	}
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
