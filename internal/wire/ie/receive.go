package ie

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"cbgw/internal/wire/per"
)

// follow reads a plain message in one pass: no extensions, and every IE known,
// sound and in its place. It reports false for any other, which must be searched.
func follow(body []byte, rows func(*Table)) bool {
	t := newTable(following)
	defer t.release()
	t.body.Reset(body, per.Aligned)
	if preamble := t.body.Bits(8); preamble != 0 {
		return false
	}
	t.count[ordinary] = t.body.Count(0, maxIEs, 0)
	rows(t)
	t.body.End()
	return t.count[ordinary] == 0 && !t.strayed && !t.body.Failed() && t.fault == nil
}

func (t *Table) comesNext(id ID) bool {
	b := t.body.Peek()
	return t.count[t.container] > 0 && len(b) >= 2 && ID(binary.BigEndian.Uint16(b)) == id
}

func (t *Table) take() []byte {
	t.count[ordinary]--
	_, _, value := t.body.field()
	return value
}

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

// split finds the IEs in a message's body.
func (t *Table) split(body []byte, hasExtensions bool) error {
	r := &t.body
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
	r := &t.body
	t.received = slices.Grow(t.received, min(n, r.Remaining()/minFieldBits))
	for i := 0; i < n && !r.Failed(); i++ {
		id, criticality, value := r.field()
		if r.Failed() {
			r.Blame(fmt.Sprintf("%s[%d]", [...]string{"protocolIEs", "protocolExtensions"}[c], i))
			return
		}
		t.received = append(t.received, field{value: value, id: id, criticality: criticality, container: c})
	}
}

// claim returns the first received IE with the id. Rows come in the specified
// order, so this is where IEs are seen to be repeated or out of it.
func (t *Table) claim(id ID, name string) *field {
	var first *field
	for place := range t.received {
		f := &t.received[place]
		if f.id != id {
			continue
		}
		f.claimed = true
		switch {
		case first != nil:
			t.raise(FalselyConstructed, name, errRepeated)
			continue
		case f.container != t.container:
		case place < t.previous:
			t.raise(FalselyConstructed, name, errOutOfOrder)
		default:
			t.previous = place
		}
		first = f
	}
	return first
}

// forgive judges an IE whose value could not be read. It reports whether the
// procedure goes on as if the IE had not been received.
func (t *Table) forgive(f *field, name string, p presence, err error) bool {
	item := IEDiagnostic{Criticality: f.criticality, ID: f.id, Error: IENotUnderstood}
	if p == vital {
		item.Criticality = Reject
	}
	switch {
	case errors.Is(err, errNotUnderstood):
		t.report(NotUnderstood, name, err, item)
		return item.Criticality != Reject
	case p == vital:
		t.report(Unreadable, name, err, item)
	default:
		t.raise(TransferSyntax, name, err)
	}
	return false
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
		t.report(NotUnderstood, pathOf(id), errNotUnderstood, IEDiagnostic{Criticality: c, ID: id, Error: IENotUnderstood})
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
	switch f := t.fault; {
	case len(f.ies) < maxErrors:
		f.ies = append(f.ies, item)
	case item.Criticality == Reject:
		f.ies[maxErrors-1] = item // a full list must still show why the procedure ended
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
