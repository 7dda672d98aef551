package per

import (
	"encoding/binary"
	"fmt"
)

// Reader decodes one encoding. The octets that it returns may alias its input.
type Reader struct {
	sticky
	buf     []byte
	pos     int // in bits
	variant Variant
}

// NewReader returns a Reader of b.
func NewReader(b []byte, v Variant) *Reader { return &Reader{buf: b, variant: v} }

// Reset makes r a new Reader of b.
func (r *Reader) Reset(b []byte, v Variant) { r.err, r.buf, r.pos, r.variant = nil, b, 0, v }

// Remaining returns the number of bits not yet read.
func (r *Reader) Remaining() int { return len(r.buf)*8 - r.pos }

// End fails if more than padding is left, or if the encoding is empty: a value
// of no bits is sent as one zero octet (X.691 11.1.3).
func (r *Reader) End() {
	if extra := len(r.buf) - max((r.pos+7)>>3, 1); extra != 0 {
		r.failEnd(extra)
	}
}

func (r *Reader) failEnd(extra int) {
	if extra < 0 {
		r.Fail(fmt.Errorf("%w: an encoding has at least one octet", ErrMalformed))
	} else {
		r.Fail(fmt.Errorf("%w: the value ends after %d of %d octets", ErrMalformed, len(r.buf)-extra, len(r.buf)))
	}
}

// Align skips to the next octet in the aligned variant, and otherwise does nothing.
func (r *Reader) Align() {
	if r.variant == Aligned {
		r.pos = (r.pos + 7) &^ 7
	}
}

// Peek returns the octets not yet read. It returns none after an error, or
// from within an octet.
func (r *Reader) Peek() []byte {
	if r.err != nil || r.pos&7 != 0 {
		return nil
	}
	return r.buf[r.pos>>3:]
}

// Skip passes over n bits.
func (r *Reader) Skip(n int) {
	if n > r.Remaining() {
		r.Fail(ErrTruncated)
	} else if r.err == nil {
		r.pos += n
	}
}

// Bits reads a field of n bits, at most 56, with no alignment.
func (r *Reader) Bits(n int) uint64 {
	pos := r.pos
	if r.err != nil || n > r.Remaining() {
		r.Fail(ErrTruncated)
		return 0
	}
	r.pos += n
	var window uint64
	if rest := r.buf[pos>>3:]; len(rest) >= 8 {
		window = binary.BigEndian.Uint64(rest)
	} else {
		for i, octet := range rest {
			window |= uint64(octet) << ((56 - 8*i) & 63)
		}
	}
	return window << (pos & 7) >> uint(64-n)
}

// Bool reads one bit: a BOOLEAN, a presence bit or an extension bit.
func (r *Reader) Bool() bool { return r.Bits(1) == 1 }

// BitString reads a BIT STRING or OCTET STRING whose fixed size is n bits, at
// most 56, as a number.
func (r *Reader) BitString(n int) uint64 {
	if n > 8*maxLooseOctets {
		r.Align()
	}
	return r.Bits(n)
}

// Int reads an INTEGER (lo..hi), or the index of an ENUMERATED or CHOICE that
// has no extension marker.
func (r *Reader) Int(lo, hi int64) int64 { return r.constrained("value", lo, hi) }

func (r *Reader) constrained(what string, lo, hi int64) int64 {
	width, align, wide := r.variant.layout(uint64(hi - lo))
	if wide {
		width = 8 * int(r.constrained("integer length", 1, int64(width/8)))
	}
	if align {
		r.Align()
	}
	v := lo + int64(r.Bits(width))
	if v > hi {
		r.failRange(what, v, lo, hi)
	}
	if r.err != nil {
		return 0
	}
	return v
}

// Count reads the length of a SEQUENCE (SIZE (lo..hi)) OF, for hi below 65536.
// It fails unless the input could hold that many items of minBits each, so the
// caller may allocate them.
func (r *Reader) Count(lo, hi, minBits int) int {
	return r.fitting(int(r.constrained("count", int64(lo), int64(hi))), minBits)
}

// Run is [Reader.Count] for hi from 65536, where the items come in runs that
// each have a length of their own. More says that another follows these items.
func (r *Reader) Run(minBits int) (n int, more bool) {
	n, more = r.length()
	return r.fitting(n, minBits), more && !r.Failed()
}

func (r *Reader) fitting(n, minBits int) int {
	if n*minBits > r.Remaining() {
		r.Fail(fmt.Errorf("%w: %d items cannot fit in %d octets", ErrTruncated, n, r.Remaining()/8))
		return 0
	}
	return n
}

