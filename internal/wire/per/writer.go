package per

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
)

// Writer builds one encoding. Its methods mirror those of [Reader], and fail
// on a value outside the bounds that they are given.
type Writer struct {
	sticky
	buf     []byte
	start   int // the octets that were in buf already
	spare   int // unused low bits of the last octet
	variant Variant
}

// NewWriter returns a Writer that appends to dst.
func NewWriter(dst []byte, v Variant) *Writer {
	return &Writer{buf: dst, start: len(dst), variant: v}
}

// Bytes returns dst and the encoding, padded to an octet. After an error it
// returns dst alone.
func (w *Writer) Bytes() ([]byte, error) {
	if w.err != nil {
		return w.buf[:w.start], w.err
	}
	if len(w.buf) == w.start {
		return append(w.buf, 0), nil // X.691 11.1.3
	}
	return w.buf, nil
}

// Align pads to the next octet in the aligned variant, and otherwise does nothing.
func (w *Writer) Align() {
	if w.variant == Aligned {
		w.spare = 0
	}
}

// Bits writes v as a field of n bits, at most 56, with no alignment.
func (w *Writer) Bits(v uint64, n int) {
	if v>>n != 0 {
		w.Fail(fmt.Errorf("value %#x is %w: it must fit in %d bits", v, ErrRange, n))
		return
	}
	if n <= w.spare {
		if w.spare -= n; n > 0 {
			w.buf[len(w.buf)-1] |= byte(v << w.spare)
		}
		return
	}
	n -= w.spare
	if w.spare > 0 {
		w.buf[len(w.buf)-1] |= byte(v >> n)
	}
	for ; n >= 8; n -= 8 {
		w.buf = append(w.buf, byte(v>>(n-8)))
	}
	if w.spare = -n & 7; n > 0 {
		w.buf = append(w.buf, byte(v<<w.spare))
	}
}

// Bool writes one bit: a BOOLEAN, a presence bit or an extension bit.
func (w *Writer) Bool(b bool) {
	var bit uint64
	if b {
		bit = 1
	}
	w.Bits(bit, 1)
}

// BitString writes v as a BIT STRING or OCTET STRING whose fixed size is n
// bits, at most 56.
func (w *Writer) BitString(v uint64, n int) {
	if n > 8*maxLooseOctets {
		w.Align()
	}
	w.Bits(v, n)
}

// Int writes an INTEGER (lo..hi), or the index of an ENUMERATED or CHOICE that
// has no extension marker.
func (w *Writer) Int(v, lo, hi int64) { w.constrained("value", v, lo, hi) }

func (w *Writer) constrained(what string, v, lo, hi int64) {
	if v < lo || v > hi {
		w.failRange(what, v, lo, hi)
		return
	}
	offset := uint64(v - lo)
	width, align, wide := w.variant.layout(uint64(hi - lo))
	if wide {
		size := octetsFor(offset)
		w.Int(int64(size), 1, int64(width/8))
		width = 8 * size
	}
	if align {
		w.Align()
	}
	w.Bits(offset, width)
}

// Count writes the length of a SEQUENCE (SIZE (lo..hi)) OF, for hi below 65536.
func (w *Writer) Count(n, lo, hi int) { w.constrained("count", int64(n), int64(lo), int64(hi)) }

// Run starts the next run of a list that has left items to go, and returns how
// many of them belong to it; see [Reader.Run].
func (w *Writer) Run(left int) (n int, more bool) {
	if left < fragment {
		w.length(left)
		return left, false
	}
	blocks := min(left/fragment, maxFragments)
	w.Align()
	w.Bits(uint64(0xc0|blocks), 8)
	return blocks * fragment, true
}

// Index writes the index of an extensible ENUMERATED or CHOICE; see [Reader.Index].
func (w *Writer) Index(index, root int) {
	w.Bool(index >= root)
	if index < root {
		w.constrained("index", int64(index), 0, int64(root-1))
		return
	}
	n := uint64(index - root)
	w.Bool(n >= 1<<smallBits)
	if n < 1<<smallBits {
		w.Bits(n, smallBits)
		return
	}
	w.length(octetsFor(n))
	w.Bits(n, 8*octetsFor(n))
}

// FixedOctets writes an OCTET STRING (SIZE (n)).
func (w *Writer) FixedOctets(b []byte, n int) {
	if len(b) != n {
		w.failRange("size", int64(len(b)), int64(n), int64(n))
	}
	if n > maxLooseOctets {
		w.Align()
	}
	w.octets(b)
}

// SizedOctets writes an OCTET STRING (SIZE (lo..hi)), for lo < hi < 65536.
func (w *Writer) SizedOctets(b []byte, lo, hi int) {
	w.constrained("size", int64(len(b)), int64(lo), int64(hi))
	if len(b) > 0 {
		w.Align()
	}
	w.octets(b)
}

// Octets writes an OCTET STRING with no size constraint.
func (w *Writer) Octets(b []byte) {
	for more := true; more; {
		var n int
		n, more = w.Run(len(b))
		w.octets(b[:n])
		b = b[n:]
	}
}

// Open writes an open type, whose contents value writes to w.
func (w *Writer) Open(value func()) {
	w.Align()
	start, spare := len(w.buf), w.spare
	w.spare = 0
	value()
	if len(w.buf) == start {
		w.buf = append(w.buf, 0) // X.691 11.1.3
	}
	w.spare = spare

	// The contents are in place but for their length. Mostly it can slip in before them.
	switch n := len(w.buf) - start; {
	case spare == 0 && n < shortLength:
		w.buf = slices.Insert(w.buf, start, byte(n))
	case spare == 0 && n < fragment:
		w.buf = slices.Insert(w.buf, start, 0, 0)
		binary.BigEndian.PutUint16(w.buf[start:], uint16(0x8000|n))
	default:
		contents := bytes.Clone(w.buf[start:])
		w.buf = w.buf[:start]
		w.Octets(contents)
	}
}

// Additions writes what follows the root of a SEQUENCE whose extension bit is
// set. It takes a function for each addition that the type defines, 1 to 64 of
// them, which writes it as for [Writer.Open] or is nil if it is absent.
func (w *Writer) Additions(values ...func()) {
	w.Bool(false)
	w.Bits(uint64(len(values)-1), smallBits)
	for _, value := range values {
		w.Bool(value != nil)
	}
	for _, value := range values {
		if value != nil {
			w.Open(value)
		}
	}
}

// length writes an unconstrained length determinant that is not a fragment.
func (w *Writer) length(n int) {
	w.Align()
	if n < shortLength {
		w.Bits(uint64(n), 8)
	} else {
		w.Bits(uint64(0x8000|n), 16)
	}
}

func (w *Writer) octets(b []byte) {
	if w.spare == 0 {
		w.buf = append(w.buf, b...)
		return
	}
	for _, octet := range b {
		w.Bits(uint64(octet), 8)
	}
}

func octetsFor(v uint64) int { return max((bits.Len64(v)+7)/8, 1) }
