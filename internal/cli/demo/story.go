package demo

import (
	"context"
	"fmt"
	"time"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/emulator/network"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

// waterfront holds handsets A and C, and not B.
var waterfront = cbs.Coordinates{Polygons: []cbs.Polygon{{
	{Lat: 35.300, Lon: 139.520},
	{Lat: 35.298, Lon: 139.560},
	{Lat: 35.314, Lon: 139.558},
	{Lat: 35.319, Lon: 139.541},
	{Lat: 35.312, Lon: 139.522},
	{Lat: 35.300, Lon: 139.520},
}}}

var (
	earthquake = cbc.Warning{
		Reference: cbs.Reference{MessageID: 4352, SerialNumber: cbs.NewSerialNumber(cbs.ScopePLMN, 1, 0).WithETWS(true, true)},
		Text:      "Earthquake. Strong shaking is coming: drop, cover and hold on.",
		Language:  "en",
		Period:    10,
		Count:     30,
	}
	evacuation = cbc.Warning{
		Reference:   cbs.Reference{MessageID: 4371, SerialNumber: cbs.NewSerialNumber(cbs.ScopePLMN, 2, 0)},
		Coordinates: optional.Of(waterfront),
		Text:        "Tsunami risk. Leave the waterfront now for high ground.",
		Language:    "en",
		Period:      10,
	}
)

// audiences are the whole network. A CBC sends each request once for each radio.
var audiences = []cbc.Audience{{Kind: ran.ENodeB}, {Kind: ran.GNodeB}}

func (d *demo) tell(ctx context.Context) (err error) {
	addr := d.gateway.SBcAP()[0]
	if d.cbc, err = cbc.Dial(ctx, addr, cbc.Options{}); err != nil {
		return fmt.Errorf("connect the CBC: %w", err)
	}
	defer d.cbc.Close()

	over := "kernel SCTP"
	if addr.Network() == transport.UDP {
		over = "SCTP over UDP"
	}
	d.say("Gateway", "is up with a CBC and %d sites (%d cells), on %s", len(plans), d.cells(), over)
	for _, p := range plans {
		d.say(p.handset, "is on %s", p.place())
	}

	if err := d.write(ctx, earthquake, "an earthquake warning"); err != nil {
		return err
	}
	if err := d.write(ctx, evacuation, "an alert that is geo-fenced to the waterfront"); err != nil {
		return err
	}
	d.say("", "")
	if err := d.stop(ctx, earthquake.Reference, "the earthquake warning"); err != nil {
		return err
	}
	return d.stop(ctx, evacuation.Reference, "the waterfront alert")
}

func (d *demo) cells() int { return len(plans) * cellsPerSite }

func (d *demo) write(ctx context.Context, w cbc.Warning, what string) error {
	d.say("", "")
	d.say("CBC", "sends %s, to 4G and to 5G", what)
	sent := time.Now()
	for _, audience := range audiences {
		requests, err := audience.Writes(w)
		if err != nil {
			return err
		}
		for _, req := range requests {
			resp, err := d.cbc.Write(ctx, req)
			if err != nil {
				return err
			}
			if resp.Cause != sbcap.CauseMessageAccepted {
				return fmt.Errorf("the gateway refused %s: %v", what, resp.Cause)
			}
		}
	}
	took := time.Since(sent)
	cells, err := d.confirm(ctx, w.Reference)
	if err != nil {
		return err
	}
	// A site transmits before it answers, so the handsets have had their turn.
	for _, p := range plans {
		if err := d.checkHandset(p, w); err != nil {
			return err
		}
	}
	d.say("Gateway", "accepted it in %.1f ms, and reports it on air in %d cells", took.Seconds()*1000, cells)
	return nil
}

// checkHandset fails unless a site's handset showed the warning inside its area, or withheld it outside.
func (d *demo) checkHandset(p plan, w cbc.Warning) error {
	area, fenced := w.Coordinates.Get()
	outside := fenced && !area.Contains(p.position)
	showed := d.count(network.Shown, p.id, w.Reference, w.Text) > 0
	withheld := d.count(network.Outside, p.id, w.Reference, w.Text) > 0
	switch {
	case showed && outside:
		return fmt.Errorf("%s showed %s outside its area", p.handset, cbc.Name(w.Reference))
	case showed, withheld && outside:
		return nil
	default:
		return fmt.Errorf("%s did not get %s", p.handset, cbc.Name(w.Reference))
	}
}

func (d *demo) stop(ctx context.Context, ref cbs.Reference, what string) error {
	for _, audience := range audiences {
		requests, err := audience.Stops(ref)
		if err != nil {
			return err
		}
		for _, req := range requests {
			resp, err := d.cbc.Stop(ctx, req)
			if err != nil {
				return err
			}
			if resp.Cause != sbcap.CauseMessageAccepted {
				return fmt.Errorf("the gateway refused to stop %s: %v", what, resp.Cause)
			}
		}
	}
	cells, err := d.confirm(ctx, ref)
	if err != nil {
		return err
	}
	for _, p := range plans {
		if d.count(network.OffAir, p.id, ref, "") < cellsPerSite {
			return fmt.Errorf("%s is still on air at site %s", what, p.name)
		}
	}
	d.say("CBC", "stops %s, and hears that %d cells have ended it", what, cells)
	return nil
}

// confirm waits for the Indications to list every cell, and counts those listed.
func (d *demo) confirm(ctx context.Context, ref cbs.Reference) (cells int, err error) {
	var tally cbc.Tally
	for m := range d.cbc.Follow(ctx, ref, patience) {
		tally.Add(m)
		if cells = tally.Cells(); cells >= d.cells() {
			return cells, nil
		}
	}
	return 0, fmt.Errorf("only %d of %d cells were reported for %s", cells, d.cells(), cbc.Name(ref))
}
