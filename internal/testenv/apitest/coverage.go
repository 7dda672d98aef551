package apitest

import (
	"slices"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A CoverageScene adds to a Scene an inventory, gNodeBs, and each way in which a warning can go wrong.
type CoverageScene struct {
	Scene
	// GNodeBs are three, in 5GS tracking area 1. The last never answers.
	GNodeBs []ran.SiteID
	// Unseen is in the inventory, in tracking area 1, and has never connected.
	Unseen ran.SiteID

	// Both was sent for each radio: to gNodeBs, and to six named cells of sites 5 and 6, of which one broadcast.
	Both queue.ID
	// Unreached was sent to a cell that no site has.
	Unreached queue.ID
	// Unstopped was stopped, and sites 5 and 6 did not answer the Stop.
	Unstopped queue.ID
	// Partial was sent to tracking areas 1, 998 and 999, and has been stopped in the cells of site 5.
	Partial queue.ID
	// Mistyped is a Stop with the flood warning's identifier and another serial number.
	Mistyped queue.ID
	// TestFlag put nothing on air, and no handset can show Unshowable.
	TestFlag, Unshowable queue.ID
}

// StageCoverage is Stage with more. Call it before Serve.
func (g *Gateway) StageCoverage(n int) CoverageScene {
	var s CoverageScene
	gnbs := Towers(3)
	s.GNodeBs = each.Of(gnbs, func(site queue.Link) ran.SiteID { return site.ID })
	unseen := Sites(n + 1)[n]
	unseen.TAIs, s.Unseen = []ran.TrackingArea{TAI(1).TrackingArea()}, unseen.ID
	g.SetInventory(Inventory(slices.Concat(Sites(n), gnbs, []queue.Link{unseen})))
	s.Scene = g.Stage(n)
	for _, link := range gnbs {
		g.publish(queue.Event{Link: &link})
	}
	g.Settle()

	g.stageWrites(&s)
	g.stageStops(&s)
	g.Settle()
	return s
}

func inCells(request *sbcap.WriteReplaceWarningRequest, sites ...queue.Link) *sbcap.WriteReplaceWarningRequest {
	for _, site := range sites {
		request.Area.Cells = append(request.Area.Cells, Cells(site.ID)...)
	}
	return request
}

func (g *Gateway) stageWrites(s *CoverageScene) {
	const gasLeak = "Gas leak near the station. Stay indoors and close windows."
	lte, fifth := g.Write(inCells(g.Alert(4373, 0x4050, gasLeak, "en"), s.Sites[4:6]...)), s.Sites[4].ID
	g.Confirm(lte, fifth, Cells(fifth)[0])
	g.Report(lte, queue.ResultFailed, FailedReason, s.Sites[5:6])
	request := g.Alert(4373, 0x4050, gasLeak, "en")
	request.NR = true
	nr := g.Write(request)
	g.ReportSites(nr, queue.ResultConfirmed, "", s.GNodeBs[:2])
	g.ReportSites(nr, queue.ResultSilent, SilentReason, s.GNodeBs[2:])
	s.Both = lte.Job

	request = g.Alert(4375, 0x4060, "Wildfire on the heath. Leave now.", "en")
	request.Area.Cells = []ran.CGI{{PLMN: plmn, Cell: 0xfffff01}}
	s.Unreached = g.Write(request).Job

	request = g.Alert(4376, 0x4070, "Rehearsal for the gateway alone.", "en")
	request.NR, request.Test5GS = true, true
	s.TestFlag = g.Write(request).Job

	request = inCells(g.Alert(4377, 0x4080, "Cut short", "en"), s.Sites[6])
	request.Content = request.Content[:20]
	garbled := g.Write(request)
	g.Report(garbled, queue.ResultConfirmed, "", s.Sites[6:7])
	s.Unshowable = garbled.Job
}

func (g *Gateway) stageStops(s *CoverageScene) {
	request := inCells(g.Alert(4370, 0x4090, "Missile inbound. Seek shelter. This is not a drill.", "en"), s.Sites[4:7]...)
	write := g.Write(request)
	g.Report(write, queue.ResultConfirmed, "", s.Sites[4:7])
	stop := g.Stop(request.Reference)
	g.Report(stop, queue.ResultConfirmed, "", s.Sites[6:7])
	g.Report(stop, queue.ResultSilent, SilentReason, s.Sites[4:6])
	s.Unstopped = write.Job

	request = g.Alert(4379, 0x40a0, "Missing child, last seen at the harbour.", "en")
	request.TAIs = []ran.TAI{TAI(1), TAI(998), TAI(999)}
	write = g.Write(request)
	g.Report(write, queue.ResultConfirmed, "", slices.Concat(s.Sites[:3], s.Sites[4:min(len(s.Sites), sitesPerArea)]))
	g.Report(g.StopIn(request.Reference, inCells(request, s.Sites[4]).Area), queue.ResultConfirmed, "", s.Sites[4:5])
	s.Partial = write.Job

	stop = g.Stop(cbs.Reference{MessageID: 4371, SerialNumber: 0x4004})
	g.Report(stop, queue.ResultIdle, "", slices.Concat(s.Sites[:3], s.Sites[4:]))
	s.Mistyped = stop.Job
}
