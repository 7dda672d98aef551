package console

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"

	"cbgw/internal/testenv"
	"cbgw/queue"
)

const pollInterval = 50 * time.Millisecond

func startBrowser(t testing.TB) *rod.Browser {
	t.Helper()
	var path string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		found, _ := exec.LookPath(name)
		path = cmp.Or(path, found)
	}
	if path == "" {
		testenv.Missing(t, "chromium")
	}
	process := launcher.New().Bin(path).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-quic").Set("no-first-run").
		Set("disable-background-networking").Set("disable-component-update").Set("disable-sync")
	control, err := process.Launch()
	if err != nil {
		t.Fatal(err)
	}
	browser := rod.New().ControlURL(control).NoDefaultDevice()
	if err := browser.Connect(); err != nil {
		process.Kill()
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if browser.Close() != nil {
			process.Kill()
		}
		process.Cleanup()
	})
	return browser
}

// A tab is the console in a desktop-sized window. It fails its test if a script
// throws, the content security policy is broken or another origin is asked.
type tab struct {
	t    testing.TB
	page *rod.Page

	mu        sync.Mutex
	requested []string
}

func open(t testing.TB, browser *rod.Browser, base, route string) *tab {
	t.Helper()
	page, err := browser.Page(proto.TargetCreateTarget{})
	b := &tab{t: t, page: page}
	b.check(err)
	watched, stopWatching := page.WithCancel()
	var watching sync.WaitGroup
	watching.Go(watched.EachEvent(
		func(e *proto.RuntimeExceptionThrown) {
			t.Errorf("a script threw: %s", e.ExceptionDetails.Exception.Description)
		},
		func(e *proto.LogEntryAdded) {
			if e.Entry.Source != proto.LogLogEntrySourceNetwork && e.Entry.Level == proto.LogLogEntryLevelError {
				t.Errorf("the browser logged: %s", e.Entry.Text)
			}
		},
		func(e *proto.NetworkRequestWillBeSent) {
			// The browser draws the icon of a date field from a data URL of its own.
			if !strings.HasPrefix(e.Request.URL, base+"/") && !strings.HasPrefix(e.Request.URL, "data:image/svg") {
				t.Errorf("the page asked for %s", e.Request.URL)
			}
			b.mu.Lock()
			defer b.mu.Unlock()
			b.requested = append(b.requested, e.Request.URL)
		}))
	t.Cleanup(func() {
		stopWatching()
		watching.Wait()
		b.check(page.Close())
	})
	b.resize(1440, 900)
	b.prefer("light")
	b.check(page.Navigate(base + "/" + route))
	return b
}

func (b *tab) check(err error) {
	if err != nil {
		b.t.Helper()
		b.t.Fatal(err)
	}
}

func (b *tab) resize(width, height int) {
	b.check(b.page.SetViewport(&proto.EmulationSetDeviceMetricsOverride{Width: width, Height: height, DeviceScaleFactor: 1}))
}

func (b *tab) prefer(scheme string) {
	b.check(proto.EmulationSetEmulatedMedia{Features: []*proto.EmulationMediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}.Call(b.page))
}

// script makes a function of a JavaScript expression, in which $ and $$ find elements.
func script(expression string) string {
	return `(...args) => { const $ = (s) => document.querySelector(s), $$ = (s) => [...document.querySelectorAll(s)]; return (` + expression + `) }`
}

// eval returns an expression's value as text.
func (b *tab) eval(expression string, args ...any) string {
	b.t.Helper()
	result, err := b.page.Eval(script(expression), args...)
	b.check(err)
	return result.Value.String()
}

// expect waits until an expression has a value. One look is not enough: on a busy machine
// an answer can be overdue at any moment, and the page then says for a while that it is not current.
func (b *tab) expect(expression, want string) {
	b.t.Helper()
	var got string
	for deadline := time.Now().Add(testenv.Patience); time.Now().Before(deadline); time.Sleep(pollInterval) {
		result, err := b.page.Eval(script(expression))
		if err != nil {
			got = err.Error()
		} else if got = result.Value.String(); got == want {
			return
		}
	}
	b.t.Fatalf("%s = %q, want %q", expression, got, want)
}

// await waits until an expression is true, through a reload if need be.
func (b *tab) await(expression string, args ...any) {
	b.t.Helper()
	for deadline := time.Now().Add(testenv.Patience); ; time.Sleep(pollInterval) {
		result, err := b.page.Eval(script("Boolean("+expression+")"), args...)
		if err == nil && result.Value.Bool() {
			return
		}
		if time.Now().After(deadline) {
			b.t.Fatalf("gave up waiting for %s %q (%v) on:\n%s", expression, args, err, b.eval("document.body.innerText"))
		}
	}
}

// see waits until the first element that selector finds holds text.
func (b *tab) see(selector, text string) {
	b.t.Helper()
	b.await(`$(args[0])?.textContent.includes(args[1])`, selector, text)
}

func (b *tab) element(selector string) *rod.Element {
	b.t.Helper()
	element, err := b.page.Timeout(testenv.Patience).Element(selector)
	b.check(err)
	return element
}

// press uses a link or button by keyboard, which a notice that shifts the page cannot make miss.
func (b *tab) press(selector string) {
	b.t.Helper()
	b.check(b.element(selector).Type(input.Enter))
}

// fill types text over what a field holds.
func (b *tab) fill(selector, text string) {
	b.t.Helper()
	field := b.element(selector)
	b.check(field.SelectAllText())
	b.check(field.Input(text))
}

// download presses a warning's button for a form of its report, and returns the file's path and content.
func (b *tab) download(browser *rod.Browser, id queue.ID, form string) (path string, content []byte) {
	b.t.Helper()
	dir := b.t.TempDir()
	b.check(proto.BrowserSetDownloadBehavior{Behavior: proto.BrowserSetDownloadBehaviorBehaviorAllow, DownloadPath: dir}.Call(browser))
	path = filepath.Join(dir, "warning-"+id.String()+"."+form)
	b.see(".request", id.String())
	b.press(`[data-form="` + form + `"]`)
	testenv.Eventually(b.t, path, func() bool {
		content, _ = os.ReadFile(path)
		return len(content) > 0
	})
	return path, content
}

// report saves the open warning's report, and opens that in another tab.
func (b *tab) report(browser *rod.Browser, id queue.ID) *tab {
	b.t.Helper()
	path, _ := b.download(browser, id, "html")
	return open(b.t, browser, "file://"+filepath.Dir(path), filepath.Base(path))
}

// screenshot saves the window in the folder that CBGW_TEST_SCREENSHOTS names, if it names one.
func (b *tab) screenshot(name string) {
	dir := os.Getenv("CBGW_TEST_SCREENSHOTS")
	if dir == "" {
		return
	}
	b.await(`document.getAnimations().length === 0`)
	image, err := b.page.Screenshot(false, nil)
	b.check(err)
	b.check(os.WriteFile(filepath.Join(dir, name+".png"), image, 0o600))
}

// print saves the page as a PDF beside the screenshots.
func (b *tab) print(name string) {
	dir := os.Getenv("CBGW_TEST_SCREENSHOTS")
	if dir == "" {
		return
	}
	printed, err := proto.PagePrintToPDF{}.Call(b.page)
	b.check(err)
	b.check(os.WriteFile(filepath.Join(dir, name+".pdf"), printed.Data, 0o600))
}
