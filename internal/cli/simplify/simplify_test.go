package simplify

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/each"
)

// island draws a coast whose inlets are as deep as rough, from 0 to 1.
func island(random *rand.Rand, centre cbs.Point, degrees, rough float64, corners int) cbs.Polygon {
	var phases [9]float64
	for i := range phases {
		phases[i] = random.Float64() * 2 * math.Pi
	}
	polygon := make(cbs.Polygon, corners)
	for i := range polygon {
		angle, radius := 2*math.Pi*float64(i)/float64(corners), degrees
		for octave, phase := range phases {
			radius *= 1 + rough/float64(2+octave)*math.Sin(float64(int(2)<<octave)*angle+phase)
		}
		polygon[i] = cbs.Point{Lat: centre.Lat + radius*math.Sin(angle), Lon: math.Remainder(centre.Lon+radius*math.Cos(angle), 360)}
	}
	return polygon
}

// randomArea draws islands that may overlap, nest, cross themselves, or lie across the antimeridian.
func randomArea(random *rand.Rand) (polygons []cbs.Polygon) {
	centre := cbs.Point{Lat: random.Float64()*100 - 50, Lon: []float64{180, random.Float64()*360 - 180}[min(random.IntN(4), 1)]}
	spread := math.Pow(10, random.Float64()*4-3)
	count := []int{1, 2, 5, 60, 400}[random.IntN(5)]
	for range count {
		at := cbs.Point{Lat: centre.Lat + spread*(random.Float64()-0.5), Lon: centre.Lon + spread*(random.Float64()-0.5)}
		polygon := island(random, at, spread*random.Float64()/math.Sqrt(float64(count)), random.Float64(), 3+random.IntN(1500/count))
		switch random.IntN(4) {
		case 0:
			slices.Reverse(polygon)
		case 1:
			slices.Reverse(polygon[len(polygon)/2:])
		}
		polygons = append(polygons, polygon)
	}
	return polygons
}

func onAir(t *testing.T, area cbs.Coordinates) cbs.Coordinates {
	t.Helper()
	octets, err := area.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	heard, err := cbs.ParseCoordinates(octets)
	if err != nil {
		t.Fatal(err)
	}
	return heard
}

func measure(polygons []cbs.Polygon) float64 {
	return SquareKilometres(each.Of(polygons, func(p cbs.Polygon) []cbs.Polygon { return []cbs.Polygon{p} }))
}

// The judge is a handset's own test, on the octets that go on air.
func TestWhatGoesOnAirContainsTheOriginal(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1024))
		original, octets := randomArea(random), []int{room, room, 200, polygonSize(4)}[random.IntN(4)]
		fitted, err := fitPolygons(original, octets, 1500)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if encoded, _ := (cbs.Coordinates{Polygons: fitted}).MarshalBinary(); len(encoded) > octets {
			t.Errorf("seed %d: %d octets, with room for %d", seed, len(encoded), octets)
		}
		heard := onAir(t, cbs.Coordinates{Polygons: fitted})
		if !reflect.DeepEqual(heard.Polygons, fitted) {
			t.Errorf("seed %d: encoding moved a corner", seed)
		}
		for _, polygon := range original {
			for i, a := range polygon {
				between := func(b cbs.Point) cbs.Point {
					f := random.Float64()
					return cbs.Point{Lat: a.Lat + f*(b.Lat-a.Lat), Lon: a.Lon + f*math.Remainder(b.Lon-a.Lon, 360)}
				}
				points := []cbs.Point{a, between(polygon[(i+1)%len(polygon)])}
				if p := between(polygon[random.IntN(len(polygon))]); i%8 == 0 && polygon.Contains(p) {
					points = append(points, p)
				}
				for _, p := range points {
					if !heard.Contains(p) {
						t.Fatalf("seed %d: %v is left out", seed, p)
					}
				}
			}
		}
	}
}

