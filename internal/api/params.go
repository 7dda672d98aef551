package api

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"cbgw/optional"
	"cbgw/persistence"
)

// maxValueLength is well above an eNodeB's longest name, and any cursor.
const maxValueLength = 512

// params reads a request's parameters. The first fault sticks and surfaces
// once, from err, so that a route reads like the list of its parameters.
type params struct {
	request *http.Request
	query   url.Values
	known   []string
	fault   *Error
}

func newParams(r *http.Request) *params {
	query, err := url.ParseQuery(r.URL.RawQuery)
	p := &params{request: r, query: query}
	if err != nil {
		p.fault = &Error{Status: http.StatusBadRequest, Message: "the query is malformed: " + err.Error()}
	}
	return p
}

// err returns the first fault. A parameter that no one read is one: a misspelt
// filter must not pass for an answer to the question that was meant.
func (p *params) err() error {
	for _, name := range slices.Sorted(maps.Keys(p.query)) {
		if slices.Contains(p.known, name) {
			continue
		}
		if len(p.known) == 0 {
			p.fail(name, errors.New("unknown: this route takes no parameters"))
		}
		p.fail(name, fmt.Errorf("unknown: this route takes %s", strings.Join(p.known, ", ")))
	}
	if p.fault != nil {
		return p.fault
	}
	return nil
}

func (p *params) fail(name string, err error) {
	if p.fault == nil {
		p.fault = badParameter(name, err)
	}
}

func badParameter(name string, err error) *Error {
	return &Error{Status: http.StatusBadRequest, Parameter: name, Message: fmt.Sprintf("parameter %q: %v", name, err)}
}

// values returns what was given for name. An empty value counts as none, so
// that a client may pass the empty cursor for the first page.
func (p *params) values(name string) []string {
	p.known = append(p.known, name)
	return slices.DeleteFunc(p.query[name], func(s string) bool { return s == "" })
}

func (p *params) page() persistence.Page {
	return persistence.Page{Limit: one(p, "limit", parseLimit).Or(0), After: p.text("after")}
}

// places is page for a list that is held in memory, whose cursor is the place of an item.
func (p *params) places() (limit, from int) {
	return one(p, "limit", parseLimit).Or(persistence.DefaultLimit), one(p, "after", parsePlace).Or(0)
}

func (p *params) text(name string) string { return one(p, name, parseText[string]).Or("") }

func (p *params) flag(name string) bool { return one(p, name, parseTrue).Or(false) }

func (p *params) time(name string) time.Time { return one(p, name, parseTime).Or(time.Time{}) }

// A parser turns a parameter's text into its value, or says what is wrong with it.
type parser[T any] func(string) (T, error)

// one reads a parameter that may be given once.
func one[T any](p *params, name string, parse parser[T]) optional.Value[T] {
	values := p.values(name)
	if len(values) == 0 {
		return optional.Value[T]{}
	}
	if len(values) > 1 {
		p.fail(name, errors.New("given more than once"))
	}
	return optional.Of(read(p, name, values[0], parse))
}

// many reads a parameter whose values are repeated or separated by commas.
func many[T any](p *params, name string, parse parser[T]) []T {
	var list []T
	for _, value := range p.values(name) {
		for item := range strings.SplitSeq(value, ",") {
			list = append(list, read(p, name, item, parse))
		}
	}
	return list
}

// pathID reads the {id} of the route's path.
func pathID[T any](p *params, parse parser[T]) T {
	return read(p, "id", p.request.PathValue("id"), parse)
}

func read[T any](p *params, name, text string, parse parser[T]) T {
	var value T
	var err error
	switch {
	case len(text) > maxValueLength:
		err = fmt.Errorf("longer than %d octets", maxValueLength)
	case !utf8.ValidString(text) || strings.ContainsRune(text, 0): // Postgres takes neither.
		err = errors.New("not UTF-8 text")
	default:
		value, err = parse(text)
	}
	if err != nil {
		p.fail(name, err)
	}
	return value
}

func parseText[T ~string](s string) (T, error) { return T(s), nil }

func parseLimit(s string) (int, error) {
	n, err := strconv.Atoi(s)
	if err != nil || n < 1 || n > persistence.MaxLimit {
		return 0, fmt.Errorf("%q is not a number from 1 to %d", s, persistence.MaxLimit)
	}
	return n, nil
}

func parsePlace(s string) (int, error) {
	place, err := strconv.ParseUint(s, 10, 31)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not the next of any page", s)
	}
	return int(place), nil
}

func parseBool(s string) (bool, error) {
	b, err := strconv.ParseBool(s)
	if err != nil {
		return false, fmt.Errorf("%q is neither true nor false", s)
	}
	return b, nil
}

// parseTrue is for the filters that have no opposite: "live=false" would read
// as "those that are not live", and return all.
func parseTrue(s string) (bool, error) {
	if b, _ := strconv.ParseBool(s); !b {
		return false, fmt.Errorf("%q: give true, or leave it out", s)
	}
	return true, nil
}

func parseUint16[T ~uint16](s string) (T, error) {
	digits, base := s, 10
	if hex, ok := strings.CutPrefix(strings.ToLower(s), "0x"); ok {
		digits, base = hex, 16
	}
	n, err := strconv.ParseUint(digits, base, 16)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number from 0 to 65535, in decimal or after 0x", s)
	}
	return T(n), nil
}

// parseTime also takes a date, which begins in UTC, and an age.
func parseTime(s string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		// An offset's "+" arrives as a space unless the client escaped it.
		if t, err := time.Parse(layout, strings.ReplaceAll(s, " ", "+")); err == nil {
			return t, nil
		}
	}
	if days, err := strconv.ParseUint(strings.TrimSuffix(s, "d"), 10, 16); err == nil && strings.HasSuffix(s, "d") {
		return time.Now().UTC().AddDate(0, 0, -int(days)), nil
	}
	if age, err := time.ParseDuration(s); err == nil && age > 0 {
		return time.Now().Add(-age), nil
	}
	return time.Time{}, fmt.Errorf("%q is not an RFC 3339 time such as 2026-03-11T14:46:00Z, a date, or an age such as 90m or 2d", s)
}
