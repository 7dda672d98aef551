package ledger

import "slices"

type set[T comparable] map[T]struct{}

func setOf[T comparable](items []T) set[T] {
	if len(items) == 0 {
		return nil
	}
	s := make(set[T], len(items))
	for _, item := range items {
		s[item] = struct{}{}
	}
	return s
}

func (s set[T]) has(item T) bool {
	_, ok := s[item]
	return ok
}

func (s set[T]) hasAll(other set[T]) bool {
	for item := range other {
		if !s.has(item) {
			return false
		}
	}
	return true
}

// without returns the items less some, which it does not copy if there are none to drop.
func without[T any](items []T, drop func(T) bool) ([]T, Rest) {
	if !slices.ContainsFunc(items, drop) {
		return items, Untouched
	}
	if items = slices.DeleteFunc(slices.Clone(items), drop); len(items) == 0 {
		return nil, Nothing
	}
	return items, Reduced
}

func only[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func among[T comparable](items []T) func(T) bool {
	return func(item T) bool { return slices.Contains(items, item) }
}
