package api

import (
	"context"
	"encoding/base64"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"cbgw/internal/coverage/meter"
	"cbgw/internal/gateway/health"
	"cbgw/persistence"
)

const secret = "s3cret-token"

// withoutHistory is a ready replica whose Postgres is still starting.
func withoutHistory(token string) Options {
	history := func() (*persistence.Store, error) { return nil, errors.New("Postgres is starting") }
	return Options{
		Ready:    func() error { return nil },
		History:  history,
		Coverage: meter.New(history, nil, true),
		Links:    func() Links { return Links{ENodeBs: 3} },
		Health:   func() health.Report { return health.Report{} },
		Check:    func(context.Context) health.Report { return health.Report{} },
		Metrics:  http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "cbgw_ready 1\n") }),
		Token:    func() string { return token },
		Node:     "gw-0",
	}
}

// call serves one request. The headers are names and values in turn.
func call(h http.Handler, method, target string, headers ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(method, target, nil)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

func TestProbesFollowReadinessAlone(t *testing.T) {
	opts := withoutHistory(secret)
	var why error
	opts.Ready = func() error { return why }
	h := New(opts)
	if w := call(h, "GET", "/readyz"); w.Code != http.StatusOK {
		t.Errorf("ready, without history or token: %d %s", w.Code, w.Body)
	}
	opts.Health = func() health.Report { return health.Report{Journal: "the disk is full", Journalled: 2} }
	const cautious = "ready\nthe journal cannot be written: the disk is full\njobs that wait for the stream: 2\n"
	if w := call(New(opts), "GET", "/readyz"); w.Code != http.StatusOK || w.Body.String() != cautious {
		t.Errorf("ready, with faults: %d %s", w.Code, w.Body)
	}
	why = errors.New("NATS is unreachable")
	if w := call(h, "GET", "/readyz"); w.Code != http.StatusServiceUnavailable || w.Body.String() != "not ready: NATS is unreachable\n" {
		t.Errorf("not ready: %d %s", w.Code, w.Body)
	}
	if w := call(h, "GET", "/healthz"); w.Code != http.StatusOK {
		t.Errorf("alive though not ready: %d", w.Code)
	}
}

func TestToken(t *testing.T) {
	basic := func(pair string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte(pair)) }
	h := New(withoutHistory(secret))
	for _, c := range []struct {
		name, query, authorization string
		want                       int
	}{
		{"bearer", "", "Bearer " + secret, 200},
		{"bearer in lower case", "", "bearer  " + secret, 200},
		{"basic password", "", basic("anyone:" + secret), 200},
		{"none", "", "", 401},
		{"empty", "", "Bearer ", 401},
		{"a prefix", "", "Bearer " + secret[:5], 401},
		{"with a suffix", "", "Bearer " + secret + "x", 401},
		{"another scheme", "", "Token " + secret, 401},
		{"basic user", "", basic(secret + ":"), 401},
		{"in the URL", "?token=" + secret + "&access_token=" + secret, "", 401},
	} {
		for _, path := range []string{"/api/v1/status", "/metrics"} {
			w := call(h, "GET", path+c.query, "Authorization", c.authorization)
			if w.Code != c.want || strings.Contains(w.Body.String(), secret) {
				t.Errorf("%s on %s: %d %s, want %d", c.name, path, w.Code, w.Body, c.want)
			}
		}
	}
}

func TestEveryRouteNeedsTheToken(t *testing.T) {
	h := New(withoutHistory(secret))
	for route := range new(server).routes() {
		if w := call(h, "HEAD", Prefix+route); w.Code != http.StatusUnauthorized {
			t.Errorf("%s: %d", route, w.Code)
		}
	}
	for _, open := range []string{"/", "/console/main.js", "/api/v1/openapi.yaml"} {
		if w := call(h, "GET", open); w.Code != http.StatusOK {
			t.Errorf("%s: %d", open, w.Code)
		}
	}
}

func TestOnlyANavigationIsOfferedBasic(t *testing.T) {
	h := New(withoutHistory(secret))
	for accept, want := range map[string]int{"*/*": 1, "text/html,*/*;q=0.8": 2} {
		got := call(h, "GET", "/api/v1/warnings", "Accept", accept).Header().Values("WWW-Authenticate")
		if len(got) != want {
			t.Errorf("Accept %s: challenges %q", accept, got)
		}
	}
}

