package ie

import (
	"fmt"
	"slices"
	"strconv"

	"cbgw/internal/wire/per"
)

// List is SEQUENCE (SIZE (1..most)) OF item.
func List[T any](item Type[T], most int) Type[[]T] {
	return Type[[]T]{
		Read: func(r *Reader) []T {
			items := make([]T, r.Count(1, most, item.MinBits))
			var i, bits int
			if item.readPlain != nil {
				i, bits = item.readPlain(r.Peek(), items)
				r.Skip(bits)
			}
			return item.fill(r, items, i)
		},
		Write: func(w *per.Writer, items []T) {
			w.Count(len(items), 1, most)
			item.writeFrom(w, items, 0)
		},
		Absent:  isEmpty[T],
		MinBits: item.MinBits,
	}
}

// Scope is a [List] whose absence means "everywhere". Only nil is absent, so a
// list that was filtered down to nothing is an error and not a wider warning.
func Scope[T any](item Type[T], most int) Type[[]T] {
	typ := List(item, most)
	typ.Absent = func(items []T) bool { return items == nil }
	return typ
}

// LongList is a [List] whose bound is above 65535, which changes how it is counted.
func LongList[T any](item Type[T], most int) Type[[]T] {
	check := func(n int, fail func(error)) {
		if n < 1 || n > most {
			fail(fmt.Errorf("count %d is %w 1..%d", n, per.ErrRange, most))
		}
	}
	return Type[[]T]{
		Read: func(r *Reader) (items []T) {
			for more := true; more && !r.Failed(); {
				var n int
				n, more = r.Run(item.MinBits)
				check(len(items)+n, r.Fail)
				items = item.fill(r, slices.Grow(items, n)[:len(items)+n], len(items))
			}
			return items
		},
		Write: func(w *per.Writer, items []T) {
			check(len(items), w.Fail)
			for done, more := 0, true; more; {
				var n int
				n, more = w.Run(len(items) - done)
				item.writeFrom(w, items[:done+n], done)
				done += n
			}
		},
		Absent:  isEmpty[T],
		MinBits: item.MinBits,
	}
}

// fill reads items[first:], and returns items, or nil if it fails.
func (typ *Type[T]) fill(r *Reader, items []T, first int) []T {
	for i := first; i < len(items) && !r.Failed(); i++ {
		if items[i] = typ.Read(r); r.Failed() {
			r.Blame(subscript(i))
			return nil
		}
	}
	return items
}

func (typ *Type[T]) writeFrom(w *per.Writer, items []T, first int) {
	for i := first; i < len(items) && !w.Failed(); i++ {
		if typ.Write(w, items[i]); w.Failed() {
			w.Blame(subscript(i))
		}
	}
}

func isEmpty[T any](items []T) bool { return len(items) == 0 }

func subscript(i int) string { return "[" + strconv.Itoa(i) + "]" }
