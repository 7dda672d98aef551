package cbs

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"cbgw/optional"
)

// Coordinates is the area in which a handset is to show a warning: the union of
// its shapes (TS 23.041 9.3.63, in the format of ATIS-0700041).
type Coordinates struct {
	Polygons []Polygon `json:"polygons,omitempty"`
	Circles  []Circle  `json:"circles,omitempty"`

	// MaxWait is the longest that a handset may wait for its position, up to
	// 254 s. When it is absent, the handset chooses.
	MaxWait optional.Value[Seconds] `json:"max_wait,omitzero"`
}

// Contains reports whether p is inside any of the shapes.
func (c Coordinates) Contains(p Point) bool {
	return slices.ContainsFunc(c.Polygons, func(ring Polygon) bool { return ring.Contains(p) }) ||
		slices.ContainsFunc(c.Circles, func(circle Circle) bool { return circle.Contains(p) })
}

// The coordinates are a run of elements. Each has a header of a 4-bit tag, a
// 10-bit length that counts the header too, and 2 spare bits.
const (
	tagMaxWait = 1
	tagPolygon = 2
	tagCircle  = 3

	elementHeaderSize = 2
	maxElementSize    = 1<<10 - 1
	maxCoordinates    = 1024 // octets, the bound of the IE

	defaultWait = 255
	angleBits   = 22
	pointBits   = 2 * angleBits
	radiusBits  = 20
	circleSize  = (pointBits + radiusBits) / 8

	radiusUnit Meters = 1000.0 / 64
	maxRadius         = (1<<radiusBits - 1) * radiusUnit
)

var errNoShape = errors.New("coordinates have no polygon or circle")

// ParseCoordinates reads the Warning Area Coordinates IE. A circle with no
// radius is left out, as on Android. Any other fault voids the whole IE, and a
// handset then shows the warning wherever it is.
func ParseCoordinates(b []byte) (Coordinates, error) {
	var c Coordinates
	for at := 0; at < len(b); {
		size, err := c.parseElement(b[at:])
		if err != nil {
			return Coordinates{}, fmt.Errorf("coordinates: element at octet %d: %w", at, err)
		}
		at += size
	}
	if len(c.Polygons)+len(c.Circles) == 0 {
		return Coordinates{}, errNoShape
	}
	if c.Circles = slices.DeleteFunc(c.Circles, func(circle Circle) bool { return circle.Radius == 0 }); len(c.Circles) == 0 {
		c.Circles = nil
	}
	if len(c.Polygons)+len(c.Circles) == 0 {
		return Coordinates{}, errors.New("coordinates have only circles with no radius")
	}
	return c, nil
}

func (c *Coordinates) parseElement(b []byte) (size int, err error) {
	if len(b) < elementHeaderSize {
		return 0, errors.New("its header is cut short")
	}
	header := binary.BigEndian.Uint16(b)
	tag, size := header>>12, int(header>>2&maxElementSize)
	if size < elementHeaderSize || size > len(b) {
		return 0, fmt.Errorf("its length is %d, with %d octets left", size, len(b))
	}
	value := b[elementHeaderSize:size]

	switch tag {
	case tagMaxWait:
		if len(value) != 1 {
			return 0, fmt.Errorf("a wait time has 1 octet, not %d", len(value))
		}
		c.MaxWait = optional.Value[Seconds]{}
		if value[0] != defaultWait {
			c.MaxWait = optional.Of(Seconds(value[0]))
		}
	case tagPolygon:
		ring := make(Polygon, len(value)*8/pointBits)
		if len(ring) < 3 {
			return 0, fmt.Errorf("a polygon needs 3 points, not %d", len(ring))
		}
		for i := range ring {
			ring[i] = pointAt(value, i*pointBits)
		}
		c.Polygons = append(c.Polygons, ring)
	case tagCircle:
		if len(value) != circleSize {
			return 0, fmt.Errorf("a circle has %d octets, not %d", circleSize, len(value))
		}
		c.Circles = append(c.Circles, Circle{Center: pointAt(value, 0), Radius: Meters(bitsAt(value, pointBits, radiusBits)) * radiusUnit})
	default:
		return 0, fmt.Errorf("unknown tag %d", tag)
	}
	return size, nil
}

