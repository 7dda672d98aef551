package simplify

import (
	"math"
	"slices"
)

// A corner is a point of a ring that is being reduced.
type corner struct {
	point
	prev, next *corner
	ring       int
	changed    bool // in this pass, which outdates the changes planned on it
	gone       bool
}

// A change replaces edges. What it adds is made of anticlockwise triangles, so
// no point loses the ring that winds round it.
type change struct {
	cost    float64
	corners []*corner    // all that it was planned on
	links   [][2]*corner // the new edges
	drop    []*corner
}

// fill drops a corner that points inward.
func fill(b *corner) (change, bool) {
	a, c := b.prev, b.next
	added := wedge(a.point, c.point, b.point)
	if added < 0 {
		return change{}, false
	}
	return change{float64(added), []*corner{a, b, c}, [][2]*corner{{a, c}}, []*corner{b}}, true
}

// extend replaces b and the next corner by one, near where the edges on either side would meet.
func extend(b *corner) (best change, ok bool) {
	a, c, d := b.prev, b.next, b.next.next
	converge := (b.x-a.x)*(d.y-c.y) - (b.y-a.y)*(d.x-c.x)
	if converge <= 0 {
		return change{}, false
	}
	t := float64(wedge(c.point, d.point, b.point)) / float64(converge)
	dx, dy := t*float64(b.x-a.x), t*float64(b.y-a.y)
	if math.Hypot(dx, dy) > turn/16 {
		return change{}, false
	}

	const reach = 2 // steps of the grid, in which to find a point outside both edges
	x, y := b.x+int64(math.Round(dx)), b.y+int64(math.Round(dy))
	var apex point
	least := int64(math.MaxInt64)
	for p := (point{x: x - reach}); p.x <= x+reach; p.x++ {
		for p.y = y - reach; p.y <= y+reach; p.y++ {
			u, v, w := wedge(a.point, p, b.point), wedge(b.point, p, c.point), wedge(c.point, p, d.point)
			if min(u, v, w) >= 0 && u+v+w < least && p.onEarth() && wedge(a.point, p, d.point) != 0 {
				apex, least, ok = p, u+v+w, true
			}
		}
	}
	if !ok {
		return change{}, false
	}
	p := &corner{point: apex, ring: b.ring}
	return change{float64(least), []*corner{a, b, c, d}, [][2]*corner{{a, p}, {p, d}}, []*corner{b, c}}, true
}

// bridge joins a's ring to the nearest other, across the edge after a.
func bridge(a *corner, all []*corner) (change, bool) {
	// A bridge also costs by its length, or a thin one across a country would seem free.
	const toll = 0.2
	var other *corner
	least := math.Inf(1)
	for _, b := range all {
		if b.ring == a.ring {
			continue
		}
		u, v := wedge(a.point, b.next.point, b.point), wedge(a.point, b.point, a.next.point)
		dx, dy := float64(a.x-b.next.x), float64(a.y-b.next.y)
		if cost := float64(u+v) + toll*(dx*dx+dy*dy); min(u, v) > 0 && cost < least {
			other, least = b, cost
		}
	}
	if other == nil || meet(a.point, other.next.point, other.point, a.next.point) {
		return change{}, false
	}
	return change{least, []*corner{a, a.next, other, other.next}, [][2]*corner{{a, other.next}, {other, a.next}}, nil}, true
}

// isClear reports whether the new edges would meet none that stays, but at their own ends.
func (c change) isClear(all []*corner) bool {
	for _, link := range c.links {
		from, to := link[0], link[1]
		// A handset takes the shorter way round the Earth.
		if max(from.x-to.x, to.x-from.x) >= turn/2 {
			return false
		}
		for _, a := range all {
			if a.gone || !meet(from.point, to.point, a.point, a.next.point) || a.next == from || a == to {
				continue
			}
			replaced := slices.Contains(c.drop, a) || slices.ContainsFunc(c.links, func(l [2]*corner) bool { return l[0] == a })
			if !replaced {
				return false
			}
		}
	}
	return true
}
