package simplify

import (
	"cmp"
	"slices"
)

// maxBridging is the most corners among which bridges are sought, which takes
// quadratic time. With more, other changes are cheaper anyway.
const maxBridging = 1000

// reduce makes the cheapest changes until the rings fit in the octets. It fails
// if it is left with no change that keeps edges apart.
func reduce(rings []ring, octets int) ([]ring, bool) {
	for {
		excess := -octets
		for _, r := range rings {
			excess += polygonSize(len(r))
		}
		if excess <= 0 {
			return rings, true
		}
		// A change saves 5 or 6 octets. Making a small share of those still
		// needed keeps close to making the cheapest each time.
		all, made := pass(link(rings), 1+excess/40)
		if made == 0 {
			return nil, false
		}
		rings = outermost(unlink(all))
	}
}

// pass makes up to limit changes that do not bear on each other, cheapest first.
func pass(all []*corner, limit int) (_ []*corner, made int) {
	var changes []change
	plan := func(c change, ok bool) {
		if ok {
			changes = append(changes, c)
		}
	}
	for _, c := range all {
		plan(fill(c))
		plan(extend(c))
		if len(all) <= maxBridging {
			plan(bridge(c, all))
		}
	}
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.cost, b.cost) })

	for _, c := range changes {
		if slices.ContainsFunc(c.corners, func(k *corner) bool { return k.changed }) {
			limit-- // what it would have become is still cheaper than the rest
		} else if c.isClear(all) {
			all = c.apply(all)
			made++
			// A bridge outdates every corner's ring.
			if len(c.drop) == 0 {
				break
			}
		}
		if made >= limit {
			break
		}
	}
	return all, made
}

func (c change) apply(all []*corner) []*corner {
	for _, k := range c.corners {
		k.changed = true
	}
	for _, k := range c.drop {
		k.gone = true
	}
	for _, link := range c.links {
		from, to := link[0], link[1]
		if from.next == nil {
			all = append(all, from)
		}
		from.next, to.prev = to, from
	}
	return all
}

func link(rings []ring) (all []*corner) {
	for n, r := range rings {
		corners := make([]corner, len(r))
		for i, p := range r {
			corners[i] = corner{point: p, prev: &corners[(i+len(r)-1)%len(r)], next: &corners[(i+1)%len(r)], ring: n}
			all = append(all, &corners[i])
		}
	}
	return all
}

func unlink(all []*corner) (rings []ring) {
	for _, c := range all {
		var r ring
		for ; !c.gone; c = c.next {
			r, c.gone = append(r, c.point), true
		}
		if r != nil {
			rings = append(rings, r)
		}
	}
	return rings
}
