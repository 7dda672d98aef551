package api_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/api"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/apitest"
	"cbgw/persistence"
)

// column follows a list's pages, and returns one field of every item.
func column(t *testing.T, c *checked, target, field string) (values []string) {
	t.Helper()
	for after := ""; ; {
		page := get[map[string]json.RawMessage](t, c, target+"&after="+url.QueryEscape(after), http.StatusOK)
		if err := json.Unmarshal(page["next"], &after); err != nil {
			t.Fatal(err)
		}
		delete(page, "next")
		for _, list := range page {
			var items []map[string]any
			if err := json.Unmarshal(list, &items); err != nil {
				t.Fatal(err)
			}
			for _, item := range items {
				values = append(values, fmt.Sprint(item[field]))
			}
		}
		if after == "" {
			return values
		}
	}
}

// plainWords has none of the addresses, codes and chained causes of a driver's error.
var plainWords = regexp.MustCompile(`^history is unavailable: [A-Za-z ,']+$`)

func TestRoutes(t *testing.T) {
	gateway := apitest.Start(t)
	scene := gateway.Stage(12)
	base, _ := gateway.Serve("")
	c := newChecked(t, base)
	flood, earthquake := "/warnings/"+scene.Flood.String(), "/warnings/"+scene.Earthquake.String()

	t.Run("which sites did not broadcast this, and why", func(t *testing.T) {
		page := get[api.ENodeBOutcomePage](t, c, flood+"/enodebs?missed=true", http.StatusOK)
		want := []struct{ site, reason string }{
			{"Harbour 1 failed", apitest.FailedReason},
			{"Old Town 2 failed", apitest.FailedReason},
			{"North Ridge 3 silent", apitest.SilentReason},
			{"Airport 4 away", "not connected"},
		}
		if len(page.ENodeBs) != len(want) {
			t.Fatalf("got %+v", page)
		}
		for i, got := range page.ENodeBs {
			if got.Name+" "+string(got.Result) != want[i].site || !strings.Contains(got.Reason, want[i].reason) {
				t.Errorf("got %+v, want %+v", got, want[i])
			}
		}
	})

	t.Run("one warning", func(t *testing.T) {
		got := get[api.WarningDetail](t, c, flood, http.StatusOK)
		counts := persistence.Counts{Targeted: 12, Confirmed: 8, Failed: 2, Silent: 1, Away: 1}
		if got.Text != apitest.FloodText || got.Test || got.ENodeBs != counts || got.Coordinates == nil || len(got.TraceID) != 32 {
			t.Errorf("the flood warning: %+v", got)
		}
		got = get[api.WarningDetail](t, c, earthquake, http.StatusOK)
		if diff := cmp.Diff(&api.Primary{Hazard: "earthquake", Alert: true, Popup: true}, got.Primary); diff != "" {
			t.Error(diff)
		}
	})

	gateway.FailCell(scene.Sites[9])
	gateway.Settle()

	t.Run("filters and pages", func(t *testing.T) {
		for _, f := range []struct{ target, field, want string }{
			{"/warnings?limit=1", "message_id", "4371 4380 4396 4352"},
			{"/warnings?live=true", "test", "false true"},
			{"/warnings?state=stopped,refused", "state", "refused stopped"},
			{"/warnings?state=stopped&state=refused", "state", "refused stopped"},
			{"/warnings?message_id=0x1100", "class", "earthquake"},
			{"/warnings?serial_number=16432", "language", "ar"},
			{"/warnings?search=" + url.QueryEscape("地震"), "language", "ja"},
			{"/warnings?search=" + url.QueryEscape("%' OR '1'='1"), "id", ""},
			{"/warnings?since=2020-01-01T00:00:00+09:00&live=true", "message_id", "4371 4380"},
			{"/warnings?since=2100-01-01T00:00:00Z", "id", ""},
			{"/warnings?until=2020-01-01T00:00:00Z", "id", ""},
			{flood + "/enodebs?missed=true&limit=2", "result", "failed failed silent away confirmed"},
			{flood + "/enodebs?result=silent,away", "enb", "001-01:macro:3 001-01:macro:4"},
			{flood + "/enodebs?search=harbour", "enb", "001-01:macro:1 001-01:macro:8"},
			{flood + "/enodebs?late=true", "enb", ""},
			{earthquake + "/enodebs?enb=001-01:macro:0xc", "name", "Riverside 12"},
			{"/requests?warning=" + scene.Earthquake.String(), "procedure", "stop write"},
			{"/requests?refused=true", "message_id", "4396"},
			{"/enodebs?connected=false", "enb", "001-01:macro:4"},
			{"/enodebs?failing=true", "enb", "001-01:macro:10"},
			{"/enodebs?tai=001-01:1&search=old&limit=1", "enb", "001-01:macro:2 001-01:macro:9"},
			{"/enodebs?tai=001-01:2", "enb", ""},
			{"/incidents?enb=001-01:macro:4", "kind", "disconnected connected"},
			{"/incidents?kind=failure", "enb", "001-01:macro:10"},
			{"/cbcs?connected=true", "address", apitest.CBC.String()},
		} {
			if got := strings.Join(column(t, c, f.target, f.field), " "); got != f.want {
				t.Errorf("%s: %s = %q, want %q", f.target, f.field, got, f.want)
			}
		}
		if up := column(t, c, "/cbcs?connected=false", "up"); len(up) == 0 || slices.Contains(up, "true") {
			t.Errorf("CBCs that have left: up = %v", up)
		}
	})

	t.Run("single items", func(t *testing.T) {
		if got := get[persistence.Request](t, c, "/requests/"+scene.Refused.String(), http.StatusOK); len(got.PDU) == 0 || got.Refusal == nil {
			t.Errorf("the refused request: %+v", got)
		}
		if got := get[api.ENodeB](t, c, "/enodebs/001-01:macro:4", http.StatusOK); len(got.Links) != 1 || got.Links[0].Reason != apitest.AwayReason {
			t.Errorf("the site that is away: %+v", got)
		}
		if got := get[persistence.Overview](t, c, "/overview", http.StatusOK); got.LiveWarnings != 2 || got.KnownENodeBs != 12 || got.ConnectedENodeBs != 11 {
			t.Errorf("the overview: %+v", got)
		}
		if got := get[api.Status](t, c, "/status", http.StatusOK); !got.History.Up || got.Links.ENodeBs != 11 {
			t.Errorf("the status: %+v", got)
		}
	})

	t.Run("what needs attention", func(t *testing.T) {
		got := get[api.Attention](t, c, "/attention", http.StatusOK)
		if len(got.Warnings) != 1 || string(got.Warnings[0].ID) != scene.Refused.String() || got.Warnings[0].Concerns[0].Code != "refused" || got.More {
			t.Errorf("got %+v, want the refused warning", got)
		}
	})

	t.Run("what is not there", func(t *testing.T) {
		const unknown = "01900000-0000-7000-8000-000000000000"
		for _, target := range []string{"/warnings/" + unknown, "/warnings/junk", "/warnings/" + unknown + "/enodebs", "/requests/junk", "/enodebs/001-01:macro:99"} {
			get[api.Error](t, c, target, http.StatusNotFound)
		}
		for _, list := range []string{"/warnings", flood + "/enodebs", "/requests", "/enodebs", "/incidents", "/cbcs"} {
			if got := get[api.Error](t, c, list+"?after=-junk-", http.StatusBadRequest); got.Parameter != "after" {
				t.Errorf("%s with a bad cursor: %+v", list, got)
			}
		}
	})

	t.Run("coverage", func(t *testing.T) {
		gateway := apitest.Start(t)
		scene := gateway.StageCoverage(12)
		base, _ := gateway.Serve("")
		other := newChecked(t, base)
		other.succeeded = c.succeeded
		checkCoverageRoutes(t, other, gateway, scene)
	})

	t.Run("the description is whole", func(t *testing.T) { checkDescription(t, c) })

	t.Run("Postgres stops", func(t *testing.T) {
		gateway.StopPostgres()
		if got := get[api.Error](t, c, "/warnings", http.StatusServiceUnavailable); !plainWords.MatchString(got.Message) {
			t.Errorf("got %+v", got)
		}
		testenv.Eventually(t, "the status to say why", func() bool {
			history := get[api.Status](t, c, "/status", http.StatusOK).History
			return !history.Up && history.Problem != ""
		})
	})
}
