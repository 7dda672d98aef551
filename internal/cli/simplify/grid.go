package simplify

import (
	"iter"
	"math"
	"slices"

	"cbgw/cbs"
	"cbgw/internal/each"
)

// turn is how many steps the grid on air has round the Earth, and from pole to pole.
const turn = 1 << 22

// A place is a position in steps of the grid, from the south pole and the
// antimeridian. Edges that are straight in degrees are straight here too.
type place struct{ x, y float64 }

// A point is a place on the grid. Its arithmetic is exact.
type point struct{ x, y int64 }

// A ring is an outline, anticlockwise. Its last corner is joined to its first.
type ring []point

func edges[Path ~[]Corner, Corner place | point](path Path) iter.Seq2[Corner, Corner] {
	return func(yield func(Corner, Corner) bool) {
		for i, a := range path {
			if !yield(a, path[(i+1)%len(path)]) {
				return
			}
		}
	}
}

// project keeps together the polygons on either side of the antimeridian.
func project(polygons []cbs.Polygon) [][]place {
	return each.Of(polygons, func(polygon cbs.Polygon) []place {
		lon := polygons[0][0].Lon
		return each.Of(polygon, func(p cbs.Point) place {
			lon += math.Remainder(p.Lon-lon, 360)
			return place{(lon + 180) / 360 * turn, (p.Lat + 90) / 180 * turn}
		})
	})
}

func unproject(rings []ring) []cbs.Polygon {
	return each.Of(rings, func(r ring) cbs.Polygon {
		return each.Of(append(slices.Clip(r), r[0]), func(p point) cbs.Point {
			return cbs.Point{Lat: float64(p.y)*180/turn - 90, Lon: float64(p.x&(turn-1))*360/turn - 180}
		})
	})
}

func width(paths [][]place) float64 {
	west, east := math.Inf(1), math.Inf(-1)
	for _, p := range slices.Concat(paths...) {
		west, east = min(west, p.x), max(east, p.x)
	}
	return east - west
}

func (p point) onEarth() bool { return 0 <= p.y && p.y < turn }

// wedge is twice the area of a triangle: positive if it is anticlockwise.
func wedge(a, b, c point) int64 { return (b.x-a.x)*(c.y-a.y) - (b.y-a.y)*(c.x-a.x) }

// meet reports whether the edges ab and cd have any point in common.
func meet(a, b, c, d point) bool {
	if max(a.x, b.x) < min(c.x, d.x) || max(c.x, d.x) < min(a.x, b.x) ||
		max(a.y, b.y) < min(c.y, d.y) || max(c.y, d.y) < min(a.y, b.y) {
		return false
	}
	oneSide := func(u, v int64) bool { return u > 0 && v > 0 || u < 0 && v < 0 }
	return !oneSide(wedge(a, b, c), wedge(a, b, d)) && !oneSide(wedge(c, d, a), wedge(c, d, b))
}

// encloses reports whether p, which is not on the ring, is inside it.
func (r ring) encloses(p point) (inside bool) {
	for a, b := range edges(r) {
		if (a.y > p.y) != (b.y > p.y) && (wedge(a, b, p) > 0) == (b.y > a.y) {
			inside = !inside
		}
	}
	return inside
}

// outermost drops the rings that are inside others. No two may meet.
func outermost(rings []ring) (kept []ring) {
	for i, r := range rings {
		encloses := func(other ring) bool { return other.encloses(r[0]) }
		if !slices.ContainsFunc(rings[:i], encloses) && !slices.ContainsFunc(rings[i+1:], encloses) {
			kept = append(kept, r)
		}
	}
	return kept
}
