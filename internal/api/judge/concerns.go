package judge

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"cbgw/internal/api/words"
	"cbgw/internal/coverage"
	"cbgw/persistence"
)

// A Concern is something that a reader must know of a warning before its figures.
type Concern struct {
	Code     Code     `json:"code"`
	Severity Severity `json:"severity"`
	// Label is a few words for a list.
	Label string `json:"label"`
	// Sentence may quote a peer.
	Sentence string `json:"sentence"`
}

// WithoutHistory is the one concern of a warning that is known only from the replica's ledger.
var WithoutHistory = Concern{
	Code: "without-history", Severity: Caution, Label: "Reach not known",
	Sentence: "The history is unavailable. This replica holds the warning as live, but how far it reached is not known.",
}

// Warning is what a warning is judged on.
type Warning struct {
	*persistence.Warning
	// Test reports that no part of it would reach the public.
	Test     bool
	Coverage coverage.Summary
}

// AwayElsewhere reports whether no site confirms the warning, and the count puts none of the sites that were away
// in its area. The fault is then the area, such as an emergency area that no site has, and to list them would mislead.
func (w Warning) AwayElsewhere() bool {
	c := w.Coverage
	return w.Sites.Away > 0 && w.Sites.Confirmed == 0 && c.Results[coverage.Away]+c.UnlistedMisses == 0 && !c.Provisional
}

// Recent is how long a warning that came to nothing needs attention after it has ended.
// A brief one would otherwise be gone before anybody looked.
const Recent = time.Hour

// NeedsAttention reports whether someone must act on a warning now.
func NeedsAttention(concerns []Concern) bool {
	return slices.ContainsFunc(concerns, func(c Concern) bool { return c.Severity == Fault })
}

// Concerns judges a warning, and returns the gravest kinds first. Only the severities depend on
// the time, so a report that shows the sentences reads the same on any day.
func Concerns(w Warning, now time.Time) []Concern {
	c := concerns{}
	recent := now.Sub(cmp.Or(w.EndedAt, w.ExpiresAt, w.ReceivedAt)) < Recent
	c.ofStops(w, recent)
	c.ofDelivery(w, recent)
	c.ofAir(w)
	c.ofCount(w.Coverage)
	return c
}

type concerns []Concern

func (c *concerns) add(severity Severity, code Code, label, format string, args ...any) {
	*c = append(*c, Concern{Code: code, Severity: severity, Label: label, Sentence: fmt.Sprintf(format, args...)})
}

func faultIf(urgent bool) Severity {
	if urgent {
		return Fault
	}
	return Caution
}

func (c *concerns) ofStops(w Warning, recent bool) {
	if w.Unstopped > 0 {
		sites := words.Plural(w.Unstopped, "site")
		c.add(Fault, "unstopped", "May be on air at "+sites, "%s may still broadcast it after its Stop.", sites)
	}
	if w.StopsAwaited > 0 {
		sites := words.Plural(w.StopsAwaited, "site")
		c.add(Caution, "stops-awaited", "Awaits "+sites, "Its Stop has yet to be answered by %s.", sites)
	}
	switch {
	case w.Meant != nil:
		c.add(faultIf(recent && !w.Test), "mistyped-stop", fmt.Sprintf("Meant for 0x%04x?", w.Meant.SerialNumber),
			"This Stop matched no warning sent through this gateway. It may have been meant for serial number 0x%04x, which it did not stop: warning %s.",
			w.Meant.SerialNumber, w.Meant.ID)
	case w.Foreign && w.Sites.Stopped == 0:
		c.add(Caution, "unmatched-stop", "Matched nothing", "This Stop matched no warning sent through this gateway, and no site reported stopping anything.")
	case w.Foreign:
		c.add(Note, "unmatched-stop", "Started elsewhere", "This Stop matched no warning sent through this gateway. %s had it on air from elsewhere, and stopped it.",
			words.Plural(w.Sites.Stopped, "site"))
	}
}

