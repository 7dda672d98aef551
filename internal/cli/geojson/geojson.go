// Package geojson reads a warning's area from GeoJSON (RFC 7946).
//
// Whatever cannot go on air as it was drawn is an error: to skip a shape or
// guess a unit would warn the wrong people.
package geojson

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"cbgw/cbs"
)

// An Area is the union of its shapes.
type Area struct {
	Polygons [][]cbs.Polygon // each is its outer ring, and then its holes
	Circles  []cbs.Circle
	Notes    []string // what was assumed, and may be wrong
}

// Filled returns the shapes without their holes, which a warning cannot carry.
func (a Area) Filled() (filled cbs.Coordinates, holes []cbs.Polygon) {
	for _, rings := range a.Polygons {
		filled.Polygons, holes = append(filled.Polygons, rings[0]), append(holes, rings[1:]...)
	}
	filled.Circles = a.Circles
	return filled, holes
}

// An object is any GeoJSON object. Nested ones are read as they are reached,
// so that an error can say where it is.
type object struct {
	Type        string            `json:"type"`
	Features    []json.RawMessage `json:"features"`
	Geometries  []json.RawMessage `json:"geometries"`
	Geometry    json.RawMessage   `json:"geometry"`
	Coordinates json.RawMessage   `json:"coordinates"`
	Properties  json.RawMessage   `json:"properties"`
	CRS         json.RawMessage   `json:"crs"`
}

// A position is longitude, latitude and perhaps more, as they were written.
type position []json.RawMessage

// Parse returns the polygons, and the points that have a radius.
func Parse(text string) (Area, error) {
	if strings.TrimSpace(text) == "" {
		return Area{}, errors.New("there is no GeoJSON: the file is empty")
	}
	var root json.RawMessage
	if err := json.Unmarshal([]byte(text), &root); err != nil {
		return Area{}, explainSyntax(text, err)
	}
	var a Area
	if err := a.add(root, sizing{}, 0); err != nil {
		return Area{}, err
	}
	if len(a.Polygons)+len(a.Circles) == 0 {
		return Area{}, errors.New("the GeoJSON has no polygon and no point with a radius")
	}
	return a, nil
}

// maxDepth bounds the rereading of nested collections.
const maxDepth = 8

func (a *Area) add(raw json.RawMessage, inherited sizing, depth int) error {
	if depth > maxDepth {
		return fmt.Errorf("collections are nested more than %d deep", maxDepth)
	}
	o, err := decode(raw)
	if err != nil {
		return err
	}
	inherited = inherited.within(raw, o.Properties)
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
	case "Point", "Circle":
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
	return o, checkSystem(o.CRS)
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

func (a *Area) addPolygon(rings [][]position) error {
	if len(rings) == 0 {
		rings = append(rings, nil) // to be refused as an empty ring is
	}
	polygon := make([]cbs.Polygon, len(rings))
	for i, positions := range rings {
		var err error
		if polygon[i], err = parseRing(positions); err != nil && i > 0 {
			return fmt.Errorf("hole %d: %w", i, err)
		} else if err != nil {
			return err
		}
	}
	a.Polygons = append(a.Polygons, polygon)
	return nil
}

func parseRing(positions []position) (ring cbs.Polygon, err error) {
	err = each("position", positions, func(pos position) error {
		p, err := pos.point()
		ring = append(ring, p)
		return err
	})
	if err != nil {
		return nil, err
	}
	if ring = slices.Compact(ring); len(ring) > 0 && ring[0] != ring[len(ring)-1] {
		ring = append(ring, ring[0])
	}
	if len(ring) < 4 {
		return nil, errors.New("a polygon needs three different corners")
	}
	// GeoJSON joins such corners the long way round, and a handset the short way.
	for i, p := range ring[1:] {
		if math.Abs(p.Lon-ring[i].Lon) > 180 {
			return nil, fmt.Errorf("the edge from longitude %g to %g spans more than half the Earth: cut the polygon at the antimeridian", ring[i].Lon, p.Lon)
		}
	}
	return ring, nil
}

func (a *Area) addCircle(pos position, size sizing) error {
	centre, err := pos.point()
	if err != nil {
		return err
	}
	radius, assumed, err := size.radius()
	if err != nil {
		return err
	}
	// Few mean a circle smaller than a handset can place itself in.
	if assumed && radius < 100 {
		a.Notes = append(a.Notes, fmt.Sprintf(`the radius at %v has no unit, so it is %g m: add "units": "kilometers" if that is meant`, centre, radius))
	}
	a.Circles = append(a.Circles, cbs.Circle{Center: centre, Radius: radius})
	return nil
}

// hasDecimalCommas reports whether the position could be two numbers written as 139,5 and 35,5.
func (pos position) hasDecimalCommas() bool {
	if len(pos) != 4 || slices.ContainsFunc(pos, func(n json.RawMessage) bool { return strings.Trim(string(n), "-0123456789") != "" }) {
		return false
	}
	lat, err := strconv.Atoi(string(pos[2]))
	return err == nil && lat != 0 && -90 <= lat && lat <= 90
}

func (pos position) point() (cbs.Point, error) {
	if len(pos) < 2 {
		return cbs.Point{}, fmt.Errorf("want [longitude, latitude], not a list of %d", len(pos))
	}
	lon, lonErr := strconv.ParseFloat(string(pos[0]), 64)
	lat, latErr := strconv.ParseFloat(string(pos[1]), 64)
	switch {
	case isNull(pos[0]) || isNull(pos[1]):
		return cbs.Point{}, errors.New("want [longitude, latitude], not null")
	case lonErr != nil || latErr != nil:
		return cbs.Point{}, errors.New("want [longitude, latitude] as unquoted numbers, in as many brackets as the type has")
	case pos.hasDecimalCommas():
		return cbs.Point{}, fmt.Errorf("[%s,%s, %s,%s] may have decimal commas: write each number with a point", pos[0], pos[1], pos[2], pos[3])
	case math.Abs(lat) <= 90 && math.Abs(lon) <= 180:
		return cbs.Point{Lat: lat, Lon: lon}, nil
	case math.Abs(lon) <= 90 && math.Abs(lat) <= 180:
		return cbs.Point{}, fmt.Errorf("[%g, %g] seems swapped: GeoJSON puts longitude first, and a latitude is within -90 to 90", lon, lat)
	default:
		return cbs.Point{}, fmt.Errorf("[%g, %g] is out of range: want degrees of WGS 84, longitude within -180 to 180 and latitude within -90 to 90", lon, lat)
	}
}
