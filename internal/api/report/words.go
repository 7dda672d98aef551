package report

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

// The command line says these things in the same words as the page.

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

// Doubts says what the figures leave out.
func Doubts(f coverage.Figures) (doubts []string) {
	if f.UnknownTAICount > 0 {
		names := each.Of(f.UnknownTAIs, ran.TrackingArea.String)
		if rest := f.UnknownTAICount - len(names); rest > 0 {
			names = append(names, Count(rest)+" more")
		}
		doubts = append(doubts, fmt.Sprintf("No known site serves %s that it names: %s.", Plural(f.UnknownTAICount, "tracking area"), strings.Join(names, ", ")))
	}
	if f.UnlistedMisses > 0 {
		doubts = append(doubts, Plural(f.UnlistedMisses, "further site")+" missed it, with no cell in this count.")
	}
	if f.UnlistedCells > 0 {
		doubts = append(doubts, Plural(f.UnlistedCells, "further cell")+" confirmed it, which the inventory does not put in its area.")
	}
	return doubts
}

// Concerns says what a reader must know of a warning before its figures.
func Concerns(w persistence.Warning) (concerns []string) {
	say := func(applies bool, sentence string) {
		if applies {
			concerns = append(concerns, sentence)
		}
	}
	if w.Refusal != nil {
		say(true, fmt.Sprintf("It was refused with %s, and sent to no site: %s.", w.Refusal.Cause, w.Refusal.Reason))
	}
	say(w.Unstopped > 0, Plural(w.Unstopped, "site")+" may still broadcast it after its Stop.")
	say(w.StopsAwaited > 0, "Its Stop has yet to be answered by "+Plural(w.StopsAwaited, "site")+".")
	say(w.Unreached, "It reached nobody: no site confirms it.")
	say(w.Unshowable != "", "No handset can show it: "+w.Unshowable+".")
	say(w.TestFlag, "It had the Test Flag, so nothing went on air.")
	say(w.Foreign, "This Stop matched no warning sent through this gateway.")
	if w.Meant != nil {
		say(true, fmt.Sprintf("It may have been meant for serial number 0x%04x, which it did not stop: warning %s.", w.Meant.SerialNumber, w.Meant.ID))
	}
	return concerns
}

// Behind says how far the history trails, or returns "" if that is no news.
func Behind(history persistence.Status) string {
	switch {
	case !history.Behind:
		return ""
	case history.HeardUntil.IsZero():
		return "behind: warnings, Stops and answers may be missing"
	default:
		return "behind: warnings, Stops and answers after " + history.HeardUntil.UTC().Format(time.DateTime) + " UTC may be missing"
	}
}

// Areas says where a warning was first sent for each kind of site. The timeline has its other requests.
func Areas(w persistence.WarningDetail) string {
	var areas []string
	var told ran.SiteKinds
	for i, r := range w.Requests {
		kinds := ran.KindsOf(r.Extent.Kinds...)
		if i == 0 || r.Role == persistence.RoleReload && kinds&^told != 0 {
			areas, told = append(areas, r.Extent.String()), told|kinds
		}
	}
	return strings.Join(areas, "; ")
}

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

// A meaning explains a result.
type meaning struct{ Label, Text string }

func resultOf(r coverage.Result) meaning {
	known, ok := map[coverage.Result]meaning{
		coverage.Confirmed: {"Confirmed", "Its site reported that it broadcasts the warning"},
		coverage.Pending:   {"Waiting", "Its site's answer was still awaited"},
		coverage.Lost:      {"Lost", "It was confirmed, and failed or restarted afterwards"},
		coverage.Failed:    {"Failed", "Its site answered without it, or could not be sent the request"},
		coverage.Silent:    {"Silent", "Its site did not answer, and may have broadcast all the same"},
		coverage.Away:      {"Away", "Its site was not connected, and did not catch up"},
		coverage.Withheld:  {"Withheld", "Its site returned, and was not sent the warning"},
		coverage.Unsent:    {"Not sent", "Its site is known, and was not sent the warning"},
		coverage.NoSite:    {"No site", "No known site owns it"},
	}[r]
	if !ok {
		return meaning{Label: string(r)}
	}
	return known
}
