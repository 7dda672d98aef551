package api

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"cbgw/internal/api/judge"
	"cbgw/internal/coverage"
	"cbgw/internal/each"
	"cbgw/internal/text/spreadsheet"
	"cbgw/persistence"
)

// A periodRow is a warning with the areas that it was asked for.
type periodRow struct {
	Warning
	asked []persistence.Ask
}

// periodColumns are those of the table of a period's warnings, which an operator returns to a regulator.
var periodColumns = []struct {
	heading string
	field   func(*periodRow) string
}{
	{"id", func(w *periodRow) string { return string(w.ID) }},
	{"received_at", func(w *periodRow) string { return spreadsheet.Time(w.ReceivedAt) }},
	{"ended_at", func(w *periodRow) string { return spreadsheet.Time(w.EndedAt) }},
	{"test", func(w *periodRow) string { return strconv.FormatBool(w.Test) }},
	{"class", func(w *periodRow) string { return w.Class }},
	{"message_id", func(w *periodRow) string { return strconv.Itoa(int(w.MessageID)) }},
	{"serial_number", func(w *periodRow) string { return fmt.Sprintf("0x%04x", w.SerialNumber) }},
	{"state", func(w *periodRow) string { return string(w.State) }},
	{"final", func(w *periodRow) string { return strconv.FormatBool(w.Final) }},
	{"areas", func(w *periodRow) string { return spreadsheet.Text(strings.Join(each.Of(w.asked, areaInWords), ". ")) }},
	{"basis", func(w *periodRow) string { return string(w.Coverage.Basis) }},
	{"targeted", func(w *periodRow) string { return strconv.Itoa(w.Coverage.Targeted) }},
	{"confirmed", func(w *periodRow) string { return strconv.Itoa(w.Coverage.Confirmed) }},
	{"percent", func(w *periodRow) string { return strconv.FormatFloat(w.Coverage.Percent, 'f', -1, 64) }},
	{"complete", func(w *periodRow) string { return strconv.FormatBool(w.Coverage.Complete) }},
	{"lte_targeted", func(w *periodRow) string { return strconv.Itoa(countOn(w, coverage.LTE).Targeted) }},
	{"lte_confirmed", func(w *periodRow) string { return strconv.Itoa(countOn(w, coverage.LTE).Confirmed) }},
	{"nr_targeted", func(w *periodRow) string { return strconv.Itoa(countOn(w, coverage.NR).Targeted) }},
	{"nr_confirmed", func(w *periodRow) string { return strconv.Itoa(countOn(w, coverage.NR).Confirmed) }},
	{"concerns", func(w *periodRow) string {
		return spreadsheet.Text(strings.Join(each.Of(w.Concerns, func(c judge.Concern) string { return c.Sentence }), " "))
	}},
	{"cbc", func(w *periodRow) string { return spreadsheet.Text(strings.TrimSpace(w.CBCName + " " + w.CBC)) }},
	{"language", func(w *periodRow) string { return spreadsheet.Text(w.Language) }},
	{"text", func(w *periodRow) string { return spreadsheet.Text(strings.Join(strings.Fields(w.Text), " ")) }},
}

func areaInWords(ask persistence.Ask) string {
	if ask.Refusal != nil {
		return ask.Extent.InFull() + " (refused)"
	}
	return ask.Extent.InFull()
}

func countOn(w *periodRow, radio coverage.Radio) coverage.Count {
	if i := slices.IndexFunc(w.Coverage.Radios, func(f coverage.RadioFigures) bool { return f.Radio == radio }); i >= 0 {
		return w.Coverage.Radios[i].Count
	}
	return coverage.Count{}
}

// periodTable drafts a row for each warning that a filter selects, newest first.
func (s *server) periodTable(p *params) query[document] {
	filter := warningFilter(p)
	filter.Limit = persistence.MaxLimit
	return func(ctx context.Context, store *persistence.Store) (document, error) {
		// The first page is read now, while an error can still be the answer.
		page, err := s.periodPage(ctx, store, filter)
		return document{"warnings.csv", csvType, func(w io.Writer) error { return s.writePeriod(ctx, w, store, filter, page) }}, err
	}
}

func (s *server) writePeriod(ctx context.Context, w io.Writer, store *persistence.Store, filter persistence.WarningFilter, page periodPage) error {
	fields := make([]string, len(periodColumns))
	for i, column := range periodColumns {
		fields[i] = column.heading
	}
	out, err := spreadsheet.Begin(w, fields)
	for err == nil {
		for _, row := range page.rows {
			for i, column := range periodColumns {
				fields[i] = column.field(&row)
			}
			_ = out.Write(fields) // Its error stays until Error is asked.
		}
		if out.Flush(); page.next == "" || out.Error() != nil {
			return out.Error()
		}
		filter.After = page.next
		page, err = s.periodPage(ctx, store, filter)
	}
	return err
}

type periodPage struct {
	rows []periodRow
	next string
}

// periodPage leaves no figure provisional, since that has no place in a record.
func (s *server) periodPage(ctx context.Context, store *persistence.Store, filter persistence.WarningFilter) (periodPage, error) {
	listed, err := s.warningPage(ctx, store, filter)
	if err != nil {
		return periodPage{}, err
	}
	asked, err := store.Asked(ctx, each.Of(listed.Warnings, func(w Warning) persistence.ID { return w.ID }))
	if err != nil {
		return periodPage{}, err
	}
	page := periodPage{next: listed.Next}
	for _, w := range listed.Warnings {
		if w.Coverage.Provisional {
			counted, _, err := s.measured(ctx, store, w.ID)
			if err != nil {
				return periodPage{}, err
			}
			w = Warning{counted.Warning, counted.Assessment}
		}
		page.rows = append(page.rows, periodRow{w, asked[w.ID]})
	}
	return page, nil
}
