package inventory

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"cbgw/internal/config/columns"
)

var errNoHeader = errors.New(`no header: want a row with the columns "plmn" (or "mcc" and "mnc"), "tac" and "cell"`)

// A doubt is a sign that the columns were misread. Wrong coverage with no sign of why is worse than none, so it refuses the file.
type doubt struct {
	cause string
	// remedy is what cells-columns would need, if the doubt is right.
	remedy []columns.Choice
	// dismissal is what it would need if the doubt is wrong. The remedy serves both where that is empty.
	dismissal []columns.Choice
}

func (l *layout) passedOverDoubt(field columns.Field, c column, what string) doubt {
	return doubt{
		cause:     fmt.Sprintf("%v was passed over, and %s", c, what),
		remedy:    []columns.Choice{l.choose(field, c)},
		dismissal: []columns.Choice{l.choose(columns.Ignore, c)},
	}
}

// refuse words all the doubts with one setting that mends them, so that one more try is enough.
func (l *layout) refuse(doubts []doubt) error {
	const shown = 8
	var causes []string
	var remedies, dismissals []columns.Choice
	for _, d := range doubts[:min(len(doubts), shown)] {
		causes, remedies, dismissals = append(causes, d.cause), append(remedies, d.remedy...), append(dismissals, d.dismissal...)
	}
	message := fmt.Sprintf("%s. Give %s", strings.Join(causes, "; "), l.setting(remedies))
	if dismissals != nil {
		message += " if that is right, or else " + quoteChoices(dismissals)
	}
	return errors.New(message)
}

// setting returns the operator's setting with some items added, as it would be typed. The first item for a field wins.
func (l *layout) setting(added []columns.Choice) string {
	var all []columns.Choice
	for _, choice := range slices.Concat(added, l.choices) {
		if choice.Field.Repeats() || !slices.ContainsFunc(all, func(c columns.Choice) bool { return c.Field == choice.Field }) {
			all = append(all, choice)
		}
	}
	return "--cells-columns " + quoteChoices(all)
}

// quoteChoices joins items of the setting into one word for a shell.
func quoteChoices(choices []columns.Choice) string {
	items := make([]string, len(choices))
	for i, choice := range choices {
		items[i] = choice.String()
	}
	text := strings.Join(items, ",")
	if strings.ContainsFunc(text, func(r rune) bool { return notAlphanumeric(r) && !strings.ContainsRune("=,:_.-", r) }) {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}

// A missingError says which fields a row lacks to be the header. It is worded late, as most rows that are tried are titles or cells.
type missingError struct {
	layout *layout
	row    record
	fields []columns.Field
}

func (e missingError) Error() string {
	l := e.layout
	var names []string
	var remedy []columns.Choice
	for _, field := range e.fields {
		choice := columns.Choice{Field: field, Heading: "COLUMN"}
		if hinted := filter(l.passedOver(), func(c column) bool {
			return c.hints(field) && !c.says(physicalCell)
		}); hinted != nil {
			choice = l.choose(field, hinted[0])
		}
		names, remedy = append(names, fmt.Sprintf("%q", field)), append(remedy, choice)
	}
	missing := strings.Join(names, " or ")
	if len(l.choices) == 0 && 2*len(filter(e.row.fields, isNumber)) > len(e.row.fields) {
		return fmt.Sprintf("there is no header, so no column is known as %s: there are %s. Give each field its number, "+
			"as in --cells-columns radio=1,mcc=2,mnc=3,tac=4,cell=5,lon=7,lat=8 for OpenCelliD's files", missing, listFields(e.row))
	}
	return fmt.Sprintf("the header has no column %s: there are %s. Name it by its heading or its number, as in %s",
		missing, listFields(e.row), l.setting(remedy))
}

// listFields numbers a row's fields for a message.
func listFields(r record) string {
	const shown = 60
	var list []string
	for i, field := range r.fields {
		if field != "" {
			list = append(list, fmt.Sprintf("%d %.40q", i+1, field))
		}
	}
	if slices.ContainsFunc(r.fields, isGarbled) {
		return shorten(list, shown) + " (the line is not UTF-8: save the file as UTF-8, or name its code page with --cells-encoding)"
	}
	return shorten(list, shown)
}

func shorten(list []string, shown int) string {
	if len(list) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(list[:shown], ", "), len(list)-shown)
	}
	return strings.Join(list, ", ")
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
