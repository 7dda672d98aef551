// Package words writes counts, shares and the parts of a warning as the report, the command line and the judge all say them.
package words

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"cbgw/internal/coverage"
	"cbgw/internal/each"
	"cbgw/persistence"
	"cbgw/ran"
)

// Count writes n with commas between the thousands.
func Count(n int) string {
	digits := strconv.Itoa(n)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Plural writes n of noun, as in "1 site" and "1,200 sites".
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// List names the given items, which are the first of total, as in "a, b and 3 more".
func List[T fmt.Stringer](items []T, total int) string {
	list := strings.Join(each.Of(items, T.String), ", ")
	if rest := total - len(items); rest > 0 && len(items) > 0 {
		list += " and " + Count(rest) + " more"
	}
	return list
}

// Some is [List] for where there is room for only a few.
func Some[T fmt.Stringer](items []T, total int) string {
	const few = 3
	return List(items[:min(len(items), few)], total)
}

// Time writes a time in UTC, to the second.
func Time(t time.Time) string { return t.UTC().Format(time.DateTime) }

// SiteKind is a kind of site as people know it.
func SiteKind(kind ran.SiteKind) string {
	return map[ran.SiteKind]string{ran.ENodeB: "eNodeB", ran.NgENB: "ng-eNB", ran.GNodeB: "gNodeB"}[kind]
}

// Unit is what the figures count.
func Unit(f coverage.Figures) string {
	switch f.Basis {
	case coverage.BasisSites:
		return "site"
	case coverage.BasisMixed:
		return "target"
	default:
		return "cell"
	}
}

// Tally says how many confirmed, as in "1 of 6 cells".
func Tally(f coverage.Figures) string {
	return Count(f.Confirmed) + " of " + Plural(f.Targeted, Unit(f))
}

// OnAir says how many are on air, as in "1 of 6 cells".
func OnAir(f coverage.Figures) string {
	return Count(f.OnAir) + " of " + Plural(f.Targeted, Unit(f))
}

// Share says what part confirmed.
func Share(f coverage.Figures) string {
	return ShareAt(f, coverage.Point{Confirmed: f.Confirmed, Percent: f.Percent})
}

// ShareAt says what part had confirmed at p. All of what is known is no
// percentage while something unknown is missing.
func ShareAt(f coverage.Figures, p coverage.Point) string {
	if uncounted := f.UnknownTAICount > 0 || f.Confirmed == f.Targeted && !f.Complete; uncounted && p.Percent == 100 {
		return "all known"
	}
	return strconv.FormatFloat(p.Percent, 'f', -1, 64) + "%"
}

// Basis says what the figures are counted against.
func Basis(f coverage.Figures) string {
	switch f.Basis {
	case coverage.BasisNamed:
		return "Counted against the cells that the request names."
	case coverage.BasisInventory:
		return "Counted against the inventory's cells in its area."
	case coverage.BasisSites:
		return "Counted in sites, against those that have connected. One cell confirms a site, and a site that never connected is not counted."
	case coverage.BasisMixed:
		return "Counted in cells on one radio, and on the other in the sites that have connected."
	default:
		return "Nothing was to be broadcast."
	}
}

// RadioName is a radio as people know it.
func RadioName(r coverage.Radio) string {
	if r == coverage.NR {
		return "5G (NR)"
	}
	return "4G (LTE)"
}

// Radios names some radios, as in "4G (LTE) and 5G (NR)".
func Radios(radios []coverage.Radio) string { return strings.Join(each.Of(radios, RadioName), " and ") }

// Primary describes a warning's ETWS primary notification, or returns "".
func Primary(w persistence.Warning) string {
	kind, ok := w.WarningType.Get()
	if !ok {
		return ""
	}
	with := map[bool]string{true: "with", false: "no"}
	return fmt.Sprintf("%s, %s alarm, %s pop-up", kind.Hazard(), with[kind.Alert()], with[kind.Popup()])
}

// Repetition follows the table of TS 36.413 8.12.1.2.
func Repetition(w persistence.Warning) string {
	switch period, times := w.RepetitionPeriod, int(w.Broadcasts); {
	case Primary(w) != "" && w.Text == "":
		return "primary notification only"
	case period > 0 && times > 0:
		return fmt.Sprintf("every %d s, %s", period, Plural(times, "time"))
	case period > 0 && w.Concurrent:
		return fmt.Sprintf("every %d s, until stopped", period)
	case times == 1:
		return "once"
	default:
		return fmt.Sprintf("period %d and count %d: sites do not broadcast this text", period, times)
	}
}
