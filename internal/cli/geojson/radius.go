package geojson

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"cbgw/cbs"
)

var units = map[string]cbs.Meters{
	"m": 1, "meter": 1, "metre": 1,
	"km": 1000, "kilometer": 1000, "kilometre": 1000,
	"mi": 1609.344, "mile": 1609.344, "statutemile": 1609.344,
	"nm": 1852, "nmi": 1852, "nauticalmile": 1852,
	"ft": 0.3048, "foot": 0.3048, "feet": 0.3048,
	"yd": 0.9144, "yard": 0.9144,
}

func unitSize(name string) (cbs.Meters, bool) {
	size, ok := units[strings.TrimSuffix(squeeze(name), "s")]
	return size, ok
}

// A sizing turns points into circles. GeoJSON has none, so each tool names
// the radius and its unit in a way of its own.
type sizing struct {
	radii []member
	units []string
}

type member struct {
	name  string
	value json.RawMessage
	unit  string // from the name, as in "radius_km"
}

var (
	unitName   = regexp.MustCompile(`^(?:radius|distance|length)?(?:units?|uom)(?:ofmeasure(?:ment)?)?$`)
	radiusName = regexp.MustCompile(`^(?:circle)?radius(?:in)?(.*)$`)
	quantity   = regexp.MustCompile(`^(\d+(?:[.,]\d+)?)[\s\p{Zs}]*(\pL[\pL .]*)?$`)
	thousands  = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
)

// within returns the sizing inside an object, whose own members and properties
// override those around it.
func (s sizing) within(objects ...json.RawMessage) sizing {
	var own sizing
	for _, object := range objects {
		var members map[string]json.RawMessage
		if json.Unmarshal(object, &members) != nil {
			continue // no properties, which some tools write as []
		}
		for _, name := range slices.Sorted(maps.Keys(members)) {
			own.note(name, members[name])
		}
	}
	if own.radii == nil {
		own.radii = s.radii
	}
	if own.units == nil {
		own.units = s.units
	}
	return own
}

func (s *sizing) note(name string, value json.RawMessage) {
	match := radiusName.FindStringSubmatch(squeeze(name))
	switch isUnit := unitName.MatchString(squeeze(name)); {
	case !isUnit && match == nil, scalar(value) == "":
	case isUnit:
		s.units = append(s.units, scalar(value))
	default:
		if _, known := unitSize(match[1]); known || match[1] == "" {
			s.radii = append(s.radii, member{name, value, match[1]})
		}
	}
}

// radius also says whether metres were assumed, for want of a unit.
func (s sizing) radius() (radius cbs.Meters, assumed bool, err error) {
	if len(s.radii) == 0 {
		return 0, false, errors.New(`a point needs a "radius" property, in metres or with "units"`)
	}
	assumed = true
	for i, m := range s.radii {
		number, named, err := m.read()
		if err != nil {
			return 0, false, err
		}
		if m.unit == "" {
			named = append(named, s.units...)
		}
		size, err := agreedUnit(named)
		if err != nil {
			return 0, false, err
		}
		if i > 0 && math.Abs(float64(number*size/radius)-1) > 0.01 {
			return 0, false, fmt.Errorf("%.40q and %.40q disagree: give one radius", s.radii[0].name, m.name)
		}
		radius, assumed = number*size, assumed && len(named) == 0
	}
	return radius, assumed, nil
}

// read returns the member's number, and the units in its name and value.
func (m member) read() (number cbs.Meters, named []string, err error) {
	text := scalar(m.value)
	digits, unit := text, ""
	if match := quantity.FindStringSubmatch(text); match != nil && m.value[0] == '"' {
		if digits, unit = match[1], match[2]; thousands.MatchString(digits) {
			return 0, nil, fmt.Errorf("%.40q is %.40q, which may have decimals or thousands: give it as an unquoted number", m.name, text)
		}
	}
	n, err := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	if err != nil || !(n > 0) {
		return 0, nil, fmt.Errorf("%.40q is %.40q: want a positive number", m.name, text)
	}
	return cbs.Meters(n), slices.DeleteFunc([]string{m.unit, unit}, func(u string) bool { return u == "" }), nil
}

func agreedUnit(names []string) (cbs.Meters, error) {
	agreed := cbs.Meters(1)
	for i, name := range names {
		size, known := unitSize(name)
		switch {
		case !known:
			return 0, fmt.Errorf("unknown unit %.40q for the radius: want m, km, ft, yd, mi or nmi, or one of their names", name)
		case i > 0 && size != agreed:
			return 0, fmt.Errorf("the radius's units %.40q and %.40q disagree", names[0], name)
		}
		agreed = size
	}
	return agreed, nil
}
