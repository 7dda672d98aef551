// Package geojson reads a warning's area from GeoJSON (RFC 7946).
//
// Whatever cannot go on air as it was drawn is an error: to drop a hole or skip
// a shape would warn the wrong people.
package geojson

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"cbgw/cbs"
	"cbgw/optional"
)

// An object is any GeoJSON object. Nested ones are read as they are reached,
// so that an error can say where it is.
type object struct {
	Type        string            `json:"type"`
	Features    []json.RawMessage `json:"features"`
	Geometries  []json.RawMessage `json:"geometries"`
	Geometry    json.RawMessage   `json:"geometry"`
	Coordinates json.RawMessage   `json:"coordinates"`
	Properties  radius            `json:"properties"`
	radius
	CRS optional.Value[crs] `json:"crs"`
}

// A radius turns a point into a circle. GeoJSON has none, so drawing tools put
// it among a feature's properties, or beside the coordinates.
type radius struct {
	Radius json.RawMessage `json:"radius"`
	Units  string          `json:"radius_units"`
}

// A crs names a coordinate system, in the GeoJSON of 2008.
type crs struct {
	Properties struct {
		Name string `json:"name"`
	} `json:"properties"`
}

// A position is longitude, latitude and perhaps altitude. Its numbers are
// optional only so that null is not read as zero.
type position []optional.Value[float64]

// Parse returns the union of the polygons, and of the points that have a
// "radius" in metres.
func Parse(text string) (cbs.Coordinates, error) {
	if strings.TrimSpace(text) == "" {
		return cbs.Coordinates{}, errors.New("there is no GeoJSON: the file is empty")
	}
	var root json.RawMessage
	if err := json.Unmarshal([]byte(text), &root); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			line := 1 + strings.Count(text[:max(syntax.Offset-1, 0)], "\n")
			return cbs.Coordinates{}, fmt.Errorf("line %d: not JSON: %w", line, err)
		}
		return cbs.Coordinates{}, err
	}
	var a area
	if err := a.add(root, radius{}, 0); err != nil {
		return cbs.Coordinates{}, err
	}
	if len(a.Polygons)+len(a.Circles) == 0 {
		return cbs.Coordinates{}, errors.New("the GeoJSON has no polygon and no point with a radius")
	}
	return cbs.Coordinates(a), nil
}

// maxDepth bounds the rereading of nested collections.
const maxDepth = 8

type area cbs.Coordinates

func (a *area) add(raw json.RawMessage, inherited radius, depth int) error {
	if depth > maxDepth {
		return fmt.Errorf("collections are nested more than %d deep", maxDepth)
	}
	o, err := decode(raw)
	if err != nil {
		return err
	}
	for _, r := range []radius{o.Properties, o.radius} {
		if !isNull(r.Radius) {
			inherited = r
		}
	}
	addMember := func(member json.RawMessage) error { return a.add(member, inherited, depth+1) }
	addCircle := func(centre position) error { return a.addCircle(centre, inherited) }

	switch o.Type {
	case "FeatureCollection":
		return each("feature", o.Features, addMember)
	case "GeometryCollection":
		return each("geometry", o.Geometries, addMember)
	case "Feature":
		if isNull(o.Geometry) {
			return errors.New("it has no geometry")
		}
		return addMember(o.Geometry)
	case "Polygon":
		return withCoordinates(o, "[[[lon, lat], ...]]", a.addPolygon)
	case "MultiPolygon":
		return withCoordinates(o, "[[[[lon, lat], ...]], ...]", func(all [][][]position) error { return each("polygon", all, a.addPolygon) })
	case "Point":
		return withCoordinates(o, "[lon, lat]", addCircle)
	case "MultiPoint":
		return withCoordinates(o, "[[lon, lat], ...]", func(all []position) error { return each("point", all, addCircle) })
	case "LineString", "MultiLineString":
		return fmt.Errorf("a %s encloses nothing: draw a Polygon", o.Type)
	default:
		return fmt.Errorf(`"type" is %q: want Polygon, MultiPolygon, Point, MultiPoint, Feature, FeatureCollection or GeometryCollection`, o.Type)
	}
}

