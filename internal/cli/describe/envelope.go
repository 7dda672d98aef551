package describe

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/per"
)

// The three protocols wrap a message alike: a header, a length, and a body of
// a preamble, a count and the IEs. The codecs are as strict as the gateway must
// be, so what only a reader of pastes may forgive is found here.
const (
	headerSize   = 3
	preambleSize = 1
	ieHeaderSize = 3
)

// IsWhole reports whether b is one SBc-AP, S1AP or NGAP PDU by its length, with nothing after it.
func IsWhole(b []byte) bool {
	_, rest, whole := open(b)
	return whole && len(rest) == 0
}

// Split finds the SBc-AP, S1AP or NGAP PDUs that stand in a row in a paste. A damaged one is left for its decoder to explain.
func Split(b []byte) (pdus [][]byte, notes []string, err error) {
	for {
		body, rest, whole := open(b)
		switch {
		case len(pdus) == 0 && (!whole || len(body) == 0):
			return [][]byte{b}, nil, nil
		case len(pdus) == 0:
		case len(b) == 0:
			return pdus, nil, nil
		case len(bytes.TrimLeft(b, "\x00")) == 0:
			return pdus, []string{leftOver(b) + ": padding, such as SCTP adds"}, nil
		case !whole || len(body) == 0:
			return pdus, nil, fmt.Errorf("%s, starting %.8x, and a peer would refuse that", leftOver(b), b)
		}
		pdus, b = append(pdus, b[:len(b)-len(rest)]), rest
	}
}

func leftOver(b []byte) string {
	if len(b) == 1 {
		return "1 octet is left over after the PDU"
	}
	return fmt.Sprintf("%d octets are left over after the PDU", len(b))
}

func open(b []byte) (body, rest []byte, whole bool) {
	r := per.NewReader(b, per.Aligned)
	r.Skip(8 * headerSize)
	body = r.Octets()
	return body, r.Peek(), !r.Failed()
}

// A rawIE is an IE of a message's main container.
type rawIE struct {
	id    ie.ID
	value []byte
	end   int // in the body
}

// rawIEs returns a PDU's IEs, up to any damage.
func rawIEs(pdu []byte) (ies []rawIE) {
	body, _, _ := open(pdu)
	r := per.NewReader(body, per.Aligned)
	r.Skip(8 * preambleSize)
	for range r.Bits(16) {
		id := ie.ID(r.Bits(8*ieHeaderSize) >> 8)
		value := r.Octets()
		if r.Failed() {
			break
		}
		ies = append(ies, rawIE{id, value, len(body) - r.Remaining()/8})
	}
	return ies
}

func findIE(ies []rawIE, id ie.ID) (rawIE, bool) {
	i := slices.IndexFunc(ies, func(raw rawIE) bool { return raw.id == id })
	if i < 0 {
		return rawIE{}, false
	}
	return ies[i], true
}

// widenWarningType rewrites the one-octet Warning Type of the early drafts as
// today's two. It returns the octet that it found, or nil.
func widenWarningType(pdu []byte, id ie.ID) (widened, early []byte) {
	body, rest, whole := open(pdu)
	raw, ok := findIE(rawIEs(pdu), id)
	if !whole || !ok || len(raw.value) != 1 {
		return pdu, nil
	}
	warningType, _ := cbs.ParseWarningType(raw.value) // one octet always parses
	value := binary.BigEndian.AppendUint16([]byte{2}, uint16(warningType))
	w := per.NewWriter(slices.Clone(pdu[:headerSize]), per.Aligned)
	w.Octets(slices.Concat(body[:raw.end-2], value, body[raw.end:]))
	widened, err := w.Bytes()
	if err != nil {
		return pdu, nil
	}
	return append(widened, rest...), raw.value
}
