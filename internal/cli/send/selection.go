package send

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"cbgw/internal/cbc"
	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/ran"
)

// ParseTAI is [ran.ParseTrackingArea], but a code too large for 4G needs no mark.
func ParseTAI(s string) (ran.TrackingArea, error) {
	area, err := ran.ParseTrackingArea(s)
	if wide, wideErr := ran.ParseTAI5G(s); err != nil && wideErr == nil {
		return wide.TrackingArea(), nil
	}
	return area, err
}

// ParseCell is [ran.ParseCGI], but an identity too large for LTE needs no mark.
func ParseCell(s string) (ran.CGI, error) {
	cell, err := ran.ParseCGI(s)
	if wide, wideErr := ran.ParseNCGI(s); err != nil && wideErr == nil {
		return wide.CGI(), nil
	}
	return cell, err
}

// A Selection is what the flags say about where a request applies.
type Selection struct {
	Radios   []Radio // with none, a write and a Stop each have a default
	TAIs     []ran.TrackingArea
	Cells    []ran.CGI
	EAIs     []ran.EAI
	Site     optional.Value[ran.SiteID]
	TestFlag bool
}

func (s Selection) hasArea() bool { return len(s.TAIs)+len(s.Cells)+len(s.EAIs) > 0 }

// writeAudiences shares the selection out for a warning. With no --radio, an
// area goes only to the radio that it is spelled for: tracking area 7 in 5G may
// be another place than tracking area 7 in 4G.
func (s Selection) writeAudiences() ([]cbc.Audience, error) {
	site, oneSite := s.Site.Get()
	switch {
	case oneSite:
		if slices.ContainsFunc(s.Radios, func(r Radio) bool { return !r.takes(site.Kind) }) {
			return nil, fmt.Errorf("site %v is reached by --radio %v alone", site, labels[site.Kind])
		}
		return s.toRadios([]Radio{onlyKind[site.Kind]})
	case len(s.Radios) > 0:
		return s.toRadios(s.Radios)
	case s.TestFlag:
		return s.toRadios([]Radio{NR})
	case !slices.ContainsFunc(s.TAIs, isFiveG) && len(s.TAIs)+len(s.EAIs) > 0:
		return s.toRadios([]Radio{LTE})
	default:
		return s.toEveryKind()
	}
}

// stopAudiences shares the selection out for a Stop. With no --radio it goes to
// every radio that can take its area, so that none is left on air.
func (s Selection) stopAudiences() ([]cbc.Audience, error) {
	if len(s.Radios) > 0 {
		return s.toRadios(s.Radios)
	}
	return s.toEveryKind()
}

func (s Selection) toEveryKind() ([]cbc.Audience, error) { return s.share(everyKind) }

// toRadios fails if a radio that the user named would get no request.
func (s Selection) toRadios(radios []Radio) ([]cbc.Audience, error) {
	kinds := slices.DeleteFunc(slices.Clone(everyKind), func(kind ran.SiteKind) bool {
		return !slices.ContainsFunc(radios, func(r Radio) bool { return r.takes(kind) })
	})
	if !slices.ContainsFunc(radios, func(r Radio) bool { return r.mainKind() != ran.GNodeB }) {
		s.Cells = each.Of(s.Cells, asNR) // where NR is the only radio, its cells need no mark
	}
	audiences, err := s.share(kinds)
	if err != nil {
		return nil, err
	}
	for _, radio := range radios {
		switch a := s.audience(radio.mainKind(), kinds); {
		case len(a.TAIs) == 0 && len(s.TAIs) > 0:
			return nil, fmt.Errorf("--tai has no tracking area for %v: 4G's are written 001-01:7, and 5G's 001-01:5gs:7", radio)
		case len(a.Cells) == 0 && len(s.Cells) > 0:
			return nil, fmt.Errorf("--cell has no cell for %v: LTE's are written 001-01:0x101, and NR's 001-01:nr:0x101", radio)
		case s.isEveryNgENB(a) && !slices.Contains(radios, LTE):
			return nil, errors.New("a request for every ng-eNB is also one for every eNodeB: give an area, or --radio lte,ng-enb")
		}
	}
	return audiences, nil
}

