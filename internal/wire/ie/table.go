package ie

import (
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
	t := tables.Get().(*Table)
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
		d.read(t, c, p, v)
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

func (d *Def[T]) read(t *Table, c Criticality, p presence, v *T) {
	f := t.find(d.id)
	if f != nil {
		t.checkPlace(f, d.name)
		if err := d.decode(t, f, v); err == nil || !t.forgive(f, d.name, p, err) {
			return
		}
	}
	if p == mandatory {
		t.report(Missing, d.name, errMissing, IEDiagnostic{c, d.id, IEMissing})
	}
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
		if f := t.find(id); f != nil {
			t.checkPlace(f, id.path())
		}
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
