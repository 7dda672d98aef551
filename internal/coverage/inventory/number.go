package inventory

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"cbgw/internal/config/columns"
)

var (
	// A spreadsheet's format, or a program that holds every number as a float, adds these.
	zeroFraction = regexp.MustCompile(`[.,]00?$`)
	inThousands  = regexp.MustCompile(`^[1-9]\d{0,2}([.,'’\pZ]\d{3})+$`)
	// 7.000 could be seven as well as seven thousand.
	oneOrThousand = regexp.MustCompile(`^\d+[.,]000$`)
)

// hexDigits has at least one decimal digit, which tells it from a word such as "ace".
var hexDigits = regexp.MustCompile(`^[[:xdigit:]]*\d[[:xdigit:]]*$`)

// isNumber reports whether text could be a code or an identity, in either base.
func isNumber(text string) bool {
	_, err := parseWhole("", bare(text), columns.Decimal, 64)
	return err == nil || hexDigits.MatchString(text)
}

// parseWhole reads a whole number of at most the given length. It is hexadecimal after 0x, whatever the base.
func parseWhole(what, text string, base columns.Base, bits int) (uint64, error) {
	n, err := strconv.ParseUint(text, int(cmp.Or(base, columns.Decimal)), bits)
	if err == nil {
		return n, nil
	}
	digits := strings.ToLower(width.Fold.String(text))
	if hex, ok := strings.CutPrefix(digits, "0x"); ok || base == columns.Hex {
		n, err = strconv.ParseUint(hex, 16, bits)
	} else {
		n, err = strconv.ParseUint(ungroup(zeroFraction.ReplaceAllString(digits, "")), 10, bits)
	}
	switch largest := uint64(1)<<bits - 1; {
	case err == nil:
		return n, nil
	case base == columns.Hex:
		return 0, fmt.Errorf("%s %.40q: want a hexadecimal number from 0 to %x", what, text, largest)
	default:
		return 0, fmt.Errorf("%s %.40q: want a number from 0 to %d, in plain digits or after 0x", what, text, largest)
	}
}

// ungroup drops the separators of thousands.
func ungroup(number string) string {
	if !inThousands.MatchString(number) || oneOrThousand.MatchString(number) {
		return number
	}
	return strings.Join(strings.FieldsFunc(number, func(r rune) bool { return r < '0' || r > '9' }), "")
}

// An axis is latitude or longitude.
type axis struct {
	field              columns.Field
	name               string
	limit              float64
	positive, negative string
}

var (
	latitude  = axis{columns.Lat, "latitude", 90, "N", "S"}
	longitude = axis{columns.Lon, "longitude", 180, "E", "W"}

	sexagesimal = regexp.MustCompile(`^([-+(NSEW]?) *([\d.]+) *[°º]?(?: *([\d.]+) *['′’](?: *([\d.]+) *(?:["″”]|'')?)?)? *([-)NSEW]?)$`)
)

// parse reads degrees with a decimal point or comma, or with minutes, seconds and a hemisphere.
func (a axis) parse(text string) (int32, error) {
	spelt := strings.Replace(text, ",", ".", 1)
	degrees, err := strconv.ParseFloat(spelt, 64)
	if err != nil {
		degrees = a.parseSexagesimal(strings.ToUpper(strings.Replace(width.Fold.String(spelt), "−", "-", 1)))
	}
	if math.IsNaN(degrees) || math.Abs(degrees) > a.limit {
		return 0, fmt.Errorf("%s %.40q: want degrees from -%v to %[3]v", a.name, text, a.limit)
	}
	return int32(math.Round(degrees / degreeUnit)), nil
}

// parseSexagesimal returns NaN for what it cannot read.
func (a axis) parseSexagesimal(text string) (degrees float64) {
	parts := sexagesimal.FindStringSubmatch(text)
	if parts == nil {
		return math.NaN()
	}
	for i, unit := range []float64{1, 60, 3600} {
		if parts[2+i] == "" {
			continue
		}
		n, err := strconv.ParseFloat(parts[2+i], 64)
		if err != nil || i > 0 && n >= 60 {
			return math.NaN()
		}
		degrees += n / unit
	}
	switch parts[1] + parts[5] {
	case "", "+", a.positive:
		return degrees
	case "-", "()", a.negative:
		return -degrees
	}
	return math.NaN()
}
