package inventory

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	// A spreadsheet's format, or a program that holds every number as a float, adds these.
	zeroFraction = regexp.MustCompile(`[.,]00?$`)
	inThousands  = regexp.MustCompile(`^[1-9]\d{0,2}([.,'’\pZ]\d{3})+$`)
	// 7.000 could be seven as well as seven thousand.
	oneOrThousand = regexp.MustCompile(`^\d+[.,]000$`)
)

// parseWhole reads a whole number of at most the given length.
func parseWhole(what, text string, bits int) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, bits)
	if err == nil {
		return n, nil
	}
	digits := strings.ToLower(width.Fold.String(text))
	if hex, ok := strings.CutPrefix(digits, "0x"); ok {
		n, err = strconv.ParseUint(hex, 16, bits)
	} else {
		n, err = strconv.ParseUint(ungroup(zeroFraction.ReplaceAllString(digits, "")), 10, bits)
	}
	if err != nil {
		return 0, fmt.Errorf("%s %.40q: want a number from 0 to %d, in plain digits or after 0x", what, text, uint64(1)<<bits-1)
	}
	return n, nil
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
	name               string
	limit              float64
	positive, negative string
}

var (
	latitude  = axis{"latitude", 90, "N", "S"}
	longitude = axis{"longitude", 180, "E", "W"}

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
