package cbs_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"cbgw/cbs"
	"cbgw/optional"
)

const (
	circleHex   = "3028b8e38ce38e300140"                                  // 40 N, 100 W, 5 km
	triangleHex = "204c" + "8000020000" + "0c0000200000" + "800003000000" // 0,0; 45 N,0; 0,90 E
)

var (
	comparableWait = cmpopts.EquateComparable(optional.Value[cbs.Seconds]{})
	onTheGrid      = cmp.Comparer(func(a, b cbs.Point) bool {
		return math.Abs(a.Lat-b.Lat) < 180.0/(1<<22) && math.Abs(a.Lon-b.Lon) < 360.0/(1<<22)
	})
)

// ring makes a polygon from latitudes and longitudes in turn.
func ring(degrees ...float64) (polygon cbs.Polygon) {
	for pair := range slices.Chunk(degrees, 2) {
		polygon = append(polygon, cbs.Point{Lat: pair[0], Lon: pair[1]})
	}
	return polygon
}

func TestCoordinatesOctets(t *testing.T) {
	value := cbs.Coordinates{
		MaxWait:  optional.Of[cbs.Seconds](30),
		Polygons: []cbs.Polygon{ring(0, 0, 45, 0, 0, 90)},
		Circles:  []cbs.Circle{{Center: cbs.Point{Lat: 40, Lon: -100}, Radius: 5000}},
	}
	octets := unhex(t, "100c1e"+triangleHex+circleHex)
	if got, err := value.MarshalBinary(); err != nil || !bytes.Equal(got, octets) {
		t.Errorf("got %x, %v\nwant %x", got, err, octets)
	}
	got, err := cbs.ParseCoordinates(octets)
	if diff := cmp.Diff(value, got, comparableWait, onTheGrid); err != nil || diff != "" {
		t.Error(err, diff)
	}
	if got, err := cbs.ParseCoordinates(unhex(t, "100cff"+circleHex)); err != nil || got.MaxWait.Present() {
		t.Errorf("a wait of 255 is the handset's own: got %v, %v", got.MaxWait, err)
	}
}

func TestCoordinatesAtTheEdgesOfTheGrid(t *testing.T) {
	b, err := cbs.Coordinates{Circles: []cbs.Circle{{Center: cbs.Point{Lat: 90, Lon: 180}, Radius: 16}}}.MarshalBinary()
	if want := unhex(t, "3028fffffc0000000001"); err != nil || !bytes.Equal(b, want) {
		t.Errorf("got %x, %v; want %x", b, err, want)
	}
}

func TestCircleWithNoRadiusVoidsOnlyItself(t *testing.T) {
	const void = "3028b8e38ce38e300000"
	for _, rest := range []string{circleHex, triangleHex} {
		want, _ := cbs.ParseCoordinates(unhex(t, rest))
		got, err := cbs.ParseCoordinates(unhex(t, void+rest+void))
		if diff := cmp.Diff(want, got, comparableWait); err != nil || diff != "" {
			t.Error(err, diff)
		}
	}
}

func TestParseCoordinatesNamesTheFault(t *testing.T) {
	for input, want := range map[string]string{
		"":                           "no polygon or circle",
		"100c1e":                     "no polygon or circle",
		circleHex + "30":             "octet 10: its header is cut short",
		circleHex[:18]:               "length is 10, with 9 octets left",
		"3000":                       "length is 0",
		circleHex + "4008":           "unknown tag 4",
		"10101e1e":                   "wait time has 1 octet",
		"20348000020000000000000000": "3 points, not 2",
		"3024b8e38ce38e3001":         "circle has 8 octets",
		"3028b8e38ce38e300000":       "no radius",
	} {
		_, err := cbs.ParseCoordinates(unhex(t, input))
		wantError(t, err, want)
	}
}

func TestMarshalCoordinatesNamesTheFault(t *testing.T) {
	circle := func(lat, lon float64, radius cbs.Meters) []cbs.Circle {
		return []cbs.Circle{{Center: cbs.Point{Lat: lat, Lon: lon}, Radius: radius}}
	}
	for want, c := range map[string]cbs.Coordinates{
		"no polygon or circle":   {},
		"wait time is 255":       {Circles: circle(0, 0, 100), MaxWait: optional.Of[cbs.Seconds](255)},
		"polygon 1 has 2 points": {Polygons: []cbs.Polygon{ring(0, 0, 1, 1)}},
		"point 3: latitude 139":  {Polygons: []cbs.Polygon{ring(0, 0, 1, 1, 139, 35)}},
		"circle 1: longitude":    {Circles: circle(0, 181, 100)},
		"latitude NaN":           {Circles: circle(math.NaN(), 0, 100)},
		"radius 15 m":            {Circles: circle(0, 0, 15)},
		"radius 1.6384e+07":      {Circles: circle(0, 0, 16_384_000)},
		"take 1025 octets":       {Polygons: []cbs.Polygon{make(cbs.Polygon, 186)}},
	} {
		_, err := c.MarshalBinary()
		wantError(t, err, want)
	}
}

func TestCoordinatesRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(700, 41))
	point := func() cbs.Point { return cbs.Point{Lat: random.Float64()*180 - 90, Lon: random.Float64()*360 - 180} }
	for range 300 {
		var want cbs.Coordinates
		for range 1 + random.IntN(6) {
			if random.IntN(2) == 0 {
				want.Circles = append(want.Circles, cbs.Circle{Center: point(), Radius: cbs.Meters(1+random.IntN(1<<20-1)) * 1000 / 64})
				want.MaxWait = optional.Of(cbs.Seconds(random.IntN(255)))
				continue
			}
			polygon := make(cbs.Polygon, 3+random.IntN(25))
			for i := range polygon {
				polygon[i] = point()
			}
			want.Polygons = append(want.Polygons, polygon)
		}
		b, err := want.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		got, err := cbs.ParseCoordinates(b)
		if diff := cmp.Diff(want, got, comparableWait, onTheGrid); err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	}
}

func TestContains(t *testing.T) {
	polygon := func(degrees ...float64) cbs.Coordinates {
		return cbs.Coordinates{Polygons: []cbs.Polygon{ring(degrees...)}}
	}
	// A degree of a great circle is 111.2 km.
	circle := func(lat, lon float64) []cbs.Circle {
		return []cbs.Circle{{Center: cbs.Point{Lat: lat, Lon: lon}, Radius: 111_200}}
	}
	for name, c := range map[string]struct {
		area            cbs.Coordinates
		inside, outside []cbs.Point
	}{
		"closed square":       {polygon(0, 0, 0, 2, 2, 2, 2, 0, 0, 0), ring(1, 1, 0.01, 1.99), ring(3, 1, -1, 1, 1, 2.01, 1, -179)},
		"concave":             {polygon(0, 0, 4, 0, 1, 2, 4, 4, 0, 4), ring(0.5, 2, 3, 0.2, 3, 3.8), ring(2, 2, 3, 1.5)},
		"in line with points": {polygon(0, 1, 1, 2, 2, 1, 1, 0), ring(1, 1), ring(-1, 1, 3, 1, 0, 2, 0, 0)},
		"antimeridian":        {polygon(-16, 177, -16, -178, -19, -178, -19, 177), ring(-17, 178, -17, 180, -17, -180, -17, -179), ring(-17, 0, -17, 176, -17, -177, -15, 180)},
		"wider than 180":      {polygon(0, -120, 0, 0, 0, 120, 9, 120, 9, 0, 9, -120), ring(5, -119, 5, 119), ring(5, 180, 5, 121)},
		"north pole":          {polygon(80, 0, 80, 120, 80, -120), ring(85, 10, 89, -179), ring(79, 10, -85, 10)},
		"south pole":          {polygon(-70, 0, -70, 120, -70, -120), ring(-85, 10), ring(-69, 10, 85, 10)},
		"circle":              {cbs.Coordinates{Circles: circle(60, 10)}, ring(60.99, 10, 60, 11.99), ring(61.01, 10, 60, 12.01, -60, -170)},
		"circle at 180":       {cbs.Coordinates{Circles: circle(0, 179.5)}, ring(0, -179.6), ring(0, -179.4)},
		"union":               {cbs.Coordinates{Circles: circle(9, 9), Polygons: []cbs.Polygon{ring(0, 0, 0, 2, 2, 0)}}, ring(9, 9, 0.5, 0.5), ring(5, 5)},
	} {
		for _, p := range slices.Concat(c.inside, c.outside) {
			if want := slices.Contains(c.inside, p); c.area.Contains(p) != want {
				t.Errorf("%s: Contains(%v) is %t", name, p, !want)
			}
		}
	}
}

func TestContainsDoesNotDependOnLongitude(t *testing.T) {
	random := rand.New(rand.NewPCG(180, 180))
	for range 5000 {
		east := random.Float64() * 360
		turn := func(lon float64) float64 { return math.Remainder(lon+east, 360) }
		triangle := ring(0, turn(0), 60, turn(0), 0, turn(60))
		lat, lon := random.Float64()*100-20, random.Float64()*100-20
		if want := lat > 0 && lon > 0 && lat+lon < 60; triangle.Contains(cbs.Point{Lat: lat, Lon: turn(lon)}) != want {
			t.Fatalf("%g, %g turned %g east: want %t", lat, lon, east, want)
		}
	}
}

func FuzzParseCoordinates(f *testing.F) {
	f.Add(unhex(f, "100c1e"+triangleHex+circleHex))
	f.Fuzz(func(t *testing.T, b []byte) {
		want, err := cbs.ParseCoordinates(b)
		if err != nil || len(b) > 1024 {
			return
		}
		want.Contains(cbs.Point{})
		again, err := want.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		got, err := cbs.ParseCoordinates(again)
		if diff := cmp.Diff(want, got, comparableWait); err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	})
}
