package console

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv/apitest"
	"cbgw/queue"
)

const (
	token  = "open-sesame"
	markup = `<img src=x onerror="document.title='run'"><b>bold</b> &amp;`
	fits   = `document.documentElement.scrollWidth <= document.documentElement.clientWidth`
)

func warningRoute(id queue.ID) string { return "#/warnings/" + id.String() }

// The parts share one history of 10,000 eNodeBs. Those that add to it come last.
func TestConsole(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)
	gateway := apitest.Start(t)
	scene := gateway.Stage(10_000)
	base, _ := gateway.Serve("")

	t.Run("an alert at a glance", func(t *testing.T) { glance(open(t, browser, base, "")) })
	t.Run("other scripts", func(t *testing.T) { otherScripts(open(t, browser, base, warningRoute(scene.Test)), scene) })
	t.Run("ten thousand sites", func(t *testing.T) { tenThousand(open(t, browser, base, "#/sites")) })
	t.Run("a narrow screen", func(t *testing.T) { narrow(open(t, browser, base, ""), scene) })
	t.Run("answers come", func(t *testing.T) { answersCome(open(t, browser, base, ""), gateway, scene) })
	t.Run("markup stays text", func(t *testing.T) { markupStaysText(open(t, browser, base, ""), gateway, scene) })
	t.Run("across the date line", func(t *testing.T) { dateLine(open(t, browser, base, ""), gateway) })
}

func glance(b *tab) {
	b.see(".headline", "Extreme alert")
	b.see(".gauges", "9,999 of 10,000")
	b.see(".urgent", "Refused")
	b.see(".sites tbody", apitest.SilentReason[1:])
	b.see(".figure.record", "9,996")
	b.expect(`$(".handset .text").innerText`, apitest.FloodText)
	b.expect(`$(".figure.record").textContent`, "99.96% 9,996 of 10,000 sites confirmed")
	b.see(".basis", "Counted in sites")
	b.see(".headline .badge", "Broadcasting in part")
	b.expect(`$$(".sites tbody .badge").map((e) => e.textContent).join()`, "Failed,Failed,Silent,Away")
	b.expect(`$$(".on-air .kind").map((e) => e.textContent).join()`, "Real,Test")
	b.expect(`$(".coverage .meter .silent").offsetWidth >= 3`, "true") // One site in 10,000 shows.
	b.see(".timeline", "confirmed")
	b.await(`!$(".notice") && document.title === "(1 to check) Warnings · cbgw"`)
	measures(b, ".shape:last-of-type", 8, 8) // The circle's radius is 4 km.
	b.screenshot("alert")

	const background = `getComputedStyle(document.body).backgroundColor`
	light := b.eval(background)
	b.prefer("dark")
	b.await(background+` !== args[0]`, light)
	b.screenshot("alert-dark")
}

// measures checks a shape's size in kilometres as a person would, against the scale bar.
func measures(b *tab, shape string, width, height float64) {
	b.t.Helper()
	for side, want := range map[string]float64{"width": width, "height": height} {
		text := b.eval(`$(args[0]).getBBox()[args[1]] / $(".map .scale").getBBox().width * $(".map .distance").textContent.replace(" km", "")`, shape, side)
		if got, err := strconv.ParseFloat(text, 64); err != nil || math.Abs(got/want-1) > 0.01 {
			b.t.Errorf("the shape's %s measures %s km, want %v", side, text, want)
		}
	}
}

func otherScripts(b *tab, scene apitest.Scene) {
	const direction = `$(".handset .text").lang + ($(".handset .text").matches(":dir(rtl)") ? " rtl" : " ltr")`
	const headline = `getComputedStyle($(".headline")).backgroundImage.includes("gradient") + " " + $(".headline .kind").textContent`
	b.see(".handset .text", apitest.ArabicText)
	b.see(".sites", "Each site that was sent it named some cell")
	b.expect(direction, "ar rtl")
	b.expect(headline, "true Test")
	b.screenshot("arabic-test")

	b.press(`a[href="` + warningRoute(scene.Earthquake) + `"]`)
	b.see(".handset .text", apitest.JapaneseText)
	b.see(".handset", "earthquake, with alarm")
	b.expect(direction, "ja ltr")
	b.expect(headline, "false Real")
	b.press(`.sites [data-filter="all"]`)
	b.see(".sites tbody", "after 7 broadcasts")
	b.screenshot("japanese-stopped")
	b.check(b.element(".sites tbody tr").Hover())
	b.check(b.page.Mouse.Scroll(0, 100, 1))
	b.await(`$(".detail").scrollTop > 0`)

	b.press(`a[href="` + warningRoute(scene.Refused) + `"]`)
	b.see(`[data-concern="refused"]`, "tracking-area-not-valid")
	b.screenshot("refused")
	b.eval(`location.hash = "#/warnings/%"`)
	b.await(`/not found/i.test($(".detail").textContent)`)
}

