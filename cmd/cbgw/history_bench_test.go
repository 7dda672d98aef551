package main

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"cbgw/internal/api"
	"cbgw/internal/testenv/apitest"
)

// historyQuestions has every route of the API, and the commands over it. ID stands for a warning's, and SITE for a site's.
var historyQuestions = []string{
	"/status", "/check", "/overview", "/attention",
	"/warnings", "/warnings?live=true", "/warnings?unstopped=true", "/warnings?unreached=true", "/warnings?real=true",
	"/warnings?state=refused", "/warnings?state=failed,replaced,stopping,stopped,finished,refused",
	"/warnings?message_id=4379", "/warnings?serial_number=0x4090", "/warnings?search=missile", "/warnings?until=1h",
	"/warnings.csv?since=1h",
	"/warnings/ID", "/warnings/ID/coverage", "/warnings/ID/map", "/warnings/ID/cells", "/warnings/ID/sites", "/warnings/ID/enodebs",
	"/warnings/ID/report.html", "/warnings/ID/report.csv",
	"/requests", "/requests?refused=true", "/requests?warning=ID", "/requests/ID",
	"/sites", "/sites?silent=true", "/sites/SITE", "/sites/SITE/outcomes", "/unseen-sites", "/site-incidents",
	"/enodebs", "/enodebs/SITE", "/incidents", "/cbcs",
	"status", "warnings", "warnings --live", "warnings --since 1h --csv", "warnings ID", "report ID", "enbs",
}

// BenchmarkHistorySize times each question with 3,000 and with 300,000 warnings. Its "ratio" should be at most 2. Run it with -benchtime 1x.
// The sizes take turns, so that a busy machine slows both alike. Each time is the least of nine, which keeps within the API's limits.
func BenchmarkHistorySize(b *testing.B) {
	small, large := historyOf(b, 3000), historyOf(b, 300_000)
	for _, question := range historyQuestions {
		b.Run(question, func(b *testing.B) {
			askSmall, askLarge := small.asker(b, question), large.asker(b, question)
			var atSmall, atLarge []time.Duration
			for range 9 {
				atSmall, atLarge = append(atSmall, askSmall()), append(atLarge, askLarge())
			}
			b.ReportMetric(float64(slices.Min(atLarge)), "ns/op")
			b.ReportMetric(float64(slices.Min(atSmall)), "ns/op-at-3000")
			b.ReportMetric(float64(slices.Min(atLarge))/float64(slices.Min(atSmall)), "ratio")
		})
	}
}

type filledHistory struct {
	gateway *apitest.Gateway
	names   *strings.Replacer
}

func historyOf(b *testing.B, warnings int) filledHistory {
	b.Helper()
	gateway := apitest.Start(b)
	scene := gateway.StageCoverage(10)
	gateway.Multiply(apitest.JapaneseText, warnings)
	return filledHistory{gateway, strings.NewReplacer("ID", scene.Flood.String(), "SITE", scene.Sites[4].ID.String())}
}

// asker returns a function that times a question. Its server is new, so no other question has used up its limits.
func (h filledHistory) asker(b *testing.B, question string) func() time.Duration {
	b.Helper()
	base, stop := h.gateway.Serve("")
	b.Cleanup(stop)
	return func() time.Duration {
		began := time.Now()
		askHistory(b, base, h.names.Replace(question))
		return time.Since(began)
	}
}

// askHistory reads a route, or runs a command, to its end.
func askHistory(b *testing.B, base, question string) {
	b.Helper()
	if !strings.HasPrefix(question, "/") {
		root := newRootCommand()
		root.SetOut(io.Discard)
		root.SetErr(io.Discard)
		root.SetArgs(append(strings.Fields(question), "--url", base))
		if err := root.ExecuteContext(b.Context()); err != nil {
			b.Errorf("%s: %v", question, err)
		}
		return
	}
	response, err := http.Get(base + api.Prefix + question)
	if err != nil {
		b.Fatal(err)
	}
	defer response.Body.Close()
	if _, err := io.Copy(io.Discard, response.Body); err != nil || response.StatusCode != http.StatusOK {
		b.Errorf("%s: %s, %v", question, response.Status, err)
	}
}
