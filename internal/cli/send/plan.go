// Package send does the work of "cbgw send" and "cbgw stop": it turns what the
// user selected into SBc-AP requests, makes them, and reports what they led to.
package send

import (
	"fmt"
	"io"
	"strings"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/emulator/cbc"
	"cbgw/internal/request/showable"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A Plan is the requests that one command makes, all under one reference.
type Plan struct {
	cbs.Reference
	Heading     string   // what is asked, in a line
	Notes       []string // what the user should know before it is sent
	StopCommand string   // of a warning, to be printed if it may be on air

	legs   []leg
	silent bool // no site will hear of it
}

// A leg is the requests for one radio.
type leg struct {
	radio    Radio
	requests []sbcap.Message
}

// Write plans to send a warning to the selection.
func Write(w cbc.Warning, s Selection) (*Plan, error) {
	audiences, err := s.audiences()
	if err != nil {
		return nil, err
	}
	p := &Plan{Reference: w.Reference, silent: s.TestFlag}
	text, err := cbc.FitPunctuation(w.Text, w.Language)
	if err != nil {
		return nil, err
	}
	if text != w.Text {
		w.Text = text
		p.Notes = append(p.Notes, "typographic quotes, dashes, ellipses or spaces made the text too long, so they were changed to their plain forms")
	}

	var unshowable error
	for _, a := range audiences {
		requests, err := a.Writes(w)
		if err != nil {
			return nil, err
		}
		addLeg(p, a, requests)
		unshowable = showable.Check(w.MessageID, requests[0].WarningType, requests[0].DCS, requests[0].Content)
	}
	if unshowable != nil {
		p.Notes = append(p.Notes, "no handset could show this: "+unshowable.Error())
	}
	p.Heading = "Sending " + w.SummaryTo(summarize(audiences))
	if s.TestFlag {
		p.Heading += ", with the Test Flag: nothing goes on air"
	}
	return p, nil
}

// Stop plans to stop a warning in the selection, or all warnings there.
func Stop(ref cbs.Reference, all bool, s Selection) (*Plan, error) {
	audiences, err := s.audiences()
	if err != nil {
		return nil, err
	}
	what := cbc.Name(ref)
	if all {
		what = "every warning"
	}
	p := &Plan{Reference: ref, Heading: fmt.Sprintf("Stopping %s in %s", what, summarize(audiences))}
	for _, a := range audiences {
		requests, err := a.Stops(ref)
		if err != nil {
			return nil, err
		}
		for _, req := range requests {
			req.StopAll = all
		}
		addLeg(p, a, requests)
	}
	return p, nil
}

func addLeg[Request sbcap.Message](p *Plan, a cbc.Audience, requests []Request) {
	p.legs = append(p.legs, leg{Radio(a.Kind), each.Of(requests, func(r Request) sbcap.Message { return r })})
}

// summarize names the radios, unless LTE is the only one.
func summarize(audiences []cbc.Audience) string {
	if len(audiences) == 1 && audiences[0].Kind == ran.ENodeB {
		return audiences[0].Summary()
	}
	return strings.Join(each.Of(audiences, func(a cbc.Audience) string { return fmt.Sprint(a.Summary(), " on ", Radio(a.Kind)) }), " and ")
}

// WriteHex writes each request on a line, and nothing if any cannot be encoded.
func (p *Plan) WriteHex(out io.Writer) error {
	var lines []byte
	for _, leg := range p.legs {
		for _, request := range leg.requests {
			pdu, err := sbcap.Append(nil, request)
			if err != nil {
				return err
			}
			lines = fmt.Appendf(lines, "%x\n", pdu)
		}
	}
	_, err := out.Write(lines)
	return err
}
