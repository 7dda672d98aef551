//go:build unix

package e2e

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"cbgw/internal/api"
	"cbgw/internal/each"
	"cbgw/sbcap"
)

var timeOfPrinting = regexp.MustCompile(`Printed .* UTC`)

// reports returns a warning's report without the time of printing, and its CSV.
func (r *replica) reports(w *warning) []string {
	r.t.Helper()
	url := fmt.Sprint(r.url, api.Prefix, "/warnings/", r.recorded(w).ID)
	return each.Of([]string{"/report.html", "/report.csv"}, func(file string) string {
		return timeOfPrinting.ReplaceAllString(string(must(get(url+file))), "")
	})
}

func TestAFinalReportIsTheSameFromEveryReplica(t *testing.T) {
	t.Parallel()
	const connected, neverConnected = "tac,cell\n1,0x101\n2,0x201\n", "2,0x901\n"
	cells := writeTemp(t, []byte(connected+neverConnected))
	p := startPair(t, gatewayOptions{env: []string{"CBGW_CELLS=" + cells}})
	first, second := p.replicas[0], p.replicas[1]
	w := p.broadcast(first)
	p.stopWith(sbcap.CauseMessageAccepted, second, w)
	first.await("the record is final", func() bool { return first.recorded(w).Final })
	want := first.reports(w)
	if !strings.Contains(want[0], "2 of 3") || !strings.Contains(want[1], "0x0000901") {
		t.Fatalf("the report does not count the cell that missed the warning:\n%s", want)
	}
	expectSame := func(when string, r *replica) {
		t.Helper()
		if diff := gocmp.Diff(want, r.reports(w)); diff != "" {
			t.Errorf("%s, the report differs:\n%s", when, diff)
		}
	}
	expectSame("from the other replica", second)

	rewrite(t, cells, connected)
	second.restart()
	expectSame("after a restart with fewer cells", second)
}