func (c *concerns) ofDelivery(w Warning, recent bool) {
	if w.Refusal != nil {
		c.add(faultIf(recent && !w.Test), "refused", w.Refusal.Cause, "It was refused with %s, and sent to no site: %s.", w.Refusal.Cause, w.Refusal.Reason)
	}
	if n := w.RefusedRequests; n > 0 && w.Refusal == nil {
		c.add(faultIf(w.Live && !w.Test), "refused-in-part", "Refused in part", "The gateway refused %s for it, so an area or a radio that was asked for got nothing.", words.Plural(n, "request"))
	}
	if w.Refusal != nil && w.Refusal.Repeats > 0 {
		c.add(Caution, "refusals-repeat", "Many more refused", "Its CBC had %s refused for the same cause, which were only counted.", words.Plural(w.Refusal.Repeats, "more request"))
	}
	if w.Gap {
		c.add(faultIf(w.Live && w.Sites.Confirmed == 0), "gap", "Reach not known",
			"Answers or requests may have been lost, so how far it reached is not known. The figures count only what was heard.")
	}
	if w.Unreached {
		// One that the CBC has stopped or replaced is no longer wanted.
		ranOut := w.State == persistence.StateFailed || w.State == persistence.StateFinished
		c.add(faultIf(w.Live || ranOut && recent), "unreached", "Reached nobody", "It reached nobody: no site confirms it.")
	}
	if w.Unshowable != "" {
		c.add(Caution, "unshowable", "Cannot be shown", "No handset can show it: %s. A site's confirmation does not mean that anyone was warned.", w.Unshowable)
	}
	if w.TestFlag {
		c.add(Note, "test-flag", "Test Flag", "It had the Test Flag, so nothing went on air.")
	}
}

// ofAir says where a live warning is no longer on air.
func (c *concerns) ofAir(w Warning) {
	if !w.Live {
		return
	}
	unit, offAir := words.Unit(w.Coverage.Figures), 0
	for _, radio := range w.Coverage.Radios {
		switch {
		case slices.Contains(w.LiveOn, radio.Radio):
			offAir += radio.Confirmed - radio.OnAir
		case radio.Refused == 0 || radio.Confirmed > 0:
			live := words.Radios(w.LiveOn)
			c.add(Caution, "one-radio-ended", "Still live on "+live, "It has ended on %s, but is still live on %s, where it is on air in %s.",
				words.RadioName(radio.Radio), live, words.Plural(w.Coverage.OnAir, unit))
		}
	}
	switch {
	case w.Coverage.OnAir == 0 && offAir+w.Coverage.Results[coverage.Lost] > 0:
		c.add(faultIf(!w.Test), "off-air", "Off air", "It is live, but every %s that confirmed it has gone off air.", unit)
	case offAir > 0:
		c.add(Caution, "partly-off-air", words.Plural(offAir, unit)+" off air",
			"It is no longer on air in %s that confirmed it: their sites have gone, or it was stopped there.", words.Plural(offAir, unit))
	}
}

// ofCount says what the figures leave out.
func (c *concerns) ofCount(s coverage.Summary) {
	if n := s.UnknownTAICount; n > 0 {
		c.add(Caution, "unknown-areas", words.Plural(n, "area")+" unknown", "No known site serves %s that it names: %s.",
			words.Plural(n, "tracking area"), words.List(s.UnknownTAIs, n))
	}
	if n := s.UnlistedMisses; n > 0 {
		c.add(Caution, "unlisted-misses", words.Plural(n, "further site")+" missed", "%s missed it, with no cell in this count.", words.Plural(n, "further site"))
	}
	if n := s.UnlistedCells; n > 0 {
		c.add(Note, "unlisted-cells", words.Plural(n, "cell")+" not listed", "%s confirmed it, which the inventory does not put in its area.", words.Plural(n, "further cell"))
	}
}