func TestReadOnly(t *testing.T) {
	h := New(withoutHistory(""))
	for _, method := range []string{"POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE"} {
		for _, path := range []string{"/", "/metrics", "/api/v1/warnings"} {
			if w := call(h, method, path); w.Code != http.StatusMethodNotAllowed || w.Header().Get("Allow") != "GET, HEAD" {
				t.Errorf("%s %s: %d, Allow %q", method, path, w.Code, w.Header().Get("Allow"))
			}
		}
	}
}

func TestEveryAnswerHasTheSafeHeaders(t *testing.T) {
	h := New(withoutHistory(secret))
	for _, path := range []string{"/", "/healthz", "/api/v1/warnings", "/nothing", "/console/"} {
		header := call(h, "GET", path).Header()
		policy := header.Get("Content-Security-Policy")
		if !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") || header.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s: %v", path, header)
		}
	}
}

func TestAssetsAreRevalidated(t *testing.T) {
	h := New(withoutHistory(""))
	tag := call(h, "GET", "/console/main.js").Header().Get("ETag")
	if w := call(h, "GET", "/console/main.js", "If-None-Match", tag); w.Code != http.StatusNotModified {
		t.Errorf("the same file: %d", w.Code)
	}
	if w := call(h, "GET", "/console/dom.js", "If-None-Match", tag); w.Code != http.StatusOK {
		t.Errorf("another file: %d", w.Code)
	}
}

// flood has every connection ask for path as fast as it is answered for ten
// seconds of the bubble's time, calls during half-way, and counts the answers.
func flood(h http.Handler, path, token string, during func()) map[int]int {
	var mu sync.Mutex
	var clients sync.WaitGroup
	answers := map[int]int{}
	end := time.Now().Add(10 * time.Second)
	for range maxConnections {
		clients.Go(func() {
			// Were nothing to hold a client back, the bubble's clock would stand still.
			for n := 0; n < 1000 && time.Now().Before(end); n++ {
				code := call(h, "GET", path, "Authorization", "Bearer "+token).Code
				mu.Lock()
				answers[code]++
				mu.Unlock()
			}
		})
	}
	time.Sleep(5 * time.Second)
	during()
	clients.Wait()
	return answers
}

func TestAFloodIsBoundedAndLeavesTheRestServed(t *testing.T) {
	for _, c := range []struct {
		name, path, token string
		mostServed        int
		spared            []string
	}{
		{"the API", "/api/v1/status", secret, 12 * apiRate, []string{"/readyz", "/metrics", "/"}},
		{"large pages", "/api/v1/enodebs?limit=1000", secret, 12 * apiRate / 10, []string{"/readyz", "/metrics"}},
		{"without the token", "/api/v1/status", "wrong", 0, []string{"/readyz", "/metrics", "/api/v1/status"}},
		{"the console's files", "/console/icon.svg", "", 12 * assetRate, []string{"/readyz", "/api/v1/status"}},
		{"the probes", "/healthz", "", 15000, []string{"/healthz", "/readyz", "/api/v1/status"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				h := New(withoutHistory(secret))
				answers := flood(h, c.path, c.token, func() {
					for _, path := range c.spared {
						start := time.Now()
						if w := call(h, "GET", path, "Authorization", "Bearer "+secret); w.Code != http.StatusOK || time.Since(start) > pause {
							t.Errorf("%s during the flood: %d after %v", path, w.Code, time.Since(start))
						}
					}
				})
				served := answers[200] + answers[503] // There is no history here.
				if total := served + answers[401] + answers[429]; served > c.mostServed || total > 16000 || total < 1000 {
					t.Errorf("answers in ten seconds, by status: %v", answers)
				}
			})
		})
	}
}

func TestAClientThatWaitsForEachAnswerIsNeverRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := New(withoutHistory(""))
		for i := range 5 * apiRate {
			if w := call(h, "GET", "/api/v1/status"); w.Code != http.StatusOK {
				t.Fatalf("request %d: %d %s", i, w.Code, w.Body)
			}
		}
	})
}
