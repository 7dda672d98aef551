package inventory

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// maxTitleRows is how far down the header is looked for.
const maxTitleRows = 100

// A role is what a column holds.
type role int

const (
	rolePLMN role = iota
	roleMCC
	roleMNC
	roleTAC
	roleCell
	roleNCI
	roleENB
	roleGNB
	roleGNBBits
	roleRadio
	roleName
	roleEAI
	roleLat
	roleLon
	roles
)

// headings lists each role's, as [plain] gives them. Where a file has several, the first with a value counts.
var headings = [roles][]string{
	rolePLMN:    {"plmn", "plmnid", "mccmnc"},
	roleMCC:     {"mcc"},
	roleMNC:     {"mnc", "net"},
	roleTAC:     {"tac", "trackingareacode", "trackingarea", "area"},
	roleCell:    {"eci", "cell", "cellid", "cellidentity", "ci", "cid", "localcellid"},
	roleNCI:     {"nci"},
	roleENB:     {"enb", "enbid", "enodeb", "enodebid", "enbgnb", "enbgnbid"},
	roleGNB:     {"gnb", "gnbid", "gnodeb", "gnodebid"},
	roleGNBBits: {"gnbbits", "gnbidlength", "gnblength"},
	roleRadio:   {"radio", "rat", "technology"},
	roleName:    {"name", "cellname", "sitename"},
	roleEAI:     {"eai", "eais", "emergencyarea", "emergencyareaid"},
	roleLat:     {"lat", "latitude"},
	roleLon:     {"lon", "longitude", "long", "lng"},
}

// plain reduces a heading or a keyword to its letters and digits, less any remark in brackets.
func plain(s string) string {
	s = width.Fold.String(s)
	if i := strings.IndexAny(s, "(["); i > 0 {
		s = s[:i]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}

// header says which columns have each role.
type header struct {
	separator rune
	line      int
	names     []string
	columns   [roles][]int
}

func newHeader(fields []string) *header {
	h := &header{}
	for _, field := range fields {
		h.names = append(h.names, plain(field))
	}
	for r, wanted := range headings {
		for _, heading := range wanted {
			if column := slices.Index(h.names, heading); column >= 0 {
				h.columns[r] = append(h.columns[r], column)
			}
		}
	}
	return h
}

func (h *header) has(r role) bool { return len(h.columns[r]) > 0 }

func (h *header) known() (count int) {
	for r := range roles {
		count += len(h.columns[r])
	}
	return count
}

// lacks returns what keeps the row from being a header, or nil.
func (h *header) lacks() error {
	switch {
	case !h.has(roleCell) && !h.has(roleNCI):
		return errors.New(`the header has no column "cell"`)
	case !h.has(roleTAC):
		return errors.New(`the header has no column "tac"`)
	case !h.has(rolePLMN) && h.has(roleMCC) != h.has(roleMNC):
		return errors.New(`the header needs "mcc" and "mnc" together, or "plmn"`)
	}
	for _, column := range slices.Concat(h.columns[:]...) {
		if slices.Contains(h.names[column+1:], h.names[column]) {
			return fmt.Errorf("the header has two columns %q", h.names[column])
		}
	}
	return nil
}

// value returns a row's field for a role, or nothing.
func (h *header) value(fields []string, r role) string {
	for _, column := range h.columns[r] {
		if column < len(fields) {
			if value := bare(fields[column], r); value != "" {
				return value
			}
		}
	}
	return ""
}

// bare undoes the ways in which spreadsheets keep a number as text, and in which databases write no value.
func bare(field string, r role) string {
	if r == roleName || field == "" || '0' <= field[0] && field[0] <= '9' {
		return field
	}
	if quoted, ok := strings.CutPrefix(field, `="`); ok {
		return strings.TrimSuffix(quoted, `"`)
	}
	switch strings.ToLower(field) {
	case "-", "na", "n/a", "#n/a", "nan", "null", "none", `\n`:
		return ""
	}
	return strings.TrimPrefix(field, "'")
}

// findHeader looks for the header in the start of a file.
func findHeader(head string) (*header, error) {
	fault, best := errors.New(`no header: want a row with the columns "plmn" (or "mcc" and "mnc"), "tac" and "cell"`), 1
	for _, separator := range separators {
		t := newTable(strings.NewReader(head), separator)
		for range maxTitleRows {
			fields, line, err := t.next()
			if err != nil {
				break
			}
			h := newHeader(fields)
			switch err := h.lacks(); {
			case separator == ' ' && 2*h.known() <= len(fields): // a title's words
			case err == nil:
				h.separator, h.line = separator, line
				return h, nil
			case h.known() > best:
				fault, best = fmt.Errorf("line %d: %w", line, err), h.known()
			}
		}
	}
	return nil, fault
}
