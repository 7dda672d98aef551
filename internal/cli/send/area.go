package send

import (
	"fmt"
	"math"
	"strconv"

	"cbgw/cbs"
	"cbgw/internal/cli/geojson"
	"cbgw/internal/cli/simplify"
	"cbgw/internal/each"
)

// Coordinates reads GeoJSON as a warning's area. With widen, shapes that cannot
// go on air as they are drawn become ones that contain them, and a note says by how much.
func Coordinates(text string, widen bool) (_ cbs.Coordinates, notes []string, err error) {
	area, err := geojson.Parse(text)
	if err != nil {
		return cbs.Coordinates{}, nil, err
	}
	drawn, holes := area.Filled()
	_, tooLarge := drawn.MarshalBinary()
	if len(holes) == 0 && tooLarge == nil {
		return drawn, area.Notes, nil
	}

	fitted, err := simplify.Fit(drawn)
	if err == nil {
		_, err = fitted.MarshalBinary() // for the faults that size is not
	}
	switch {
	case err != nil:
		return fitted, nil, err
	case !widen && tooLarge != nil:
		return drawn, nil, fmt.Errorf("%w, or give --simplify to send ones that contain them", tooLarge)
	case !widen:
		return drawn, nil, fmt.Errorf("a polygon has a hole at %v, which a warning cannot carry: cut it into parts that have none, or give --simplify to fill it", holes[0][0])
	}

	before := simplify.SquareKilometres(area.Polygons)
	after := simplify.SquareKilometres(each.Of(fitted.Polygons, func(ring cbs.Polygon) []cbs.Polygon { return []cbs.Polygon{ring} }))
	added := max(after-before, 0)
	note := fmt.Sprintf("simplified from %d points to %d, which adds %s km² (%s%%) to an area of %s km²",
		points(drawn.Polygons)+points(holes), points(fitted.Polygons), rounded(added), rounded(100*added/before), rounded(before))
	if len(holes) > 0 {
		note += ", holes included"
	}
	return fitted, append(area.Notes, note), nil
}

func points(rings []cbs.Polygon) (n int) {
	for _, ring := range rings {
		n += len(ring)
	}
	return n
}

// rounded gives three figures, or a whole number.
func rounded(v float64) string {
	decimals := 0
	if v > 0 && v < 100 {
		decimals = min(2-int(math.Floor(math.Log10(v))), 4)
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}
