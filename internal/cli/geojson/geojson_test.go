package geojson

import (
	"math"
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
		"polygon":              {polygon, oneTriangle},
		"unclosed":             {`{"type": "Polygon", "coordinates": [[[139, 35], [140, 35], [140, 36]]]}`, oneTriangle},
		"altitude and repeat":  {`{"type": "Polygon", "coordinates": [[[139, 35, 9], [140, 35, 9], [140, 35, 8], [140, 36, 9]]]}`, oneTriangle},
		"height and measure":   {`{"type": "Polygon", "coordinates": [[[139, 35, 0, 0], [140.0, 35.0, 9, 1], [140, 36, 100, null]]]}`, oneTriangle},
		"listed properties":    {feature(polygon, `[]`), oneTriangle},
		"housing units":        {feature(polygon, `{"units": 12}`), oneTriangle},
		"circle type":          {`{"type": "Circle", "coordinates": [-100, 40.5], "radius": 5, "properties": {"radius_units": "km"}}`, oneCircle},
		"unit of a collection": {`{"properties": {"units": "km"}, ` + collection(feature(point, `{"radius": 5}`))[1:], oneCircle},
		"null properties":      {feature(polygon, `null`), oneTriangle},
		"radius of a polygon":  {feature(polygon, `{"radius": "wide"}`), oneTriangle},
		"named WGS 84":         {`{"crs": {"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}, ` + polygon[1:], oneTriangle},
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
			area, err := Parse(tc.text)
			if err != nil {
				t.Fatal(err)
			}
			got, _ := area.Filled()
			if diff := cmp.Diff([]any{tc.want.Polygons, tc.want.Circles}, []any{got.Polygons, got.Circles}); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestRadius(t *testing.T) {
	for properties, want := range map[string]cbs.Meters{
		`"radius": 20, "units": "kilometers"`:   20000,
		`"Radius": 20, "Unit": "KM"`:            20000,
		`"radius": 2, "radiusUnits": "miles"`:   3218.688,
		`"radius": 2, "uom": "nautical miles"`:  3704,
		`"radius": 1000, "radius_unit": "ft"`:   304.8,
		`"radius": 500, "units": null`:          500,
		`"radius": "500"`:                       500,
		`"radius": "2,5 km"`:                    2500,
		`"radius": "0.125km"`:                   125,
		`"radius_km": 20`:                       20000,
		`"radiusInMetres": 20`:                  20,
		`"Radius (km)": 20, "radius": 20000`:    20000,
		`"radius_km": 20, "radius_source": "x"`: 20000,
	} {
		area, err := Parse(feature(point, "{"+properties+"}"))
		if err != nil || math.Abs(float64(area.Circles[0].Radius-want)) > 1e-6 || area.Notes != nil {
			t.Errorf("%s: got %+v, %v; want %g m", properties, area, err, want)
		}
	}
	if area, err := Parse(feature(point, `{"radius": 20}`)); err != nil || len(area.Notes) != 1 {
		t.Errorf("a radius of 20 with no unit gave %+v, %v; want a note", area, err)
	}
}

func TestCoordinateSystems(t *testing.T) {
	named := func(name string) string { return `{"type": "name", "properties": {"name": "` + name + `"}}` }
	for system, accepted := range map[string]bool{
		`null`: true, `4326`: true, `"epsg:4326"`: true, `"WGS 84"`: true,
		`{"type": "EPSG", "properties": {"code": "4326"}}`:                                              true,
		`{"type": "EPSG", "properties": {"code": 4258}}`:                                                true,
		`{"type": "OGC", "properties": {"urn": "urn:ogc:def:crs:OGC::CRS84"}}`:                          true,
		`{"type": "link", "properties": {"href": "https://spatialreference.org/ref/epsg/4326/proj4/"}}`: true,
		named("urn:ogc:def:crs:EPSG::4269"):                                                             true,
		named("urn:x-ogc:def:crs:EPSG:6.6:4326"):                                                        true,
		named("http://www.opengis.net/def/crs/OGC/0/CRS84h"):                                            true,
		named("http://www.opengis.net/gml/srs/epsg.xml#4326"):                                           true,
		named("CRS:84"):       true,
		named("GCS_WGS_1984"): true,
		named("ETRS89"):       true,
		named("+proj=longlat +datum=WGS84 +no_defs"): true,

		`{}`: false, `27700`: false,
		named("EPSG:4267"):                       false, // NAD27 is up to 100 m away
		named("EPSG:4301"):                       false, // and the Tokyo datum 450 m
		named("EPSG:14326"):                      false,
		named("urn:ogc:def:crs:OGC:1.3:CRS27"):   false,
		named("WGS 84 / UTM zone 33N"):           false,
		named("+proj=utm +zone=33 +datum=WGS84"): false,
	} {
		if _, err := Parse(`{"crs": ` + system + `, ` + polygon[1:]); (err == nil) != accepted {
			t.Errorf("%s: got %v", system, err)
		}
	}
}

func TestParseNamesTheFault(t *testing.T) {
	withRings := func(rings string) string { return `{"type": "Polygon", "coordinates": [` + rings + `]}` }
	for _, tc := range []struct{ text, want string }{
		{" \n", "the file is empty"},
		{"{\n\"type\": \"Polygon\",\n}", "line 3, column 1: not JSON: invalid character '}'"},
		{"{\n“type”: 1}", "line 2, column 1: not JSON: U+201C '“' is allowed only within plain quotes"},
		{"{\n\n// area\n}", "line 3, column 1: not JSON: invalid character '/'"},
		{"{\"é\": [1 2]}", "column 10: not JSON: invalid character '2' after array element"},
		{"{\"a\": [1,\n2", "line 2, column 1: not JSON: unexpected end"},
		{"{\"é", "unexpected end"},
		{"{\"a\":\u00a01}", "U+00A0"},
		{`{"a": NaN }`, `in "NaN"`},
		{`<?xml version="1.0"?><kml/>`, "XML"},
		{`POLYGON ((1 1, 2 2, 1 2))`, "WKT"},
		{polygon + "\n" + polygon, "line 2, column 1: not JSON: invalid character '{' after top-level value"},
		{ring, "want a GeoJSON object"},
		{`{"type": "polygon"}`, `"type" is "polygon"`},
		{`{"type": "FeatureCollection", "features": {}}`, `"features" cannot be a JSON object`},
		{collection(), "no polygon and no point"},
		{collection(feature(polygon, `{}`), feature(`null`, `{}`)), "feature 2: it has no geometry"},
		{`{"type": "LineString", "coordinates": ` + ring + `}`, "encloses nothing"},
		{withRings(ring + ",[]"), "hole 1: a polygon needs"},
		{withRings(``), "three different corners"},
		{withRings(`[[1, 1], [2, 2], [2, 2], [1, 1]]`), "three different corners"},
		{withRings(`[139, 35], [140, 35], [140, 36]`), "in the form [[[lon, lat], ...]]"},
		{withRings(`[["139", "35"]]`), "unquoted numbers"},
		{withRings(`[[35, 139], [35, 140], [36, 140]]`), "position 1: [35, 139] seems swapped"},
		{withRings(`[[139, 35], [200, 35], [140, 36]]`), "position 2: [200, 35] is out of range"},
		{withRings(`[[139, 35], [140, null], [140, 36]]`), "position 2: want [longitude, latitude], not null"},
		{withRings(`[[139,5, 35,5]]`), "decimal commas"},
		{withRings(`[[179, 0], [-179, 0], [-179, 1]]`), "antimeridian"},
		{`{"crs": {"properties": {"name": "EPSG:3857"}}, ` + polygon[1:], "export it as WGS 84"},
		{collection(feature(point, `{"radius": 1}`), feature(point, `{}`)), `feature 2: a point needs a "radius"`},
		{feature(point, `{"radius": "wide"}`), `"radius" is "wide"`},
		{feature(point, `{"radius": "1,500"}`), "thousands"},
		{feature(point, `{"radius": "1.500 km"}`), "thousands"},
		{feature(point, `{"radius": -1}`), "positive"},
		{feature(point, `{"radius": 5, "units": "furlongs"}`), `unknown unit "furlongs"`},
		{feature(point, `{"radius": 5, "units": 3}`), `unknown unit "3"`},
		{feature(point, `{"radius": "5 km", "units": "miles"}`), "disagree"},
		{feature(point, `{"radius": 5, "radius_km": 5}`), "disagree"},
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
		parsed, err := Parse(text)
		if err != nil {
			return
		}
		area, _ := parsed.Filled()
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
