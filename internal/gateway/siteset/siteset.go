// Package siteset keeps many sets of sites, at under two bits a site in each.
package siteset

import (
	"errors"
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"cbgw/ran"
)

// Table has a set for each key. The zero value is empty, and it is safe for concurrent use.
type Table[Key comparable] struct {
	mu      sync.RWMutex
	members []member // by number
	numbers map[member]uint32
	sets    map[Key]*Set
}

// member is a site at one address or, if that is zero, at any.
type member struct {
	site    ran.SiteID
	address netip.Addr
}

// Set is a bitmap of sites' numbers without its empty words, since most of a reload storm's sets have one site.
type Set struct {
	Places  []uint32 // of the words in the whole bitmap, ascending
	Words   []uint64
	Changed time.Time
}

func (s *Set) clone() *Set { return &Set{slices.Clone(s.Places), slices.Clone(s.Words), s.Changed} }

// Add puts a site in a key's set, whatever its address.
func (t *Table[Key]) Add(key Key, site ran.SiteID, now time.Time) {
	t.AddAt(key, site, netip.Addr{}, now)
}

// AddAt puts a site in a key's set for one address only, unless that is zero.
func (t *Table[Key]) AddAt(key Key, site ran.SiteID, address netip.Addr, now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.sets == nil {
		t.numbers, t.sets = map[member]uint32{}, map[Key]*Set{}
	}
	added := member{site, address}
	number, ok := t.numbers[added]
	if !ok {
		number = uint32(len(t.members))
		t.numbers[added], t.members = number, append(t.members, added)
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

// Has reports whether a site is in a key's set, whatever its address.
func (t *Table[Key]) Has(key Key, site ran.SiteID) bool { return t.HasAt(key, site, netip.Addr{}) }

// HasAt reports whether a site is in a key's set for an address, or for any.
func (t *Table[Key]) HasAt(key Key, site ran.SiteID, address netip.Addr) bool {
	t.mu.RLock()
	defer t.mu.RUnlock()
	s := t.sets[key]
	return s != nil && (t.holds(s, member{site, address}) || t.holds(s, member{site: site}))
}

func (t *Table[Key]) holds(s *Set, m member) bool {
	number, known := t.numbers[m]
	i, found := slices.BinarySearch(s.Places, number/64)
	return known && found && s.Words[i]&(1<<(number%64)) != 0
}

// Forget drops the sets that were last added to before a time, and reports whether none is left.
func (t *Table[Key]) Forget(before time.Time) (empty bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if maps.DeleteFunc(t.sets, func(_ Key, s *Set) bool { return s.Changed.Before(before) }); len(t.sets) == 0 {
		t.members, t.numbers, t.sets = nil, nil, nil
	}
	return t.sets == nil
}

// Snapshot is a table's content. Checkpoints store it by the names of its fields.
type Snapshot[Key comparable] struct {
	Sites []ran.SiteID
	// Addresses has one for each of the Sites. Older checkpoints have none.
	Addresses []netip.Addr
	Sets      map[Key]*Set
}

// Snapshot returns a copy that later changes leave alone.
func (t *Table[Key]) Snapshot() Snapshot[Key] {
	t.mu.RLock()
	defer t.mu.RUnlock()
	s := Snapshot[Key]{Sets: make(map[Key]*Set, len(t.sets))}
	for _, m := range t.members {
		s.Sites, s.Addresses = append(s.Sites, m.site), append(s.Addresses, m.address)
	}
	for key, set := range t.sets {
		s.Sets[key] = set.clone()
	}
	return s
}

// Check says why a snapshot that was read from storage cannot be restored.
func (s Snapshot[Key]) Check() error {
	if len(s.Addresses) > 0 && len(s.Addresses) != len(s.Sites) {
		return errors.New("some sites of a set have no address")
	}
	for _, set := range s.Sets {
		if set == nil || len(set.Places) != len(set.Words) || !slices.IsSorted(set.Places) {
			return errors.New("a set of sites is malformed")
		}
	}
	return nil
}

// Restore replaces the table's content with a snapshot, which it takes over.
func (t *Table[Key]) Restore(s Snapshot[Key]) {
	members, numbers := make([]member, len(s.Sites)), make(map[member]uint32, len(s.Sites))
	for number, site := range s.Sites {
		members[number].site = site
		if len(s.Addresses) > 0 {
			members[number].address = s.Addresses[number]
		}
		numbers[members[number]] = uint32(number)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.members, t.numbers, t.sets = members, numbers, s.Sets; s.Sets == nil {
		t.members = nil
	}
}
