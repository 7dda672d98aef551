package console

import (
	"slices"
	"strings"
	"testing"

	"github.com/go-rod/rod"

	"cbgw/cbs"
	"cbgw/internal/testenv/apitest"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A network has four eNodeBs and three gNodeBs, each with three cells and a tracking area of its own.
type network struct {
	*apitest.Gateway
	browser  *rod.Browser
	base     string
	lte, nr  []queue.Link
	warnings cbs.SerialNumber
}

func startNetwork(t *testing.T) *network {
	t.Helper()
	n := &network{browser: startBrowser(t), Gateway: apitest.Start(t), lte: apitest.InAreas(apitest.Sites(4)), nr: apitest.InAreas(apitest.Towers(3))}
	n.SetInventory(apitest.Inventory(slices.Concat(n.lte, n.nr)))
	n.base, _ = n.Serve("")
	n.Connect(slices.Concat(n.lte, n.nr))
	n.Settle()
	return n
}

// alert returns a request for every eNodeB, under a serial number that no other has.
func (n *network) alert() sbcap.WriteReplaceWarningRequest {
	n.warnings += 0x10
	return *n.Alert(4371, 0x4000+n.warnings, "Take shelter.", "en")
}

// air sends a request, which the sites confirm.
func (n *network) air(request sbcap.WriteReplaceWarningRequest, sites []queue.Link) queue.Subject {
	write := n.Write(&request)
	n.Report(write, queue.ResultSent, "", sites)
	n.Report(write, queue.ResultConfirmed, "", sites)
	return write
}

// end stops a warning on LTE, and the sites confirm that.
func (n *network) end(warning cbs.Reference, sites []queue.Link) queue.Subject {
	stop := n.Stop(warning)
	n.Report(stop, queue.ResultConfirmed, "", sites)
	return stop
}

func (n *network) show(t *testing.T, id queue.ID) *tab {
	t.Helper()
	n.Settle()
	return open(t, n.browser, n.base, warningRoute(id))
}

func inAreas(request sbcap.WriteReplaceWarningRequest, sites ...queue.Link) sbcap.WriteReplaceWarningRequest {
	for _, site := range sites {
		request.TAIs = append(request.TAIs, site.TAIs[0].TAI())
	}
	return request
}

// on5G aims a request at all gNodeBs, or at those of one site's tracking area.
func on5G(request sbcap.WriteReplaceWarningRequest, site ...queue.Link) sbcap.WriteReplaceWarningRequest {
	request.NR = true
	for _, site := range site {
		request.TAIs5GS = []ran.TAI5G{{PLMN: site.TAIs[0].PLMN, TAC: site.TAIs[0].TAC}}
	}
	return request
}

func item(section string, id queue.ID) string {
	return section + ` a[href^="` + warningRoute(id) + `"]`
}

func TestOnAirAndTheRecord(t *testing.T) {
	t.Parallel()
	n := startNetwork(t)
	t.Run("a site goes dark and returns", n.goesDark)
	t.Run("a site returns too late to catch up", n.returnsWithout)
	t.Run("stopped on LTE with one eNodeB frozen", n.stoppedOnLTE)
	t.Run("one of two tracking areas is stopped", n.halfStopped)
	t.Run("5G is refused", n.fiveGRefused)
	t.Run("one of three tracking areas is refused", n.areaRefused)
	t.Run("an unknown area or cell", n.unknownArea)
	t.Run("one serial with two texts", n.twoTexts)
	t.Run("some cells are stopped and the site restarts", n.stoppedAndRestarted)
	t.Run("a confirmation after the Stop", n.confirmedTooLate)
	t.Run("a Stop is answered late", n.stoppedLate)
	t.Run("the inventory changes afterwards", n.inventoryChanges)
}

func (n *network) goesDark(t *testing.T) {
	write := n.air(n.alert(), n.lte)
	b := n.show(t, write.Job)
	b.see(".figure.now", "100% 12 of 12 cells on air")

	n.Disconnect(n.lte[:1], apitest.AwayReason)
	b.see(".figure.now", "75% 9 of 12 cells on air")
	b.see(".figure.record", "100% 12 of 12 cells confirmed")
	b.see(item(".on-air", write.Job), "3 cells off air")
	b.see(".key", "Gone dark 3")
	b.await(painted, "dark")
	b.see(".timeline .dark", "eNodeB 001-01:macro:1 went dark")
	b.screenshot("gone-dark")

	n.Connect(n.lte[:1])
	write.CatchUp = true
	n.Report(write, queue.ResultConfirmed, "", n.lte[:1])
	b.see(".figure.now", "100% 12 of 12 cells on air")
	b.await(`$('.timeline [data-kind="went-dark"]') && $('.timeline [data-kind="returned"]')`)
	n.end(write.Warning, n.lte)
}

func (n *network) returnsWithout(t *testing.T) {
	write := n.air(n.alert(), n.lte)
	n.Disconnect(n.lte[:1], apitest.AwayReason)
	n.Connect(n.lte[:1])
	n.show(t, write.Job).see(".figure.now", "75% 9 of 12 cells on air")
	n.end(write.Warning, n.lte)
}

func (n *network) stoppedOnLTE(t *testing.T) {
	request := n.alert()
	write := n.air(request, n.lte)
	n.air(on5G(request), n.nr)
	stop := n.end(request.Reference, n.lte[1:])
	n.Report(stop, queue.ResultSilent, apitest.SilentReason, n.lte[:1])

	b := n.show(t, write.Job)
	b.see(".on-air h2", "Live1")
	b.see(item(".on-air", write.Job), "Still live on 5G (NR)")
	b.see(`[data-concern="one-radio-ended"]`, "It has ended on 4G (LTE), but is still live on 5G (NR), where it is on air in 9 cells.")
	b.see(`[data-concern="unstopped"]`, "1 site may still broadcast it")
	b.see(`[data-radio="nr"]`, "9 on air")
	b.see(`[data-radio="lte"]`, "Ended 0 on air")
	b.expect(`$(".timeline").textContent.includes("sent again")`, "false")
	b.expect(`$$(".request a").map((a) => a.href === "https://tempo.example/trace/" + a.textContent && a.nextSibling.textContent).join()`, "4G (LTE),5G (NR)")
	b.screenshot("stopped-on-lte")
	b.resize(390, 2400)
	b.expect(fits, "true")
	b.screenshot("narrow-stopped-on-lte")

	n.Report(stop, queue.ResultConfirmed, "", n.lte[:1])
	n.Report(n.SendStop(&sbcap.StopWarningRequest{Reference: request.Reference, NR: true}), queue.ResultConfirmed, "", n.nr)
	b.see(".on-air", "No warning is live")
}

func (n *network) halfStopped(t *testing.T) {
	request := inAreas(n.alert(), n.lte[:2]...)
	write := n.air(request, n.lte[:2])
	n.Report(n.SendStop(&sbcap.StopWarningRequest{Reference: request.Reference, TAIs: request.TAIs[:1]}), queue.ResultConfirmed, "", n.lte[:1])

	b := n.show(t, write.Job)
	b.see(item(".on-air", write.Job), "3 of 6 cells on air")
	b.see(".headline", "Broadcasting in part")
	b.see(".key", "Stopped 3")
	n.end(request.Reference, n.lte[:2])
}

func (n *network) fiveGRefused(t *testing.T) {
	request := n.alert()
	write := n.air(request, n.lte)
	n.Settle()
	twin := n.Refuse(new(on5G(request)), sbcap.CauseWarningBroadcastNotOperational, "the stream is away")

	b := n.show(t, write.Job)
	b.see(`[data-radio="nr"]`, "1 request refused 0 on air 0 of 9 cells confirmed (0%)")
	b.see(".figure.record", "12 of 21 cells")
	b.see(item(".urgent", write.Job), "Refused in part")
	b.see(".earlier", "Stopped")
	b.expect(`Boolean($('`+item("", twin)+`'))`, "false")
	b.screenshot("5g-refused")
	n.end(request.Reference, n.lte)
}

func (n *network) areaRefused(t *testing.T) {
	request := n.alert()
	write := n.air(on5G(request, n.nr[0]), n.nr[:1])
	n.air(on5G(request, n.nr[1]), n.nr[1:2])
	n.Settle()
	n.Refuse(new(on5G(request, n.nr[2])), sbcap.CauseWarningBroadcastNotOperational, "the stream is away")

	const areas = `.map((e) => e.textContent.match(/5gs:\d/) + (e.textContent.includes("Refused") ? " refused" : "")).join()`
	b := n.show(t, write.Job)
	b.expect(`$$(".request .ask")`+areas, "5gs:1,5gs:2,5gs:3 refused")
	b.see(".figure.record", "6 of 9 cells")
	b.see(".radios", "4G (LTE)Not asked for")
	b.report(n.browser, write.Job).expect(`$$(".asked div")`+areas, "5gs:1,5gs:2,5gs:3 refused")
	n.Report(n.SendStop(&sbcap.StopWarningRequest{Reference: request.Reference, NR: true}), queue.ResultConfirmed, "", n.nr[:2])
}

func (n *network) unknownArea(t *testing.T) {
	n.Disconnect(n.lte[3:], apitest.AwayReason)
	defer n.Connect(n.lte[3:])
	for _, area := range []ran.Area{{EAIs: []ran.EAI{77}}, {Cells: []ran.CGI{{PLMN: n.lte[0].ID.PLMN, Cell: 0xfffff01}}}} {
		request := n.alert()
		request.Area = area
		write := n.Write(&request)
		n.Report(write, queue.ResultOutside, "", n.lte[:3])

		b := n.show(t, write.Job)
		b.see(`[data-concern="unreached"]`, "It reached nobody")
		b.see(".sites .empty", "No site that answered has a cell in its area")
		b.await(`$(".cells tbody")`)
		b.expect(`$(".warning").textContent.includes("`+n.lte[3].Name+`")`, "false")
		n.Report(n.Stop(request.Reference), queue.ResultIdle, "", n.lte[:3])
	}
}

func (n *network) twoTexts(t *testing.T) {
	first := n.alert()
	second := *n.Alert(first.MessageID, first.SerialNumber, "Leave the valley.", "en")
	write := n.air(inAreas(first, n.lte[0]), n.lte[:1])
	n.air(inAreas(second, n.lte[1]), n.lte[1:2])

	b := n.show(t, write.Job)
	b.expect(`$$(".handset .where, .handset .text").map((e) => e.textContent.replace(/.* 001-01/, "001-01")).join("|")`, "001-01:1|Take shelter.|001-01:2|Leave the valley.")
	b.screenshot("two-texts")
	b.report(n.browser, write.Job).see(".asked blockquote", "Leave the valley.")
	n.end(first.Reference, n.lte[:2])
}

func (n *network) stoppedAndRestarted(t *testing.T) {
	request, site := inAreas(n.alert(), n.lte[0]), n.lte[0]
	write := n.air(request, n.lte[:1])
	cell := apitest.Cells(site.ID)[:1]
	n.Confirm(n.StopIn(request.Reference, ran.Area{Cells: cell}), site.ID, cell...)
	n.Restart(site)

	b := n.show(t, write.Job)
	b.see(".headline", "Off air")
	b.see(".figure.now", "0 of 3 cells on air")
	b.see(".timeline", "confirmed it")
	b.expect(`/reached nobody/i.test($(".warning").textContent)`, "false")
	n.end(request.Reference, n.lte[:1])
}

func (n *network) confirmedTooLate(t *testing.T) {
	request := n.alert()
	write := n.air(request, n.lte[1:])
	n.Report(write, queue.ResultSilent, apitest.SilentReason, n.lte[:1])
	stop := n.end(request.Reference, n.lte[1:])
	b := n.show(t, write.Job)
	b.see("main .basis", "The record is final.")
	b.see(".figure.record", "75% 9 of 12 cells confirmed")

	n.Report(write, queue.ResultConfirmed, "", n.lte[:1])
	b.await(`$('.timeline [data-kind="confirmed-too-late"]')`)
	b.see(`[data-concern="unstopped"]`, "1 site")
	b.expect(`$(".figure").textContent`, "75% 9 of 12 cells confirmed")
	n.Report(stop, queue.ResultConfirmed, "", n.lte[:1])
}

func (n *network) stoppedLate(t *testing.T) {
	write := n.air(n.alert(), n.lte)
	stop := n.end(write.Warning, n.lte[2:])
	n.Report(stop, queue.ResultSilent, apitest.SilentReason, n.lte[:2])
	b := n.show(t, write.Job)
	b.see(`[data-concern="unstopped"]`, "2 sites")
	b.see("main .basis", "The record is final.")
	before := b.eval(`$(".timeline ol").textContent`)

	n.Report(stop, queue.ResultConfirmed, "", n.lte[:2])
	b.see(`.timeline [data-kind="stopped-late"]`, "and 1 other site answered the Stop late")
	if after := b.eval(`$(".timeline ol").textContent`); !strings.HasPrefix(after, before) {
		t.Errorf("the timeline was %q, and is now %q", before, after)
	}
}

func (n *network) inventoryChanges(t *testing.T) {
	write := n.air(n.alert(), n.lte[1:])
	n.Report(write, queue.ResultFailed, apitest.FailedReason, n.lte[:1])
	n.Report(n.end(write.Warning, n.lte[1:]), queue.ResultIdle, "", n.lte[:1])
	b := n.show(t, write.Job)
	b.see(".figure.record", "75% 9 of 12 cells confirmed")

	n.SetInventory(apitest.Inventory(n.lte[1:]))
	b.press(`nav a[href="#/sites"]`)
	b.see(".inventory", "3 of 3 connected")
	b.visit(write.Job)
	b.see(".figure.record", "75% 9 of 12 cells confirmed")
}
