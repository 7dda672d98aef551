package ie

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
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
	previous int // the index in received of the last row's IE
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
	id          ID
	criticality Criticality
	container   container
	claimed     bool // by a row
}

// minFieldBits is an IE's id, criticality and length.
const minFieldBits = 32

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
	for i := range t.received {
		if f := &t.received[i]; slices.Contains(ids, f.id) {
			f.claimed = true
			t.report(Misdirected, f.id.path(), why, IEDiagnostic{Reject, f.id, IENotUnderstood})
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
	if extended {
		r.Additions(nil)
	}
	r.End()
	return r.Err()
}

func (t *Table) splitContainer(c container, n int) {
	r := &t.reader
	for i := 0; i < n && !r.Failed(); i++ {
		f := r.field()
		if r.Failed() {
			r.Blame(fmt.Sprintf("%s[%d]", [...]string{"protocolIEs", "protocolExtensions"}[c], i))
			return
		}
		f.container = c
		t.received = append(t.received, f)
	}
}

// claim returns the first received IE with the id. Rows come in the specified
// order, so this is where IEs are found to be repeated or out of order.
func (t *Table) claim(id ID, name string) *field {
	var first *field
	for i := range t.received {
		f := &t.received[i]
		if f.id != id {
			continue
		}
		f.claimed = true
		if first != nil {
			t.raise(FalselyConstructed, cmp.Or(name, id.path()), errRepeated)
			continue
		}
		if first = f; f.container != t.container {
			continue
		}
		if i < t.previous {
			t.raise(FalselyConstructed, cmp.Or(name, id.path()), errOutOfOrder)
		}
		t.previous = i
	}
	return first
}

func (t *Table) judgeUnclaimed() {
	for _, f := range t.received {
		if !f.claimed {
			t.unknown(f)
		}
	}
}

func (t *Table) unknown(f field) {
	if f.criticality != Ignore {
		t.report(NotUnderstood, f.id.path(), errNotUnderstood, IEDiagnostic{f.criticality, f.id, IENotUnderstood})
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