// share returns an audience for each kind that has a part in the selection. A
// kind with nothing in one of the lists gets none, since a request with no area
// means everywhere. It fails if a tracking area or a cell would be left out.
func (s Selection) share(kinds []ran.SiteKind) ([]cbc.Audience, error) {
	var audiences []cbc.Audience
	for _, kind := range kinds {
		a := s.audience(kind, kinds)
		lacksAList := len(a.TAIs) == 0 && len(s.TAIs) > 0 || len(a.Cells) == 0 && len(s.Cells) > 0
		if !lacksAList && !s.isEveryNgENB(a) {
			audiences = append(audiences, a)
		}
	}
	anyKind := func(wanted func(ran.SiteKind) bool) bool { return slices.ContainsFunc(kindsOf(audiences), wanted) }
	for _, cell := range s.Cells {
		if !anyKind(func(kind ran.SiteKind) bool { return hasCell(kind, cell) }) {
			return nil, fmt.Errorf("cell %v is not of the radio that --radio, --site or --tai chose", cell)
		}
	}
	apart := s.hasTAIsApart(kinds)
	for _, tai := range s.TAIs {
		if !anyKind(func(kind ran.SiteKind) bool { return hasTAI(kind, tai, apart) }) {
			return nil, fmt.Errorf("tracking area %v is not of the radio that --radio, --site or --cell chose", tai)
		}
	}
	return audiences, nil
}

// audience returns one kind's part of a selection that is shared among kinds.
func (s Selection) audience(kind ran.SiteKind, kinds []ran.SiteKind) cbc.Audience {
	a := cbc.Audience{Kind: kind, EAIs: s.EAIs, Site: s.Site, TestFlag: s.TestFlag}
	apart := s.hasTAIsApart(kinds)
	for _, tai := range s.TAIs {
		if hasTAI(kind, tai, apart) {
			tai.FiveG = kind != ran.ENodeB
			a.TAIs = append(a.TAIs, tai)
		}
	}
	for _, cell := range s.Cells {
		if hasCell(kind, cell) {
			a.Cells = append(a.Cells, cell)
		}
	}
	return a
}

// isEveryNgENB reports an audience that SBc-AP cannot address. The request for
// every ng-eNB is, octet for octet, the one for every eNodeB.
func (s Selection) isEveryNgENB(a cbc.Audience) bool {
	return a.Kind == ran.NgENB && !s.hasArea() && !s.Site.Present() && !s.TestFlag
}

// hasTAIsApart reports whether 5G has tracking areas of its own in the list,
// which leaves the unmarked ones to LTE. Otherwise every radio takes those.
func (s Selection) hasTAIsApart(kinds []ran.SiteKind) bool {
	return slices.Contains(kinds, ran.ENodeB) && slices.ContainsFunc(s.TAIs, isFiveG)
}

func hasTAI(kind ran.SiteKind, tai ran.TrackingArea, apart bool) bool {
	if kind == ran.ENodeB {
		return !tai.FiveG
	}
	return tai.FiveG || !apart
}

// hasCell gives LTE cells to eNodeBs and ng-eNBs alike: either may own one.
func hasCell(kind ran.SiteKind, cell ran.CGI) bool { return cell.NR == (kind == ran.GNodeB) }

func isFiveG(tai ran.TrackingArea) bool { return tai.FiveG }

func asNR(cell ran.CGI) ran.CGI {
	cell.NR = true
	return cell
}

func kindsOf(audiences []cbc.Audience) []ran.SiteKind {
	return each.Of(audiences, func(a cbc.Audience) ran.SiteKind { return a.Kind })
}

// stopFlags returns the flags of a Stop for just the audiences that s was
// shared among. A Stop cannot name a site, so it goes to all of that site's kind.
func (s Selection) stopFlags(audiences []cbc.Audience) []string {
	radios := s.Radios
	if len(radios) == 0 || s.Site.Present() {
		radios = each.Of(kindsOf(audiences), func(kind ran.SiteKind) Radio { return onlyKind[kind] })
	}
	if radios[0] == NgENB && !s.hasArea() {
		radios = slices.Insert(radios, 0, LTE)
	}
	byDefault, _ := s.toEveryKind()
	if len(s.Radios) == 0 && !s.Site.Present() && len(byDefault) == len(audiences) {
		radios = nil
	}
	return slices.Concat(listFlag("--radio", radios), listFlag("--tai", s.TAIs), listFlag("--cell", s.Cells), listFlag("--eai", s.EAIs))
}

func listFlag[T fmt.Stringer](flag string, values []T) []string {
	if len(values) == 0 {
		return nil
	}
	return []string{flag, strings.Join(each.Of(values, T.String), ",")}
}