// MarshalBinary returns the Warning Area Coordinates IE. Positions are rounded
// down to the format's grid, which is finer than 10 m, and radii to 1/64 km.
func (c Coordinates) MarshalBinary() ([]byte, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	var b []byte
	if wait, ok := c.MaxWait.Get(); ok {
		b = appendElement(b, tagMaxWait, []byte{byte(wait)})
	}
	for _, ring := range c.Polygons {
		value := make([]byte, (len(ring)*pointBits+7)/8)
		for i, p := range ring {
			putPoint(value, i*pointBits, p)
		}
		b = appendElement(b, tagPolygon, value)
	}
	for _, circle := range c.Circles {
		value := make([]byte, circleSize)
		putPoint(value, 0, circle.Center)
		putBits(value, pointBits, radiusBits, uint32(circle.Radius/radiusUnit))
		b = appendElement(b, tagCircle, value)
	}
	// No number of points makes an element of 1024 octets, so this also
	// keeps each within its 10-bit length.
	if len(b) > maxCoordinates {
		return nil, fmt.Errorf("coordinates take %d octets, and a warning has room for %d (about 185 points): simplify the shapes",
			len(b), maxCoordinates)
	}
	return b, nil
}

func (c Coordinates) check() error {
	if len(c.Polygons)+len(c.Circles) == 0 {
		return errNoShape
	}
	if wait := c.MaxWait.Or(0); wait >= defaultWait {
		return fmt.Errorf("wait time is %d s: the most is %d", wait, defaultWait-1)
	}
	for i, ring := range c.Polygons {
		if len(ring) < 3 {
			return fmt.Errorf("polygon %d has %d points: it needs 3", i+1, len(ring))
		}
		for j, p := range ring {
			if err := p.check(); err != nil {
				return fmt.Errorf("polygon %d, point %d: %w", i+1, j+1, err)
			}
		}
	}
	for i, circle := range c.Circles {
		if err := circle.Center.check(); err != nil {
			return fmt.Errorf("circle %d: %w", i+1, err)
		}
		if !within(circle.Radius, radiusUnit, maxRadius) {
			return fmt.Errorf("circle %d: radius %g m is outside %g to %.0f", i+1, circle.Radius, radiusUnit, maxRadius)
		}
	}
	return nil
}

func (p Point) check() error {
	switch {
	case !within(p.Lat, -90, 90):
		return fmt.Errorf("latitude %g is outside -90 to 90", p.Lat)
	case !within(p.Lon, -180, 180):
		return fmt.Errorf("longitude %g is outside -180 to 180", p.Lon)
	}
	return nil
}

// within is false for NaN.
func within[F ~float64](v, low, high F) bool { return low <= v && v <= high }

func appendElement(b []byte, tag uint16, value []byte) []byte {
	b = binary.BigEndian.AppendUint16(b, tag<<12|uint16(elementHeaderSize+len(value))<<2)
	return append(b, value...)
}

func pointAt(b []byte, at int) Point {
	return Point{
		Lat: math.Ldexp(float64(bitsAt(b, at, angleBits))*180, -angleBits) - 90,
		Lon: math.Ldexp(float64(bitsAt(b, at+angleBits, angleBits))*360, -angleBits) - 180,
	}
}

func putPoint(b []byte, at int, p Point) {
	const steps = 1 << angleBits
	// The north pole is one step off the grid, and 180 E is 180 W.
	putBits(b, at, angleBits, min(uint32((p.Lat+90)/180*steps), steps-1))
	putBits(b, at+angleBits, angleBits, uint32((p.Lon+180)/360*steps)%steps)
}

func bitsAt(b []byte, at, width int) (v uint32) {
	for i := at; i < at+width; i++ {
		v = v<<1 | uint32(b[i/8]>>(7-i%8)&1)
	}
	return v
}

func putBits(b []byte, at, width int, v uint32) {
	for i := at + width - 1; i >= at; i, v = i-1, v>>1 {
		b[i/8] |= byte(v&1) << (7 - i%8)
	}
}
