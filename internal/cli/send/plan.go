// Package send does the work of the commands that act as a CBC. It turns what
// the user selected into SBc-AP requests, makes them, and judges what they led to.
package send

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/request/oneoff"
	"cbgw/ran"
	"cbgw/sbcap"
	"cbgw/translate/showable"
)

// A Plan is the requests that start one warning, or those that stop it.
type Plan struct {
	cbs.Reference
	Heading   string   // what is asked, in a line
	Notes     []string // what the user should know before it is sent
	StopFlags []string // the flags that select the same radios and area for a Stop
	Then      *Plan    // carried out once this one is accepted

	legs      []leg
	tais      []ran.TrackingArea // as the user wrote them; some site must serve each
	cells     []ran.CGI          // that a write lists
	stops     bool
	testFlag  bool // no site will hear of it
	indicated bool // the sites' answers are asked for
	minCells  int  // how many cells must confirm, unless the user says
	unmarked  bool // its requests lack [oneoff.OMCID]
}

// A leg is the requests for one kind of site.
type leg struct {
	kind     ran.SiteKind
	requests []cbc.Request
}

// Write plans to send a warning to the selection.
func Write(w cbc.Warning, s Selection) (*Plan, error) {
	audiences, err := s.writeAudiences()
	if err != nil {
		return nil, err
	}
	p := &Plan{
		Reference: w.Reference, Notes: leftOut(s, audiences), StopFlags: s.stopFlags(audiences),
		tais: s.TAIs, testFlag: s.TestFlag, indicated: !s.TestFlag, minCells: 1,
	}
	if err := checkAlarm(w.Reference); err != nil {
		return nil, err
	}
	if w.Text, err = p.fitText(w.Text, w.Language); err != nil {
		return nil, err
	}
	for _, a := range audiences {
		p.cells = append(p.cells, a.Cells...)
		requests, err := a.Writes(w)
		if err != nil {
			return nil, err
		}
		for _, request := range requests {
			request.OMCID = []byte(oneoff.OMCID)
			if err := p.encode(a.Kind, request); err != nil {
				return nil, err
			}
		}
	}
	p.Heading = "Sending " + w.SummaryTo(summarize(audiences))
	if s.TestFlag {
		p.Heading += ", with the Test Flag: nothing goes on air"
	}
	return p, nil
}

// Update plans to send the next version of a warning, and then to stop the old
// one. That Stop is for every cell: the old text may have had a larger area.
func Update(old cbs.Reference, w cbc.Warning, s Selection) (*Plan, error) {
	if s.TestFlag {
		return nil, errors.New("with --test-flag the update would not go on air, and the old warning would still be stopped")
	}
	w.SerialNumber = old.SerialNumber.NextUpdate()
	p, err := Write(w, s)
	if err != nil {
		return nil, err
	}
	if p.Then, err = Stop(old, Selection{}); err != nil {
		return nil, err
	}
	if old.MessageID.IsETWS() {
		p.Then.minCells = 0 // the update has taken its place already
	}
	return p, nil
}

// Stop plans to stop a warning in the selection.
func Stop(ref cbs.Reference, s Selection) (*Plan, error) { return planStop(ref, s, false) }

// StopAll plans to stop every warning in the selection. The reference only ties
// the answers to the request (TS 23.041 9.3.43).
func StopAll(ref cbs.Reference, s Selection) (*Plan, error) { return planStop(ref, s, true) }

func planStop(ref cbs.Reference, s Selection, all bool) (*Plan, error) {
	audiences, err := s.stopAudiences()
	if err != nil {
		return nil, err
	}
	p := &Plan{Reference: ref, Notes: leftOut(s, audiences), tais: s.TAIs, stops: true, indicated: true}
	what := "every warning"
	if !all {
		what, p.minCells = cbc.Name(ref), 1
	}
	p.Heading = fmt.Sprintf("Stopping %s in %s", what, summarize(audiences))
	for _, a := range audiences {
		requests, err := a.Stops(ref)
		if err != nil {
			return nil, err
		}
		for _, request := range requests {
			request.StopAll, request.OMCID = all, []byte(oneoff.OMCID)
			if err := p.encode(a.Kind, request); err != nil {
				return nil, err
			}
		}
	}
	return p, nil
}

// checkAlarm refuses an ETWS serial number that would make handsets keep quiet.
func checkAlarm(ref cbs.Reference) error {
	if loud := ref.SerialNumber.WithETWS(true, true); ref.MessageID.IsETWS() && loud != ref.SerialNumber {
		return fmt.Errorf("in ETWS two bits of the serial number ask for the alarm and the popup, and %#04x does not have both: use %#04x", ref.SerialNumber, loud)
	}
	return nil
}

// encode adds a request now, so that no radio is warned alone because another's
// request cannot be encoded.
func (p *Plan) encode(kind ran.SiteKind, message sbcap.Message) error {
	pdu, err := sbcap.Append(nil, message)
	if err == nil {
		p.add(kind, cbc.Request{Message: message, PDU: pdu})
	}
	return err
}

func (p *Plan) add(kind ran.SiteKind, request cbc.Request) {
	if len(p.legs) == 0 || p.legs[len(p.legs)-1].kind != kind {
		p.legs = append(p.legs, leg{kind: kind})
	}
	last := &p.legs[len(p.legs)-1]
	last.requests = append(last.requests, request)

	if write, ok := request.Message.(*sbcap.WriteReplaceWarningRequest); ok {
		for _, fault := range showable.Of(write).Faults() {
			if !slices.Contains(p.Notes, fault.Error()) {
				p.Notes = append(p.Notes, fault.Error())
			}
		}
	}
}

// leftOut names the sites that the user may expect a selection to reach, and that it does not.
func leftOut(s Selection, audiences []cbc.Audience) []string {
	kinds := kindsOf(audiences)
	switch {
	case s.Site.Present():
	case slices.Contains(s.Radios, NR) && !s.hasArea() && len(kinds) == 1:
		return []string{"ng-eNBs are left out, since a request for all of them is also one for every eNodeB: give an area, or --radio lte,nr"}
	case len(s.Radios) == 0 && len(s.EAIs) > 0 && len(s.TAIs) == 0 && len(kinds) == 1:
		return []string{"emergency areas are taken as LTE's: to send to the same ones in 5G too, add --radio lte,nr"}
	}
	return nil
}

// summarize says where the audiences are, and names together the radios that share an area.
func summarize(audiences []cbc.Audience) string {
	var places []string
	radios := map[string][]string{}
	for _, a := range audiences {
		place := a.Summary()
		if radios[place] == nil {
			places = append(places, place)
		}
		radios[place] = append(radios[place], labels[a.Kind].String())
	}
	for i, place := range places {
		places[i] = place + " on " + strings.Join(radios[place], " and ")
	}
	return strings.Join(places, ", and ")
}

// WriteHex writes each request on a line.
func (p *Plan) WriteHex(out io.Writer) error {
	var lines []byte
	for ; p != nil; p = p.Then {
		for _, leg := range p.legs {
			for _, request := range leg.requests {
				lines = fmt.Appendf(lines, "%x\n", request.PDU)
			}
		}
	}
	_, err := out.Write(lines)
	return err
}
