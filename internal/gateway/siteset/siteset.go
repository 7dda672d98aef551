// Package siteset keeps many sets of sites, at about two bits a site in each.
package siteset

import (
	"maps"
	"sync"
	"time"

	"cbgw/ran"
)

// Table has a set for each key. The zero value is empty, and it is safe for concurrent use.
type Table[Key comparable] struct {
	mu      sync.RWMutex
	numbers map[ran.SiteID]uint32
	sets    map[Key]*set
}

type set struct {
	words   map[uint32]uint64 // sparse, since most of a reload storm's sets have one site
	changed time.Time
}

// Add puts a site in a key's set.
func (t *Table[Key]) Add(key Key, site ran.SiteID, now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.sets == nil {
		t.numbers, t.sets = map[ran.SiteID]uint32{}, map[Key]*set{}
	}
	number, ok := t.numbers[site]
	if !ok {
		number = uint32(len(t.numbers))
		t.numbers[site] = number
	}
	s := t.sets[key]
	if s == nil {
		s = &set{words: map[uint32]uint64{}}
		t.sets[key] = s
	}
	s.words[number/64] |= 1 << (number % 64)
	s.changed = now
}

// Has reports whether a site is in a key's set.
func (t *Table[Key]) Has(key Key, site ran.SiteID) bool {
	t.mu.RLock()
	defer t.mu.RUnlock()
	s := t.sets[key]
	if s == nil {
		return false
	}
	number, ok := t.numbers[site]
	return ok && s.words[number/64]&(1<<(number%64)) != 0
}

// Forget drops the sets that were last added to before a time.
func (t *Table[Key]) Forget(before time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if maps.DeleteFunc(t.sets, func(_ Key, s *set) bool { return s.changed.Before(before) }); len(t.sets) == 0 {
		t.numbers, t.sets = nil, nil
	}
}
