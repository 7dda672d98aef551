package inventory

import (
	"fmt"
	"slices"
	"strings"

	"cbgw/internal/config/columns"
)

// signs is what a whole file shows of having been misread, beside its [tallies].
type signs struct {
	// hex is, for each field, the bad rows that would be good in hexadecimal.
	hex [columns.Fields]struct {
		rows int
		line int
		text string
	}
	lte, nr struct{ rows, inSiteZero int }

	// Of the rows that repeat a cell, idle ones add no emergency area, and clashing ones give it another name, place or tracking area.
	idle, clashing int
	firstClash     [2]draft
}

func (s *signs) seeCell(e *entry) {
	radio := &s.lte
	if e.traits.has(isNR) {
		radio = &s.nr
	}
	if radio.rows++; e.inSiteZero() {
		radio.inSiteZero++
	}
}

func (s *signs) seeBadRow(r row, line int) {
	for field := range columns.Fields {
		text, base := r.value(field)
		if !field.HasBase() || base != 0 || !hexDigits.MatchString(text) || !strings.ContainsAny(strings.ToLower(text), "abcdef") {
			continue
		}
		hex := &s.hex[field]
		if hex.rows++; hex.rows == 1 {
			hex.line, hex.text = line, text
		}
	}
}

// hexDoubts finds the columns in hexadecimal with nothing to say so. Their values with no letter were read as decimal, and so wrongly.
func (s *signs) hexDoubts(l *layout, rows int) (doubts []doubt) {
	for field := range columns.Fields {
		// Fewer are likelier slips.
		if hex := s.hex[field]; hex.rows >= max(2, rows/100) {
			c := l.taken[field][0]
			inHex, inDecimal := l.choose(field, c), l.choose(field, c)
			inHex.Base, inDecimal.Base = columns.Hex, columns.Decimal
			doubts = append(doubts, doubt{
				cause:  fmt.Sprintf("%v seems to be in hexadecimal, as line %d has %q", c, hex.line, hex.text),
				remedy: []columns.Choice{inHex}, dismissal: []columns.Choice{inDecimal},
			})
		}
	}
	return doubts
}

// siteDoubts finds a file that numbers each cell within its site, while the site's own column was not found.
func (s *signs) siteDoubts(l *layout, sample []record, cells int) []doubt {
	const idleRowsPerCell = 16 // more than a cell has antennas
	rows := s.lte.rows + s.nr.rows
	siteNamed := l.isNamed(columns.ENB) || l.isNamed(columns.GNB)
	identity := slices.Concat(l.taken[columns.Cell], l.taken[columns.NCI])[0]
	collapsed := fmt.Sprintf("%s became %s", count(rows, "row"), count(cells, "cell"))

	var d doubt
	switch a, b := s.firstClash[0], s.firstClash[1]; {
	case !siteNamed && (2*s.lte.inSiteZero > s.lte.rows || 2*s.nr.inSiteZero > s.nr.rows):
		d.cause = fmt.Sprintf("%s, with %s in site 0", collapsed, count(s.lte.inSiteZero+s.nr.inSiteZero, "row"))
	case s.clashing >= max(2, cells):
		d.cause = fmt.Sprintf("%s, though they differ, as lines %d and %d do", collapsed, a.line, b.line)
		// The rows may be a cell's antennas after all, each with its own name or place.
		for _, c := range slices.Concat(l.taken[columns.Name], l.taken[columns.Lat], l.taken[columns.Lon]) {
			d.dismissal = append(d.dismissal, l.choose(columns.Ignore, c))
		}
	case s.idle >= idleRowsPerCell*cells:
		d.cause = collapsed
	default:
		return l.checkSites(sample)
	}

	if (l.has(columns.ENB) || l.has(columns.GNB)) && s.lte.inSiteZero+s.nr.inSiteZero == 0 {
		d.cause += fmt.Sprintf(": %v may not hold the cell's identity", identity)
		d.remedy = []columns.Choice{{Field: columns.Cell, Heading: "COLUMN"}}
		return []doubt{d}
	}
	d.cause += fmt.Sprintf(": %v seems to number the cells within a site, so the column of the site's ID is needed", identity)
	d.remedy = []columns.Choice{{Field: columns.ENB, Heading: "COLUMN"}}
	if site, found := l.siteColumn(sample); found {
		d.cause += fmt.Sprintf(", which may be %v", site)
		d.remedy[0] = l.choose(columns.ENB, site)
	}
	if s.lte.rows == 0 {
		d.remedy[0].Field = columns.GNB
	}
	return []doubt{d}
}
