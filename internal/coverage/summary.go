package coverage

import (
	"slices"

	"cbgw/ran"
)

// Summary returns the warning's figures.
func (m *Measurement) Summary() Summary { return m.summary }

// Uncounted returns the summary of a warning whose first count is under way.
func Uncounted() Summary {
	return Summary{Figures: Figures{Basis: BasisSites, Results: map[Result]int{}}, Radios: []RadioFigures{}, Provisional: true}
}

// AsProvisional marks figures that stand in while a count is under way. They are never complete.
func (s Summary) AsProvisional() Summary {
	s.Provisional, s.Complete, s.Radios = true, false, slices.Clone(s.Radios)
	for i := range s.Radios {
		s.Radios[i].Complete = false
	}
	return s
}

func summarise(radios []RadioFigures, unknown []ran.TrackingArea, refused int) Summary {
	s := Summary{Figures: Figures{Basis: BasisNone, Results: map[Result]int{}, Refused: refused}, Radios: append([]RadioFigures{}, radios...)}
	complete := true
	for i := range s.Radios {
		part := &s.Radios[i].Figures
		part.total()
		s.Basis = s.Basis.with(part.Basis)
		s.UnlistedCells += part.UnlistedCells
		s.UnlistedMisses += part.UnlistedMisses
		for result, n := range part.Results {
			s.Results[result] += n
		}
		complete = complete && part.Complete
	}
	s.noteUnknown(unknown)
	s.total()
	s.Complete = s.Complete && complete
	return s
}

// with returns the basis of two parts together.
func (b Basis) with(other Basis) Basis {
	switch {
	case b == BasisNone || b == other:
		return other
	case b == BasisSites || other == BasisSites:
		return BasisMixed
	default:
		return BasisInventory
	}
}

func (f *Figures) noteUnknown(tais []ran.TrackingArea) {
	f.UnknownTAIs, f.UnknownTAICount = slices.Clone(tais[:min(len(tais), Sample)]), len(tais)
}

// total works out the fields that follow from the others.
func (f *Figures) total() {
	f.Count = Count{Confirmed: f.Results[Confirmed]}
	for _, n := range f.Results {
		f.Targeted += n
	}
	f.Percent = percent(f.Confirmed, f.Targeted)
	f.Complete = f.Targeted > 0 && f.Confirmed == f.Targeted && f.UnknownTAICount+f.UnlistedMisses+f.Refused == 0
}

// percent rounds down, so that one cell missed in a million is not 100.
func percent(part, whole int) float64 {
	if whole == 0 {
		return 0
	}
	return float64(int64(part)*10_000/int64(whole)) / 100
}