// Index reads the index of an extensible ENUMERATED or CHOICE that has root
// alternatives before its marker. Those after the marker count on from root;
// in a CHOICE, an open type follows them.
func (r *Reader) Index(root int) int {
	if !r.Bool() {
		return int(r.constrained("index", 0, int64(root-1)))
	}
	if !r.Bool() {
		return root + int(r.Bits(smallBits))
	}
	size, _ := r.length()
	if size < 1 || size > 2 {
		r.failRange("index length", int64(size), 1, 2)
		return 0
	}
	return root + int(r.Bits(8*size))
}

// FixedOctets reads an OCTET STRING (SIZE (n)).
func (r *Reader) FixedOctets(n int) []byte {
	if n > maxLooseOctets {
		r.Align()
	}
	return r.octets(n)
}

// SizedOctets reads an OCTET STRING (SIZE (lo..hi)), for lo < hi < 65536.
func (r *Reader) SizedOctets(lo, hi int) []byte {
	n := int(r.constrained("size", int64(lo), int64(hi)))
	if n > 0 {
		r.Align()
	}
	return r.octets(n)
}

// Octets reads an OCTET STRING with no size constraint, or the contents of an
// open type. If they are cut short it fails and returns those that are there,
// so that the caller can still say which message was damaged.
func (r *Reader) Octets() []byte {
	r.Align()
	if b := r.Peek(); len(b) > 0 && b[0] < shortLength && int(b[0]) < len(b) {
		end := 1 + int(b[0]) // as nearly every open type is
		r.pos += 8 * end
		return b[1:end:end]
	}
	n, more := r.length()
	if !more {
		return r.octets(n)
	}
	joined := make([]byte, 0, r.fragmentedSize(n))
	for ; more; n, more = r.length() {
		joined = append(joined, r.octets(n)...)
	}
	return append(joined, r.octets(n)...)
}

// fragmentedSize looks ahead for the octets present in a run of fragments, of
// which the first has n.
func (r *Reader) fragmentedSize(n int) int {
	ahead, total := *r, 0
	for more := true; ; n, more = ahead.length() {
		n = min(n, ahead.Remaining()/8)
		total += n
		ahead.pos += 8 * n
		if !more {
			return total
		}
	}
}

// Open reads an open type, whose contents value reads from r. What value
// leaves unread is skipped; it can call [Reader.End] to forbid that.
func (r *Reader) Open(value func()) {
	contents := r.Octets()
	if r.err != nil {
		return
	}
	buf, pos := r.buf, r.pos
	r.buf, r.pos = contents, 0
	value()
	r.buf, r.pos = buf, pos
}

// Additions reads what follows the root of a SEQUENCE whose extension bit is
// set. For each addition that is present it calls value, as [Reader.Open] does,
// with the addition's index. A nil value skips them all.
func (r *Reader) Additions(value func(index int)) {
	var n int
	if !r.Bool() {
		n = 1 + int(r.Bits(smallBits))
	} else if size, more := r.length(); size == 0 || more {
		r.Fail(fmt.Errorf("%w: the count of extension additions", ErrMalformed))
	} else {
		n = size
	}
	bitmap := *r
	r.Skip(n)
	for i := 0; i < n && r.err == nil; i++ {
		if !bitmap.Bool() {
			continue
		}
		r.Open(func() {
			if value != nil {
				value(i)
			}
		})
	}
}

// length reads an unconstrained length determinant (X.691 11.9.3.5 to 11.9.3.8).
// More is true of a fragment, which another length follows.
func (r *Reader) length() (n int, more bool) {
	r.Align()
	first := int(r.Bits(8))
	switch low := first & 0x3f; {
	case first < 0x80:
		return first, false
	case first < 0xc0:
		return low<<8 | int(r.Bits(8)), false
	case low < 1 || low > maxFragments:
		r.Fail(fmt.Errorf("%w: length octet %#x", ErrMalformed, first))
		return 0, false
	default:
		return low * fragment, true
	}
}

// octets reads n octets from the current bit, or as many as there are.
func (r *Reader) octets(n int) []byte {
	if r.err != nil {
		return nil
	}
	if left := r.Remaining() / 8; n > left {
		r.Fail(fmt.Errorf("%w: %d of %d octets", ErrTruncated, left, n))
		n = left
	}
	start, shift := r.pos>>3, r.pos&7
	r.pos += 8 * n
	if shift == 0 {
		return r.buf[start : start+n : start+n]
	}
	shifted := make([]byte, n)
	for i := range shifted {
		shifted[i] = r.buf[start+i]<<shift | r.buf[start+i+1]>>(8-shift)
	}
	return shifted
}
