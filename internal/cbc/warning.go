package cbc

import (
	"errors"
	"fmt"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

const (
	maxBasicPeriod cbs.Seconds = 4095
	maxPeriod      cbs.Seconds = 131071
)

// triggerDCS names no language. A trigger has no text, but content needs a scheme (TS 23.041 9.2.16).
const triggerDCS cbs.DCS = 0x0f

var (
	errCellsAndEAIs = errors.New("an area lists cells or emergency areas, not both")

	// The site would win in the write, and the tracking areas in the Stop.
	errSiteAndAreas = errors.New("beside cells or emergency areas, tracking areas only pick sites: give them or the site, not both")
)

// A Place is where a request applies. The zero Place is the whole network.
type Place struct {
	// TAIs pick the eNodeBs. Unless Cells or EAIs do, they bound the area too.
	TAIs  []ran.TAI
	Cells []ran.ECGI
	EAIs  []ran.EAI
}

// area repeats the TAIs, because the List of TAIs alone would light up every
// cell of the eNodeBs that it picks, even those in other tracking areas.
func (p Place) area() (ran.Area, error) {
	switch {
	case len(p.Cells) > 0 && len(p.EAIs) > 0:
		return ran.Area{}, errCellsAndEAIs
	case len(p.Cells) > 0 || len(p.EAIs) > 0:
		return ran.Area{Cells: each.Of(p.Cells, ran.ECGI.CGI), EAIs: p.EAIs}, nil
	default:
		return ran.Area{TAIs: each.Of(p.TAIs, ran.TAI.TrackingArea)}, nil
	}
}

// Stop returns the request that stops a warning in the place, with Indications.
func (p Place) Stop(ref cbs.Reference) (*sbcap.StopWarningRequest, error) {
	area, err := p.area()
	if err != nil {
		return nil, err
	}
	return &sbcap.StopWarningRequest{Reference: ref, TAIs: p.TAIs, Area: area, SendIndication: true}, nil
}

// A Warning is what an authority asks a CBC to broadcast.
type Warning struct {
	cbs.Reference
	Place
	ENB         optional.Value[ran.ENBID]       // the only eNodeB to send to
	Coordinates optional.Value[cbs.Coordinates] // where handsets are to show it

	Trigger  optional.Value[cbs.Trigger] // in place of a text, under [cbs.TriggerID]
	Text     string                      // in ETWS, none means the primary notification alone
	Language string                      // ISO 639, or none
	Period   cbs.Seconds
	Count    uint16 // zero: until stopped
}

// Request returns the warning's request, with Indications. What an eNodeB would
// not broadcast as asked is an error.
func (w Warning) Request() (*sbcap.WriteReplaceWarningRequest, error) {
	if err := w.check(); err != nil {
		return nil, err
	}
	area, err := w.area()
	if err != nil {
		return nil, err
	}
	req := &sbcap.WriteReplaceWarningRequest{
		Reference:        w.Reference,
		TAIs:             w.TAIs,
		Area:             area,
		ENB:              w.ENB,
		RepetitionPeriod: min(w.Period, maxBasicPeriod),
		Broadcasts:       w.Count,
		Concurrent:       !w.MessageID.IsETWS(), // TS 23.041 9.3.32
		SendIndication:   true,
	}
	if w.Period > maxBasicPeriod {
		req.ExtendedRepetitionPeriod = w.Period
	}
	if w.MessageID.IsETWS() {
		req.WarningType = optional.Of(cbs.NewWarningType(hazard(w.MessageID.Class()), w.SerialNumber.Alert(), w.SerialNumber.Popup()))
	}
	if w.Text != "" {
		dcs, content, err := cbs.EncodeText(w.Text, w.Language)
		if err != nil {
			return nil, err
		}
		req.DCS, req.Content = optional.Of(dcs), content
	}
	if trigger, ok := w.Trigger.Get(); ok {
		if req.Content, err = trigger.MarshalBinary(); err != nil {
			return nil, err
		}
		req.DCS = optional.Of(triggerDCS)
	}
	if coordinates, ok := w.Coordinates.Get(); ok {
		if req.Coordinates, err = coordinates.MarshalBinary(); err != nil {
			return nil, err
		}
	}
	return req, nil
}

func (w Warning) check() error {
	etws := w.MessageID.IsETWS()
	switch {
	case w.MessageID == cbs.TriggerID && !w.Trigger.Present():
		return errors.New("a geo-fencing trigger has no text: name its warnings with --trigger")
	case etws && w.Coordinates.Present():
		return errors.New("SIB10 and SIB11 carry no coordinates, so handsets would show an ETWS warning outside them")
	case w.ENB.Present() && len(w.TAIs) > 0 && len(w.Cells)+len(w.EAIs) > 0:
		return errSiteAndAreas
	case w.Period > maxPeriod:
		return fmt.Errorf("the period is %d s, and the most is %d s", w.Period, maxPeriod)
	case w.Text == "" && etws:
		return nil // a primary notification ignores period and count
	case w.Text == "" && !w.Trigger.Present():
		return fmt.Errorf("the text is empty, and a %v warning needs one", w.MessageID.Class())
	case w.Period == 0 && w.Count != 1:
		return errors.New("with a period of 0 the count must be 1, or eNodeBs broadcast nothing")
	case etws && w.Count == 0:
		return errors.New("an ETWS text needs a count above 0, or eNodeBs do not broadcast it")
	}
	return nil
}

func hazard(class cbs.Class) cbs.Hazard {
	if h, ok := class.Hazard(); ok {
		return h
	}
	if class.IsTest() {
		return cbs.HazardTest
	}
	return cbs.HazardOther
}
