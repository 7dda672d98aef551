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

// periodColumns are those of the table of a period's warnings, which an operator returns to a regulator.
var periodColumns = []struct {
	heading string
	field   func(*Warning) string
}{
	{"id", func(w *Warning) string { return string(w.ID) }},
	{"received_at", func(w *Warning) string { return spreadsheet.Time(w.ReceivedAt) }},
	{"ended_at", func(w *Warning) string { return spreadsheet.Time(w.EndedAt) }},
	{"test", func(w *Warning) string { return strconv.FormatBool(w.Test) }},
	{"class", func(w *Warning) string { return w.Class }},
	{"message_id", func(w *Warning) string { return strconv.Itoa(int(w.MessageID)) }},
	{"serial_number", func(w *Warning) string { return fmt.Sprintf("0x%04x", w.SerialNumber) }},
	{"state", func(w *Warning) string { return string(w.State) }},
	{"final", func(w *Warning) string { return strconv.FormatBool(w.Final) }},
	{"basis", func(w *Warning) string { return string(w.Coverage.Basis) }},
	{"targeted", func(w *Warning) string { return strconv.Itoa(w.Coverage.Targeted) }},
	{"confirmed", func(w *Warning) string { return strconv.Itoa(w.Coverage.Confirmed) }},
	{"percent", func(w *Warning) string { return strconv.FormatFloat(w.Coverage.Percent, 'f', -1, 64) }},
	{"complete", func(w *Warning) string { return strconv.FormatBool(w.Coverage.Complete) }},
	{"lte_targeted", func(w *Warning) string { return strconv.Itoa(countOn(w, coverage.LTE).Targeted) }},
	{"lte_confirmed", func(w *Warning) string { return strconv.Itoa(countOn(w, coverage.LTE).Confirmed) }},
	{"nr_targeted", func(w *Warning) string { return strconv.Itoa(countOn(w, coverage.NR).Targeted) }},
	{"nr_confirmed", func(w *Warning) string { return strconv.Itoa(countOn(w, coverage.NR).Confirmed) }},
	{"concerns", func(w *Warning) string {
		return spreadsheet.Text(strings.Join(each.Of(w.Concerns, func(c judge.Concern) string { return c.Sentence }), " "))
	}},
	{"cbc", func(w *Warning) string { return spreadsheet.Text(strings.TrimSpace(w.CBCName + " " + w.CBC)) }},
	{"language", func(w *Warning) string { return spreadsheet.Text(w.Language) }},
	{"text", func(w *Warning) string { return spreadsheet.Text(strings.Join(strings.Fields(w.Text), " ")) }},
}

func countOn(w *Warning, radio coverage.Radio) coverage.Count {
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
		page, err := s.countedPage(ctx, store, filter)
		return document{"warnings.csv", csvType, func(w io.Writer) error { return s.writePeriod(ctx, w, store, filter, page) }}, err
	}
}

func (s *server) writePeriod(ctx context.Context, w io.Writer, store *persistence.Store, filter persistence.WarningFilter, page WarningPage) error {
	row := make([]string, len(periodColumns))
	for i, column := range periodColumns {
		row[i] = column.heading
	}
	out, err := spreadsheet.Begin(w, row)
	for err == nil {
		for _, warning := range page.Warnings {
			for i, column := range periodColumns {
				row[i] = column.field(&warning)
			}
			_ = out.Write(row) // Its error stays until Error is asked.
		}
		if out.Flush(); page.Next == "" || out.Error() != nil {
			return out.Error()
		}
		filter.After = page.Next
		page, err = s.countedPage(ctx, store, filter)
	}
	return err
}

// countedPage is a page with no provisional figure, which has no place in a record.
func (s *server) countedPage(ctx context.Context, store *persistence.Store, filter persistence.WarningFilter) (WarningPage, error) {
	page, err := s.warningPage(ctx, store, filter)
	for i := 0; err == nil && i < len(page.Warnings); i++ {
		if w := &page.Warnings[i]; w.Coverage.Provisional {
			var counted WarningDetail
			counted, _, err = s.measured(ctx, store, w.ID)
			*w = Warning{counted.Warning, counted.Assessment}
		}
	}
	return page, err
}
