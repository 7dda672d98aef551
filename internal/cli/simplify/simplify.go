// Package simplify fits a warning's area into the 1,024 octets that it has on
// air, by shapes that contain it.
//
// Containment follows from two steps, in whole units of the grid on air, so
// that encoding rounds nothing. First the polygons' edges are covered with
// square tiles, whose outlines enclose the polygons. Then corners are taken
// from the outlines by changes that only add triangles and let no edges meet.
package simplify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"cbgw/cbs"
)

// The sizes of TS 23.041 9.3.63, in octets.
const (
	room        = 1024
	circleSize  = 10
	maxWaitSize = 3
)

// polygonSize counts the header, and the first corner again to close the ring.
func polygonSize(corners int) int { return 2 + ((corners+1)*44+7)/8 }

const (
	// tiles is about how many cover the edges. More cost time, and gain little
	// when 184 corners are left.
	tiles = 8192

	// maxOutlines is the most that are worth joining two at a time.
	maxOutlines = 200

	// circleMargin is more than encoding takes from a radius and moves a centre.
	circleMargin cbs.Meters = 27
)

// Fit returns coordinates that can be encoded, and then contain all of area.
// Even an area that fits is widened a little, since encoding would round its corners inwards.
func Fit(area cbs.Coordinates) (cbs.Coordinates, error) {
	left := room - circleSize*len(area.Circles)
	if area.MaxWait.Present() {
		left -= maxWaitSize
	}
	if left < 0 || len(area.Polygons) > 0 && left < polygonSize(4) {
		return area, fmt.Errorf("%d circles take %d of a warning's %d octets, and only polygons can be simplified",
			len(area.Circles), circleSize*len(area.Circles), room)
	}

	var err error
	if len(area.Polygons) > 0 {
		// A simple shape stays simple: with all the room, its edges would go on air as the tiles' staircases.
		ample := 0
		for _, polygon := range area.Polygons {
			ample += polygonSize(4 * len(polygon))
		}
		if area.Polygons, err = fitPolygons(area.Polygons, min(left, ample), tiles); err != nil {
			return area, err
		}
	}
	area.Circles = slices.Clone(area.Circles)
	for i := range area.Circles {
		area.Circles[i].Radius += circleMargin
	}
	return area, nil
}

func fitPolygons(polygons []cbs.Polygon, octets, tiles int) ([]cbs.Polygon, error) {
	paths := project(polygons)
	if width(paths) >= turn/2 {
		return nil, errors.New("the polygons span half the Earth or more, which is too wide to simplify")
	}
	var length float64
	for _, path := range paths {
		for a, b := range edges(path) {
			length += math.Abs(b.x-a.x) + math.Abs(b.y-a.y)
		}
	}
	// Larger tiles give fewer and plainer outlines, and in the end a single one.
	for side := 1 + int64(length)/int64(tiles); ; side *= 2 {
		outlines := outline(paths, side)
		if slices.ContainsFunc(slices.Concat(outlines...), func(p point) bool { return !p.onEarth() }) {
			return nil, errors.New("the polygons come too near a pole to simplify")
		}
		if len(outlines) > maxOutlines {
			continue
		}
		if rings, ok := reduce(outlines, octets); ok {
			return unproject(rings), nil
		}
	}
}
