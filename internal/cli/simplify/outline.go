package simplify

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// A tiling is a set of squares, each named by its column and row.
type tiling map[point]bool

// outline returns rings that enclose the paths, and neither meet nor nest.
// A closed path lies within one patch of tiles, so all that it encloses lies
// within that patch's outer edge, even if it crosses itself or another.
func outline(paths [][]place, side int64) []ring {
	t := make(tiling)
	for _, path := range paths {
		for a, b := range edges(path) {
			t.cover(a, b, float64(side))
		}
	}
	t.fillPinches()
	rings := t.outerEdges()
	for _, r := range rings {
		for i := range r {
			r[i] = point{r[i].x * side, r[i].y * side}
		}
	}
	return outermost(rings)
}

// cover adds every tile that the edge touches.
func (t tiling) cover(a, b place, side float64) {
	const margin = 1e-3 // far more than floating point loses
	tile := func(v float64) int64 { return int64(math.Floor(v / side)) }
	steps := 1 + math.Floor(2*math.Hypot(b.x-a.x, b.y-a.y)/side)
	from := a
	for step := 1.0; step <= steps; step++ {
		to := place{a.x + (b.x-a.x)*step/steps, a.y + (b.y-a.y)*step/steps}
		for x := tile(min(from.x, to.x) - margin); x <= tile(max(from.x, to.x)+margin); x++ {
			for y := tile(min(from.y, to.y) - margin); y <= tile(max(from.y, to.y)+margin); y++ {
				t[point{x, y}] = true
			}
		}
		from = to
	}
}

// fillPinches adds tiles until no two touch by a corner alone, where an outline would meet itself.
func (t tiling) fillPinches() {
	for todo := t.sorted(); len(todo) > 0; todo = todo[1:] {
		p := todo[0]
		for _, d := range []point{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
			if beside := (point{p.x + d.x, p.y}); t[point{p.x + d.x, p.y + d.y}] && !t[beside] && !t[point{p.x, p.y + d.y}] {
				t[beside] = true
				todo = append(todo, beside)
			}
		}
	}
}

// sorted gives the tiles from the south-west, so that results do not vary.
func (t tiling) sorted() []point {
	return slices.SortedFunc(maps.Keys(t), func(a, b point) int { return cmp.Or(cmp.Compare(a.y, b.y), cmp.Compare(a.x, b.x)) })
}

// outerEdges returns the outer edge of each patch of tiles.
func (t tiling) outerEdges() (rings []ring) {
	next := make(map[point]point) // along each bare side, with its tile on the left
	for p := range t {
		corners := [...]point{p, {p.x + 1, p.y}, {p.x + 1, p.y + 1}, {p.x, p.y + 1}, p}
		for i, neighbour := range [...]point{{p.x, p.y - 1}, {p.x + 1, p.y}, {p.x, p.y + 1}, {p.x - 1, p.y}} {
			if !t[neighbour] {
				next[corners[i]] = corners[i+1]
			}
		}
	}
	for _, start := range t.sorted() {
		var steps ring
		for p, ok := next[start]; ok; p, ok = next[p] {
			steps = append(steps, p)
			if p == start {
				break
			}
		}
		var corners ring
		var area int64
		for i, p := range steps {
			delete(next, p)
			after := steps[(i+1)%len(steps)]
			area += wedge(start, p, after)
			if wedge(steps[(i+len(steps)-1)%len(steps)], p, after) != 0 {
				corners = append(corners, p)
			}
		}
		if area > 0 { // the edge of a hole runs clockwise
			rings = append(rings, corners)
		}
	}
	return rings
}
