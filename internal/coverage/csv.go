package coverage

import (
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"cbgw/internal/text/printable"
	"cbgw/optional"
)

// byteOrderMark is how Excel knows UTF-8.
const byteOrderMark = "\ufeff"

var csvHeader = []string{
	"cell", "radio", "name", "tai", "site", "site_name", "result", "reason", "confirmed_at", "seconds", "stop", "broadcasts", "lat", "lon",
}

// WriteCSV writes a header and then a row for each target that passes the filter, holding none back.
func (m *Measurement) WriteCSV(w io.Writer, f Filter) error {
	if _, err := io.WriteString(w, byteOrderMark); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	if err := out.Write(csvHeader); err != nil {
		return err
	}
	for _, t := range m.Targets(f, 0) {
		var at, seconds, broadcasts, lat, lon string
		if !t.ConfirmedAt.IsZero() {
			at = t.ConfirmedAt.UTC().Format("2006-01-02T15:04:05.000Z")
			seconds = strconv.FormatFloat(m.delay(t.ConfirmedAt).Seconds(), 'f', 3, 64)
		}
		if t.Broadcasts > 0 {
			broadcasts = strconv.Itoa(int(t.Broadcasts))
		}
		if p, ok := t.Position.Get(); ok {
			lat, lon = strconv.FormatFloat(p.Lat, 'f', -1, 64), strconv.FormatFloat(p.Lon, 'f', -1, 64)
		}
		if err := out.Write([]string{
			textOf(t.Cell), string(t.Radio), inert(t.Name), textOf(t.TAI), textOf(t.Site), inert(t.SiteName),
			string(t.Result), inert(t.Reason), at, seconds, t.Stop, broadcasts, lat, lon,
		}); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func textOf[T fmt.Stringer](value optional.Value[T]) string {
	if v, ok := value.Get(); ok {
		return v.String()
	}
	return ""
}

const formulaSigns = "=+@＝＋＠－-"

// formula also finds one after a semicolon, where Excel splits rows in much of the world.
var formula = regexp.MustCompile(`(^|;)([\s\p{Z}"]*[` + formulaSigns + `])`)

// inert keeps a spreadsheet from taking text for a formula.
func inert(text string) string {
	if text = printable.Line(text); !strings.ContainsAny(text, formulaSigns) {
		return text
	}
	return formula.ReplaceAllString(text, "$1'$2")
}
