package cbc

import (
	"cmp"
	"errors"
	"strings"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

// An Audience is a [Place] among the sites of one kind. SBc-AP addresses one
// kind at a time, so a CBC sends a warning once for each.
type Audience struct {
	Kind  ran.SiteKind
	TAIs  []ran.TrackingArea
	Cells []ran.CGI
	EAIs  []ran.EAI

	// A Stop has neither of these.
	Site     optional.Value[ran.SiteID] // the only site to send to
	TestFlag bool                       // 5G only: the request is answered, and goes to no site
}

// Writes returns the requests that send w to the audience, which replaces w's
// own place and eNodeB. There is one, or one for each 5G tracking area.
func (a Audience) Writes(w Warning) ([]*sbcap.WriteReplaceWarningRequest, error) {
	switch {
	case a.TestFlag && a.Kind == ran.ENodeB:
		return nil, errors.New("only 5G has a Test Flag: eNodeBs would broadcast the warning")
	case a.Site.Present() && len(a.TAIs) > 0 && len(a.Cells)+len(a.EAIs) > 0:
		return nil, errSiteAndAreas
	}
	w.Place, w.ENB = Place{}, optional.Value[ran.ENBID]{}
	if a.Kind == ran.ENodeB {
		w.Place = a.place()
		if site, ok := a.Site.Get(); ok {
			enb, _ := site.ENB()
			w.ENB = optional.Of(enb)
		}
	}
	req, err := w.Request()
	if err != nil || a.Kind == ran.ENodeB {
		return []*sbcap.WriteReplaceWarningRequest{req}, err
	}
	parts, err := a.parts()
	return each.Of(parts, func(p part) *sbcap.WriteReplaceWarningRequest {
		req := *req
		req.TAIs5GS, req.Area5GS, req.NR = p.tais, p.area, a.Kind == ran.GNodeB
		req.Site5GS, req.Test5GS = a.Site, a.TestFlag
		return &req
	}), err
}

// Stops is like [Audience.Writes], for the requests that stop a warning.
func (a Audience) Stops(ref cbs.Reference) ([]*sbcap.StopWarningRequest, error) {
	if a.Kind == ran.ENodeB {
		req, err := a.place().Stop(ref)
		return []*sbcap.StopWarningRequest{req}, err
	}
	parts, err := a.parts()
	return each.Of(parts, func(p part) *sbcap.StopWarningRequest {
		return &sbcap.StopWarningRequest{Reference: ref, TAIs5GS: p.tais, Area5GS: p.area, NR: a.Kind == ran.GNodeB, SendIndication: true}
	}), err
}

func (a Audience) place() Place {
	return Place{each.Of(a.TAIs, ran.TrackingArea.TAI), each.Of(a.Cells, ran.CGI.ECGI), a.EAIs}
}

// A part is where one 5G request applies.
type part struct {
	tais []ran.TAI5G
	area ran.Area
}

// parts gives each tracking area a request of its own. A 5GS warning area holds
// only one (TS 29.168 4.4.5), and with none, the sites that the List of TAIs
// picks would light up their other tracking areas too.
func (a Audience) parts() ([]part, error) {
	switch {
	case len(a.Cells) > 0 && len(a.EAIs) > 0:
		return nil, errCellsAndEAIs
	case len(a.Cells)+len(a.EAIs) > 0 || len(a.TAIs) == 0:
		return []part{{each.Of(a.TAIs, ran.TrackingArea.TAI5G), ran.Area{Cells: a.Cells, EAIs: a.EAIs}}}, nil
	}
	return each.Of(a.TAIs, func(tai ran.TrackingArea) part {
		return part{[]ran.TAI5G{tai.TAI5G()}, ran.Area{TAIs: []ran.TrackingArea{tai}}}
	}), nil
}

// Summary says where the audience is, in a few words.
func (a Audience) Summary() string {
	noun := siteNouns[a.Kind]
	areas := nonEmpty(List("cell", a.Cells), List("emergency area", a.EAIs), List("tracking area", a.TAIs))
	s := cmp.Or(strings.Join(areas, " through the "+noun+"s of "), "every cell")
	if site, ok := a.Site.Get(); ok {
		return s + " of " + noun + " " + site.String()
	}
	return s
}
