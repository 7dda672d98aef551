package inventory

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"cbgw/internal/config/columns"
)

const (
	// maxTitleRows is how far down the header is looked for.
	maxTitleRows = 100
	// sampleRows is how many rows decide between columns that could hold the same field.
	sampleRows = 1000
	// maxColumns is how many columns are looked at. A spreadsheet may save thousands of empty ones.
	maxColumns = 1000
)

// A column is one of the file's.
type column struct {
	index   int
	heading string // as written, or empty if the file has no header
	base    columns.Base
	// named reports that the operator chose the column.
	named     bool
	inService []string // for a status
}

func (c column) String() string {
	if c.heading == "" {
		return fmt.Sprintf("column %d", c.index+1)
	}
	return fmt.Sprintf("column %d %.40q", c.index+1, c.heading)
}

// in returns the column's text in a row, or nothing if the row is too short.
func (c column) in(fields []string) string {
	if c.index < len(fields) {
		return fields[c.index]
	}
	return ""
}

func (c column) says(pattern *regexp.Regexp) bool { return pattern.MatchString(words(c.heading)) }

func (c column) hints(field columns.Field) bool { return c.says(hints[field]) }

var safeInSetting = regexp.MustCompile(`^[\pL\pN][\pL\pN\pM_ ./()-]{0,39}$`)

// A layout says which columns of a file hold which fields.
type layout struct {
	separator rune
	firstLine int // of the rows under the header
	width     int // how many fields the header has
	all       []column
	// taken has each field's columns. Where there are several, the first with a value counts.
	taken   [columns.Fields][]column
	choices []columns.Choice
}

// findLayout looks for the header in the start of a file, and returns the rows after it as a sample.
func findLayout(head string, choices []columns.Choice) (*layout, []record, error) {
	fault, best := errNoHeader, 1
	for _, separator := range separators {
		records := newTable(strings.NewReader(head), separator).first(maxTitleRows + sampleRows)
		for i, r := range records[:min(len(records), maxTitleRows)] {
			// Spaces also part the words of a title, but the line under that has another number of them.
			if separator == ' ' && (i+1 == len(records) || len(records[i+1].fields) != len(r.fields)) {
				continue
			}
			l, err := newLayout(separator, r, choices)
			if err == nil {
				return l, slices.DeleteFunc(records, func(r record) bool { return r.line < l.firstLine }), nil
			}
			if likeness := l.likeness(r); likeness > best {
				fault, best = fmt.Errorf("line %d: %w", r.line, err), likeness
			}
		}
	}
	return nil, nil, fault
}

// likeness is how much a row that cannot be the header looks as if it was meant to be.
func (l *layout) likeness(r record) (score int) {
	const known = 3 // a heading that is understood counts for more than any other text
	for _, field := range r.fields {
		score += min(len(field), 1)
	}
	return score + known*len(slices.Concat(l.taken[:]...))
}

// newLayout takes a row for the header, or for the first cell of a file that has none. The error says why it is neither.
func newLayout(separator rune, r record, choices []columns.Choice) (*layout, error) {
	l := &layout{separator: separator, firstLine: r.line, width: len(r.fields), choices: choices}
	isHeader := !slices.ContainsFunc(choices, func(c columns.Choice) bool {
		return c.Field.HasBase() && 0 < c.Number && c.Number <= len(r.fields) && isNumber(r.fields[c.Number-1])
	})
	for i, text := range r.fields[:min(len(r.fields), maxColumns)] {
		l.all = append(l.all, column{index: i})
		if isHeader {
			l.all[i].heading, l.firstLine = text, r.line+1
		}
	}
	var fault error
	for _, choice := range choices {
		c, err := l.find(choice, r)
		if fault = cmp.Or(fault, err); err == nil {
			c.base, c.named, c.inService = choice.Base, true, choice.InService
			l.taken[choice.Field] = append(l.taken[choice.Field], c)
		}
	}
	l.takeKnownHeadings()
	if missing := l.missing(); fault == nil && missing != nil {
		fault = missingError{l, r, missing}
	}
	return l, fault
}

// find returns the column that the operator chose.
func (l *layout) find(choice columns.Choice, r record) (column, error) {
	if choice.Heading == "" {
		// A title's row, as a spreadsheet saves it, is as wide as the table but mostly empty.
		essential := choice.Field == columns.TAC || choice.Field == columns.Cell
		if i := choice.Number - 1; i < len(l.all) && (r.fields[i] != "" || !essential) {
			return l.all[i], nil
		}
		return column{}, fmt.Errorf("--cells-columns has %v, and there is no such column: there are %s", choice, listFields(r))
	}
	for _, reduce := range []func(string) string{strings.ToLower, letters, plain} {
		want := reduce(choice.Heading)
		switch found := filter(l.all, func(c column) bool { return want != "" && reduce(c.heading) == want }); len(found) {
		case 0:
		case 1:
			return found[0], nil
		default:
			return column{}, fmt.Errorf("--cells-columns has %v, which could be %v or %v: give its number", choice, found[0], found[1])
		}
	}
	return column{}, fmt.Errorf("--cells-columns has %v, and no column has that heading: there are %s", choice, listFields(r))
}

// takeKnownHeadings fills the fields that the operator left open, from the columns that the operator left.
func (l *layout) takeKnownHeadings() {
	byHeading := map[string][]column{}
	for _, c := range l.passedOver() {
		byHeading[plain(c.heading)] = append(byHeading[plain(c.heading)], c)
	}
	// A column of whole networks would override the two that the operator named.
	partsNamed := l.has(columns.MCC) || l.has(columns.MNC)
	for field := range columns.Fields {
		if l.has(field) || field == columns.PLMN && partsNamed {
			continue
		}
		for _, heading := range knownHeadings[field] {
			l.taken[field] = append(l.taken[field], byHeading[heading]...)
		}
	}
}

func (l *layout) has(field columns.Field) bool { return len(l.taken[field]) > 0 }

func (l *layout) isNamed(field columns.Field) bool { return l.has(field) && l.taken[field][0].named }

// missing returns the fields without which no cell can be read.
func (l *layout) missing() (fields []columns.Field) {
	switch {
	case l.has(columns.PLMN):
	case l.has(columns.MCC) && !l.has(columns.MNC):
		fields = append(fields, columns.MNC)
	case l.has(columns.MNC) && !l.has(columns.MCC):
		fields = append(fields, columns.MCC)
	}
	if !l.has(columns.TAC) {
		fields = append(fields, columns.TAC)
	}
	if !l.has(columns.Cell) && !l.has(columns.NCI) {
		fields = append(fields, columns.Cell)
	}
	return fields
}

// passedOver returns the columns that were neither taken for a field nor ignored by the operator.
func (l *layout) passedOver() []column {
	used := make([]bool, len(l.all))
	for _, c := range slices.Concat(l.taken[:]...) {
		used[c.index] = true
	}
	return filter(l.all, func(c column) bool { return !used[c.index] })
}

// choose returns the item of the setting that would take a column for a field.
func (l *layout) choose(field columns.Field, c column) columns.Choice {
	alike := filter(l.all, func(other column) bool { return strings.EqualFold(other.heading, c.heading) })
	if !safeInSetting.MatchString(c.heading) || isNumber(c.heading) || len(alike) > 1 {
		return columns.Choice{Field: field, Number: c.index + 1}
	}
	return columns.Choice{Field: field, Heading: c.heading}
}

func filter[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
