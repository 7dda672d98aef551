package bench

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"cbgw/ran"
)

// row is one line of the report, in milliseconds.
type row struct {
	Name string  `json:"name"`
	P50  float64 `json:"p50_ms"`
	P90  float64 `json:"p90_ms"`
	P99  float64 `json:"p99_ms"`
	Max  float64 `json:"max_ms"`
}

func noun(kind ran.SiteKind) string {
	if kind == ran.ENodeB {
		return "eNodeB"
	}
	return "gNodeB"
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func (r Result) rows() []row {
	of := func(name string, s Samples) row {
		at := func(p float64) float64 { return milliseconds(s.Percentile(p)) }
		return row{name, at(50), at(90), at(99), at(100)}
	}
	site := noun(r.Kind)
	return []row{
		of("gateway, to the last "+site, r.Gateway.Last),
		of("bare loop, to the last "+site, r.Bare.Last),
		of("gateway, to each "+site, r.Gateway.Each),
		of("bare loop, to each "+site, r.Bare.Each),
		of("gateway, response to the CBC", r.Response),
	}
}

// WriteTable writes the percentiles for a person.
func (r Result) WriteTable(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "milliseconds\t%8s\t%8s\t%8s\t%8s\n", "p50", "p90", "p99", "max")
	for _, row := range r.rows() {
		fmt.Fprintf(table, "%s\t%8.1f\t%8.1f\t%8.1f\t%8.1f\n", row.Name, row.P50, row.P90, row.P99, row.Max)
	}
	fmt.Fprintf(table, "\nThe gateway takes %.2f times as long as the writes alone, and %.2f times in its slowest round.\n", r.Ratio(), r.SlowestRatio())
	return table.Flush()
}

// WriteJSON writes the percentiles for a program.
func (r Result) WriteJSON(w io.Writer) error {
	return json.NewEncoder(w).Encode(struct {
		Ratio   float64 `json:"ratio"`
		Timings []row   `json:"timings"`
		Slowest float64 `json:"slowest_ratio"`
	}{r.Ratio(), r.rows(), r.SlowestRatio()})
}