func tenThousand(b *tab) {
	b.see(".pager", "1–50")
	b.expect(`$$("*").length < 1500`, "true") // The page's size does not grow with the network's.
	b.screenshot("sites")
	b.press(".pager button:last-child")
	b.see(".pager", "51–100")
	b.see("tbody tr", "001-01:macro:51")
	b.fill(".network input", "macro:9999")
	b.await(`$$("tbody tr").length === 1`)
	b.see("tbody", "North Ridge 9999")

	b.fill(".network input", "Airport")
	b.press(`[data-filter="down"]`)
	b.see("tbody tr", "Airport 4 001-01:macro:4eNodeBDisconnected")
	b.press("tbody a")
	b.see(".incidents", apitest.AwayReason)
	b.see(".outcomes tbody", "Extreme alert 4371, 0x4040")
	b.see(".outcomes tbody .badge", "Away")
	b.screenshot("site")
	b.press(`nav a[href="#/links"]`)
	b.see(".cbcs", apitest.CBC.String())
	b.see(".replicas", "cbgw-0")
	b.screenshot("links")
}

func narrow(b *tab, scene apitest.Scene) {
	b.resize(360, 1500)
	b.see(".on-air", "Extreme alert")
	b.expect(fits, "true")
	b.screenshot("narrow-list")
	b.press(`a[href="` + warningRoute(scene.Flood) + `"]`)
	b.await(`$(".sites tbody")?.checkVisibility() && !$(".list").checkVisibility()`)
	b.expect(fits, "true")
	b.screenshot("narrow-warning")
	b.press(".back")
	b.await(`$(".list").checkVisibility()`)
}

func answersCome(b *tab, gateway *apitest.Gateway, scene apitest.Scene) {
	b.see(".headline", "Extreme alert")
	sites := slices.Concat(scene.Sites[:3], scene.Sites[4:])
	alert := gateway.Write(gateway.Alert(4370, 0x4050, "Take shelter now.", "en"))
	gateway.Report(alert, queue.ResultSent, "", sites)
	gateway.Report(alert, queue.ResultFailed, apitest.FailedReason, sites[:20])
	gateway.Report(alert, queue.ResultConfirmed, "", sites[20:2520])
	b.see(".headline", "Presidential alert") // Left alone, the page follows the newest alert.
	b.see(".figure.record", "25% 2,500 of 10,000")
	const filled = `Math.round(10 * $(".coverage .confirmed").offsetWidth / $(".coverage .meter").offsetWidth + 0.2)`
	b.await(filled + ` === 3`)
	b.await(`$$(".sites tbody tr").length === 10 && !$(".sites tbody").textContent.includes("Waiting")`)
	b.screenshot("filling")

	b.press(`.sites [data-filter="missed"]`)
	b.eval(`($(".detail").scrollTop = 120, getSelection().selectAllChildren($(".handset .text")), window.focused = document.activeElement, 0)`)
	gateway.Report(alert, queue.ResultConfirmed, "", sites[2520:])
	gateway.Write(gateway.Alert(4373, 0x4060, "A later alert.", "en"))
	b.see(".on-air", "A later alert.")
	b.see(".figure.record", "9,979 of 10,000")
	b.await(filled + ` === 10`)
	b.expect(`$(".headline h2").textContent`, "Presidential alert") // Touched, it stays.
	b.expect(`$(".detail").scrollTop > 0`, "true")
	b.expect(`String(getSelection())`, "Take shelter now.")
	b.expect(`document.activeElement === focused && focused.textContent`, "Not broadcast")
}

func markupStaysText(b *tab, gateway *apitest.Gateway, scene apitest.Scene) {
	site := scene.Sites[5]
	site.Name = markup
	gateway.Connect([]queue.Link{site})
	request := gateway.Alert(4379, 0x4070, markup, "en")
	request.OMCID = []byte("<i>desk</i>")
	gateway.Report(gateway.Write(request), queue.ResultFailed, "<u>why</u>", []queue.Link{site})

	const parsed = `$$("main :is(img, b, i, u)").length + " " + document.title.includes("run")`
	for selector, text := range map[string]string{".on-air": markup, ".handset .text": markup, ".request": "<i>desk</i>", ".sites": "<u>why</u>"} {
		b.see(selector, text)
	}
	b.expect(parsed, "0 false")
	b.screenshot("markup")
	b.press(`.sites a[href$="macro%3A6"]`)
	b.see("h1", markup)
	b.expect(parsed, "0 false")
}

func dateLine(b *tab, gateway *apitest.Gateway) {
	request := gateway.Alert(4371, 0x4080, "Cyclone.", "en")
	var err error
	request.Coordinates, err = cbs.Coordinates{Polygons: []cbs.Polygon{{
		{Lat: -16, Lon: 179.5}, {Lat: -16, Lon: -179.5}, {Lat: -16.5, Lon: -179.5}, {Lat: -16.5, Lon: 179.5},
	}}}.MarshalBinary()
	b.check(err)
	gateway.Write(request)
	b.see(".handset", "Cyclone.")
	const degree = 111.2 // km, of latitude
	measures(b, ".shape", degree*math.Cos(16*math.Pi/180), degree/2)
}
