package ie

import (
	"cmp"
	"errors"
	"fmt"
	"sync"

	"cbgw/internal/wire/per"
	"cbgw/optional"
)

// Table is what a message's rows are called on, in the order of its ASN.1.
// Depending on the pass, a row counts its IE, writes it, or finds and reads it.
type Table struct {
	mode      mode
	container container // that the rows now belong to

	count  [containers]int
	writer *per.Writer

	received []field
	buckets  [buckets]int32 // by id, the first of a chain through received
	previous int32          // the place in received of the last row's IE
	reader   Reader
	fault    *Fault
}

type mode uint8

const (
	counting mode = iota
	writing
	reading
)

type container uint8

const (
	ordinary   container = iota // protocolIEs
	extensions                  // protocolExtensions
	containers
)

// field is a received IE whose value is still encoded.
type field struct {
	value       []byte
	place       int32 // in received, counted from 1
	next        int32 // the place of the next in its bucket, or 0
	id          ID
	criticality Criticality
	container   container
	claimed     bool // by a row
	repeated    bool
}

// minFieldBits is an IE's id, criticality and length.
const minFieldBits = 32

// buckets is enough to give nearly every IE of a message its own.
const buckets = 64

// usualFields is more IEs than any message defines.
const usualFields = 32

// Tables pass through function values and so would each cost an allocation.
var tables = sync.Pool{New: func() any { return &Table{received: make([]field, 0, usualFields)} }}

func newTable(m mode) *Table {
	t := tables.Get().(*Table) //nolint:errcheck,forcetypeassert // the pool holds nothing else
	t.mode, t.reader.table = m, t
	return t
}

func (t *Table) release() {
	if cap(t.received) > usualFields {
		return
	}
	clear(t.received)
	*t = Table{received: t.received[:0]}
	tables.Put(t)
}

// Def is an IE as its protocol defines it.
type Def[T any] struct {
	id   ID
	name string
	typ  Type[T]
}

// Define gives a type an IE's id and name.
func Define[T any](id ID, name string, typ Type[T]) *Def[T] { return &Def[T]{id, name, typ} }

// Optionally is d held in an [optional.Value].
func Optionally[T any](d *Def[T]) *Def[optional.Value[T]] { return Define(d.id, d.name, Maybe(d.typ)) }

type presence uint8

const (
	mandatory presence = iota
	omissible
	vital
)

// Mandatory is the row of an IE that must be present.
func (d *Def[T]) Mandatory(t *Table, c Criticality, v *T) { d.row(t, c, mandatory, v) }

// Optional is the row of an IE that may be absent.
func (d *Def[T]) Optional(t *Table, c Criticality, v *T) { d.row(t, c, omissible, v) }

// Vital is the row of an optional IE that narrows a warning. To skip it would
// widen the warning, so if it cannot be read the message is refused whatever
// the IE's criticality.
func (d *Def[T]) Vital(t *Table, c Criticality, v *T) { d.row(t, c, vital, v) }

func (d *Def[T]) row(t *Table, c Criticality, p presence, v *T) {
	switch {
	case t.mode == reading:
		if !d.read(t, p, v) && p == mandatory {
			t.report(Missing, d.name, errMissing, IEDiagnostic{c, d.id, IEMissing})
		}
	case p != mandatory && d.typ.Absent(*v):
	case t.mode == counting:
		t.count[t.container]++
	case !t.writer.Failed():
		d.write(t.writer, c, *v)
	}
}

func (d *Def[T]) write(w *per.Writer, c Criticality, v T) {
	protocolIEID.Write(w, d.id)
	criticality.Write(w, c)
	w.Open(func() { d.typ.Write(w, v) })
	w.Blame(d.name)
}

// read reports whether the IE was received and understood, or is at fault already.
func (d *Def[T]) read(t *Table, p presence, v *T) bool {
	f := t.claim(d.id, d.name)
	if f == nil {
		return false
	}
	err := d.decode(t, f, v)
	if err == nil {
		return true
	}

	item := IEDiagnostic{f.criticality, d.id, IENotUnderstood}
	if p == vital {
		item.Criticality = Reject
	}
	switch {
	case errors.Is(err, errNotUnderstood):
		t.report(NotUnderstood, d.name, err, item)
		return item.Criticality == Reject // otherwise it is as if never received
	case p == vital:
		t.report(Unreadable, d.name, err, item)
	default:
		t.raise(TransferSyntax, d.name, err)
	}
	return true
}

