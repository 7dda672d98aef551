package api_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/api"
	"cbgw/internal/coverage"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/apitest"
	"cbgw/persistence"
	"cbgw/queue"
	"cbgw/ran"
)

// counted returns each warning's figures by its message identifier, once none is provisional.
func counted(t *testing.T, c *checked, target string) (figures []string) {
	t.Helper()
	testenv.Eventually(t, "every warning to be counted", func() bool {
		figures = nil
		for _, w := range get[api.WarningPage](t, c, target, http.StatusOK).Warnings {
			if w.Coverage.Provisional {
				return false
			}
			figures = append(figures, fmt.Sprintf("%d: %d/%d %s", w.MessageID, w.Cells.Confirmed, w.Cells.Targeted, w.Coverage.Basis))
		}
		return true
	})
	return figures
}

func checkCoverageRoutes(t *testing.T, c *checked, gateway *apitest.Gateway, scene apitest.CoverageScene) {
	at := func(id queue.ID) string { return "/warnings/" + id.String() }

	t.Run("every warning's figures", func(t *testing.T) {
		want := []string{
			"4371: 0/0 none", "4379: 33/39 inventory", "4370: 9/9 named", "4377: 3/3 named", "4376: 0/0 none", "4375: 0/1 named",
			"4373: 7/15 inventory", "4371: 24/39 inventory", "4380: 36/39 inventory", "4396: 0/0 none", "4352: 36/39 inventory",
		}
		if diff := cmp.Diff(want, counted(t, c, "/warnings")); diff != "" {
			t.Error(diff)
		}
	})

	t.Run("what is amiss with each", func(t *testing.T) {
		detail := func(id queue.ID) api.WarningDetail { return get[api.WarningDetail](t, c, at(id), http.StatusOK) }
		if w := detail(scene.TestFlag); !w.TestFlag || !w.Test || w.Unreached {
			t.Errorf("the Test Flag: %+v", w)
		}
		if w := detail(scene.Unshowable); w.Unshowable == "" {
			t.Errorf("the content that is cut short: %+v", w)
		}
		if w := detail(scene.Mistyped); w.Meant == nil || string(w.Meant.ID) != scene.Flood.String() {
			t.Errorf("the mistyped Stop: %+v", w)
		}
		both := get[coverage.Detail](t, c, at(scene.Both)+"/coverage", http.StatusOK)
		if r := both.Radios; len(r) != 2 || r[0].Count != (coverage.Count{Targeted: 6, Confirmed: 1, OnAir: 1}) || r[1].Count != (coverage.Count{Targeted: 9, Confirmed: 6, OnAir: 6}) ||
			both.Curve[len(both.Curve)-1].Confirmed != 7 || both.MissedAreaCount != 2 || both.Positions != 15 {
			t.Errorf("the warning for both radios: %+v", both)
		}
		if got := get[coverage.Detail](t, c, at(scene.Partial)+"/coverage", http.StatusOK); fmt.Sprint(got.UnknownTAIs) != "[001-01:998 001-01:999]" {
			t.Errorf("unknown tracking areas: %v", got.UnknownTAIs)
		}
		if got := get[persistence.Overview](t, c, "/overview", http.StatusOK); got.UnstoppedSites != 2 || got.UnreachedWarnings != 1 {
			t.Errorf("the overview: %+v", got)
		}
		detail(scene.Partial)
		detail(scene.Both)
	})

	t.Run("filters and pages", func(t *testing.T) {
		for _, f := range []struct{ target, field, want string }{
			{"/warnings?unstopped=true", "message_id", "4370"},
			{"/warnings?unreached=true", "message_id", "4375"},
			{"/warnings?real=true&live=true&since=1h", "message_id", "4379 4377 4375 4373 4371"},
			{"/warnings?until=2d", "id", ""},
			{"/warnings?since=2020-01-01&message_id=4376", "state", "finished"},
			{at(scene.Unstopped) + "/enodebs?unstopped=true", "enb", "001-01:macro:5 001-01:macro:6"},
			{at(scene.Unstopped) + "/cells?limit=4", "stop", "silent silent silent silent silent silent stopped stopped stopped"},
			{at(scene.Both) + "/cells?missed=true&limit=3", "result", "failed failed failed failed failed silent silent silent"},
			{at(scene.Both) + "/cells?tai=001-01:5gs:1&result=confirmed&search=tower+2", "name", "Tower 2/1 Tower 2/2 Tower 2/3"},
			{at(scene.Flood)[:len(at(scene.Flood))-4] + "/cells?result=no-site", "cell", "001-01:0x0000d01 001-01:0x0000d02 001-01:0x0000d03"},
			{at(scene.Both) + "/sites?missed=true", "site", "001-01:macro:6 001-01:gnb24:3"},
			{at(scene.Both) + "/sites?kind=gnb&site=001-01:gnb24:2", "name", "Tower 2"},
			{"/sites?kind=gnb,ng-enb&tai=001-01:5gs:1&limit=2", "name", "Tower 1 Tower 2 Tower 3"},
			{"/sites?silent=true&kind=gnb", "name", "Tower 3"},
			{"/sites/001-01:gnb24:3/outcomes?limit=1", "result", "silent"},
			{"/site-incidents?site=001-01:gnb24:3", "kind", "connected"},
			// A client from before 5G is shown no ID that it cannot read.
			{at(scene.Both) + "/enodebs?limit=1", "enb", "001-01:macro:5 001-01:macro:6"},
			{"/enodebs?search=tower", "enb", ""},
		} {
			if got := strings.Join(column(t, c, f.target, f.field), " "); got != f.want {
				t.Errorf("%s: %s = %q, want %q", f.target, f.field, got, f.want)
			}
		}
		if got := get[persistence.Site](t, c, "/sites/001-01:gnb24:3", http.StatusOK); got.Name != "Tower 3" {
			t.Errorf("the gNodeB: %+v", got)
		}
		if got := get[api.Error](t, c, at(scene.Flood)[:len("/warnings/")+4], http.StatusBadRequest); got.Parameter != "id" {
			t.Errorf("a prefix that several IDs have: %+v", got)
		}
	})

	t.Run("the map and the CSV", func(t *testing.T) {
		var layers []string
		for _, layer := range get[coverage.Map](t, c, at(scene.Flood)+"/map", http.StatusOK).Layers {
			layers = append(layers, fmt.Sprint(layer.Result, " ", layer.Cells, " ", len(layer.Points)/2))
		}
		if diff := cmp.Diff([]string{"confirmed 24 8", "failed 6 2", "silent 3 1", "away 3 1", "no-site 3 1"}, layers); diff != "" {
			t.Error(diff)
		}
		for query, want := range map[string]int{"": 39, "?missed=true": 15} {
			if got := strings.Count(get[string](t, c, at(scene.Flood)+"/report.csv"+query, http.StatusOK), "\r\n"); got != 1+want {
				t.Errorf("report.csv%s has %d lines, want a header and %d", query, got, want)
			}
		}
	})

	t.Run("the report page", func(t *testing.T) {
		if page := get[string](t, c, at(scene.Flood)+"/report.html", http.StatusOK); !strings.Contains(page, "24 of 39 cells confirmed") {
			t.Errorf("the page:\n%s", page)
		}
	})

	t.Run("the inventory against the sites", func(t *testing.T) {
		want := &coverage.Census{
			Listed: 16, Connected: 14, Away: 1, NeverSeen: 1, CellsConnected: 42, Missing: []ran.SiteID{scene.Sites[3].ID, scene.Unseen},
		}
		got := get[api.Status](t, c, "/check", http.StatusOK).Inventory
		if diff := cmp.Diff(want, got.Sites); diff != "" || !got.OK || got.Cells != 48 {
			t.Errorf("%+v\n%s", got, diff)
		}
	})

	t.Run("sites that never connected, and a period", func(t *testing.T) {
		for target, want := range map[string]string{"/unseen-sites?limit=1": scene.Unseen.String(), "/unseen-sites?search=nowhere": ""} {
			if got := strings.Join(column(t, c, target, "site"), " "); got != want {
				t.Errorf("%s: %q, want %q", target, got, want)
			}
		}
		if table := get[string](t, c, "/warnings.csv?unstopped=true", http.StatusOK); strings.Count(table, "\n") != 2 || !strings.Contains(table, "2 sites may still broadcast") {
			t.Errorf("the unstopped warnings:\n%s", table)
		}
	})

	t.Run("figures follow the history, and keep their inventory", func(t *testing.T) {
		gateway.FailCell(scene.Sites[9])
		gateway.Settle()
		if got := counted(t, c, "/warnings?message_id=4380")[0]; got != "4380: 35/39 inventory" {
			t.Errorf("after a cell failed: %s", got)
		}
		gateway.SetInventory(apitest.Inventory(scene.Sites) + "001-01,1,x\n")
		testenv.Eventually(t, "the new inventory to be read", func() bool { return !get[api.Status](t, c, "/status", http.StatusOK).Inventory.OK })
		if got := counted(t, c, "/warnings?message_id=4380")[0]; got != "4380: 35/39 inventory" {
			t.Errorf("after the inventory changed: %s", got)
		}
		if got := get[api.Status](t, c, "/status", http.StatusOK).Inventory; got.OK || !strings.Contains(got.Problem, "line 38") {
			t.Errorf("with a bad row: %+v", got)
		}
	})
}

