// Package describe shows PDUs to people, for "cbgw decode" and "cbgw translate".
// Nothing that a peer wrote can control the terminal that shows its output.
package describe

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"reflect"

	"cbgw/rrc"
)

// PDU is a decoded message and what it means.
type PDU struct {
	Origin
	Protocol string    `json:"protocol"`
	Type     string    `json:"type"`
	Message  any       `json:"message"`            // of sbcap, s1ap, ngap or rrc
	Warnings []warning `json:"warnings,omitempty"` // one, but for an SI message with several SIBs
	Notes    []string  `json:"notes,omitempty"`    // about the octets, not the message

	sheet    sheet
	received []rawIE
	slices   []slice
	assumed  []string // the JSON names of the fields of Message that were not received
}

func newPDU(protocol string, message any) *PDU {
	p := &PDU{Protocol: protocol, Type: reflect.TypeOf(message).Elem().Name(), Message: message}
	p.sheet.title(p.Protocol + " " + p.Type)
	return p
}

// Note adds remarks below the message.
func (p *PDU) Note(notes ...string) {
	p.Notes = append(p.Notes, notes...)
	for _, note := range notes {
		p.sheet.lines("Note", note)
	}
}

// RRC decodes an RRC message that was sent on the named channel, "bcch" or
// "pcch". With no name it takes a bare warning page for what it is, and
// anything else for system information.
func RRC(b []byte, channel string) (*PDU, error) {
	var ch rrc.Channel
	switch {
	case channel == "pcch", channel == "" && isBarePage(b):
		ch = rrc.PCCH
	case channel == "bcch", channel == "":
		ch = rrc.BCCH
	default:
		return nil, fmt.Errorf("unknown channel %q: want bcch or pcch", channel)
	}
	m, err := rrc.Unmarshal(ch, b)
	if err != nil {
		return nil, err
	}
	p := newPDU("RRC", m)
	p.addRRC(m)
	return p, nil
}

// isBarePage reports whether b is a Paging message with indications and nothing
// else. That it decodes would prove little, as almost any octets do.
func isBarePage(b []byte) bool {
	m, err := rrc.Unmarshal(rrc.PCCH, b)
	if err != nil {
		return false
	}
	bare, err := rrc.Append(nil, m)
	significant := bytes.TrimRight(b, "\x00")
	return err == nil && len(significant) > 0 && bytes.Equal(significant, bytes.TrimRight(bare, "\x00"))
}

// WriteText writes the PDU for reading.
func (p *PDU) WriteText(w io.Writer) error { return p.sheet.writeTo(w, &p.Origin) }

// WriteJSON writes the PDU as one JSON object.
func (p *PDU) WriteJSON(w io.Writer) error {
	if p.assumed == nil {
		return writeJSON(w, p)
	}
	var fields map[string]json.RawMessage
	encoded, err := json.Marshal(p.Message)
	if err == nil {
		err = json.Unmarshal(encoded, &fields)
	}
	if err != nil {
		return err
	}
	for _, key := range p.assumed {
		delete(fields, key)
	}
	received := *p
	received.Message = fields
	return writeJSON(w, &received)
}
