package console

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"cbgw/internal/gateway/health"
	"cbgw/internal/testenv/apitest"
	"cbgw/ran"
)

const allWell = `$(".figure") && !$(".notice") && !$("main.stale")`

func TestAccessAndTrouble(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)
	gateway := apitest.Start(t)
	scene := gateway.Stage(10)

	t.Run("the token", func(t *testing.T) {
		base, _ := gateway.Serve(token)
		signInAndOut(open(t, browser, base, warningRoute(scene.Test)), scene)
	})
	t.Run("the replica's own faults", func(t *testing.T) {
		base, _ := gateway.Serve("")
		ownFaults(open(t, browser, base, ""), gateway)
	})
	t.Run("answers that are amiss", func(t *testing.T) {
		base, _ := gateway.Serve("")
		proxy := newMeddler(t, base)
		amiss(open(t, browser, proxy.URL, ""), proxy)
	})
	t.Run("a download that hangs or fails", func(t *testing.T) {
		base, _ := gateway.Serve("")
		hangs(open(t, browser, newMeddler(t, base).URL, warningRoute(scene.Flood)))
	})
	t.Run("trouble is said plainly", func(t *testing.T) {
		base, stop := gateway.Serve("")
		trouble(open(t, browser, base, ""), gateway, scene, stop)
	})
}

func signInAndOut(b *tab, scene apitest.Scene) {
	signIn := func(token string) {
		b.fill("#token", token)
		b.press("#token")
	}

	signIn("鍵")
	b.see(".refusal", "did not accept")
	b.screenshot("sign-in")
	signIn(token)
	b.see(".handset", apitest.ArabicText)
	b.check(b.page.Reload())
	b.see(".handset", apitest.ArabicText)
	b.expect(`document.cookie + localStorage.length + location.hash`, "0"+warningRoute(scene.Test))

	b.press(".bar button")
	b.await(`$("#token") && !$(".handset")`)
	b.mu.Lock()
	defer b.mu.Unlock()
	if urls := strings.Join(b.requested, "\n"); strings.Contains(urls, token) || !strings.Contains(urls, "/api/v1/warnings") {
		b.t.Errorf("requests:\n%s", urls)
	}
}

func trouble(b *tab, gateway *apitest.Gateway, scene apitest.Scene, stop func()) {
	b.await(allWell)

	release := gateway.HoldHistory()
	gateway.FailCell(scene.Sites[7])
	b.see(`[data-notice="history-behind"]`, "behind")
	b.screenshot("lagging")
	release()
	b.see(".sites", "Lost cells")

	gateway.StopPostgres()
	b.see(`[data-notice="history-down"]`, "The history is unavailable.")
	b.await(`$(".gauges .warn time")`)
	b.see(".gauges", "Sites here9 up")
	b.expect(`Boolean($("main.stale .figure")) + " " + document.title`, "true Not current · cbgw")
	b.screenshot("history-down")

	// Opened now, the page must not say that no warning is live.
	b.check(b.page.Reload())
	b.see(".on-air", "Not known while history is unavailable")
	b.screenshot("history-down-at-start")
	gateway.StartPostgres()
	b.await(allWell)

	gateway.LeaveGap()
	b.see(`[data-notice="history-gaps"]`, "The history has 1 gap.")

	stop()
	b.see(`[data-notice="unreachable"]`, "What is shown is from")
	b.expect(`Boolean($("main.stale .figure")) + " " + $$(".gauges .good").length`, "true 0")
	b.screenshot("unreachable")
}

