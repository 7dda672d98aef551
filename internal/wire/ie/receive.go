package ie

import (
	"errors"
	"fmt"
	"slices"

	"cbgw/internal/wire/per"
)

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
	t.received = slices.Grow(t.received, min(n, r.Remaining()/minFieldBits))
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

// checkPlace is given IEs in the specified order, and so sees those that were
// repeated or came out of it.
func (t *Table) checkPlace(f *field, name string) {
	switch {
	case f.repeated:
		t.raise(FalselyConstructed, name, errRepeated)
	case f.container != t.container:
	case f.place < t.previous:
		t.raise(FalselyConstructed, name, errOutOfOrder)
	default:
		t.previous = f.place
	}
}

// forgive judges an IE whose value could not be read. It reports whether the
// procedure goes on as if the IE had not been received.
func (t *Table) forgive(f *field, name string, p presence, err error) bool {
	item := IEDiagnostic{f.criticality, f.id, IENotUnderstood}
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