// The bounds are what a smooth line round the headlands would add: 184 corners
// cannot follow the finest inlets.
func TestLittleIsAdded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	town := func(lat, lon float64) cbs.Polygon {
		return island(random, cbs.Point{Lat: lat, Lon: lon}, 0.05, 0.1, 2000)
	}
	for name, c := range map[string]struct {
		polygons []cbs.Polygon
		most     float64
	}{
		"disc":            {[]cbs.Polygon{island(random, cbs.Point{Lat: 50, Lon: 10}, 1, 0, 5000)}, 0.01},
		"rough coast":     {[]cbs.Polygon{island(random, cbs.Point{Lat: 60, Lon: 5}, 1, 0.3, 20000)}, 0.2},
		"towns far apart": {[]cbs.Polygon{town(35, 139), town(43, 141), town(26, 127)}, 0.13},
	} {
		fitted, err := Fit(cbs.Coordinates{Polygons: c.polygons})
		if err != nil {
			t.Fatal(name, err)
		}
		added := measure(onAir(t, fitted).Polygons)/measure(c.polygons) - 1
		if added <= 0 || added > c.most {
			t.Errorf("%s: %.3f added, want at most %g", name, added, c.most)
		}
	}
}

func TestFit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	circle := cbs.Circle{Center: cbs.Point{Lat: 1.00004, Lon: 1.00007}, Radius: 1015}
	triangle := cbs.Polygon{{Lat: 52.36, Lon: 4.88}, {Lat: 52.37, Lon: 4.93}, {Lat: 52.4, Lon: 4.9}}
	small, err := Fit(cbs.Coordinates{Polygons: []cbs.Polygon{triangle}})
	if heard := onAir(t, small); err != nil || len(heard.Polygons[0]) > 13 || measure(heard.Polygons) > 1.05*measure([]cbs.Polygon{triangle}) ||
		slices.ContainsFunc(triangle, func(corner cbs.Point) bool { return !heard.Contains(corner) }) {
		t.Errorf("a triangle became %v (%v)", heard, err)
	}

	large := []cbs.Polygon{island(random, cbs.Point{}, 0.1, 0, 186)}
	got, err := Fit(cbs.Coordinates{Polygons: large, Circles: []cbs.Circle{circle}})
	if rim := (cbs.Point{Lat: 1.00004 + 1014.0/111195, Lon: 1.00007}); err != nil || !onAir(t, got).Contains(rim) {
		t.Errorf("the circle's rim is left out (%v)", err)
	}

	for want, area := range map[string]cbs.Coordinates{
		"101 circles":    {Polygons: large, Circles: slices.Repeat([]cbs.Circle{circle}, 101)},
		"a pole":         {Polygons: append(large, cbs.Polygon{{Lat: 90}, {Lat: 89}, {Lat: 89, Lon: 1}})},
		"half the Earth": {Polygons: append(large, cbs.Polygon{{Lon: -100}, {Lat: 1}, {Lon: 100}, {Lat: -1}})},
	} {
		if _, err := Fit(area); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSquareKilometres(t *testing.T) {
	box := func(south, west, north, east float64) cbs.Polygon {
		return cbs.Polygon{{Lat: south, Lon: west}, {Lat: south, Lon: east}, {Lat: north, Lon: east}, {Lat: north, Lon: west}}
	}
	// On a sphere, a box is R² × its width in radians × the difference of its latitudes' sines.
	const degreeAt60 = 6088.4
	for name, c := range map[string]struct {
		polygons [][]cbs.Polygon
		want     float64
	}{
		"box":          {[][]cbs.Polygon{{box(60, 0, 61, 1)}}, degreeAt60},
		"overlap":      {[][]cbs.Polygon{{box(60, 0, 61, 2)}, {box(60, 1, 61, 3)}}, 3 * degreeAt60},
		"hole":         {[][]cbs.Polygon{{box(60, 0, 61, 3), box(60, 1, 61, 2)}}, 2 * degreeAt60},
		"antimeridian": {[][]cbs.Polygon{{box(60, 179, 61, 180)}, {box(60, -180, 61, -179)}}, 2 * degreeAt60},
	} {
		if got := SquareKilometres(c.polygons); math.Abs(got/c.want-1) > 0.001 {
			t.Errorf("%s: %.1f km², want %.1f", name, got, c.want)
		}
	}
}
