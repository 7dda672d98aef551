// Package describe shows PDUs to people, for "cbgw decode" and "cbgw translate".
// Nothing that a peer wrote can control the terminal that shows its output.
package describe

import (
	"bytes"
	"fmt"
	"io"
	"reflect"

	"cbgw/rrc"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

// PDU is a decoded message and what it means.
type PDU struct {
	Protocol string    `json:"protocol"`
	Type     string    `json:"type"`
	Message  any       `json:"message"`            // of sbcap, s1ap or rrc
	Warnings []warning `json:"warnings,omitempty"` // one, but for an SI message with several SIBs

	sheet sheet
}

func newPDU(protocol string, message any) *PDU {
	p := &PDU{Protocol: protocol, Type: reflect.TypeOf(message).Elem().Name(), Message: message}
	p.sheet.title(p.Protocol + " " + p.Type)
	return p
}

// SBcAP decodes an SBc-AP PDU. Like [sbcap.Unmarshal], it may return both a PDU
// and an error.
func SBcAP(b []byte) (*PDU, error) {
	m, err := sbcap.Unmarshal(b)
	if m == nil {
		return nil, err
	}
	p := newPDU("SBc-AP", m)
	p.addSBcAP(m)
	return p, err
}

// S1AP decodes an S1AP PDU. Like [s1ap.Unmarshal], it may return both a PDU and
// an error.
func S1AP(b []byte) (*PDU, error) {
	m, err := s1ap.Unmarshal(b)
	if m == nil {
		return nil, err
	}
	p := newPDU("S1AP", m)
	p.addS1AP(m)
	return p, err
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
func (p *PDU) WriteText(w io.Writer) error { return p.sheet.writeTo(w) }

// WriteJSON writes the PDU as one JSON object.
func (p *PDU) WriteJSON(w io.Writer) error { return writeJSON(w, p) }