func decode(raw json.RawMessage) (object, error) {
	var o object
	if err := json.Unmarshal(raw, &o); err != nil {
		if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
			return o, fmt.Errorf("%q cannot be a JSON %s", mismatch.Field, mismatch.Value)
		}
		return o, errors.New(`want a GeoJSON object, such as {"type": "Polygon", ...}`)
	}
	if system, ok := o.CRS.Get(); ok {
		if name := system.Properties.Name; !strings.HasSuffix(name, ":CRS84") && !strings.HasSuffix(name, ":4326") {
			return o, fmt.Errorf("the coordinate system is %q: export it as WGS 84 (EPSG:4326)", name)
		}
	}
	return o, nil
}

func isNull(raw json.RawMessage) bool { return len(raw) == 0 || string(raw) == "null" }

func withCoordinates[T any](o object, form string, use func(T) error) error {
	var coordinates T
	if isNull(o.Coordinates) || json.Unmarshal(o.Coordinates, &coordinates) != nil {
		return fmt.Errorf(`a %s needs "coordinates" in the form %s, with unquoted numbers`, o.Type, form)
	}
	return use(coordinates)
}

// each visits a list's members, and names the one that fails, counting from 1.
func each[T any](noun string, members []T, visit func(T) error) error {
	for i, member := range members {
		if err := visit(member); err != nil {
			return fmt.Errorf("%s %d: %w", noun, i+1, err)
		}
	}
	return nil
}

func (a *area) addPolygon(rings [][]position) error {
	if len(rings) > 1 {
		return errors.New("the polygon has a hole, which a warning cannot carry: fill it, or cut the polygon into parts that have none")
	}
	var ring cbs.Polygon
	err := each("position", slices.Concat(rings...), func(pos position) error {
		p, err := pos.point()
		ring = append(ring, p)
		return err
	})
	if err != nil {
		return err
	}
	if ring = slices.Compact(ring); len(ring) > 0 && ring[0] != ring[len(ring)-1] {
		ring = append(ring, ring[0])
	}
	if len(ring) < 4 {
		return errors.New("a polygon needs three different corners")
	}
	// GeoJSON joins such corners the long way round, and a handset the short way.
	for i, p := range ring[1:] {
		if math.Abs(p.Lon-ring[i].Lon) > 180 {
			return fmt.Errorf("the edge from longitude %g to %g spans more than half the Earth: cut the polygon at the antimeridian", ring[i].Lon, p.Lon)
		}
	}
	a.Polygons = append(a.Polygons, ring)
	return nil
}

func (a *area) addCircle(pos position, r radius) error {
	centre, err := pos.point()
	if err != nil {
		return err
	}
	var metres cbs.Meters
	switch {
	case isNull(r.Radius):
		return errors.New(`a point needs a "radius" property, in metres`)
	case json.Unmarshal(r.Radius, &metres) != nil || metres <= 0:
		return fmt.Errorf(`"radius" is %q: want a positive, unquoted number of metres`, strings.Trim(string(r.Radius), `"`))
	case !slices.Contains([]string{"", "m", "meters", "metres"}, r.Units):
		return fmt.Errorf(`"radius_units" is %q: give the radius in metres`, r.Units)
	}
	a.Circles = append(a.Circles, cbs.Circle{Center: centre, Radius: metres})
	return nil
}

func (pos position) point() (cbs.Point, error) {
	if len(pos) < 2 || len(pos) > 3 {
		return cbs.Point{}, fmt.Errorf("want [longitude, latitude], not a list of %d", len(pos))
	}
	lon, hasLon := pos[0].Get()
	lat, hasLat := pos[1].Get()
	switch {
	case !hasLon || !hasLat:
		return cbs.Point{}, errors.New("want [longitude, latitude], not null")
	case math.Abs(lat) <= 90 && math.Abs(lon) <= 180:
		return cbs.Point{Lat: lat, Lon: lon}, nil
	case math.Abs(lon) <= 90 && math.Abs(lat) <= 180:
		return cbs.Point{}, fmt.Errorf("[%g, %g] seems swapped: GeoJSON puts longitude first, and a latitude is within -90 to 90", lon, lat)
	default:
		return cbs.Point{}, fmt.Errorf("[%g, %g] is out of range: want degrees of WGS 84, longitude within -180 to 180 and latitude within -90 to 90", lon, lat)
	}
}