// BenchmarkCoverageReadable is the time from the last answer being stored until the API shows 300,000 cells confirmed.
// It also times a list of such warnings, and the other views of one.
func BenchmarkCoverageReadable(b *testing.B) {
	const sites = 100_000
	gateway, network := apitest.Start(b), apitest.Sites(sites)
	gateway.Connect(network)
	gateway.SetInventory(apitest.Inventory(network))
	gateway.Settle()
	base, _ := gateway.Serve("")
	fetch := func(target string) (string, time.Duration) {
		began := time.Now()
		response, err := http.Get(base + api.Prefix + target)
		if err != nil {
			b.Fatal(err)
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		if err != nil {
			b.Fatal(err)
		}
		return string(body), time.Since(began)
	}

	var total time.Duration
	var warning string
	for request := gateway.Alert(4371, 0x4000, "National", "en"); b.Loop(); request.SerialNumber++ {
		write := gateway.Write(request)
		gateway.Report(write, queue.ResultSent, "", network)
		gateway.Report(write, queue.ResultConfirmed, "", network)
		last := time.Now()
		warning = "/warnings/" + write.Job.String()
		testenv.Eventually(b, "every cell to show as confirmed", func() bool {
			body, _ := fetch(warning)
			return strings.Contains(body, fmt.Sprintf(`"cells":{"targeted":%d,"confirmed":%[1]d,`, 3*sites))
		})
		total += time.Since(last)
	}
	b.ReportMetric(float64(total.Nanoseconds())/float64(b.N), "ns/op")
	for _, view := range []struct{ unit, target string }{
		{"list-ms", "/warnings"}, {"coverage-ms", warning + "/coverage"}, {"map-ms", warning + "/map"}, {"csv-ms", warning + "/report.csv"},
	} {
		_, took := fetch(view.target)
		b.ReportMetric(float64(took.Milliseconds()), view.unit)
	}
}