// decode sets v, unless it fails.
func (d *Def[T]) decode(t *Table, f *field, v *T) error {
	r := &t.reader
	r.Reset(f.value, per.Aligned)
	if f.container != t.container {
		r.NotUnderstood("it is in the wrong container")
	}
	value := d.typ.Read(r)
	if r.End(); !r.Failed() {
		*v = value
	}
	return r.Err()
}

// Unused is the rows of optional IEs that are known and have no bearing on
// warnings. They are never sent, and their values are not looked at.
func (t *Table) Unused(ids ...ID) {
	for _, id := range ids {
		t.claim(id, "")
	}
}

// Refuse rejects a received message that has any of the IEs, in either
// container and whatever their criticality.
func (t *Table) Refuse(why error, ids ...ID) {
	for _, id := range ids {
		if t.find(id) != nil {
			t.report(Misdirected, id.path(), why, IEDiagnostic{Reject, id, IENotUnderstood})
		}
	}
}

// Extensions says that the rows after it are protocolExtensions.
func (t *Table) Extensions() {
	t.container = extensions
	if t.mode == writing && t.count[extensions] > 0 {
		t.writer.Count(t.count[extensions], 1, maxIEs)
	}
}

// split finds the IEs in a message's body.
func (t *Table) split(body []byte, hasExtensions bool) error {
	r := &t.reader
	r.Reset(body, per.Aligned)
	extended := r.Bool()
	hasExtensions = hasExtensions && r.Bool()
	// The count is not checked against the size, so that a damaged message yields its first IEs.
	t.splitContainer(ordinary, r.Count(0, maxIEs, 0))
	if hasExtensions {
		t.splitContainer(extensions, r.Count(1, maxIEs, 0))
	}
	for i := len(t.received); i > 0; i-- {
		f := &t.received[i-1]
		f.next, t.buckets[f.id%buckets] = t.buckets[f.id%buckets], int32(i)
	}
	if extended {
		r.Additions(nil)
	}
	r.End()
	return r.Err()
}

func (t *Table) splitContainer(c container, n int) {
	r := &t.reader
	for i := 0; i < n && !r.Failed(); i++ {
		id, criticality, value := r.field()
		if r.Failed() {
			r.Blame(fmt.Sprintf("%s[%d]", [...]string{"protocolIEs", "protocolExtensions"}[c], i))
			return
		}
		t.received = append(t.received, field{value: value, id: id, criticality: criticality, container: c, place: int32(len(t.received) + 1)})
	}
}

// find returns the first received IE with the id, and marks every one as known.
func (t *Table) find(id ID) *field {
	var first *field
	for i := t.buckets[id%buckets]; i > 0; {
		f := &t.received[i-1]
		if f.id == id {
			f.claimed = true
			if first == nil {
				first = f
			} else {
				first.repeated = true
			}
		}
		i = f.next
	}
	return first
}

// claim is find for a row. Rows come in the specified order, so this is where
// IEs are seen to be repeated or out of order.
func (t *Table) claim(id ID, name string) *field {
	f := t.find(id)
	switch {
	case f == nil:
	case f.repeated:
		t.raise(FalselyConstructed, cmp.Or(name, id.path()), errRepeated)
	case f.container != t.container:
	case f.place < t.previous:
		t.raise(FalselyConstructed, cmp.Or(name, id.path()), errOutOfOrder)
	default:
		t.previous = f.place
	}
	return f
}

func (t *Table) judgeUnclaimed() {
	for i := range t.received {
		if f := &t.received[i]; !f.claimed {
			t.unknown(f.id, f.criticality)
		}
	}
}

func (t *Table) unknown(id ID, c Criticality) {
	if c != Ignore {
		t.report(NotUnderstood, id.path(), errNotUnderstood, IEDiagnostic{c, id, IENotUnderstood})
	}
}

// report applies an IE's criticality to its fault, and lists it for the diagnostics.
func (t *Table) report(class Class, path string, err error, item IEDiagnostic) {
	switch item.Criticality {
	case Ignore:
		return
	case Notify:
		class = Notified
	case Reject:
	}
	t.raise(class, path, err)
	switch ies := t.fault.ies; {
	case len(ies) < maxErrors:
		t.fault.ies = append(ies, item)
	case item.Criticality == Reject:
		ies[maxErrors-1] = item // a full list must still show why the procedure ended
	}
}

// raise keeps the first of the gravest faults (TS 29.168 4.5.5).
func (t *Table) raise(class Class, path string, err error) {
	if t.fault == nil {
		t.fault = new(Fault)
	} else if class <= t.fault.Class {
		return
	}
	if inner, ok := errors.AsType[*per.Error](err); ok {
		path, err = join(path, inner.Path), inner.Err
	}
	t.fault.Class, t.fault.Err = class, per.Error{Path: path, Err: err}
}