func ownFaults(b *tab, gateway *apitest.Gateway) {
	const notices = `$$(".notice").map((e) => e.dataset.notice).join() === args[0]`
	well := health.Report{CBCs: []netip.AddrPort{apitest.CBC}, Sites: map[ran.SiteKind]int{ran.ENodeB: 9}}
	b.await(allWell)

	gateway.SetReady(errors.New("it is 40 jobs behind"))
	b.see(`[data-notice="not-ready"]`, "Cause: it is 40 jobs behind")

	// A fault that is also why the replica is not ready is said once.
	faulty := well
	faulty.Stream, faulty.Journalled = "nats: no responders "+markup, 2
	gateway.SetHealth(faulty)
	gateway.SetReady(errors.New("the stream fails: " + faulty.Stream))
	b.await(notices, "stream-fault,journalled")
	b.see(`[data-notice="stream-fault"]`, faulty.Stream)
	b.see(`[data-notice="journalled"]`, "2 requests")
	b.expect(`document.title`, "Not current · cbgw")

	faulty.Journal, faulty.Lost = "no space left on device", "job 7 is damaged"
	gateway.SetHealth(faulty)
	b.see(`[data-notice="journal-fault"]`, faulty.Journal)
	b.see(`[data-notice="lost-record"]`, faulty.Lost)
	b.screenshot("faults")

	gateway.SetReady(nil)
	gateway.SetHealth(well)
	b.await(allWell)
}

// A meddler is a proxy that edits the gateway's answers. It never answers for a report, and breaks off a CSV.
type meddler struct {
	*httptest.Server
	edit atomic.Pointer[strings.Replacer]
	// stall holds every request but that for the status.
	stall sync.RWMutex
}

func newMeddler(t *testing.T, base string) *meddler {
	t.Helper()
	target, err := url.Parse(base)
	if err != nil {
		t.Fatal(err)
	}
	m, proxy := &meddler{}, httputil.NewSingleHostReverseProxy(target)
	m.replace()
	proxy.ErrorHandler = func(http.ResponseWriter, *http.Request, error) {} // The page cancels requests.
	proxy.ModifyResponse = func(r *http.Response) error {
		defer r.Body.Close()
		body, err := io.ReadAll(r.Body)
		r.Header.Del("Content-Length")
		r.Body = io.NopCloser(bytes.NewBufferString(m.edit.Load().Replace(string(body))))
		return err
	}
	m.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/report.html") {
			<-r.Context().Done()
			return
		}
		if strings.HasSuffix(r.URL.Path, "/report.csv") {
			panic(http.ErrAbortHandler)
		}
		if !strings.HasSuffix(r.URL.Path, "/status") {
			m.stall.RLock()
			defer m.stall.RUnlock()
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(m.Close)
	return m
}

func (m *meddler) replace(oldAndNew ...string) { m.edit.Store(strings.NewReplacer(oldAndNew...)) }

func amiss(b *tab, proxy *meddler) {
	b.await(allWell)
	// The page needs to know nothing of a finding to show it.
	proxy.replace(`"findings":[`, `"findings":[{"code":"new","severity":"caution","subject":"New","sentence":"It is new.","stale":true},`)
	b.see(`[data-notice="new"]`, "It is new.")
	b.expect(`document.title`, "Not current · cbgw")

	proxy.replace(`{"warnings":`, `<html>`)
	b.see(`[data-notice="late"]`, "Part of this page is not current.")

	proxy.replace()
	b.await(allWell)
	func() {
		proxy.stall.Lock()
		defer proxy.stall.Unlock()
		b.see(`[data-notice="late"]`, "an answer is overdue")
		// However many requests hang, the status still gets through.
		proxy.replace(`"node":"cbgw-0"`, `"node":"renamed"`)
		b.see(".gauges", "renamed")
	}()

	proxy.replace(`"coverage":`, `"other":`)
	b.see(`[data-notice="broken"]`, "another release")
	proxy.replace()
	b.await(allWell)
}

func hangs(b *tab) {
	b.press(`[data-form="html"]`)
	b.see(`[data-form="html"]`, "Cancel Report")
	b.press(`[data-form="csv"]`)
	b.see(".downloads", "The download broke off.")
	b.press(`[data-form="html"]`)
	b.expect(`$(".downloads").textContent`, "↓ Report↓ CSV") // The message goes by itself.
}
