package console

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/go-rod/rod/lib/input"

	"cbgw/cbs"
	"cbgw/internal/testenv/apitest"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// inSight is whether all of the element that args[0] finds is on the screen, with nothing over its middle.
const inSight = `((e) => {
	const { top, bottom, left, width } = e?.getBoundingClientRect() ?? {};
	return top >= 0 && bottom <= innerHeight && e.contains(document.elementFromPoint(left + width / 2, (top + bottom) / 2));
})($(args[0]))`

const found = `$$(".earlier .item .text").map((e) => e.textContent).join("|")`

var awkwardTexts = map[string]string{
	"ground. do not":  "Move to higher ground.\nDo not drive.",
	"evacuez la cote": "Évacuez la côte.",
	"don't":           "Don’t drink the water.",
	"震度5":             "震度５強",
	"تحذير":           "تَحْذِير",
}

func TestFindingWarnings(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)
	gateway, sites := apitest.Start(t), apitest.Sites(1)
	gateway.Connect(sites)
	refused := gateway.Refuse(gateway.Alert(4370, 0x4000, "Refused", "en"), sbcap.CauseTrackingAreaNotValid, "no known site serves it")
	serial, ids := cbs.SerialNumber(0x4000), map[string]queue.ID{}
	record := func(identifier cbs.MessageID, text string) {
		serial += 0x10
		write := gateway.Write(gateway.Alert(identifier, serial, text, ""))
		gateway.Report(write, queue.ResultConfirmed, "", sites)
		gateway.Report(gateway.Stop(write.Warning), queue.ResultConfirmed, "", sites)
		ids[text] = write.Job
	}
	record(4379, "The oldest.")
	for _, text := range awkwardTexts {
		record(4371, text)
	}
	for i := range 30 {
		record(4371, fmt.Sprint("Filler ", i))
	}
	gateway.Settle()
	base, _ := gateway.Serve("")

	t.Run("a search is in the address", func(t *testing.T) {
		b := open(t, browser, base, "")
		b.fill(".earlier > input", "oldest")
		b.see(".handset", "The oldest.")
		copied := open(t, browser, base, b.eval(`location.hash`))
		copied.see(".handset", "The oldest.")
		copied.expect(`$(".earlier > input").value + " " + `+found, "oldest The oldest.")
		copied.press(".earlier .item")
		copied.expect(`location.hash`, warningRoute(ids["The oldest."])+"?search=oldest")
	})

	t.Run("text as people type it", func(t *testing.T) {
		b := open(t, browser, base, "")
		for search, text := range awkwardTexts {
			b.fill(".earlier > input", search)
			b.expect(found, text)
		}
	})

	t.Run("by date, identifier, serial and ID", func(t *testing.T) {
		b := open(t, browser, base, "")
		b.press(".fields summary")
		b.fill(`[name="identifier"]`, "4379")
		b.expect(found, "The oldest.")
		b.screenshot("search")
		day := func(offset int) string { return time.Now().UTC().AddDate(0, 0, offset).Format(time.DateOnly) }
		for _, c := range []struct{ query, want string }{
			{"to=" + day(-2), ""},
			{"serial=0x4010", "The oldest."},
			{"from=" + day(1), ""},
			{"id=" + ids["Filler 7"].String()[:30], "Filler 7"},
			{"identifier=4379&from=" + day(-1) + "&to=" + day(0), "The oldest."},
		} {
			b.eval(`location.hash = args[0]`, "#/warnings?"+c.query)
			b.expect(found, c.want)
		}
		b.fill(`[name="serial"]`, "junk")
		b.see(".earlier .empty", "not a number from 0 to 65535")
	})

	t.Run("a refused warning stays in sight", func(t *testing.T) {
		b := open(t, browser, base, "#/warnings?search=filler")
		b.press(".earlier .pager button:last-child")
		b.see(".earlier .pager", "16–30")
		b.await(inSight, ".earlier .item") // The next page is shown from its first row.
		b.see("nav", "1 to check")
		b.expect(`document.title`, "(1 to check) Warnings · cbgw")
		b.press(item(".urgent", refused))
		b.report(browser, refused).see(".concern", "It was refused with tracking-area-not-valid")
	})

	t.Run("a link that was cut short", func(t *testing.T) {
		b := open(t, browser, base, warningRoute(refused)[:len("#/warnings/")+2])
		b.see(".detail", "several warnings")
		b.expect(`document.title + " " + $$(".notice").length`, "(1 to check) Warnings · cbgw 0")
	})

	t.Run("the skip links", func(t *testing.T) {
		b := open(t, browser, base, "")
		b.see(".headline", "Presidential")
		b.check(b.page.Keyboard.Type(input.Tab))
		b.await(inSight, ".skip:focus")
		b.check(b.page.Keyboard.Type(input.Tab, input.Enter, input.Tab))
		b.expect(`document.activeElement.textContent`, "↓ Report")
	})
}

