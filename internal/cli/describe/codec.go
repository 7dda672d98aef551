package describe

import (
	"fmt"
	"slices"

	"cbgw/internal/wire/ie"
)

// A codec is what differs between SBc-AP, S1AP and NGAP.
type codec[Message comparable] struct {
	name        string
	unmarshal   func([]byte) (Message, error)
	append      func([]byte, Message) ([]byte, error)
	warningType ie.ID
	describe    func(*PDU, Message)
}

// SBcAP decodes an SBc-AP PDU, with its 5GS IEs. After a fault that the
// procedure survives, it returns both a PDU and an error.
func SBcAP(b []byte) (*PDU, error) { return sbcapCodec.decode(b) }

// S1AP is like [SBcAP], for S1AP.
func S1AP(b []byte) (*PDU, error) { return s1apCodec.decode(b) }

// NGAP is like [SBcAP], for NGAP.
func NGAP(b []byte) (*PDU, error) { return ngapCodec.decode(b) }

func (c codec[Message]) decode(b []byte) (*PDU, error) {
	b, early := widenWarningType(b, c.warningType)
	m, err := c.unmarshal(b)
	if none := *new(Message); m == none {
		return nil, err
	}
	p := newPDU(c.name, m)
	p.received = rawIEs(b)
	c.describe(p, m)

	if early != nil {
		p.Note(fmt.Sprintf("the Warning Type is %#02x, in the early one-octet form: it is shown in today's two, and the gateway refuses it", early[0]))
	}
	if again, err := c.append(nil, m); err == nil {
		p.noteUnread(rawIEs(again))
	}
	return p, err
}

// noteUnread names the IEs that were received and left no trace in the message.
func (p *PDU) noteUnread(kept []rawIE) {
	var unread []ie.ID
	for _, raw := range p.received {
		if _, ok := findIE(kept, raw.id); !ok {
			unread = append(unread, raw.id)
		}
	}
	if unread != nil {
		p.Note("not shown, being unknown or of no use to warnings: IE " + join(unread, ", "))
	}
}

// A lenientIE is mandatory, but of criticality ignore. Where it is absent or has
// an unknown value, the codec leaves zero, which is also a value.
type lenientIE struct {
	id             ie.ID
	label, jsonKey string
}

func addLenient[T ~uint8 | ~uint16](p *PDU, def lenientIE, value T) {
	raw, received := findIE(p.received, def.id)
	if sentZero := received && !slices.ContainsFunc(raw.value, func(b byte) bool { return b != 0 }); value != 0 || sentZero {
		p.sheet.field(def.label, "%v", value)
		return
	}
	p.assumed = append(p.assumed, def.jsonKey)
	if received {
		p.sheet.field(def.label, "unknown (encoded as %x)", raw.value)
	}
}
