package apitest

import (
	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// What the scene's peers say.
const (
	FloodText    = "Flash flood warning for Riverside until 18:00. Move to higher ground now.\nDo not walk or drive through flood water."
	JapaneseText = "緊急地震速報\n強い揺れに備えてください。"
	ArabicText   = "هذا اختبار لنظام الإنذار. لا يلزم اتخاذ أي إجراء!"
	FailedReason = "it started the warning in no cell"
	SilentReason = "no answer in 10 s"
	AwayReason   = "the association timed out"
)

// A Scene is a network in the middle of an alert.
type Scene struct {
	// Sites 1 and 2 fail the flood warning, 3 is silent and 4 away; the rest confirm it.
	Sites []queue.Link
	// Flood is live everywhere, with a polygon and a circle of 4 km. Test is live and
	// in Arabic. Earthquake is an ETWS warning in Japanese that has been stopped.
	Flood, Test, Earthquake, Refused queue.ID
}

// Stage records a scene with n eNodeBs, at least ten, and waits for the history to hold it.
func (g *Gateway) Stage(n int) Scene {
	s := Scene{Sites: Sites(n)}
	g.Connect(s.Sites)
	g.Settle()
	firstArea := s.Sites[:min(n, sitesPerArea)]
	answered := func(about queue.Subject) queue.ID {
		g.Report(about, queue.ResultSent, "", firstArea)
		g.Report(about, queue.ResultConfirmed, "", firstArea)
		return about.Job
	}

	earthquake := g.Alert(4352, 0x3010, JapaneseText, "ja")
	earthquake.Concurrent, earthquake.Broadcasts, earthquake.TAIs = false, 30, []ran.TAI{TAI(1)}
	earthquake.WarningType = optional.Of(cbs.NewWarningType(cbs.HazardEarthquake, true, true))
	s.Earthquake = answered(g.Write(earthquake))
	answered(g.Stop(earthquake.Reference))

	misdirected := g.Alert(4396, 0x4020, "Boil tap water before you drink it.", "en")
	misdirected.TAIs = []ran.TAI{TAI(999)}
	s.Refused = g.Refuse(misdirected, sbcap.CauseTrackingAreaNotValid, "no known eNodeB serves any of its tracking areas")

	test := g.Alert(4380, 0x4030, ArabicText, "ar")
	test.TAIs = []ran.TAI{TAI(1)}
	s.Test = answered(g.Write(test))

	g.Disconnect(s.Sites[3:4], AwayReason)
	g.Settle()
	flood := g.Write(g.flood())
	g.Report(flood, queue.ResultSent, "", s.Sites[:3])
	g.Report(flood, queue.ResultSent, "", s.Sites[4:])
	g.Report(flood, queue.ResultConfirmed, "", s.Sites[4:])
	g.Report(flood, queue.ResultFailed, FailedReason, s.Sites[:2])
	g.Report(flood, queue.ResultSilent, SilentReason, s.Sites[2:3])
	s.Flood = flood.Job
	g.Settle()
	return s
}

func (g *Gateway) flood() *sbcap.WriteReplaceWarningRequest {
	request := g.Alert(4371, 0x4040, FloodText, "en")
	var err error
	request.OMCID = []byte("duty-desk")
	request.Coordinates, err = cbs.Coordinates{
		Polygons: []cbs.Polygon{{
			{Lat: 52.30, Lon: 4.70}, {Lat: 52.36, Lon: 4.76}, {Lat: 52.38, Lon: 4.88}, {Lat: 52.43, Lon: 4.97},
			{Lat: 52.39, Lon: 5.03}, {Lat: 52.33, Lon: 4.93}, {Lat: 52.31, Lon: 4.81}, {Lat: 52.27, Lon: 4.75},
		}},
		Circles: []cbs.Circle{{Center: cbs.Point{Lat: 52.31, Lon: 5.06}, Radius: 4000}},
		MaxWait: optional.Of[cbs.Seconds](30),
	}.MarshalBinary()
	g.check(err)
	return request
}
