package api

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"cbgw/cbs"
	"cbgw/internal/gateway/health"
	"cbgw/optional"
	"cbgw/persistence"
)

func TestBadParametersAreNamed(t *testing.T) {
	h := New(withoutHistory(""))
	for _, c := range []struct{ target, parameter, says string }{
		{"/warnings?limit=1001", "limit", "from 1 to 1000"},
		{"/warnings?limit=0", "limit", "from 1 to 1000"},
		{"/warnings?limit=ten", "limit", `"ten"`},
		{"/warnings?limit=1&limit=2", "limit", "more than once"},
		{"/warnings?state=stopped,onair", "state", "broadcasting"},
		{"/warnings?sate=stopped", "sate", "takes state, live"},
		{"/warnings?live=false", "live", "leave it out"},
		{"/warnings?message_id=65536", "message_id", "0 to 65535"},
		{"/warnings?serial_number=-1", "serial_number", "0 to 65535"},
		{"/warnings?since=yesterday", "since", "RFC 3339"},
		{"/warnings?search=%00", "search", "not UTF-8 text"},
		{"/warnings?search=%ff", "search", "not UTF-8 text"},
		{"/warnings?search=" + strings.Repeat("a", 513), "search", "longer than 512"},
		{"/warnings?search=%zz", "", "malformed"},
		{"/warnings/%00", "id", "not UTF-8 text"},
		{"/warnings/x/enodebs?result=fine", "result", "confirmed"},
		{"/warnings?since=-1h", "since", "an age"},
		{"/warnings?since=5", "since", "an age"},
		{"/warnings/x/cells?result=fine", "result", "no-site"},
		{"/warnings/x/cells?after=-1", "after", "not the next of any page"},
		{"/warnings/x/report.csv?limit=5", "limit", "takes missed"},
		{"/sites?kind=6g", "kind", "ng-enb"},
		{"/enodebs/001-01:gnb24:1", "id", "macro"},
		{"/enodebs?connected=maybe", "connected", "neither true nor false"},
		{"/enodebs?tai=7", "tai", "7"},
		{"/enodebs/nonsense", "id", "nonsense"},
		{"/status?verbose=1", "verbose", "no parameters"},
	} {
		w := call(h, "GET", Prefix+c.target)
		var problem Error
		err := json.Unmarshal(w.Body.Bytes(), &problem)
		if err != nil || w.Code != http.StatusBadRequest || problem.Parameter != c.parameter || !strings.Contains(problem.Message, c.says) {
			t.Errorf("%.40s: %d %s", c.target, w.Code, w.Body)
		}
	}
}

func TestWithoutHistory(t *testing.T) {
	h := New(withoutHistory(""))
	for route := range new(server).routes() {
		code, want := http.StatusServiceUnavailable, `{"error":"history is unavailable: Postgres is starting"}`
		if route == "/status" || route == "/check" {
			code, want = http.StatusOK, `"links":{"enodebs":3,"cbcs":[]},"history":{"up":false,"lag":0,"problem":"Postgres is starting"`
		}
		w := call(h, "GET", Prefix+strings.ReplaceAll(route, "{id}", "001-01:macro:1"))
		if w.Code != code || !strings.Contains(w.Body.String(), want) {
			t.Errorf("%s: %d %s", route, w.Code, w.Body)
		}
	}
}

func TestOnlyACheckTriesAWriteAndWithinABudget(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var checks atomic.Int64
		opts := withoutHistory("")
		opts.Health = func() health.Report { return health.Report{KnownSites: 5} }
		opts.Check = func(ctx context.Context) health.Report {
			checks.Add(1)
			<-ctx.Done() // as a stream that hangs would have it
			return health.Report{Stream: "no answer"}
		}
		h := New(opts)
		if w := call(h, "GET", Prefix+"/status"); !strings.Contains(w.Body.String(), `"health":{"cbcs":[],"sites":{},"known_sites":5,`) || checks.Load() > 0 {
			t.Errorf("after %d checks: %s", checks.Load(), w.Body)
		}
		var callers sync.WaitGroup
		for range 5 * checkRate {
			callers.Go(func() {
				if w := call(h, "GET", Prefix+"/check"); w.Code != http.StatusTooManyRequests && !strings.Contains(w.Body.String(), `"stream_fault":"no answer"`) {
					t.Errorf("%d %s", w.Code, w.Body)
				}
			})
		}
		if callers.Wait(); checks.Load() < checkRate || checks.Load() > 2*checkRate {
			t.Errorf("%d checks were made", checks.Load())
		}
	})
}

func TestAnUnforeseenErrorGoesToTheLogSparingly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		s := &server{Options: Options{
			History: func() (*persistence.Store, error) { return nil, nil },
			Logger:  sparse(slog.New(slog.NewTextHandler(&log, nil))),
		}}
		h := fromHistory(s, func(*params) query[int] {
			return func(context.Context, *persistence.Store) (int, error) { return 0, errors.New("column x") }
		})
		for range 50 {
			if w := call(h, "GET", "/"); w.Code != http.StatusInternalServerError || strings.Contains(w.Body.String(), "column x") {
				t.Fatalf("%d %s", w.Code, w.Body)
			}
		}
		if n := strings.Count(log.String(), "column x"); n != 5 {
			t.Errorf("logged %d times, want 5", n)
		}
	})
}

func TestAWarningIsATestOnlyIfAllOfItIs(t *testing.T) {
	// TS 23.041 9.3.24: the type is the top seven bits; 1 is a tsunami and 3 a test.
	tsunami, test := optional.Of[cbs.WarningType](0x0380), optional.Of[cbs.WarningType](0x0600)
	for _, c := range []struct {
		id   cbs.MessageID
		kind optional.Value[cbs.WarningType]
		want bool
	}{
		{id: 4370},
		{id: 4380, want: true},
		{id: 4353, kind: tsunami},
		{id: 4355, kind: test, want: true},
		{id: 4355, kind: tsunami},
		{id: 4353, kind: test},
	} {
		w := persistence.Warning{Reference: cbs.Reference{MessageID: c.id}, WarningType: c.kind}
		if got := meaningOf(&w).Test; got != c.want {
			t.Errorf("identifier %d, type %#x: test = %v", c.id, c.kind.Or(0), got)
		}
	}
}