// The network has 30,000 cells in 300 tracking areas. The first site alone confirms the warning, and the last 40 never connected.
func TestFindingCellsAndSites(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)
	gateway, sites := apitest.Start(t), apitest.Sites(10_000)
	for i := range sites {
		sites[i].TAIs[0].TAC = ran.TAC5G(1 + i%300)
	}
	connected := sites[:len(sites)-40]
	gateway.SetInventory(apitest.Inventory(sites))
	base, _ := gateway.Serve("")
	gateway.Connect(connected)
	gateway.Settle()
	national := gateway.Write(gateway.Alert(4371, 0x4000, "National", "en"))
	gateway.Report(national, queue.ResultConfirmed, "", connected[:1])
	gateway.Report(national, queue.ResultSilent, apitest.SilentReason, connected[1:2])
	gateway.Report(national, queue.ResultFailed, apitest.FailedReason, connected[2:])
	request := inAreas(*gateway.Alert(4371, 0x4010, "Local", "en"), sites[2:6]...)
	local := gateway.Write(&request)
	gateway.Report(local, queue.ResultFailed, apitest.FailedReason,
		slices.DeleteFunc(slices.Clone(connected), func(site queue.Link) bool { return !slices.Contains(request.TAIs, site.TAIs[0].TAI()) }))
	gateway.Settle()

	t.Run("one cell, and any tracking area", func(t *testing.T) {
		b := open(t, browser, base, warningRoute(national.Job))
		b.press(".cells .pager button:last-child")
		b.see(".cells .pager", "11–20")
		b.fill(".cells input", "001-01:300")
		b.see(".cells tbody", sites[299].Name+"/1")
		b.fill(".cells input", sites[7776].Name+"/2")
		b.await(`$$(".cells tbody tr").length === 1`)
		b.see(".cells tbody", apitest.Cells(sites[7776].ID)[1].String())
		b.fill(".cells input", sites[9999].Name+"/1")
		b.see(".cells tbody", "001-01:macro:10000No site") // It never connected, and the inventory gives its ID.
	})

	t.Run("the map", func(t *testing.T) {
		b := open(t, browser, base, warningRoute(national.Job))
		b.await(painted, "confirmed")
		b.press(".map .size")
		b.await(`$(".map canvas").clientWidth > 800`)
		for _, result := range []string{"confirmed", "silent", "failed"} {
			b.await(painted, result)
		}
		b.await(inSight, ".map .frame")
		b.screenshot("map-enlarged")
	})

	t.Run("on a phone nothing hides in a box", func(t *testing.T) {
		b := open(t, browser, base, warningRoute(local.Job))
		b.resize(390, 844)
		b.await(`$$(".cells tbody tr").length === 4 && $(".sites tbody")`)
		b.expect(`$$(".warning :is(.table, ol)").filter((e) => e.scrollHeight > e.clientHeight + 1).length`, "0")
		b.press(".sites .pager button:last-child")
		b.see(".sites .pager", "11–20")
		b.await(inSight, ".sites tbody tr")

		b.eval(`location.hash = "#/links"`)
		b.press(`.cbcs [data-filter="false"]`)
		b.await(`((cell) => parseFloat(getComputedStyle(cell, "::before").width) <= parseFloat(getComputedStyle(cell).paddingLeft))($('[data-label^="Disconnected"]'))`)
		b.screenshot("narrow-links")
	})

	t.Run("a site that never connected", func(t *testing.T) {
		b := open(t, browser, base, "#/sites")
		b.press(`.network [data-filter="never"]`)
		b.expect(`$$(".network tbody .unknown").length`, "40")
		b.screenshot("never-connected")
		b.check(b.page.Reload())
		b.expect(`$$(".network tbody .unknown").length`, "40")
		b.press(`.network [data-filter="all"]`)
		b.fill(".network input", sites[9999].Name)
		b.see(".network tbody", sites[9999].Name)
		b.see(".network tbody", "001-01:macro:10000eNodeBNever connected3")
	})

	t.Run("a site that does not answer", func(t *testing.T) {
		b := open(t, browser, base, "#/sites")
		b.see(".network tbody tr:nth-child(2)", "Connected Not answering")
		b.press(".network tbody tr:nth-child(2) a")
		b.see(".identity", "Not answering")
		b.expect(`Boolean($(".identity .good"))`, "false")
	})
}
