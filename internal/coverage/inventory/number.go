package inventory

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	withZeroFraction = regexp.MustCompile(`^(\d+)[.,]0+$`)
	withThousands    = regexp.MustCompile(`^[1-9]\d{0,2}(?:(?:[.,'’ \x{a0}\x{202f}]\d{3})+|(?:,\d\d)+,\d{3})$`)
	withExponent     = regexp.MustCompile(`^(\d)[.,]?(\d*)e\+?(\d+)$`)
	notDigits        = regexp.MustCompile(`\D+`)
)

// parseWhole reads a whole number of at most the given length, however a spreadsheet has dressed it.
func parseWhole(what, text string, bits int) (uint64, error) {
	if n, err := strconv.ParseUint(text, 10, bits); err == nil {
		return n, nil
	}
	digits, base := strings.TrimPrefix(strings.ToLower(width.Fold.String(text)), "+"), 10
	var err error
	if hex, ok := strings.CutPrefix(digits, "0x"); ok {
		digits, base = hex, 16
	} else if digits, err = undress(digits); err != nil {
		return 0, fmt.Errorf("%s %.40q: %w", what, text, err)
	}
	n, err := strconv.ParseUint(digits, base, bits)
	if err != nil {
		return 0, fmt.Errorf("%s %.40q: want a number from 0 to %d, in decimal or after 0x", what, text, uint64(1)<<bits-1)
	}
	return n, nil
}

func undress(text string) (digits string, err error) {
	fraction, grouped := withZeroFraction.FindStringSubmatch(text), withThousands.MatchString(text)
	switch exponent := withExponent.FindStringSubmatch(text); {
	case fraction != nil && grouped:
		return "", fmt.Errorf("it could be %s or %[1]s000: save the column without separators", fraction[1])
	case fraction != nil:
		return fraction[1], nil
	case grouped:
		return notDigits.ReplaceAllString(text, ""), nil
	case exponent != nil:
		power, err := strconv.Atoi(exponent[3])
		if err != nil || power > len(exponent[2]) {
			return "", errors.New("the spreadsheet has rounded it: format the column as text, and export it again")
		}
		if strings.Trim(exponent[2][power:], "0") == "" {
			return exponent[1] + exponent[2][:power], nil
		}
	}
	return text, nil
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
