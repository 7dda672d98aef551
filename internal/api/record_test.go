package api_test

import (
	"encoding/csv"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/api"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/apitest"
	"cbgw/queue"
)

var printed = regexp.MustCompile(`Printed .* UTC`)

func TestAFinalRecordStaysAsItIs(t *testing.T) {
	t.Parallel()
	const text = "=HYPERLINK(\"x\")\nLeave now; @home, stay"
	gateway, sites := apitest.Start(t), apitest.Sites(4)
	gateway.SetInventory(apitest.Inventory(sites))
	base, stop := gateway.Serve("")
	gateway.Connect(sites[:3])
	gateway.Settle()
	write := gateway.Write(gateway.Alert(4371, 0x4000, text, "en"))
	gateway.Report(write, queue.ResultConfirmed, "", sites[:2])
	gateway.Report(write, queue.ResultFailed, apitest.FailedReason, sites[2:3])
	kill := gateway.Stop(write.Warning)
	gateway.Report(kill, queue.ResultConfirmed, "", sites[:1])
	gateway.Report(kill, queue.ResultSilent, apitest.SilentReason, sites[1:2])
	gateway.Report(kill, queue.ResultIdle, "", sites[2:3])
	gateway.Settle()

	c, warning := newChecked(t, base), "/warnings/"+write.Job.String()
	files := func() (contents []string) {
		for _, target := range []string{warning + "/report.html", warning + "/report.csv", "/warnings.csv?message_id=4371"} {
			contents = append(contents, printed.ReplaceAllString(get[string](t, c, target, http.StatusOK), ""))
		}
		return contents
	}
	testenv.Eventually(t, "the record to be final", func() bool { return get[api.WarningDetail](t, c, warning, http.StatusOK).Final })
	first := files()
	if strings.Contains(first[0], "not final") || !strings.Contains(first[1], "001-01:macro:4,") {
		t.Errorf("the report is not final, or its CSV lacks the site that never connected:\n%s\n%s", first[0], first[1])
	}

	if !regexp.MustCompile(`not confirmed the Stop(?s:.*)001-01:macro:2.*Old Town 2.*No answer`).MatchString(first[0]) {
		t.Errorf("the report lacks the site that did not answer the Stop:\n%s", first[0])
	}

	rows, err := csv.NewReader(strings.NewReader(first[2])).ReadAll()
	if err != nil || len(rows) != 2 {
		t.Fatalf("the period's table: %q, %v", rows, err)
	}
	for heading, want := range map[string]string{
		"serial_number": "0x4000", "state": "stopped", "final": "true", "targeted": "12", "lte_confirmed": "6", "nr_targeted": "0", "percent": "50",
		"areas": "all eNodeBs and ng-eNBs", "text": `'=HYPERLINK("x") Leave now;' @home, stay`,
	} {
		if got := rows[1][slices.Index(rows[0], heading)]; got != want {
			t.Errorf("%s = %q, want %q", heading, got, want)
		}
	}

	// The network changes, and a server that has counted nothing yet takes over.
	stop()
	gateway.SetInventory(apitest.Inventory(sites[:2]))
	gateway.Disconnect(sites[:3], apitest.AwayReason)
	sites[1].Name, sites[2].Name, sites[2].TAIs = "Renamed", "Renamed too", apitest.InAreas(apitest.Sites(2))[1].TAIs
	gateway.Connect(slices.Concat(sites[1:], apitest.Towers(1)))
	gateway.FailCell(sites[2])
	gateway.LeaveGap()
	gateway.Settle()
	base, _ = gateway.Serve("")
	c = newChecked(t, base)
	if diff := cmp.Diff(first, files()); diff != "" {
		t.Errorf("the files changed (-first +later):\n%s", diff)
	}
}
