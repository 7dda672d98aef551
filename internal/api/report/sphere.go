package report

import (
	"iter"
	"math"

	"cbgw/cbs"
)

const (
	earthRadius = 6371008.8 // metres
	radian      = math.Pi / 180
)

// A place is metres east and north of a map's origin.
type place struct{ east, north float64 }

// middle is found in space, so the 180th meridian is nothing special.
func middle(points iter.Seq[cbs.Point]) cbs.Point {
	var x, y, z float64
	for p := range points {
		sinLat, cosLat := math.Sincos(p.Lat * radian)
		sinLon, cosLon := math.Sincos(p.Lon * radian)
		x, y, z = x+cosLat*cosLon, y+cosLat*sinLon, z+sinLat
	}
	return cbs.Point{Lat: math.Atan2(z, math.Hypot(x, y)) / radian, Lon: math.Atan2(y, x) / radian}
}

// project is the azimuthal equidistant projection.
func project(origin, p cbs.Point) place {
	sinFrom, cosFrom := math.Sincos(origin.Lat * radian)
	sinTo, cosTo := math.Sincos(p.Lat * radian)
	sinApart, cosApart := math.Sincos((p.Lon - origin.Lon) * radian)
	east, north := cosTo*sinApart, cosFrom*sinTo-sinFrom*cosTo*cosApart
	distance := earthRadius * math.Atan2(math.Hypot(east, north), sinFrom*sinTo+cosFrom*cosTo*cosApart)
	sin, cos := math.Sincos(math.Atan2(east, north))
	return place{distance * sin, distance * cos}
}

// ring returns points all round a circle.
func ring(c cbs.Circle) []cbs.Point {
	points := make([]cbs.Point, 96)
	sinLat, cosLat := math.Sincos(c.Center.Lat * radian)
	sinArc, cosArc := math.Sincos(float64(c.Radius) / earthRadius)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(points)))
		sinTo := sinLat*cosArc + cosLat*sinArc*cos
		apart := math.Atan2(sin*sinArc*cosLat, cosArc-sinLat*sinTo)
		points[i] = cbs.Point{Lat: math.Asin(sinTo) / radian, Lon: c.Center.Lon + apart/radian}
	}
	return points
}

// outline returns points along a polygon's edges, which are straight in
// latitude and longitude and take the shorter way round.
func outline(corners cbs.Polygon) (points []cbs.Point) {
	const steps = 8
	for i, from := range corners {
		to := corners[(i+1)%len(corners)]
		north, east := to.Lat-from.Lat, math.Remainder(to.Lon-from.Lon, 360)
		for step := range steps {
			part := float64(step) / steps
			points = append(points, cbs.Point{Lat: from.Lat + north*part, Lon: from.Lon + east*part})
		}
	}
	return points
}
