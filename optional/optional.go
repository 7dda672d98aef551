// Package optional holds a value that may be absent, such as an ASN.1 OPTIONAL
// field, without the allocation and aliasing of a pointer.
package optional

import (
	"encoding/json"
	"fmt"
)

// Value is a T or nothing. The zero Value is absent, and a Value is comparable if T is.
type Value[T any] struct {
	value   T
	present bool
}

// Of returns a Value that holds v.
func Of[T any](v T) Value[T] { return Value[T]{v, true} }

// Get returns the value, or the zero T and false if it is absent.
func (v Value[T]) Get() (T, bool) { return v.value, v.present }

// Present reports whether there is a value.
func (v Value[T]) Present() bool { return v.present }

// Or returns the value, or fallback if it is absent.
func (v Value[T]) Or(fallback T) T {
	if v.present {
		return v.value
	}
	return fallback
}

// Format prints the value as T would print under the same verb, or <none> if it is absent.
func (v Value[T]) Format(state fmt.State, verb rune) {
	if !v.present {
		fmt.Fprint(state, "<none>")
		return
	}
	fmt.Fprintf(state, fmt.FormatString(state, verb), v.value)
}

// IsZero reports whether the value is absent, for the omitzero option of encoding/json.
func (v Value[T]) IsZero() bool { return !v.present }

// MarshalJSON writes the value, or null if it is absent.
func (v Value[T]) MarshalJSON() ([]byte, error) {
	if !v.present {
		return []byte("null"), nil
	}
	return json.Marshal(v.value)
}

// UnmarshalJSON reads null as absent and anything else as a T.
func (v *Value[T]) UnmarshalJSON(data []byte) error {
	var value *T
	if err := json.Unmarshal(data, &value); err != nil {
		return err
	}
	*v = Value[T]{}
	if value != nil {
		*v = Of(*value)
	}
	return nil
}
