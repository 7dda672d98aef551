package report

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"cbgw/cbs"
	"cbgw/internal/api/words"
	"cbgw/internal/coverage"
)

// The map's size, as in report.html.
const (
	mapWidth  = 640
	mapHeight = 380
	mapMargin = 28
	// leastSpan, in metres, keeps a shape of no size from being magnified without end.
	leastSpan = 100
)

// A chart is a warning's shapes over its cells, to scale.
type chart struct {
	Layers []layer
	Shapes []string
	// Bar is the length of the scale bar, and Distance what it stands for.
	Bar      float64
	Distance string
	Centre   string
	// Unplaced counts the targets that have no position.
	Unplaced int
}

type layer struct {
	coverage.Layer
	Path string
	// Dot is the diameter of a cell's mark.
	Dot float64
}

// drawMap returns nil where there is nothing to draw.
func drawMap(r *Report) *chart {
	shapes := shapesOf(r.Warning.Coordinates)
	all := slices.Concat(shapes...)
	for _, l := range r.Map.Layers {
		all = slices.AppendSeq(all, positions(l))
	}
	if len(all) == 0 {
		return nil
	}
	f := frameAround(all)
	metres := roundDown(mapWidth / 5 / f.scale)
	c := &chart{Bar: math.Round(10*metres*f.scale) / 10, Distance: length(metres), Centre: degrees(f.origin), Unplaced: r.Coverage.Targeted}
	for _, shape := range shapes {
		var points strings.Builder
		for _, p := range shape {
			x, y := f.locate(p)
			fmt.Fprintf(&points, "%.1f,%.1f ", x, y)
		}
		c.Shapes = append(c.Shapes, points.String())
	}
	dot := min(max(mapWidth/math.Sqrt(float64(len(all)))/4, 1.5), 7)
	// Rare results are drawn over common ones, and a miss over as many confirmations.
	for i, l := range slices.SortedStableFunc(slices.Values(r.Map.Layers), func(a, b coverage.Layer) int { return cmp.Compare(b.Cells, a.Cells) }) {
		drawn := layer{Layer: l, Path: f.dots(l), Dot: math.Round(10*dot) / 10}
		if i > 0 && l.Cells < 1500 {
			drawn.Dot = max(drawn.Dot, 5) // A few cells with one result must stand out among any number with another.
		}
		c.Layers = append(c.Layers, drawn)
		c.Unplaced -= l.Cells
	}
	return c
}

func shapesOf(c *cbs.Coordinates) (shapes [][]cbs.Point) {
	if c == nil {
		return nil
	}
	for _, polygon := range c.Polygons {
		shapes = append(shapes, outline(polygon))
	}
	for _, circle := range c.Circles {
		shapes = append(shapes, ring(circle))
	}
	return shapes
}

func positions(l coverage.Layer) iter.Seq[cbs.Point] {
	return func(yield func(cbs.Point) bool) {
		for i := 1; i < len(l.Points) && yield(cbs.Point{Lat: l.Points[i-1], Lon: l.Points[i]}); i += 2 {
		}
	}
}

// A frame turns positions into the map's units, with one scale for both axes.
type frame struct {
	origin cbs.Point
	centre place
	scale  float64
}

func frameAround(points []cbs.Point) frame {
	origin := middle(slices.Values(points))
	low := project(origin, points[0])
	high := low
	for _, point := range points {
		p := project(origin, point)
		low, high = place{min(low.east, p.east), min(low.north, p.north)}, place{max(high.east, p.east), max(high.north, p.north)}
	}
	return frame{
		origin: origin,
		centre: place{(low.east + high.east) / 2, (low.north + high.north) / 2},
		scale:  min((mapWidth-2*mapMargin)/max(high.east-low.east, leastSpan), (mapHeight-2*mapMargin)/max(high.north-low.north, leastSpan)),
	}
}

func (f frame) locate(point cbs.Point) (x, y float64) {
	p := project(f.origin, point)
	return mapWidth/2 + (p.east-f.centre.east)*f.scale, mapHeight/2 - (p.north-f.centre.north)*f.scale
}

// dots returns a path whose round caps mark the layer's cells. Cells on one unit of the map share a
// mark, and marks side by side a stroke, so the map's size bounds the path's however many cells there are.
func (f frame) dots(l coverage.Layer) string {
	marked := new([mapHeight][mapWidth]bool)
	for p := range positions(l) {
		x, y := f.locate(p)
		marked[int(math.Round(y))][int(math.Round(x))] = true
	}
	var path strings.Builder
	for y := range marked {
		for x := 0; x < mapWidth; x++ {
			if marked[y][x] {
				run := slices.Index(marked[y][x:], false) // The margin ends every run.
				fmt.Fprintf(&path, "M%d %dh%d", x, y, run-1)
				x += run
			}
		}
	}
	return path.String()
}

// roundDown returns the largest of 1, 2 or 5 times a power of ten that is at most metres.
func roundDown(metres float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(metres)))
	for _, digit := range []float64{5, 2} {
		if digit*power <= metres {
			return digit * power
		}
	}
	return power
}

func length(metres float64) string {
	if metres < 1000 {
		return words.Count(int(metres)) + " m"
	}
	return words.Count(int(metres/1000)) + " km"
}

func degrees(p cbs.Point) string {
	angle := func(value float64, positive, negative string) string {
		if value < 0 {
			return fmt.Sprintf("%.3f° %s", -value, negative)
		}
		return fmt.Sprintf("%.3f° %s", value, positive)
	}
	return angle(p.Lat, "N", "S") + ", " + angle(p.Lon, "E", "W")
}
