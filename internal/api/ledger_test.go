package api

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/persistence"
)

func TestWithoutTheHistoryTheLedgerSaysWhatIsLive(t *testing.T) {
	opts := withoutHistory("")
	opts.Live = func(context.Context) ([]persistence.Warning, error) {
		return []persistence.Warning{{ID: "ab", Reference: cbs.Reference{MessageID: 4380}}, {ID: "ac", Reference: cbs.Reference{MessageID: 4370}}}, nil
	}
	h := New(opts)
	for target, want := range map[string]string{"live=true&limit=100": "ab ac", "live=true&real=true": "ac", "live=true&message_id=4380": "ab"} {
		var page WarningPage
		if w := call(h, "GET", Prefix+"/warnings?"+target); json.Unmarshal(w.Body.Bytes(), &page) != nil || w.Code != http.StatusOK {
			t.Fatalf("%s: %d %s", target, w.Code, w.Body)
		}
		var got []string
		for _, w := range page.Warnings {
			if w.Live && w.Concerns[0].Code == "without-history" {
				got = append(got, string(w.ID))
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: %q, want %q", target, got, want)
		}
	}
	// What the ledger does not know must not pass for "none".
	for target, want := range map[string]int{
		"/warnings/ac": 200, "/warnings/a": 503, "/warnings/b": 503, "/warnings": 503, "/warnings?live=true&unstopped=true": 503, "/warnings?live=true&x=1": 400,
	} {
		if w := call(h, "GET", Prefix+target); w.Code != want {
			t.Errorf("%s: %d %s, want %d", target, w.Code, w.Body, want)
		}
	}
}
