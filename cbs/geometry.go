package cbs

import (
	"fmt"
	"math"
)

// Meters is a distance over the Earth's surface.
type Meters float64

// earthRadius is the mean radius of the WGS 84 ellipsoid.
const earthRadius Meters = 6_371_008.8

// Point is a position in degrees of WGS 84: north and east are positive.
type Point struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

// String gives the position with its hemispheres, as in "35.30000N 139.52000E".
func (p Point) String() string {
	north, east := 'N', 'E'
	if p.Lat < 0 {
		north, p.Lat = 'S', -p.Lat
	}
	if p.Lon < 0 {
		east, p.Lon = 'W', -p.Lon
	}
	return fmt.Sprintf("%.5f%c %.5f%c", p.Lat, north, p.Lon, east)
}

// distance returns the great-circle distance, by the haversine formula.
func (p Point) distance(q Point) Meters {
	const radians = math.Pi / 180
	north, east := math.Sin((q.Lat-p.Lat)*radians/2), math.Sin((q.Lon-p.Lon)*radians/2)
	haversine := north*north + math.Cos(p.Lat*radians)*math.Cos(q.Lat*radians)*east*east
	return 2 * earthRadius * Meters(math.Asin(math.Sqrt(min(haversine, 1))))
}

// Circle is the area within a distance of a point.
type Circle struct {
	Center Point  `json:"center"`
	Radius Meters `json:"radius_m"`
}

// Contains reports whether p is inside the circle.
func (c Circle) Contains(p Point) bool { return c.Center.distance(p) <= c.Radius }

// Polygon is a ring of at least three points, in either direction. The last is
// joined to the first, and on air usually repeats it.
//
// An edge is straight in latitude and longitude and takes the shorter way
// round, so a polygon may cross the antimeridian. One that circles the Earth
// encloses the nearer pole.
type Polygon []Point

// Contains reports whether p is inside the polygon.
func (ring Polygon) Contains(p Point) bool {
	// Count the edges that cross p's meridian on either side of it.
	var north, south int
	var latitudes float64
	for i, a := range ring {
		b := ring[(i+1)%len(ring)]
		latitudes += a.Lat
		from, to := math.Remainder(a.Lon-p.Lon, 360), math.Remainder(b.Lon-p.Lon, 360)
		if (from > 0) == (to > 0) || math.Abs(to-from) > 180 {
			continue
		}
		if a.Lat+(b.Lat-a.Lat)*from/(from-to) > p.Lat {
			north++
		} else {
			south++
		}
	}
	// Look towards a pole that is outside. Only a ring round a pole crosses a
	// meridian an odd number of times.
	if enclosesNorthPole := (north+south)%2 == 1 && latitudes > 0; enclosesNorthPole {
		return south%2 == 1
	}
	return north%2 == 1
}
