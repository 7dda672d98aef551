package coverage

import (
	"fmt"
	"io"
	"strconv"

	"cbgw/internal/text/spreadsheet"
	"cbgw/optional"
)

var csvHeader = []string{
	"cell", "radio", "name", "tai", "site", "site_name", "result", "reason", "confirmed_at", "seconds", "stop", "broadcasts", "lat", "lon",
}

// WriteCSV writes a header and then a row for each target that passes the filter, holding none back.
func (m *Measurement) WriteCSV(w io.Writer, f Filter) error {
	out, err := spreadsheet.Begin(w, csvHeader)
	if err != nil {
		return err
	}
	for _, t := range m.Targets(f, 0) {
		var seconds, broadcasts, lat, lon string
		if !t.ConfirmedAt.IsZero() {
			seconds = strconv.FormatFloat(m.delay(t.ConfirmedAt).Seconds(), 'f', 3, 64)
		}
		if t.Broadcasts > 0 {
			broadcasts = strconv.Itoa(int(t.Broadcasts))
		}
		if p, ok := t.Position.Get(); ok {
			lat, lon = strconv.FormatFloat(p.Lat, 'f', -1, 64), strconv.FormatFloat(p.Lon, 'f', -1, 64)
		}
		if err := out.Write([]string{
			textOf(t.Cell), string(t.Radio), spreadsheet.Text(t.Name), textOf(t.TAI), textOf(t.Site), spreadsheet.Text(t.SiteName),
			string(t.Result), spreadsheet.Text(t.Reason), spreadsheet.Time(t.ConfirmedAt), seconds, t.Stop, broadcasts, lat, lon,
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
