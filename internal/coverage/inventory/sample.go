package inventory

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"cbgw/internal/config/columns"
	"cbgw/ran"
)

// settle lets a sample of the rows decide what the headings leave open, and returns what it cannot decide.
func (l *layout) settle(sample []record) (doubts []doubt) {
	if l.has(columns.Cell) && !l.isNamed(columns.Cell) {
		// "Cell" is often a label, with the identity beside it under a longer heading.
		l.taken[columns.Cell] = append(l.taken[columns.Cell], filter(l.passedOver(), func(c column) bool {
			return c.hints(columns.Cell) && !c.says(physicalCell)
		})...)
	}
	if !l.isNamed(columns.TAC) {
		// NR cells may have theirs in a column of its own, such as "5GS TAC".
		l.taken[columns.TAC] = append(l.taken[columns.TAC], filter(l.passedOver(), func(c column) bool { return c.says(saysTAC) })...)
	}
	for field := range columns.Fields {
		for i, c := range l.taken[field] {
			if field.HasBase() && c.base == 0 && c.says(saysHex) {
				l.taken[field][i].base = columns.Hex
			}
		}
	}
	// A cell's identity depends on its site, so the site's columns come first.
	for _, field := range []columns.Field{columns.TAC, columns.ENB, columns.GNB, columns.NCI, columns.Cell} {
		if len(l.taken[field]) > 1 {
			doubts = append(doubts, l.settleRivals(field, sample)...)
		}
	}
	return slices.Concat(doubts, l.findPosition(sample), l.findEAIs(sample))
}

// A rival is one of several columns that could hold a field, with what it gives for the rows of the sample.
type rival struct {
	column
	values  map[int]uint64 // by line
	largest uint64
}

// settleRivals keeps the columns whose values make sense and agree.
func (l *layout) settleRivals(field columns.Field, sample []record) []doubt {
	var rivals []rival
	for _, c := range l.taken[field] {
		if r, sensible := l.try(field, c, sample); sensible {
			rivals = append(rivals, r)
		}
	}
	likeliest := slices.IndexFunc(rivals, func(r rival) bool { return len(r.values) > 0 })
	if likeliest < 0 {
		l.taken[field] = l.taken[field][:1] // its rows will say what is wrong
		return nil
	}
	l.taken[field] = nil
	var doubts []doubt
	for _, other := range rivals {
		switch first := rivals[likeliest]; {
		case first.agrees(other):
			l.taken[field] = append(l.taken[field], other.column)
		case first.says(exactTerm) && !other.says(exactTerm), doubts != nil:
		default:
			// A label is nearly always shorter than a whole identity.
			if bits.Len64(other.largest) > bits.Len64(first.largest) {
				first, other = other, first
			}
			doubts = []doubt{{
				cause:  fmt.Sprintf("%v and %v could both hold the field %v, and they differ", first.column, other.column, field),
				remedy: []columns.Choice{l.choose(field, first.column)},
			}}
		}
	}
	return doubts
}

// try reads the sample as if c alone held the field. That is sensible unless most of its values cannot be right.
func (l *layout) try(field columns.Field, c column, sample []record) (r rival, sensible bool) {
	trial := *l
	trial.taken[field] = []column{c}
	r, given := rival{column: c, values: map[int]uint64{}}, 0
	for _, record := range sample {
		row := row{&trial, record.fields}
		radio, err := row.radio()
		if err != nil || !row.has(field) {
			continue
		}
		given++
		value, err := row.number(field, ran.GNodeB.CellBits())
		if field == columns.Cell {
			e := entry{traits: radio}
			if err = row.locateInSite(&e); e.inSiteZero() {
				continue
			}
			value = uint64(e.cell)
		}
		if err == nil {
			r.values[record.line], r.largest = value, max(r.largest, value)
		}
	}
	return r, 2*len(r.values) >= given
}

// agrees forgives one row in twenty, since any long list has a few slips.
func (r rival) agrees(other rival) bool {
	var compared, differ int
	for line, value := range r.values {
		if theirs, ok := other.values[line]; ok {
			if compared++; theirs != value {
				differ++
			}
		}
	}
	return 20*differ <= compared
}

