package ie

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"

	"cbgw/internal/wire/per"
	"cbgw/optional"
)

// Type is an ASN.1 type whose values are held in a T.
type Type[T any] struct {
	Read  func(*Reader) T
	Write func(*per.Writer, T)
	// Absent tells the value that stands for no IE. Optional rows need it.
	Absent func(T) bool
	// MinBits is at most the size of any value. It bounds what a list of them allocates.
	MinBits int

	// readPlain, if set, is a shortcut for lists, whose items all have one layout
	// until one is extended. It fills as many items from b as have that layout,
	// and returns their number and the bits that they took.
	readPlain func(b []byte, items []T) (n, bits int)
}

// Reader reads the value of one IE.
type Reader struct {
	per.Reader
	table *Table
}

// NotUnderstood ends the reading of an IE that is well formed but means nothing
// to this version of the protocol. Its criticality decides what follows.
func (r *Reader) NotUnderstood(why string) { r.Fail(fmt.Errorf("%w: %s", errNotUnderstood, why)) }

// Index reads the index of an extensible CHOICE or ENUMERATED that has root
// alternatives before its marker. Only the first known are understood.
func (r *Reader) Index(root, known int) int {
	index := r.Reader.Index(root)
	if index >= known {
		r.NotUnderstood("alternative " + strconv.Itoa(index) + " is from a later version")
		return 0
	}
	return index
}

// Choice is how a protocol leaves a CHOICE open to later versions.
type Choice bool

// The two ways.
const (
	Marked   Choice = true  // by an extension marker, as in SBc-AP and S1AP
	Unmarked Choice = false // by a last alternative, choice-Extensions, as in NGAP
)

// Read reads the index of one of n alternatives. A later one is not understood.
func (c Choice) Read(r *Reader, n int) int {
	if c == Marked {
		return r.Index(n, n)
	}
	index := int(r.Int(0, int64(n)))
	if index == n {
		r.NotUnderstood("its alternative is from a later version")
		return 0
	}
	return index
}

// Write writes the index of one of n alternatives.
func (c Choice) Write(w *per.Writer, index, n int) {
	if c == Marked {
		w.Index(index, n)
	} else {
		w.Int(int64(index), 0, int64(n))
	}
}

// field reads a whole IE and leaves its value encoded.
func (r *Reader) field() (ID, Criticality, []byte) {
	const headSize = 3
	r.Align()
	head := r.Peek()
	if r.Skip(8 * headSize); r.Failed() {
		return 0, 0, nil
	}
	id, c := ID(binary.BigEndian.Uint16(head)), Criticality(head[2]>>6)
	if c > Notify {
		r.Fail(fmt.Errorf("criticality %v is %w", c, per.ErrRange))
	}
	return id, c, r.Octets()
}

// Tail says what follows the components of a SEQUENCE { ..., iE-Extensions OPTIONAL, ... }.
type Tail uint8

const (
	hasContainer Tail = 1 << iota
	hasAdditions
)

// Begin reads the preamble of such a SEQUENCE that has no other optional component.
func (r *Reader) Begin() Tail { return Tail(r.Bits(2)) }

// BeginWith reads the preamble of such a SEQUENCE, and into present whether each
// of its other optional components is there.
func (r *Reader) BeginWith(present ...*bool) Tail {
	additions := Tail(r.Bits(1))
	for _, p := range present {
		*p = r.Bool()
	}
	return additions<<1 | Tail(r.Bits(1))
}

// Finish reads the tail. Additions and the extensions in known are skipped, and
// other extensions are judged by their own criticality.
func (r *Reader) Finish(tail Tail, known ...ID) {
	if tail != 0 {
		r.finish(tail, known, nil)
	}
}

func (r *Reader) finish(tail Tail, known []ID, kept *[]Opaque) {
	if tail&hasContainer != 0 {
		for range r.Count(1, maxIEs, minFieldBits) {
			switch id, c, value := r.field(); {
			case r.Failed():
			case !slices.Contains(known, id):
				r.table.unknown(id, c)
			case kept != nil:
				*kept = append(*kept, Opaque{ID: id, Criticality: c, Value: value})
			}
		}
	}
	if tail&hasAdditions != 0 {
		r.Additions(nil)
	}
}

// Begin writes the preamble that [Reader.BeginWith] reads, with no tail.
func Begin(w *per.Writer, present ...bool) {
	w.Bool(false)
	for _, p := range present {
		w.Bool(p)
	}
	w.Bool(false)
}

