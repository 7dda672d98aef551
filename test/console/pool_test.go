package console

import (
	"testing"

	"cbgw/internal/gateway/health"
	"cbgw/internal/testenv/apitest"
	"cbgw/ran"
)

func TestAPoolInTrouble(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)
	gateway, sites := apitest.Start(t), apitest.Sites(3)
	gateway.Connect(sites[:2])
	gateway.ConnectElsewhere("cbgw-1", sites[2:])
	gateway.Settle()
	base, _ := gateway.Serve("")

	t.Run("one replica's sites", func(t *testing.T) {
		const names = `$$(".network tbody .site bdi").map((e) => e.textContent).join()`
		b := open(t, browser, base, "#/links")
		b.press(`.replicas a[href$="cbgw-1"]`)
		b.expect(names+` + " " + $("select")?.value`, "North Ridge 3 cbgw-1")
		b.press(`nav a[href="#/sites"]`)
		b.fill(".network input", "cbgw-0")
		b.expect(names, "Harbour 1,Old Town 2")
	})

	t.Run("the other replica is cut off", func(t *testing.T) {
		b := open(t, browser, base, "")
		b.see(`[data-notice="replica-lost"]`, "Replica cbgw-1 cannot be heard.")
		b.see(`[data-notice="replica-lost"]`, "may be missing here")
		b.see(".gauges", "HistoryMay be behind")
		b.expect(`document.title + " " + getComputedStyle($(".calm"), "::before").content`, `Not current · cbgw "Last known: "`)
		b.screenshot("replica-lost")
	})

	t.Run("NATS stops", func(t *testing.T) {
		b := open(t, browser, base, "")
		gateway.StopNATS()
		gateway.SetHealth(health.Report{Sites: map[ran.SiteKind]int{ran.ENodeB: 2}, Stream: "nats: no servers available"})
		b.see(`[data-notice="stream-fault"]`, "The stream cannot be written.")
		b.see(`[data-notice="no-cbc"]`, "This replica has no CBC. Whether another replica has one is not known.")

		// The answers keep coming, and the time that is shown stays that of the data.
		b.await(`Date.now() - Date.parse($(".gauges time").dateTime) > 8000`)
		store, _ := gateway.Store()
		b.expect(`$(".gauges time").dateTime`, store.Status().HeardUntil.UTC().Format("2006-01-02T15:04:05.000Z"))
		b.screenshot("nats-stopped")

		b.resize(390, 844)
		b.await(`$$("details.notice").length >= 3 && $$(".notice").reduce((sum, e) => sum + e.offsetHeight, 0) < innerHeight / 5`)
		b.screenshot("narrow-nats-stopped")
		b.press(`[data-notice="stream-fault"] summary`)
		b.await(`$('[data-notice="stream-fault"] small').checkVisibility()`)
	})
}
