package console

import (
	"strings"
	"testing"

	"github.com/go-rod/rod"

	"cbgw/internal/testenv/apitest"
	"cbgw/queue"
)

// The parts share one history, with an inventory. The one that changes it comes last.
func TestCoverage(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)
	gateway := apitest.Start(t)
	scene := gateway.StageCoverage(1200)
	base, _ := gateway.Serve("")
	at := func(t *testing.T, id queue.ID) *tab { return open(t, browser, base, warningRoute(id)) }

	t.Run("what needs attention is on top", func(t *testing.T) { attention(open(t, browser, base, ""), scene) })
	t.Run("cells, not sites", func(t *testing.T) { cellsOnBothRadios(at(t, scene.Both), scene) })
	t.Run("what is not as it seems", func(t *testing.T) { notAsItSeems(at(t, scene.Partial), scene) })
	t.Run("the curve and the map", func(t *testing.T) { curveAndMap(at(t, scene.Flood)) })
	t.Run("the report", func(t *testing.T) { savedReport(at(t, scene.Flood), browser, scene) })
	t.Run("sites and the inventory", func(t *testing.T) { sitesAndInventory(open(t, browser, base, "#/sites"), gateway, scene) })
}

func (b *tab) visit(id queue.ID) { b.eval(`location.hash = args[0]`, warningRoute(id)) }

func attention(b *tab, scene apitest.CoverageScene) {
	b.expect(`$$(".urgent .badge:has(+ .quiet)").map((e) => e.textContent).join()`,
		"May be on air at 2 sites,Reached nobody,tracking-area-not-valid,Meant for 0x4040?")
	b.see(".headline", "Meant for") // The latest news is open, and the trouble stays above it.
	b.press(".urgent a")
	b.see(`[data-concern="unstopped"]`, "2 sites may still broadcast it")
	b.await(`$$(".concern tbody code").map((e) => e.textContent).join() === "001-01:macro:5,001-01:macro:6"`)
	b.expect(`document.title + " " + $(".warning").matches(".real.live")`, "(4 to check) Warnings · cbgw true")
	b.see(".earlier", "Earthquake")
	b.expect(`$(".earlier").textContent.includes("Missile")`, "false")
	b.screenshot("unstopped")

	b.see(".earlier", "Rehearsal")
	b.press(`.earlier [data-filter="real"]`)
	b.await(`$(".earlier .item") && !$(".earlier .test")`)

	b.visit(scene.Unreached)
	b.see(`[data-concern="unreached"]`, "It reached nobody")
	b.see(".figure.record", "0% 0 of 1 cell confirmed")
	b.see(".cells", "No known site")
	b.prefer("dark")
	b.screenshot("unreached-dark")
}

func cellsOnBothRadios(b *tab, scene apitest.CoverageScene) {
	b.see(".figure.record", "46.66% 7 of 15 cells confirmed")
	b.see(".radios", "4G (LTE)1 on air 1 of 6 cells confirmed (16.66%)5G (NR)6 on air 6 of 9 cells confirmed (66.66%)")
	b.see(".cells tbody", "001-01:15 of 6")
	b.see(".cells tbody", "001-01:5gs:13 of 9")
	b.screenshot("both-radios")

	b.press(`.cells [data-filter="001-01:5gs:1"]`)
	b.await(`$$(".cells tbody tr").length === 3 && $(".cells tbody").textContent.includes("Tower 3/1")`)
	b.press(`.legend [data-filter="confirmed"]`)
	b.await(`$$(".cells tbody .good").length === 7`)
	b.resize(360, 2400)
	b.expect(fits, "true")
	b.screenshot("narrow-both-radios")
	b.press(`.cells a[href*="gnb24"]`)
	b.see(".identity", "gNodeBConnected")
	b.see(".identity", scene.GNodeBs[0].String())
}

func notAsItSeems(b *tab, scene apitest.CoverageScene) {
	b.see(`[data-concern="unknown-areas"]`, "No known site serves 2 tracking areas that it names: 001-01:998, 001-01:999")
	b.expect(`Boolean($(".coverage .uncounted"))`, "true")
	b.see(".timeline", "001-01:0x0000501")
	b.screenshot("partial")

	b.press(item(".urgent", scene.Mistyped))
	b.see(`[data-concern="mistyped-stop"] a`, "message 4371, serial number 0x4040")
	b.screenshot("mistyped")

	b.visit(scene.Unshowable)
	b.see(`[data-concern="unshowable"]`, "No handset can show it")
	b.expect(`Boolean($(".headline .good"))`, "false")
	b.screenshot("unshowable")

	b.visit(scene.TestFlag)
	b.see(`[data-concern="test-flag"]`, "nothing went on air")
	b.expect(`$(".headline .kind").textContent + " " + Boolean($(".coverage"))`, "Test false")
	b.screenshot("test-flag")
}

