package ie

import (
	"fmt"
	"slices"

	"cbgw/internal/wire/per"
)

// Kept is [Table.Unused] for IEs that are held in v, and sent from it.
func (t *Table) Kept(v *[]Opaque, ids ...ID) {
	switch t.mode {
	case following:
	case searching:
		for _, id := range ids {
			if f := t.claim(id, pathOf(id)); f != nil {
				*v = append(*v, Opaque{ID: id, Criticality: f.criticality, Value: f.value})
			}
		}
	case counting:
		t.count[t.container] += len(*v)
	case writing:
		for _, o := range *v { // each once, and in order
			if writeOpaque(o, t.writer, ids); !t.writer.Failed() {
				ids = ids[slices.Index(ids, o.ID)+1:]
			}
		}
	}
}

func writeOpaque(o Opaque, w *per.Writer, allowed []ID) {
	if !slices.Contains(allowed, o.ID) {
		w.Fail(fmt.Errorf("%s has no place here", pathOf(o.ID)))
	}
	protocolIEID.Write(w, o.ID)
	criticality.Write(w, o.Criticality)
	w.Octets(o.Value)
}

// Extended is a [Pair] that keeps its known extensions.
func Extended[T, A, B any](a Type[A], b Type[B], known []ID, join func(A, B, []Opaque) T, split func(T) (A, B, []Opaque)) Type[T] {
	return Type[T]{
		Read: func(r *Reader) T {
			var kept []Opaque
			tail, first, second := r.Begin(), a.Read(r), b.Read(r)
			r.finish(tail, known, &kept)
			return join(first, second, kept)
		},
		Write: func(w *per.Writer, v T) {
			first, second, kept := split(v)
			w.Bool(false)
			w.Bool(len(kept) > 0)
			a.Write(w, first)
			b.Write(w, second)
			if len(kept) > 0 {
				w.Count(len(kept), 1, maxIEs)
			}
			for _, o := range kept {
				writeOpaque(o, w, known)
			}
		},
		MinBits: 2 + a.MinBits + b.MinBits,
	}
}
