// Package ietest helps to test the SBc-AP, S1AP and NGAP codecs. Nothing in it uses
// package per, so what it builds and expects is independent of them.
package ietest

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"

	"cbgw/internal/wire/ie"
	"cbgw/optional"
)

// Hex decodes a literal, in which spaces are allowed.
func Hex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

// IE returns a whole IE whose value is given in hexadecimal.
func IE(id ie.ID, c ie.Criticality, value string) []byte {
	return append([]byte{byte(id >> 8), byte(id), byte(c) << 6}, Open(Hex(value))...)
}

// Open puts the lengths of an open type among its contents (X.691 11.9.3.5 to 11.9.3.8).
func Open(contents []byte) []byte {
	var b []byte
	for blocks := 4; blocks > 0; blocks-- {
		for size := blocks * 16384; len(contents) >= size; contents = contents[size:] {
			b = append(append(b, 0xc0+byte(blocks)), contents[:size]...)
		}
	}
	if len(contents) < 128 {
		return slices.Concat(b, []byte{byte(len(contents))}, contents)
	}
	return append(binary.BigEndian.AppendUint16(b, 0x8000+uint16(len(contents))), contents...)
}

// Container returns the IEs after their count.
func Container(ies ...[]byte) []byte {
	return append(binary.BigEndian.AppendUint16(nil, uint16(len(ies))), slices.Concat(ies...)...)
}

// Body returns a message's body with no extensions.
func Body(ies ...[]byte) []byte { return append([]byte{0}, Container(ies...)...) }

// ExtendedBody returns an SBc-AP message's body with one protocol extension.
func ExtendedBody(extension []byte, ies ...[]byte) []byte {
	return slices.Concat([]byte{0x40}, Container(ies...), []byte{0, 0}, extension)
}

// PDU wraps a body in its envelope.
func PDU(kind ie.Kind, code ie.ProcedureCode, c ie.Criticality, body []byte) []byte {
	return append([]byte{byte(kind) << 5, byte(code), byte(c) << 6}, Open(body)...)
}

// Request returns an initiating message of criticality reject.
func Request(code ie.ProcedureCode, ies ...[]byte) []byte {
	return PDU(ie.Initiating, code, ie.Reject, Body(ies...))
}

// Faulty returns diagnostics that list one IE.
func Faulty(c ie.Criticality, id ie.ID, e ie.TypeOfError) ie.Diagnostics {
	return ie.Diagnostics{IEs: []ie.IEDiagnostic{{Criticality: c, ID: id, Error: e}}}
}

// About returns d as an Error Indication carries it, with the faulty message's header.
func About(kind ie.Kind, code ie.ProcedureCode, c ie.Criticality, d ie.Diagnostics) ie.Diagnostics {
	d.Procedure, d.Trigger, d.Criticality = optional.Of(code), optional.Of(kind), optional.Of(c)
	return d
}
