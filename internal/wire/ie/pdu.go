// Package ie holds what SBc-AP, S1AP and NGAP share: the PDU envelope, the IE
// container, the common types and the rules for faulty messages
// (TS 29.168 4.4 and 4.5, TS 36.413 9.3 and 10, TS 38.413 9.4 and 10).
//
// A message lists its IEs once, as the rows of a [Table], and that list drives
// both [Append] and [PDU.Decode].
package ie

import (
	"cmp"
	"errors"
	"fmt"

	"cbgw/internal/wire/per"
)

const (
	kinds  = 3
	maxIEs = 65535
)

// Append encodes a message after dst.
func Append(dst []byte, form *Form, rows func(*Table)) ([]byte, error) {
	t := newTable(counting)
	defer t.release()
	rows(t)

	w := per.NewWriter(dst, per.Aligned)
	w.Index(int(form.Kind), kinds)
	procedureCode.Write(w, form.Procedure)
	criticality.Write(w, form.Criticality)
	w.Open(func() {
		w.Bool(false)
		if form.extensions {
			w.Bool(t.count[extensions] > 0)
		}
		w.Count(t.count[ordinary], 0, maxIEs)
		t.mode, t.container, t.writer = writing, ordinary, w
		rows(t)
	})
	w.Blame(form.name)
	return w.Bytes()
}

// PDU is a received PDU whose envelope has been opened.
type PDU struct {
	Header
	// Identified is set if Kind and Procedure could be read.
	Identified bool

	body []byte
	err  error
}

// Open reads the envelope of b. Any fault in it comes from the PDU's methods.
func Open(b []byte) PDU {
	var r per.Reader
	r.Reset(b, per.Aligned)
	kind := r.Index(kinds)
	if kind >= kinds {
		r.Fail(errUnknownKind)
	}
	code := r.Int(0, 255)
	if r.Failed() {
		return PDU{err: r.Err()}
	}
	p := PDU{Header: Header{Kind: Kind(kind), Procedure: ProcedureCode(code)}, Identified: true}
	p.Criticality = Criticality(r.Int(0, int64(Notify)))
	p.body = r.Octets()
	r.End()
	p.err = r.Err()
	return p
}

// Decode reads the PDU's IEs into rows, and returns what is wrong with them, or nil.
func (p PDU) Decode(form *Form, rows func(*Table)) *Fault {
	if p.err == nil && follow(p.body, rows) {
		return nil
	}
	t := newTable(searching)
	defer t.release()
	if err := cmp.Or(p.err, t.split(p.body, form.extensions)); err != nil {
		t.raise(TransferSyntax, "", err)
		rows(t) // for the record: the IEs before the damage are still good
		t.fault.ies = nil
	} else {
		rows(t)
		t.judgeUnclaimed()
	}
	if t.fault == nil {
		return nil
	}
	t.fault.pdu, t.fault.answered = p, form.answered
	t.fault.Err.Path = join(form.name, t.fault.Err.Path)
	return t.fault
}

// Salvage returns the IE's value if it can be read from a faulty or unknown message.
func (d *Def[T]) Salvage(p PDU) (v T, ok bool) {
	t := newTable(searching)
	defer t.release()
	r := &t.body
	r.Reset(p.body, per.Aligned)
	r.Skip(1) // the preamble is followed by padding, whatever its size
	for n := r.Count(0, maxIEs, 0); n > 0 && !r.Failed(); n-- {
		if id, _, value := r.field(); id == d.id && !r.Failed() {
			ok = d.decode(t, value, &v) == nil
			break
		}
	}
	return v, ok
}

// Unknown returns the fault of a PDU that has no form. If its procedure is
// known, it is the kind of message that the procedure lacks.
func (p PDU) Unknown(procedureKnown bool) *Fault {
	f := &Fault{pdu: p}
	switch {
	case p.err != nil:
		f.Class, f.Err.Err = TransferSyntax, p.err
	case procedureKnown:
		f.Class, f.Err.Err = UnknownKind, fmt.Errorf("procedure %d has no %v", p.Procedure, p.Kind)
	default:
		f.Class, f.Err.Err = UnknownProcedure, fmt.Errorf("unknown procedure %d, criticality %v", p.Procedure, p.Criticality)
	}
	return f
}

var errUnknownKind = errors.New("unknown type of message")

func join(outer, inner string) string {
	if outer == "" || inner == "" || inner[0] == '[' {
		return outer + inner
	}
	return outer + "." + inner
}
