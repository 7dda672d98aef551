package send

import (
	"errors"
	"fmt"
	"slices"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/ran"
	"cbgw/sbcap"
)

// Replay plans to send requests that were encoded elsewhere, octet for octet.
// Neighbours that start the same warning, or stop it, are judged together.
// Unless live is set, it refuses any that the public could notice.
func Replay(pdus [][]byte, live bool) (*Plan, error) {
	var first, last *Plan
	for i, pdu := range pdus {
		p, err := replayOne(pdu, live)
		switch {
		case err != nil && len(pdus) > 1:
			return nil, fmt.Errorf("PDU %d: %w", i+1, err)
		case err != nil:
			return nil, err
		case first == nil:
			first, last = p, p
		case p.Heading == last.Heading:
			last.add(p.legs[0].kind, p.legs[0].requests[0])
			last.tais = append(last.tais, p.tais...)
			last.indicated = last.indicated || p.indicated
		default:
			last.Then, last = p, p
		}
	}
	if first == nil {
		return nil, errors.New("there is no SBc-AP PDU in it")
	}
	return first, nil
}

func replayOne(pdu []byte, live bool) (*Plan, error) {
	message, err := sbcap.Unmarshal5GS(pdu)
	if message == nil {
		return nil, fmt.Errorf("not a valid SBc-AP request: %w", err)
	}
	p := &Plan{tais: cbc.ListedTAIs(message), minCells: 1, unmarked: true}
	var kinds ran.SiteKinds
	var risk error
	switch m := message.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		p.Reference, p.testFlag, p.indicated = m.Reference, m.Test5GS, m.SendIndication && !m.Test5GS
		p.Heading, kinds = "Sending "+cbc.Name(m.Reference), m.Kinds()
		if m.Test5GS {
			p.Heading += " with the Test Flag"
		}
		risk = WriteRisk(m.MessageID, m.Concurrent && !m.WarningType.Present())
		if trigger, err := cbs.ParseTrigger(m.Content); err == nil && m.MessageID == cbs.TriggerID && m.Concurrent && !m.WarningType.Present() {
			risk = TriggerRisk(trigger)
		}
	case *sbcap.StopWarningRequest:
		p.Reference, p.stops, p.indicated = m.Reference, true, m.SendIndication
		p.Heading, kinds, risk = "Stopping "+cbc.Name(m.Reference), m.Kinds(), StopRisk(m.MessageID)
		if m.StopAll {
			p.Heading, p.minCells = fmt.Sprintf("Stopping every warning (serial %#04x)", m.SerialNumber), 0
			risk = ErrStopsAll
		}
	default:
		return nil, errors.New("not a Write-Replace or Stop Warning Request")
	}
	if risk != nil && !live {
		return nil, risk
	}
	p.Heading += ", as given"
	p.add(slices.Collect(kinds.All())[0], cbc.Request{Message: message, PDU: pdu})
	return p, nil
}
