package config

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const day = 24 * time.Hour

func number[T ~uint8 | ~uint16 | ~int](field *T, least, most T) value {
	bounds := fmt.Sprintf("%d to %d", least, most)
	parse := func(text string) (T, error) {
		n, ok := parseNumber(text)
		if !ok || n < int64(least) || n > int64(most) {
			return 0, fmt.Errorf("%q is not a whole number from %s", text, bounds)
		}
		return T(n), nil
	}
	v := scalar(field, "N", parse, func(n T) string { return fmt.Sprint(n) })
	v.bounds = bounds
	return v
}

// parseNumber reads decimal, or hexadecimal after 0x. A leading zero does not
// mean octal: MME code 010 is ten.
func parseNumber(text string) (int64, bool) {
	digits, base := text, 10
	if hex, ok := strings.CutPrefix(strings.ToLower(text), "0x"); ok {
		digits, base = hex, 16
	}
	n, err := strconv.ParseInt(digits, base, 64)
	return n, err == nil && n >= 0
}

func duration(field *time.Duration, most time.Duration) value {
	bounds := "0 to " + formatDuration(most)
	parse := func(text string) (time.Duration, error) {
		d, ok := parseDuration(text)
		if !ok || d < 0 || d > most {
			return 0, fmt.Errorf("%q is not a duration from %s, such as 90s, 15m, 1h or 7d", text, bounds)
		}
		return d, nil
	}
	v := scalar(field, "DURATION", parse, formatDuration)
	v.bounds = bounds
	return v
}

// parseDuration adds whole days to the units that Go knows.
func parseDuration(text string) (time.Duration, bool) {
	if digits, ok := strings.CutSuffix(text, "d"); ok {
		days, err := strconv.ParseUint(digits, 10, 16)
		return time.Duration(days) * day, err == nil
	}
	d, err := time.ParseDuration(text)
	return d, err == nil
}

func formatDuration(d time.Duration) string {
	switch {
	case d == 0:
		return "0"
	case d%day == 0:
		return fmt.Sprintf("%dd", d/day)
	case d%time.Hour == 0:
		return fmt.Sprintf("%dh", d/time.Hour)
	}
	return d.String()
}

// sizePattern takes Kubernetes' spelling (1Gi) as well as the usual one (1 GiB).
var sizePattern = regexp.MustCompile(`^(\d+) ?(?:([KMGT])(I?))?B?$`)

func size(field *int64, least int64) value {
	bounds := "at least " + formatSize(least)
	parse := func(text string) (int64, error) {
		n, ok := parseSize(text)
		if !ok || n < least {
			return 0, fmt.Errorf("%q is not a size of %s, such as 512MiB or 2GB", text, bounds)
		}
		return n, nil
	}
	v := scalar(field, "SIZE", parse, formatSize)
	v.bounds = bounds
	return v
}

func parseSize(text string) (int64, bool) {
	match := sizePattern.FindStringSubmatch(strings.ToUpper(text))
	if match == nil {
		return 0, false
	}
	digits, prefix, binary := match[1], match[2], match[3] != ""
	step, unit := int64(1000), int64(1)
	if binary {
		step = 1024
	}
	for range strings.Index("-KMGT", prefix) {
		unit *= step
	}
	n, err := strconv.ParseInt(digits, 10, 64)
	return n * unit, err == nil && n <= math.MaxInt64/unit
}

func formatSize(n int64) string {
	unit := ""
	for _, larger := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if n == 0 || n%1024 != 0 {
			break
		}
		n, unit = n/1024, larger
	}
	return strconv.FormatInt(n, 10) + unit
}