// painted is whether some pixel of the map has the colour of the result args[0] in its key.
const painted = `((canvas, colour) => {
	const [wanted] = new Uint32Array(Uint8Array.of(...colour.match(/\d+/g), 255).buffer);
	const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
	return pixels.includes(wanted);
})($(".map canvas"), getComputedStyle($(".key [data-result=" + args[0] + "]"), "::before").backgroundColor)`

func curveAndMap(b *tab) {
	b.see(".figure.record", "99.58% 3,588 of 3,603 cells confirmed")
	b.see(".basis", "inventory")
	b.see(".shares", "At 1 s")
	b.await(`$(".curve .line").getBBox().height > 99 && $$(".shares dd").some((e) => e.textContent === "99.58%")`)
	b.see(".key", "On air 3,588Failed 6Silent 3Away 3No site 3")
	for _, result := range []string{"confirmed", "failed", "no-site"} {
		b.await(painted, result)
	}
	measures(b, ".shape:last-of-type", 8, 8)
	b.resize(1440, 1200)
	b.screenshot("inventory")

	// The site that never connected is at the rim, and leaves the frame.
	b.press(`[aria-label="Zoom in"]`)
	b.press(`[aria-label="Zoom in"]`)
	b.prefer("dark")
	b.await("!"+painted, "no-site")
	b.await(painted, "failed")
	measures(b, ".shape:last-of-type", 8, 8)
	b.screenshot("inventory-zoomed-dark")
}

// greyOf gives the relative luminance of a result's marks on the report's map, by the formula of WCAG.
const greyOf = `((result) => getComputedStyle($(".cells" + result)).stroke.match(/\d+/g)
	.reduce((sum, value, i) => sum + [0.2126, 0.7152, 0.0722][i] * ((value / 255 + 0.055) / 1.055) ** 2.4, 0))`

func savedReport(b *tab, browser *rod.Browser, scene apitest.CoverageScene) {
	if _, table := b.download(browser, scene.Flood, "csv"); strings.Count(string(table), "\n") != 1+3603 {
		b.t.Errorf("the CSV has %d lines", strings.Count(string(table), "\n"))
	}

	page := b.report(browser, scene.Flood)
	page.see("footer", "End of report")
	page.see("blockquote", "Move to higher ground now.")
	page.see(".figure", "99.58% 3,588 of 3,603 cells")
	page.expect(`$$(".missed p").length + " " + $$(".map .cells").length + " " + $$(".curve .line").length`, "15 5 1")
	page.expect(`getComputedStyle($("table")).borderCollapse`, "collapse") // The policy lets its style in.
	measures(page, ".shape:last-of-type", 8, 8)
	page.await(`(` + greyOf + `(".confirmed") + 0.05) / (Math.max(...[".silent", ".failed", ".away"].map(` + greyOf + `)) + 0.05) >= 3`)
	page.print("report")
	page.mu.Lock()
	defer page.mu.Unlock()
	if len(page.requested) != 1 {
		b.t.Errorf("the report asked for %v", page.requested)
	}
}

func sitesAndInventory(b *tab, gateway *apitest.Gateway, scene apitest.CoverageScene) {
	b.see(".inventory", "1,202 of 1,204 connected, 1 away, 1 never connected")
	b.see(".gauges", "1,202 of 1,204")
	b.press(`[data-filter="silent"]`)
	b.await(`$$(".network tbody tr").length < 10 && $(".network tbody").textContent.includes("Tower 3")`)

	gateway.SetInventory("plmn,tac,cell,name\n001-01,1,257,<b>bold</b>\n001-01,<i>one</i>,258,x\n")
	b.see(`[data-notice="inventory-fault"]`, "The inventory needs mending.")
	b.see(".inventory", "<i>one</i>")
	b.screenshot("bad-inventory")
	b.expect(`$$("#app :is(b, i)").length`, "0")
	later := gateway.Write(gateway.Alert(4371, 0x40f0, "Counted against the new file.", "en"))
	gateway.Report(later, queue.ResultFailed, apitest.FailedReason, scene.Sites[:1])
	gateway.Settle()
	b.visit(later.Job)
	b.press(`.legend [data-filter="failed"]`)
	b.see(".cells tbody", "<b>bold</b>")
}
