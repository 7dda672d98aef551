package simplify

import (
	"cmp"
	"math"
	"slices"

	"cbgw/cbs"
)

// SquareKilometres measures the union of polygons, each of which is an outer
// ring and then its holes. It sums thin strips, and is good to about 0.1%.
func SquareKilometres(polygons [][]cbs.Polygon) (area float64) {
	const (
		samples   = 200_000 // crossings of an edge and a strip
		perDegree = 111.195 // km
	)
	var rings []cbs.Polygon
	var owners []int
	for i, polygon := range polygons {
		rings, owners = append(rings, polygon...), append(owners, slices.Repeat([]int{i}, len(polygon))...)
	}
	paths := project(rings)
	var climb float64
	for _, path := range paths {
		for a, b := range edges(path) {
			climb += math.Abs(b.y - a.y)
		}
	}
	strip := max(climb/samples, 1e-3)

	type crossing struct {
		place
		polygon int
	}
	var crossings []crossing
	for i, path := range paths {
		for a, b := range edges(path) {
			for row := math.Ceil(min(a.y, b.y) / strip); row < max(a.y, b.y)/strip; row++ {
				y := row * strip
				crossings = append(crossings, crossing{place{a.x + (b.x-a.x)*(y-a.y)/(b.y-a.y), y}, owners[i]})
			}
		}
	}
	slices.SortFunc(crossings, func(a, b crossing) int { return cmp.Or(cmp.Compare(a.y, b.y), cmp.Compare(a.x, b.x)) })

	inside := make(map[int]bool)
	for i, c := range crossings {
		if len(inside) > 0 {
			area += (c.x - crossings[i-1].x) * math.Sin(c.y/turn*math.Pi)
		}
		if inside[c.polygon] {
			delete(inside, c.polygon)
		} else {
			inside[c.polygon] = true
		}
	}
	return area * strip * (360 * perDegree / turn) * (180 * perDegree / turn)
}
