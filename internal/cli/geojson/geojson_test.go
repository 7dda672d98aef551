package geojson

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/cbs"
)

const (
	ring    = `[[139, 35], [140, 35], [140, 36], [139, 35]]`
	polygon = `{"type": "Polygon", "coordinates": [` + ring + `]}`
	point   = `{"type": "Point", "coordinates": [-100, 40.5]}`
)

func feature(geometry, properties string) string {
	return `{"type": "Feature", "properties": ` + properties + `, "geometry": ` + geometry + `}`
}

func collection(features ...string) string {
	return `{"type": "FeatureCollection", "features": [` + strings.Join(features, ",") + `]}`
}

func TestParse(t *testing.T) {
	triangle := cbs.Polygon{{Lat: 35, Lon: 139}, {Lat: 35, Lon: 140}, {Lat: 36, Lon: 140}, {Lat: 35, Lon: 139}}
	circle := cbs.Circle{Center: cbs.Point{Lat: 40.5, Lon: -100}, Radius: 5000}
	oneTriangle := cbs.Coordinates{Polygons: []cbs.Polygon{triangle}}
	oneCircle := cbs.Coordinates{Circles: []cbs.Circle{circle}}

	for name, tc := range map[string]struct {
		text string
		want cbs.Coordinates
	}{
		"polygon":             {polygon, oneTriangle},
		"unclosed":            {`{"type": "Polygon", "coordinates": [[[139, 35], [140, 35], [140, 36]]]}`, oneTriangle},
		"altitude and repeat": {`{"type": "Polygon", "coordinates": [[[139, 35, 9], [140, 35, 9], [140, 35, 8], [140, 36, 9]]]}`, oneTriangle},
		"null properties":     {feature(polygon, `null`), oneTriangle},
		"radius of a polygon": {feature(polygon, `{"radius": "wide"}`), oneTriangle},
		"named WGS 84":        {`{"crs": {"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}, ` + polygon[1:], oneTriangle},
		"multipolygon": {
			`{"type": "MultiPolygon", "coordinates": [[` + ring + `], [` + ring + `]]}`,
			cbs.Coordinates{Polygons: []cbs.Polygon{triangle, triangle}},
		},
		"radius property": {feature(point, `{"name": "plant", "radius": 5000}`), oneCircle},
		"radius member":   {`{"radius": 5e3, ` + point[1:], oneCircle},
		"multipoint":      {feature(`{"type": "MultiPoint", "coordinates": [[-100, 40.5]]}`, `{"radius": 5000}`), oneCircle},
		"collections": {
			collection(feature(`{"type": "GeometryCollection", "geometries": [`+polygon+`,`+point+`]}`, `{"radius": 5000}`)),
			cbs.Coordinates{Polygons: []cbs.Polygon{triangle}, Circles: []cbs.Circle{circle}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := Parse(tc.text)
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff([]any{tc.want.Polygons, tc.want.Circles}, []any{got.Polygons, got.Circles}); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestParseNamesTheFault(t *testing.T) {
	withRings := func(rings string) string { return `{"type": "Polygon", "coordinates": [` + rings + `]}` }
	for _, tc := range []struct{ text, want string }{
		{" \n", "the file is empty"},
		{"{\n\"type\": \"Polygon\",\n}", "line 3: not JSON"},
		{polygon + "\n" + polygon, "line 2: not JSON"},
		{ring, "want a GeoJSON object"},
		{`{"type": "polygon"}`, `"type" is "polygon"`},
		{`{"type": "FeatureCollection", "features": {}}`, `"features" cannot be a JSON object`},
		{collection(), "no polygon and no point"},
		{collection(feature(polygon, `{}`), feature(`null`, `{}`)), "feature 2: it has no geometry"},
		{`{"type": "LineString", "coordinates": ` + ring + `}`, "encloses nothing"},
		{withRings(ring + "," + ring), "has a hole"},
		{withRings(``), "three different corners"},
		{withRings(`[[1, 1], [2, 2], [2, 2], [1, 1]]`), "three different corners"},
		{withRings(`[139, 35], [140, 35], [140, 36]`), "in the form [[[lon, lat], ...]]"},
		{withRings(`[["139", "35"]]`), "unquoted numbers"},
		{withRings(`[[35, 139], [35, 140], [36, 140]]`), "position 1: [35, 139] seems swapped"},
		{withRings(`[[139, 35], [200, 35], [140, 36]]`), "position 2: [200, 35] is out of range"},
		{withRings(`[[139, 35], [140, null], [140, 36]]`), "position 2: want [longitude, latitude], not null"},
		{withRings(`[[139,5, 35,5]]`), "not a list of 4"},
		{withRings(`[[179, 0], [-179, 0], [-179, 1]]`), "antimeridian"},
		{`{"crs": {"properties": {"name": "EPSG:3857"}}, ` + polygon[1:], "export it as WGS 84"},
		{collection(feature(point, `{"radius": 1}`), feature(point, `{}`)), `feature 2: a point needs a "radius"`},
		{feature(point, `{"radius": "5 km"}`), `"radius" is "5 km"`},
		{feature(point, `{"radius": -1}`), "positive"},
		{feature(point, `{"radius": 5, "radius_units": "km"}`), "give the radius in metres"},
		{strings.Repeat(`{"type": "Feature", "geometry": `, 10) + polygon + strings.Repeat("}", 10), "nested"},
	} {
		if _, err := Parse(tc.text); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("Parse(%s) = %v, want an error with %q", tc.text, err, tc.want)
		}
	}
}

// Whatever is accepted is an area, and one that a handset can read back.
func FuzzParse(f *testing.F) {
	f.Add(polygon)
	f.Add(collection(feature(point, `{"radius": 5000}`), feature(polygon, `null`)))
	f.Fuzz(func(t *testing.T, text string) {
		area, err := Parse(text)
		if err != nil {
			return
		}
		if len(area.Polygons)+len(area.Circles) == 0 {
			t.Fatal("accepted an area with no shape")
		}
		if octets, err := area.MarshalBinary(); err == nil {
			if _, err := cbs.ParseCoordinates(octets); err != nil {
				t.Fatal(err)
			}
		}
	})
}
