package ie

import (
	"slices"
	"sync"

	"cbgw/internal/wire/per"
	"cbgw/optional"
)

// Table is what a message's rows are called on, in the order of its ASN.1.
// What a row does depends on the pass.
type Table struct {
	mode      mode
	container container // that the rows now belong to
	count     [containers]int

	writer *per.Writer

	body     Reader // of the IE containers
	value    Reader // of one IE's value
	strayed  bool   // in following: the message is not a plain one
	received []field
	previous int // the place in received of the last row's IE
	fault    *Fault
}

type mode uint8

const (
	counting  mode = iota // a row counts its IE
	writing               // writes it
	following             // reads it if it comes next, which is all that a plain message needs
	searching             // finds it among all those received, reads it and judges it
)

type container uint8

const (
	ordinary   container = iota // protocolIEs
	extensions                  // protocolExtensions
	containers
)

// Tables pass through function values and so would each cost an allocation.
var tables = sync.Pool{New: func() any { return new(Table) }}

func newTable(m mode) *Table {
	t := tables.Get().(*Table)
	t.mode, t.value.table = m, t
	return t
}

func (t *Table) release() {
	*t = Table{}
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
	case t.mode == following:
		if t.comesNext(d.id) {
			t.strayed = d.decode(t, t.take(), v) != nil || t.strayed
		} else if p == mandatory {
			t.strayed = true
		}
	case t.mode == searching:
		d.search(t, c, p, v)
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

func (d *Def[T]) search(t *Table, c Criticality, p presence, v *T) {
	if f := t.claim(d.id, d.name); f != nil {
		err := errMisplaced
		if f.container == t.container {
			err = d.decode(t, f.value, v)
		}
		if err == nil || !t.forgive(f, d.name, p, err) {
			return
		}
	}
	if p == mandatory {
		t.report(Missing, d.name, errMissing, IEDiagnostic{Criticality: c, ID: d.id, Error: IEMissing})
	}
}

// decode sets v, unless it fails.
func (d *Def[T]) decode(t *Table, encoded []byte, v *T) error {
	r := &t.value
	r.Reset(encoded, per.Aligned)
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
		if t.mode == searching {
			t.claim(id, pathOf(id))
		}
	}
}

// Refuse rejects a received message that has any of the IEs, in either
// container and whatever their criticality.
func (t *Table) Refuse(why error, ids ...ID) {
	for i := range t.received {
		if f := &t.received[i]; slices.Contains(ids, f.id) {
			f.claimed = true
			t.report(Misdirected, pathOf(f.id), why, IEDiagnostic{Criticality: Reject, ID: f.id, Error: IENotUnderstood})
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

// Inconsistent rejects a received message whose IEs are each sound but
// contradict one another. It comes after their rows.
func (t *Table) Inconsistent(why error) {
	if why != nil && (t.mode == following || t.mode == searching) {
		t.raise(Inconsistent, "", why)
	}
}
