package coverage

import (
	"slices"
	"time"

	"cbgw/ran"
)

// Standing is a warning's summary, with what it takes to follow "on air" as sites come and go. It never changes.
type Standing struct {
	summary Summary
	airing  []airing
	// Wanted counts what confirmed the warning and should have it on air still, whether or not it has lost it.
	Wanted int
	// Until is when a part of the warning runs out, so that it must be counted again; zero if none will.
	Until time.Time
}

// airing is how much a site has on air, as long as it is connected.
type airing struct {
	site  ran.SiteID
	units int
}

// StandingOf returns that of a warning that has nothing on air.
func StandingOf(s Summary) *Standing { return &Standing{summary: s} }

// Summary returns the figures while the given sites are connected. Its cost grows with the warning's sites, and not with their cells.
func (s *Standing) Summary(connected map[ran.SiteID]bool) Summary {
	onAir := map[bool]int{} // by whether the radio is NR
	for _, a := range s.airing {
		if connected[a.site] {
			onAir[a.site.Kind == ran.GNodeB] += a.units
		}
	}
	summary := s.summary
	summary.Radios = slices.Clone(summary.Radios)
	for i := range summary.Radios {
		part := &summary.Radios[i]
		part.OnAir = onAir[part.Radio == NR]
		summary.OnAir += part.OnAir
	}
	return summary
}

func (s *Standing) add(t *target) {
	if t.heard == nil || !t.heard.wanted {
		return
	}
	if s.Wanted++; t.verdict.Result != Confirmed {
		return
	}
	if last := len(s.airing) - 1; last >= 0 && s.airing[last].site == t.site.ID {
		s.airing[last].units++
	} else {
		s.airing = append(s.airing, airing{t.site.ID, 1})
	}
}

// Standing returns the part of the measurement that a list needs.
func (m *Measurement) Standing() *Standing { return m.standing }

// With returns the measurement as it stands while the given sites are connected. Without it nothing is on air.
func (m *Measurement) With(connected map[ran.SiteID]bool) *Measurement {
	now := *m
	now.connected, now.summary = connected, m.standing.Summary(connected)
	return &now
}

func (m *Measurement) onAir(t *target) bool { return m.live && m.layerOf(t) == Confirmed }

// layerOf returns a target's result, or why a confirmed one is not on air while the warning is live.
func (m *Measurement) layerOf(t *target) Result {
	switch {
	case !m.live || t.verdict.Result != Confirmed:
		return t.verdict.Result
	case t.heard == nil || !t.heard.wanted:
		return Stopped
	case !m.connected[t.site.ID]:
		return Dark
	}
	return Confirmed
}