type unsigned interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Integer is INTEGER (lo..hi), or an ENUMERATED with no extension marker.
// If lo is above zero, zero stands for absent.
func Integer[T unsigned](lo, hi int64) Type[T] {
	typ := Type[T]{
		Read:  func(r *Reader) T { return T(r.Int(lo, hi)) },
		Write: func(w *per.Writer, v T) { w.Int(int64(v), lo, hi) },
	}
	if lo > 0 {
		typ.Absent = func(v T) bool { return v == 0 }
	}
	return typ
}

// Enumerated is an extensible ENUMERATED of n values, with none after its marker.
func Enumerated[T ~uint8](n int) Type[T] {
	return Type[T]{
		Read: func(r *Reader) T { return T(r.Index(n, n)) },
		Write: func(w *per.Writer, v T) {
			w.Bool(false)
			w.Int(int64(v), 0, int64(n-1))
		},
	}
}

// Number is a BIT STRING or OCTET STRING of a fixed number of bits, held as a
// number whose highest bit is the string's leading bit.
func Number[T unsigned](bits int) Type[T] {
	return Type[T]{
		Read:    func(r *Reader) T { return T(r.BitString(bits)) },
		Write:   func(w *per.Writer, v T) { w.BitString(uint64(v), bits) },
		MinBits: bits,
	}
}

// Octets is OCTET STRING (SIZE (lo..hi)).
func Octets(lo, hi int) Type[[]byte] {
	if lo == hi {
		return Type[[]byte]{
			Read:   func(r *Reader) []byte { return r.FixedOctets(lo) },
			Write:  func(w *per.Writer, b []byte) { w.FixedOctets(b, lo) },
			Absent: isEmpty[byte],
		}
	}
	return Type[[]byte]{
		Read:   func(r *Reader) []byte { return r.SizedOctets(lo, hi) },
		Write:  func(w *per.Writer, b []byte) { w.SizedOctets(b, lo, hi) },
		Absent: isEmpty[byte],
	}
}

// Flag is ENUMERATED {true}, which takes no bits: its presence is its meaning.
var Flag = Type[bool]{
	Read:   func(*Reader) bool { return true },
	Write:  func(*per.Writer, bool) {},
	Absent: func(set bool) bool { return !set },
}

// Single is a ProtocolIE-SingleContainer: one whole IE within another's value.
func Single[T any](d *Def[T], c Criticality) Type[T] {
	return Type[T]{
		Read: func(r *Reader) (v T) {
			id := protocolIEID.Read(r)
			criticality.Read(r)
			r.Open(func() {
				if id != d.id {
					r.NotUnderstood(pathOf(id) + " stands for " + d.name)
				}
				v = d.typ.Read(r)
				r.End()
			})
			return v
		},
		Write:   func(w *per.Writer, v T) { d.write(w, c, v) },
		MinBits: minFieldBits,
	}
}

// Maybe is typ held in an [optional.Value], for a row that is not mandatory.
func Maybe[T any](typ Type[T]) Type[optional.Value[T]] {
	return Type[optional.Value[T]]{
		Read: func(r *Reader) optional.Value[T] { return optional.Of(typ.Read(r)) },
		Write: func(w *per.Writer, v optional.Value[T]) {
			value, _ := v.Get()
			typ.Write(w, value)
		},
		Absent: optional.Value[T].IsZero,
	}
}

// Pair is SEQUENCE { a, b, iE-Extensions OPTIONAL, ... }.
func Pair[T, A, B any](a Type[A], b Type[B], join func(A, B) T, split func(T) (A, B)) Type[T] {
	return Type[T]{
		Read: func(r *Reader) T {
			tail := r.Begin()
			v := join(a.Read(r), b.Read(r))
			r.Finish(tail)
			return v
		},
		Write: func(w *per.Writer, v T) {
			first, second := split(v)
			Begin(w)
			a.Write(w, first)
			b.Write(w, second)
		},
		MinBits: 2 + a.MinBits + b.MinBits,
	}
}

// ReadIf reads an OPTIONAL component of a SEQUENCE.
func (typ Type[T]) ReadIf(r *Reader, present bool) (v T) {
	if present {
		v = typ.Read(r)
	}
	return v
}

// WriteIf writes an OPTIONAL component of a SEQUENCE, unless it is absent.
func (typ Type[T]) WriteIf(w *per.Writer, v T) {
	if !typ.Absent(v) {
		typ.Write(w, v)
	}
}
