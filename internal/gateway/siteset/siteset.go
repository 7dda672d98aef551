// Package siteset keeps many sets of sites, at under two bits a site in each.
package siteset

import (
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"cbgw/ran"
)

// Table has a set for each key. The zero value is empty, and it is safe for concurrent use.
type Table[Key comparable] struct {
	mu      sync.RWMutex
	sites   []ran.SiteID // by number
	numbers map[ran.SiteID]uint32
	sets    map[Key]*Set
}

// Set is a bitmap of sites' numbers without its empty words, since most of a reload storm's sets have one site.
type Set struct {
	Places  []uint32 // of the words in the whole bitmap, ascending
	Words   []uint64
	Changed time.Time
}

func (s *Set) clone() *Set { return &Set{slices.Clone(s.Places), slices.Clone(s.Words), s.Changed} }

// Add puts a site in a key's set.
func (t *Table[Key]) Add(key Key, site ran.SiteID, now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.sets == nil {
		t.numbers, t.sets = map[ran.SiteID]uint32{}, map[Key]*Set{}
	}
	number, ok := t.numbers[site]
	if !ok {
		number = uint32(len(t.sites))
		t.numbers[site], t.sites = number, append(t.sites, site)
	}
	s := t.sets[key]
	if s == nil {
		s = &Set{}
		t.sets[key] = s
	}
	i, found := slices.BinarySearch(s.Places, number/64)
	if !found {
		s.Places, s.Words = slices.Insert(s.Places, i, number/64), slices.Insert(s.Words, i, 0)
	}
	s.Words[i] |= 1 << (number % 64)
	s.Changed = now
}

// Has reports whether a site is in a key's set.
func (t *Table[Key]) Has(key Key, site ran.SiteID) bool {
	t.mu.RLock()
	defer t.mu.RUnlock()
	s := t.sets[key]
	if s == nil {
		return false
	}
	number, known := t.numbers[site]
	i, found := slices.BinarySearch(s.Places, number/64)
	return known && found && s.Words[i]&(1<<(number%64)) != 0
}

// Forget drops the sets that were last added to before a time, and reports whether none is left.
func (t *Table[Key]) Forget(before time.Time) (empty bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if maps.DeleteFunc(t.sets, func(_ Key, s *Set) bool { return s.Changed.Before(before) }); len(t.sets) == 0 {
		t.sites, t.numbers, t.sets = nil, nil, nil
	}
	return t.sets == nil
}

// Snapshot is a table's content. Checkpoints store it by the names of its fields.
type Snapshot[Key comparable] struct {
	Sites []ran.SiteID
	Sets  map[Key]*Set
}

// Snapshot returns a copy that later changes leave alone.
func (t *Table[Key]) Snapshot() Snapshot[Key] {
	t.mu.RLock()
	defer t.mu.RUnlock()
	s := Snapshot[Key]{slices.Clone(t.sites), make(map[Key]*Set, len(t.sets))}
	for key, set := range t.sets {
		s.Sets[key] = set.clone()
	}
	return s
}

// Check says why a snapshot that was read from storage cannot be restored.
func (s Snapshot[Key]) Check() error {
	for _, set := range s.Sets {
		if set == nil || len(set.Places) != len(set.Words) || !slices.IsSorted(set.Places) {
			return errors.New("a set of sites is malformed")
		}
	}
	return nil
}

// Restore replaces the table's content with a snapshot, which it takes over.
func (t *Table[Key]) Restore(s Snapshot[Key]) {
	numbers := make(map[ran.SiteID]uint32, len(s.Sites))
	for number, site := range s.Sites {
		numbers[site] = uint32(number)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.sites, t.numbers, t.sets = s.Sites, numbers, s.Sets; s.Sets == nil {
		t.sites = nil
	}
}