// siteColumn returns the column that was passed over and most likely holds the site's ID.
func (l *layout) siteColumn(sample []record) (_ column, found bool) {
	sites := l.hinted(columns.ENB, sample, isNumber)
	// Prefer "Site ID" to a "Site height".
	if sites = slices.Concat(filter(sites, func(c column) bool { return c.says(saysID) }), sites); len(sites) == 0 {
		return column{}, false
	}
	return sites[0], true
}

// checkSites doubts identities that fall in far fewer sites than the file's own column names. A label such as 745651,
// for cell 1 of site 74565, does so.
func (l *layout) checkSites(sample []record) []doubt {
	c, found := l.siteColumn(sample)
	if !found || !c.says(saysID) || l.has(columns.ENB) || l.has(columns.GNB) {
		return nil
	}
	named, implied := map[string]bool{}, map[ran.SiteID]bool{}
	for _, record := range sample {
		var e entry
		var err error
		row := row{l, record.fields}
		if e.traits, err = row.radio(); err == nil && row.locateInSite(&e) == nil && isNumber(c.in(record.fields)) {
			named[c.in(record.fields)], implied[SiteOf(e.id(), e.traits.siteBits())] = true, true
		}
	}
	if len(implied) == 0 || len(named) < 2*len(implied) {
		return nil
	}
	return []doubt{l.passedOverDoubt(columns.ENB, c, fmt.Sprintf("names %d sites where the cells' identities fall in %d, so those may be labels", len(named), len(implied)))}
}

// findPosition takes columns such as "Cell Latitude" and "Lon_Site", if their values are degrees.
func (l *layout) findPosition(sample []record) []doubt {
	var found [2][]column
	for i, a := range []axis{latitude, longitude} {
		if found[i] = l.taken[a.field]; found[i] != nil {
			continue
		}
		found[i] = l.hinted(a.field, sample, func(text string) bool {
			_, err := a.parse(text)
			return err == nil
		})
		// A cell's antenna may stand far from its site's baseband.
		if own := filter(found[i], func(c column) bool { return strings.Contains(letters(c.heading), "cell") }); own != nil {
			found[i] = own
		}
	}
	switch lats, lons := found[0], found[1]; {
	case lats == nil || lons == nil:
	case len(lats) > 1 && !l.has(columns.Lat):
		return []doubt{{
			cause:  fmt.Sprintf("%v and %v could both hold the latitude", lats[0], lats[1]),
			remedy: []columns.Choice{l.choose(columns.Lat, lats[0]), l.choose(columns.Lon, lons[0])},
		}}
	case len(lons) > 1 && !l.has(columns.Lon):
		return []doubt{{
			cause:  fmt.Sprintf("%v and %v could both hold the longitude", lons[0], lons[1]),
			remedy: []columns.Choice{l.choose(columns.Lon, lons[0])},
		}}
	default:
		l.taken[columns.Lat], l.taken[columns.Lon] = lats, lons
	}
	return nil
}

// findEAIs doubts a column that may list emergency areas, without which a warning to one would count no cell.
func (l *layout) findEAIs(sample []record) []doubt {
	found := l.hinted(columns.EAI, sample, func(text string) bool {
		_, err := parseEAIs(text, columns.Hex)
		return err == nil
	})
	if found == nil || l.has(columns.EAI) {
		return nil
	}
	return []doubt{l.passedOverDoubt(columns.EAI, found[0], "may list emergency areas")}
}

// hinted returns the columns that were passed over, whose headings hint at a field, and most of whose values fit it.
func (l *layout) hinted(field columns.Field, sample []record, fits func(text string) bool) []column {
	return filter(l.passedOver(), func(c column) bool {
		if !c.hints(field) {
			return false
		}
		var given, fitting int
		for _, r := range sample {
			if text := bare(c.in(r.fields)); text != "" {
				if given++; fits(text) {
					fitting++
				}
			}
		}
		return 2*fitting > given
	})
}
